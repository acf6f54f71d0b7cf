"""Outside solvers, from the ``peers`` extra. Each runs on one thread with no gap allowed.

May import ``approximate``, for bounds. Nothing else imports OR-Tools or HiGHS.
"""

import numpy as np

from sdipt.errors import WrongAnswer
from sdipt.knapsack.approximate.greedy import cover, pack
from sdipt.knapsack.items import Choice, OpenItems
from sdipt.numbers.arrays import Mask


def checked_choice(name: str, items: OpenItems, taken: Mask | None, optimal: bool, work: dict[str, int]) -> Choice:
    """Refuse a set that meets the limit only within the peer's tolerances. With none, give the trivial one.

    A peer's own bound is worked out in floats and proves nothing, so an unfinished answer gets greedy's.
    """
    if taken is None:
        taken = np.full(len(items.cost), items.covering)
    excess = items.limit - int(items.profit @ taken) if items.covering else int(items.cost @ taken) - items.limit
    if excess > 0:
        raise WrongAnswer(f"{name} misses the {'target' if items.covering else 'budget'} by {excess} in whole units")
    bound = None if optimal else (cover if items.covering else pack)(items.profit, items.cost, items.limit).bound
    return items.choice(taken, bound, work)
