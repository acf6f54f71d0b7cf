"""Outside solvers, from the ``peers`` extra. Each runs with no gap allowed.

May import ``approximate``, for bounds, and ``sdipt.peers``. Only the peers import OR-Tools or HiGHS.
"""

import numpy as np

from sdipt.errors import TooLarge, WrongAnswer
from sdipt.knapsack.approximate.greedy import cover, pack
from sdipt.knapsack.items import Choice, OpenItems, Reporter
from sdipt.numbers.arrays import Ints, Mask


def check_totals(name: str, reason: str, *columns: Ints, most: int = 2**53) -> None:
    """Refuse numbers that the peer's arithmetic cannot hold, on which it would claim false optima."""
    if (total := max(int(column.sum()) for column in columns)) > most:
        raise TooLarge(f"{name} {reason}, so it is exact only for totals up to {most:.1e}, and here one is {total:.1e}")


def checked_choice(
    name: str, items: OpenItems, taken: Mask | None, optimal: bool, work: dict[str, int], unseen: float = 0
) -> Choice:
    """Turn a peer's set into a choice, and raise if it misses the limit.

    A miss of up to ``unseen`` is within the peer's tolerance, so it raises ``TooLarge`` and not ``WrongAnswer``. If the
    peer has no set, a packing takes no item and a covering takes all. A peer's own bound is worked out in floats and
    proves nothing, so an unfinished answer gets greedy's bound.
    """
    if taken is None:
        taken = np.full(len(items.cost), items.covering)
    excess = items.limit - int(items.profit @ taken) if items.covering else int(items.cost @ taken) - items.limit
    if excess > 0:
        cause = f"{name} misses the {'target' if items.covering else 'budget'} by {excess} in whole units"
        raise TooLarge(f"{cause}, which is within its tolerance") if excess <= unseen else WrongAnswer(cause)
    bound = None if optimal else (cover if items.covering else pack)(items.profit, items.cost, items.limit).bound
    return items.choice(taken, bound, work)


def report_found(report: Reporter, name: str, items: OpenItems, taken: Mask, work: dict[str, int]) -> None:
    """Pass on a set that a peer has found on its way, unless the peer's tolerance has let it miss the limit."""
    try:
        choice = checked_choice(name, items, taken, False, work)
    except WrongAnswer:
        return
    report(choice)
