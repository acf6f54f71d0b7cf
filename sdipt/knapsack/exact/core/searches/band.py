"""Finishing with a band of the table, which beats lists of states where the weights are small."""

import numpy as np

from sdipt.knapsack.exact.core.bounds.relaxation import Relaxation
from sdipt.knapsack.exact.core.searches.search import Best
from sdipt.knapsack.table import Band, Table


def finish_by_table(relaxed: Relaxation, best: Best, most_cells: int, memory_mb: float) -> int:
    """Prove the best, unless that takes more than ``most_cells``. Gives the cells visited.

    A cell is live while its loss at the critical rate leaves room to beat the best. The items that lose most go
    first, since few of them can be flipped together, and the band stays narrow for longer.
    """
    problem, rate = relaxed.problem, relaxed.slope_profit / relaxed.slope_weight
    if best.proven or 8 * problem.capacity > most_cells:
        return 0
    worth = problem.profit - rate * problem.weight
    order = np.argsort(-np.abs(worth) / problem.weight, kind="stable")
    table = Table(problem.weight[order], problem.profit[order], problem.capacity, memory_mb)
    if table.least_mb > memory_mb:
        return 0
    to_come = np.append(np.maximum(worth[order], 0)[:0:-1].cumsum()[::-1], 0.0)
    rounding = 2.0**-50 * (len(order) + 4) * float(problem.profit.sum())
    band = Band(np.full(len(order), rate), best.value + 1 - problem.base - to_come - rounding)
    in_order = table.solve_band(band, lambda row: int(row.argmax()), most_cells)
    if in_order is not None:
        taken = np.empty(len(order), np.bool_)
        taken[order] = in_order
        best.offer(problem.base + int(problem.profit @ taken), problem, taken)
        best.limit(0)
    return table.cells
