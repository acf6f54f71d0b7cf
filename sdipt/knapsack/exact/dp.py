"""Bellman's table over costs: O(nK) under a budget, and O(n x a bound on the cost) for a target."""

import numpy as np

from sdipt.knapsack.approximate.greedy import cover
from sdipt.knapsack.items import Choice, Knapsack, OpenItems, open_items
from sdipt.knapsack.settings import TABLE_MEMORY_MB
from sdipt.knapsack.table import Table


def choose(knapsack: Knapsack, memory_mb: float = TABLE_MEMORY_MB) -> Choice:
    items = open_items(knapsack)
    if not items.covering and items.cost.sum() <= items.limit:
        return items.choice(np.ones(len(items.cost), np.bool_), None, {"cells": 0})
    table = table_for(items, memory_mb)
    table.refuse_if_large("dp", "Use core, which is exact at any budget, or fptas.")
    return fill(items, table)


def table_for(items: OpenItems, memory_mb: float) -> Table:
    """Size the table, with the costs' common factor divided out. Nothing is allocated yet."""
    most = cover(items.profit, items.cost, items.limit).value if items.covering else items.limit
    factor = int(np.gcd.reduce(items.cost)) or 1
    return Table(items.cost // factor, items.profit, most // factor, memory_mb)


def fill(items: OpenItems, table: Table) -> Choice:
    # Cells rise with cost, so the first that reaches the need is the least cost.
    taken = table.solve((lambda row: int(np.argmax(row >= items.limit))) if items.covering else None)
    return items.choice(taken, None, {"cells": table.cells})
