"""HiGHS, on a mixed-integer programme, or a linear one for l1 costs."""

import math
import time
from collections.abc import Callable
from fractions import Fraction
from functools import cache

import numpy as np

from sdipt.errors import OutOfTime, TooLarge
from sdipt.numbers.arrays import Floats, Ints, Mask
from sdipt.peers.highs import Highs
from sdipt.shortest.peers import DISTANCE, ROOT, allowed, in_stages, programme
from sdipt.shortest.question import Answer, Question, distance_with, interpolate, l1_cost

_LARGEST = 2**26  # past this, its least tolerance can hide a whole unit along a path
_DEFAULT_TOLERANCE, _LEAST_TOLERANCE = 1e-6, 1e-10


class _Model:
    """One model serves every stage, so that each starts from the last one's basis."""

    def __init__(self, question: Question) -> None:
        rows, self._question = programme(question, "HiGHS", _LARGEST), question
        self.first, in_part, upgrade_costs = rows.first, question.problem.costs == "l1", question.upgrade_costs()
        tolerance = min(
            _DEFAULT_TOLERANCE, max(_LEAST_TOLERANCE, 0.01 / max(abs(rows.matrix).max(), upgrade_costs.max()))
        )
        self.highs = Highs(linear=in_part, mip_feasibility_tolerance=tolerance)
        upgrades = question.upper.units - question.weight.units if in_part else rows.useful
        most = np.concatenate([np.where(np.arange(rows.first) == ROOT, 0, question.ceiling), upgrades]).astype(float)
        self._columns = np.arange(len(most), dtype=np.int32)
        self._upgrade_costs = np.concatenate([np.zeros(rows.first), upgrade_costs])
        self.highs.call("addVars", len(most), np.zeros(len(most)), most)
        count, matrix = len(rows.weight), rows.matrix
        entries = (matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data.astype(float))
        self.highs.call("addRows", count, np.full(count, -math.inf), rows.weight.astype(float), matrix.nnz, *entries)
        if not question.problem.covering:
            self.highs.call("addRow", -math.inf, float(question.limit), len(most), self._columns, self._upgrade_costs)
        self._budget_row = count
        if not in_part:
            whole = np.append(self._columns[rows.first :], np.int32(DISTANCE))
            self.highs.call("changeColsIntegrality", len(whole), whole, np.ones(len(whole), np.uint8))

    def solve(self, target: int | None, seconds: float) -> tuple[Floats | None, bool]:
        """Find the cheapest way to a target, at any cost, or with none the greatest distance within the budget."""
        highs, question = self.highs, self._question
        objective = self._upgrade_costs if target is not None else -(self._columns == DISTANCE).astype(float)
        highs.call("changeColsCost", len(objective), self._columns, objective)
        if target is not None:
            highs.call("changeColBounds", DISTANCE, float(target), float(question.ceiling))
            if not question.problem.covering:
                highs.call("changeRowBounds", self._budget_row, -math.inf, math.inf)
        return highs.solve(seconds)


def choose(
    question: Question, time_limit: float | None = None, report: Callable[[Answer], None] | None = None
) -> Answer:
    model, work = _Model(question), {"nodes": 0}
    if question.problem.costs == "l1":
        return _linear(question, model, time_limit)

    def relay(values: Floats, _: int) -> None:
        chosen = values[model.first :] > 0.5
        if report and allowed(question, chosen):
            report(Answer(chosen, False))

    def stage(target: int | None, seconds: float) -> tuple[Mask | None, bool]:
        values, proven = model.solve(target, seconds)
        work["nodes"] = model.highs.nodes
        return None if values is None else values[model.first :] > 0.5, proven

    if report:
        model.highs.on_improvement(relay)
    return in_stages(question, "HiGHS", stage, time_limit, work)


def _linear(question: Question, model: _Model, time_limit: float | None) -> Answer:
    """For a whole distance every vertex is whole, so it can be read exactly. Any other lies between two such."""
    deadline = time.perf_counter() + (time_limit or math.inf)

    def solved(target: int | None) -> Floats:
        values, proven = model.solve(target, max(1e-6, deadline - time.perf_counter()))
        if values is None or not proven:
            raise OutOfTime(f"HiGHS did not finish the linear programme within time_limit={time_limit:g}")
        return values

    @cache
    def rises(target: int) -> Ints:
        found = solved(target)[model.first :].round().astype(np.int64)
        if distance_with(question, question.weight.units + found)[0] < target:
            raise TooLarge("HiGHS misses the distance, by no more than its tolerance")
        return found

    def cost(target: int) -> int:
        return l1_cost(question.upgrade_cost, rises(target))

    whole = math.floor(question.limit)
    share = question.limit - whole
    if not question.problem.covering:
        whole = max(question.before, min(math.floor(solved(None)[DISTANCE]), question.greatest))
        while cost(whole) > question.limit:
            whole -= 1
        while whole < question.greatest and cost(whole + 1) <= question.limit:
            whole += 1
        share = (
            Fraction(question.limit - cost(whole), cost(whole + 1) - cost(whole)) if whole < question.greatest else 0
        )
    return interpolate(question, rises(whole), rises(whole + bool(share)), share, {})
