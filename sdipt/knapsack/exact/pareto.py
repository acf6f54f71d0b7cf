"""Every undominated pair of cost and profit of a 0-1 knapsack (Nemhauser and Ullmann, Management Science 15, 1969).

Invariant: after i items, the list rises in both cost and profit, and every subset of those items that fits is
matched or beaten in both by an entry.
"""

import numpy as np

from sdipt.errors import TooLarge
from sdipt.knapsack.settings import TABLE_MEMORY_MB
from sdipt.knapsack.table import Table
from sdipt.numbers.arrays import Ints, IntsOut
from sdipt.numbers.jit import kernel

MOST_POINTS = 30_000_000
_MOST_CELLS = 10**12
_CELLS_PER_STATE = 30  # about how many cells of the table take as long as merging one state
_ADVICE = "Give a smaller budget for the frontier, or solve at single budgets."


def undominated(profit: Ints, cost: Ints, room: int) -> tuple[Ints, Ints]:
    """Give the rising costs, up to ``room``, at which the best profit rises, and those profits.

    It merges lists, as Nemhauser and Ullmann do, while they stay sparse. If that takes as long as the last row
    of ``dp``'s table would, it makes that row instead.
    """
    factor = int(np.gcd.reduce(cost)) or 1
    table = Table(cost // factor, profit, min(room, int(cost.sum())) // factor, TABLE_MEMORY_MB)
    cells = len(cost) * (table.size + 1)
    table_will_do = cells <= _MOST_CELLS and table.size < MOST_POINTS
    states_left = (cells if table_will_do else _MOST_CELLS // 10) // _CELLS_PER_STATE
    spent, gained = np.zeros(1, np.int64), np.zeros(1, np.int64)
    for step, gain in zip(cost.tolist(), profit.tolist(), strict=True):
        states_left -= 2 * len(spent)
        if states_left < 0 or len(spent) > MOST_POINTS:
            break
        merged = np.empty(2 * len(spent), np.int64), np.empty(2 * len(spent), np.int64)
        count = _merge(spent, gained, step, gain, room, *merged)
        spent, gained = merged[0][:count], merged[1][:count]
    else:
        return spent, gained
    if not table_will_do:
        raise TooLarge(f"the frontier of these {len(cost):,} upgrades has too many points to work out. {_ADVICE}")
    row = table.last_row()
    rises = np.flatnonzero(np.concatenate(([True], row[1:] > row[:-1])))
    return rises * factor, row[rises].astype(np.int64)


@kernel
def _merge(spent: Ints, gained: Ints, step: int, gain: int, room: int, new_spent: IntsOut, new_gained: IntsOut) -> int:
    """Merge the list with its copy that takes the item, and give the number of undominated pairs."""
    n, fitting = len(spent), np.searchsorted(spent, room - step, side="right")
    a = b = count = 0
    while a < n or b < fitting:
        if b == fitting or (a < n and spent[a] <= spent[b] + step):
            cost, profit = spent[a], gained[a]
            a += 1
        else:
            cost, profit = spent[b] + step, gained[b] + gain
            b += 1
        if count == 0 or profit > new_gained[count - 1]:
            if count and cost == new_spent[count - 1]:
                count -= 1
            new_spent[count], new_gained[count] = cost, profit
            count += 1
    return count
