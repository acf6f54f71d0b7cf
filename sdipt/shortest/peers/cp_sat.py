"""OR-Tools' CP-SAT."""

from collections.abc import Callable
from itertools import pairwise

from ortools.sat.python import cp_model

from sdipt.numbers.arrays import Ints, Mask
from sdipt.peers.cp_sat import solve
from sdipt.shortest.peers import DISTANCE, ROOT, in_stages, programme
from sdipt.shortest.question import Answer, Question

_LARGEST = 2**31  # from here its presolve cuts optima off


def choose(
    question: Question, time_limit: float | None = None, report: Callable[[Answer], None] | None = None
) -> Answer:
    rows, upgrade_costs, work = (
        programme(question, "CP-SAT", _LARGEST),
        question.upgrade_costs().tolist(),
        {"branches": 0},
    )

    def relay(values: Ints, _: int) -> None:
        assert report is not None
        report(Answer(values[rows.first :] > 0, False))

    def stage(target: int | None, seconds: float) -> tuple[Mask | None, bool]:
        model = cp_model.CpModel()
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
        values, optimal, branches = solve(model, float(seconds), relay if report else None)
        work["branches"] += branches
        return None if values is None else values[rows.first :] > 0, optimal

    return in_stages(question, "CP-SAT", stage, time_limit, work)
