"""OR-Tools' knapsack solver. It only packs, so a covering is posed as what to leave out."""

import numpy as np
from ortools.algorithms.python.knapsack_solver import KnapsackSolver, SolverType

from sdipt.errors import TooLarge
from sdipt.knapsack.items import Choice, Knapsack, open_items
from sdipt.knapsack.peers import check_totals, checked_choice
from sdipt.knapsack.settings import ORTOOLS_METHODS, TABLE_MEMORY_MB

_TYPES = (SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER, SolverType.KNAPSACK_DIVIDE_AND_CONQUER_SOLVER)
_TABLE_BYTES_PER_UNIT = 16


def choose(knapsack: Knapsack, time_limit: float | None = None, method: str = ORTOOLS_METHODS[0]) -> Choice:
    """Only branch and bound heeds ``time_limit``."""
    items = open_items(knapsack)
    value, size, room = items.profit, items.cost, items.limit
    if items.covering:
        value, size, room = items.cost, items.profit, int(items.profit.sum()) - items.limit
    if room >= size.sum():
        return items.choice(np.full(len(size), not items.covering), None, {})
    if method != ORTOOLS_METHODS[0] and room * _TABLE_BYTES_PER_UNIT > TABLE_MEMORY_MB * 2**20:
        raise TooLarge(f"OR-Tools' {method} needs more than {TABLE_MEMORY_MB:,} MB for a capacity of {room:,}")
    if method == ORTOOLS_METHODS[0]:
        check_totals("OR-Tools' branch and bound", "orders and bounds items in floats", value, size)
    solver = KnapsackSolver(_TYPES[ORTOOLS_METHODS.index(method)], "sdipt")
    if time_limit is not None:
        solver.set_time_limit(float(time_limit))
    solver.init(value.tolist(), [size.tolist()], [room])
    solver.solve()
    packed = np.fromiter(map(solver.best_solution_contains, range(len(size))), np.bool_, len(size))
    return checked_choice("OR-Tools", items, packed ^ items.covering, solver.is_solution_optimal(), {})
