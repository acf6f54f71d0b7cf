"""Bellman's table over costs: O(nK) under a budget, and O(n x a bound on the cost) for a target.

Items are added in order of falling profit per cost. No optimum passes through a cell that would fall short of
greedy's profit, or of the target, even if all its room were filled at the next item's rate. Such cells are skipped.
"""

import numpy as np

from sdipt.knapsack.approximate.greedy import cover, pack
from sdipt.knapsack.items import Choice, Knapsack, open_items
from sdipt.knapsack.linear.ratios import ratio_order
from sdipt.knapsack.settings import TABLE_MEMORY_MB
from sdipt.knapsack.table import Band, Row, Table


def choose(knapsack: Knapsack, memory_mb: float = TABLE_MEMORY_MB) -> Choice:
    items = open_items(knapsack)
    if not items.covering and items.cost.sum() <= items.limit:
        return items.choice(np.ones(len(items.cost), np.bool_), None, {"cells": 0})
    greedy = (cover if items.covering else pack)(items.profit, items.cost, items.limit).value
    most, need = (greedy, items.limit) if items.covering else (items.limit, greedy)
    order, factor = ratio_order(items.profit, items.cost), int(np.gcd.reduce(items.cost)) or 1
    table = Table(items.cost[order] // factor, items.profit[order], most // factor, memory_mb)
    table.refuse_if_large("dp", "Use core, which is exact at any budget, or fptas.")

    def pick(row: Row) -> int:
        """Give the cheapest cell that reaches the target, or that has the most profit."""
        return int(np.argmax(row >= need if items.covering else row))

    next_rates = np.append(table.gains / table.steps, 0.0)[1:]
    in_order = table.solve_band(Band(next_rates, np.full(len(order), float(need))), pick)
    taken = np.empty(len(order), np.bool_)
    taken[order] = table.solve(pick) if in_order is None else in_order
    return items.choice(taken, None, {"cells": table.cells})
