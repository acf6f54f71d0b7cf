"""What both approximation schemes share: from a relative accuracy to an absolute error that ensures it.

A scheme solves a ``Task`` to within ``error`` of its optimum. docs/algorithms.md gives the arguments.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from sdipt.knapsack.approximate.greedy import Estimate, cover, pack
from sdipt.knapsack.items import Choice, Knapsack, open_items
from sdipt.knapsack.table import Table
from sdipt.numbers.arrays import Ints, Mask
from sdipt.numbers.scalars import to_exact


@dataclass(frozen=True, eq=False)
class Task:
    """Packing: the most value with sizes of at most ``limit``. Covering: the least with sizes of at least it."""

    value: Ints
    size: Ints
    limit: int
    covering: bool
    greedy: Estimate
    error: int

    @property
    def most(self) -> int:
        """An upper bound on the optimum."""
        return max(self.greedy.value, self.greedy.bound)


Scheme = Callable[[Task], tuple[Mask, int]]


def approximate(knapsack: Knapsack, epsilon: float, scheme: Scheme) -> Choice:
    """Run a scheme, which gives its set and the cells that it filled, and bound the optimum."""
    items, accuracy = open_items(knapsack), Fraction(to_exact(epsilon, "epsilon"))
    profit, cost = items.profit, items.cost
    if items.covering:
        greedy = cover(profit, cost, items.limit)
        task = Task(cost, profit, items.limit, True, greedy, int(accuracy * greedy.bound))
    else:
        before = knapsack.least_distance + int(knapsack.profit.sum()) - items.free_profit
        task = _budget_task(profit, cost, items.limit, before, accuracy)
    taken, cells = scheme(task)
    better = min if task.covering else max
    value, taken = better((int(task.value @ taken), taken), (task.greedy.value, task.greedy.taken), key=lambda c: c[0])
    bound = max(task.greedy.bound, value - task.error) if task.covering else min(task.greedy.bound, value + task.error)
    if task.covering and not items.covering:
        taken, bound = ~taken, int(profit.sum()) - bound
    return items.choice(taken, bound, {"cells": cells, "comparisons": task.greedy.comparisons})


def _budget_task(profit: Ints, cost: Ints, budget: int, distance: int, accuracy: Fraction) -> Task:
    """Allow an error of epsilon times the smaller of the best reduction and the best remaining distance."""
    greedy = pack(profit, cost, budget)
    if distance - greedy.bound < greedy.value:
        # Little may remain. Then approximate what is left out, which is a covering with the roles exchanged.
        need = int(cost.sum()) - budget
        left_out = cover(cost, profit, need)
        remaining = distance - int(profit.sum()) + left_out.bound
        if remaining < greedy.value:
            return Task(profit, cost, need, True, left_out, int(accuracy * remaining))
    return Task(profit, cost, budget, False, greedy, int(accuracy * greedy.value))


def candidates(task: Task) -> Mask:
    """Mark the items that can be part of an optimum."""
    return np.asarray(task.value <= task.most)


def rounded_table(task: Task, items: Ints, steps: Ints, unit: int, memory_mb: float) -> Table:
    """Index by rounded value. A cell holds the most size covered, or the most room left in a packing."""
    if task.covering:
        return Table(steps, task.size[items], task.most // unit, memory_mb)
    return Table(steps, -task.size[items], task.most // unit, memory_mb, stock=task.limit)
