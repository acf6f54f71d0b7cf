"""OR-Tools' CP-SAT."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from sdipt.numbers.arrays import Mask
from sdipt.shortest.peers import DISTANCE, ROOT, in_stages, programme
from sdipt.shortest.question import Answer, Question

_LARGEST = 2**31  # from here its presolve cuts optima off


class _ReportingCallback(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self, report: Callable[[Answer], None], first: int) -> None:
        super().__init__()
        self._report, self._first = report, first

    def on_solution_callback(self) -> None:
        self._report(Answer(np.array(self.response_proto.solution)[self._first :] > 0, False))


def choose(
    question: Question, time_limit: float | None = None, report: Callable[[Answer], None] | None = None
) -> Answer:
    rows, upgrade_costs, work = (
        programme(question, "CP-SAT", _LARGEST),
        question.upgrade_costs().tolist(),
        {"branches": 0},
    )

    def stage(target: int | None, seconds: float) -> tuple[Mask | None, bool]:
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        x = [model.new_int_var(0, question.ceiling * (at != ROOT), "") for at in range(rows.first)]
        x += [model.new_int_var(0, useful, "") for useful in rows.useful.astype(int).tolist()]
        for (start, end), weight in zip(pairwise(rows.matrix.indptr), rows.weight.tolist(), strict=True):
            terms = [x[at] for at in rows.matrix.indices[start:end]]
            model.add(cp_model.LinearExpr.weighted_sum(terms, rows.matrix.data[start:end].tolist()) <= weight)
        cost = cp_model.LinearExpr.weighted_sum(x[rows.first :], upgrade_costs)
        if not question.problem.covering:
            model.add(cost <= min(question.limit, sum(upgrade_costs)))
        if target is None:
            model.maximize(x[DISTANCE])
        else:
            model.add(x[DISTANCE] >= target)
            model.minimize(cost)
        solver.parameters.num_workers = 1
        solver.parameters.absolute_gap_limit = solver.parameters.relative_gap_limit = 0.0
        if seconds < math.inf:
            solver.parameters.max_time_in_seconds = seconds
        status = solver.solve(model, _ReportingCallback(report, rows.first) if report else None)
        work["branches"] += solver.num_branches
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        chosen = np.array([solver.value(flag) for flag in x[rows.first :]], np.bool_) if found else None
        return chosen, status == cp_model.OPTIMAL

    return in_stages(question, "CP-SAT", stage, time_limit, work)
