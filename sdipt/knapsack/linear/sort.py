"""The paper's Algorithms 2 and 4, in O(n log n), and the same idea for the other four easy problems.

Sort by falling reduction (the paper's line 5), then find by binary search the shortest prefix that reaches the
target (lines 6 to 17). The search here runs over the counts 0 to n of a table of prefix sums. The paper's runs
over 1 to n - 1, and so never ends when every item is needed.
"""

import numpy as np

from sdipt.knapsack.items import Choice, Knapsack
from sdipt.knapsack.linear.ratios import finish, ratio_order, room_of, take_down_to


def choose(knapsack: Knapsack) -> Choice:
    return _unit(knapsack) if knapsack.costs == "unit" else _l1(knapsack)


def _unit(knapsack: Knapsack) -> Choice:
    profit = knapsack.profit
    falling = np.sort(profit)[::-1]
    if knapsack.covering:
        count = int(falling.cumsum().searchsorted(int(knapsack.limit))) + 1
    else:
        count = min(int(knapsack.limit), int(np.count_nonzero(profit)))
    last = falling[max(count, 1) - 1]
    chosen = profit > last
    chosen[np.flatnonzero(profit == last)[: count - np.count_nonzero(chosen)]] = True
    return Choice(chosen, True, work={"sorted": len(profit)})


def _l1(knapsack: Knapsack) -> Choice:
    profit, cost, room = knapsack.profit, knapsack.cost, room_of(knapsack)
    measure = profit if knapsack.covering else cost
    order = ratio_order(profit, cost)[: np.count_nonzero(profit)]
    fitting = int(measure[order].cumsum().searchsorted(room, side="right"))
    pivot = int(order[fitting]) if fitting < len(order) else -1
    chosen, critical, spare = take_down_to(profit, cost, measure, pivot, room)
    return finish(knapsack, chosen, critical, spare, {"sorted": len(profit)})
