"""Every subset, in Gray-code order, so that each differs from the last by one item."""

import numpy as np

from sdipt.errors import TooLarge
from sdipt.knapsack.items import Choice, Knapsack, open_items
from sdipt.numbers.arrays import Ints
from sdipt.numbers.jit import kernel

MOST_ITEMS = 26


def choose(knapsack: Knapsack) -> Choice:
    items = open_items(knapsack)
    n = len(items.profit)
    if n > MOST_ITEMS:
        raise TooLarge(f"exhaustive takes at most {MOST_ITEMS} useful upgrades, and there are {n}. Use auto.")
    subset = _best_subset(items.profit, items.cost, items.limit, items.covering)
    return items.choice((subset >> np.arange(n)) & 1 == 1, None, {"subsets": 2**n})


@kernel
def _best_subset(profit: Ints, cost: Ints, limit: int, covering: bool) -> int:
    subset = gained = spent = 0
    best, best_score = -1, 0
    for count in range(1, (1 << len(profit)) + 1):
        score = -spent if covering else gained
        if (gained >= limit if covering else spent <= limit) and (best < 0 or score > best_score):
            best, best_score = subset, score
        item = 0
        while not count >> item & 1:
            item += 1
        if item < len(profit):
            subset ^= 1 << item
            sign = 1 if subset >> item & 1 else -1
            gained += sign * profit[item]
            spent += sign * cost[item]
    return best
