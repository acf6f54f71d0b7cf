"""The textbook scheme, as a baseline: divide every value by error / n, and solve exactly. O(n^2 / epsilon)."""

from functools import partial

import numpy as np

from sdipt.knapsack.approximate.accuracy import Task, approximate, candidates, rounded_table
from sdipt.knapsack.items import Choice, Knapsack
from sdipt.knapsack.settings import EPSILON, TABLE_MEMORY_MB
from sdipt.numbers.arrays import Mask


def choose(knapsack: Knapsack, epsilon: float = EPSILON, memory_mb: float = TABLE_MEMORY_MB) -> Choice:
    return approximate(knapsack, epsilon, partial(_scheme, memory_mb=memory_mb))


def _scheme(task: Task, memory_mb: float) -> tuple[Mask, int]:
    unit = max(1, task.error // max(1, len(task.value)))
    steps = task.value // unit
    items = np.flatnonzero(candidates(task) & (steps > 0))
    # A value that rounds to nothing is free to a covering, and worthless to a packing.
    taken = (steps == 0) & task.covering
    need = task.limit - int(task.size @ taken)
    table = rounded_table(task, items, steps[items], unit, memory_mb)
    table.refuse_if_large("fptas-scaling", "Raise epsilon, or use fptas.")
    taken[items] = table.solve(
        lambda row: int(np.argmax(row >= need) if task.covering else np.flatnonzero(row >= 0)[-1])
    )
    return taken, table.cells
