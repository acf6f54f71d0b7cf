"""An exact dynamic programme over undominated states, with bounds. Its time does not depend on K.

Written from the ideas in Pisinger's minknap (Operations Research 45, 1997), Martello, Pisinger and Toth's COMBO
(Management Science 45, 1999) and da Silva, de Queiroz and Schouery's RECORD (arXiv 2604.05232).
``sdipt.knapsack.exact.core.strategy`` says how the parts fit together. They may import ``linear`` and the table.
"""

import math
import time

from sdipt.knapsack.exact.core.strategy import Strategy
from sdipt.knapsack.items import Choice, Knapsack, open_items
from sdipt.knapsack.settings import STATE_MEMORY_MB


def choose(
    knapsack: Knapsack, time_limit: float | None = None, memory_mb: float = STATE_MEMORY_MB, *, tables: bool = False
) -> Choice:
    """Give the optimum or, at either limit, the best answer so far with a bound. ``tables`` allows ``dp``."""
    deadline = math.inf if time_limit is None else time.perf_counter() + time_limit
    items = open_items(knapsack)
    if not items.covering:
        found = Strategy(items.profit, items.cost, items.limit, deadline, memory_mb, tables).solve()
        return items.choice(found.taken, found.bound, found.work)
    # To cover cheaply is to leave out as much cost as the spare profit allows.
    spare = int(items.profit.sum()) - items.limit
    found = Strategy(items.cost, items.profit, spare, deadline, memory_mb, tables).solve()
    return items.choice(~found.taken, None if found.bound is None else int(items.cost.sum()) - found.bound, found.work)
