"""OR-Tools' CP-SAT."""

import numpy as np
from ortools.sat.python import cp_model

from sdipt.errors import TooLarge
from sdipt.knapsack.items import Choice, Knapsack, OpenItems, Reporter, open_items
from sdipt.knapsack.peers import check_totals, checked_choice, report_found


class _ReportingCallback(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self, report: Reporter, items: OpenItems) -> None:
        super().__init__()
        self._report, self._items = report, items

    def on_solution_callback(self) -> None:
        taken = np.array(self.response_proto.solution, np.bool_)
        report_found(self._report, "CP-SAT", self._items, taken, {"branches": self.num_branches})


def choose(knapsack: Knapsack, time_limit: float | None = None, report: Reporter | None = None) -> Choice:
    items, model, solver = open_items(knapsack), cp_model.CpModel(), cp_model.CpSolver()
    check_totals("CP-SAT", "compares objectives as floats", items.profit, items.cost)
    flags = [model.new_bool_var("") for _ in items.cost]
    profit, cost = (cp_model.LinearExpr.weighted_sum(flags, column.tolist()) for column in (items.profit, items.cost))
    if items.covering:
        model.add(profit >= items.limit)
        model.minimize(cost)
    else:
        model.add(cost <= min(items.limit, int(items.cost.sum())))
        model.maximize(profit)
    solver.parameters.num_workers = 1
    # Its presolve cuts optima off once the product of two coefficients passes 64 bits.
    solver.parameters.cp_model_presolve = bool(max(items.profit.max(initial=0), items.cost.max(initial=0)) < 2**31)
    solver.parameters.absolute_gap_limit = solver.parameters.relative_gap_limit = 0.0
    if time_limit is not None:
        solver.parameters.max_time_in_seconds = float(time_limit)
    status = solver.solve(model, _ReportingCallback(report, items) if report else None)
    if status == cp_model.MODEL_INVALID:
        raise TooLarge(f"CP-SAT refuses the numbers: {model.validate()[:80]}")
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    taken = np.array([solver.boolean_value(flag) for flag in flags], np.bool_) if found else None
    return checked_choice("CP-SAT", items, taken, status == cp_model.OPTIMAL, {"branches": solver.num_branches})
