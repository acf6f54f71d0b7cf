"""OR-Tools' knapsack solver. It only packs, so a covering is posed as what to leave out."""

import numpy as np

from sdipt.errors import TooLarge
from sdipt.knapsack.items import Choice, Knapsack, open_items
from sdipt.knapsack.peers import check_totals, checked_choice
from sdipt.knapsack.peers.ortools_packing import BRANCH_AND_BOUND, DIVIDE_AND_CONQUER, pack, pack_in_new_process
from sdipt.knapsack.settings import ORTOOLS_METHODS, TABLE_MEMORY_MB

_TABLE_BYTES_PER_UNIT = 16
# Divide and conquer fills at most two cells for each item and unit of capacity, and one takes about a nanosecond.
_SECONDS_PER_ITEM_AND_UNIT = 4e-9


def choose(knapsack: Knapsack, time_limit: float | None = None, method: str = ORTOOLS_METHODS[0]) -> Choice:
    """Divide and conquer ignores ``time_limit``, so it runs in a new process if it could reach that limit."""
    items = open_items(knapsack)
    value, size, room = items.profit, items.cost, items.limit
    if items.covering:
        value, size, room = items.cost, items.profit, int(items.profit.sum()) - items.limit
    if room >= size.sum():
        return items.choice(np.full(len(size), not items.covering), None, {})
    table = method != ORTOOLS_METHODS[0]
    if table and room * _TABLE_BYTES_PER_UNIT > TABLE_MEMORY_MB * 2**20:
        raise TooLarge(f"OR-Tools' {method} needs more than {TABLE_MEMORY_MB:,} MB for a capacity of {room:,}")
    if not table:
        check_totals("OR-Tools' branch and bound", "orders and bounds items in floats", value, size)
    posed = value.tolist(), size.tolist(), room
    if table and time_limit is not None and len(size) * room * _SECONDS_PER_ITEM_AND_UNIT > time_limit:
        packed = pack_in_new_process(*posed, time_limit)
        optimal = packed is not None
    else:
        packed, optimal = pack(DIVIDE_AND_CONQUER if table else BRANCH_AND_BOUND, *posed, time_limit)
    taken = None if packed is None else np.array(packed, np.bool_) ^ items.covering
    return checked_choice("OR-Tools", items, taken, optimal, {})
