"""Verifying answers and taking their figures: those that a solver returns, and those that it reports on its way."""

import contextlib
import json
import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from sdipt.errors import WrongAnswer
from sdipt.numbers.scalars import plain
from sdipt.problems.definitions import minimised
from sdipt.problems.plans import pack, plan_of
from sdipt.problems.registry import PROBLEMS
from sdipt.problems.solution import Solution, objective
from sdipt.problems.solve import verify
from sdipt.runners.protocol import Answer, Fault
from sdipt.runners.solver_process.meter import Meter
from sdipt.trees.tree import Tree

_MOST_STEPS = 100
_COUNTER_SECONDS = 0.1
_MOST_COUNTERS, _LARGEST_COUNT = 32, 2**57  # so that their sum fits in 64 bits


def figures(solution: Solution, progress: "Progress | None", with_plan: bool, solves: int = 1) -> Answer:
    return Answer(
        solution.status,
        " ".join(solution.notices) or None,
        plain(solution.limit),
        solution.distance_before,
        solution.distance,
        solution.reduction,
        solution.cost,
        solution.bound,
        objective(solution),
        PROBLEMS[solution.problem].sense,
        {**solution.work, **progress.counters} if progress else dict(solution.work),
        progress.steps() if progress else None,
        pack(plan_of(solution)) if with_plan else None,
        None,
        solves,
    )


class Evaluator:
    """Verifies the solutions of one run. One that equals the last is not verified again."""

    def __init__(self, tree: Tree, with_plan: bool) -> None:
        self._tree, self._with_plan = tree, with_plan
        self.verified: Solution | None = None

    def __call__(self, returned: "tuple[Solution, Progress | None]") -> Answer:
        solution, progress = returned
        answer = figures(solution, progress, self._with_plan)
        if self.verified is None or not _same(solution, self.verified):
            try:
                verify(self._tree, solution)
            except WrongAnswer as error:
                return answer._replace(fault=str(error))
            self.verified = solution
        return answer


def _same(a: Solution, b: Solution) -> bool:
    names = ("status", "distance", "cost", "bound", "partial")
    same = all(getattr(a, name) == getattr(b, name) for name in names) and np.array_equal(a.upgraded, b.upgraded)
    return same and (a.part_way is b.part_way or np.array_equal(a.new_weight, b.new_weight))


class Progress:
    """Follows one solve. The executor is told of each change in what a run that is cut off would be left with.

    With ``pauses``, the solver waits while its reports are checked, so that time is not its own. An executable goes on.
    """

    def __init__(self, meter: Meter, tree: Tree, with_plan: bool, pauses: bool) -> None:
        self._meter, self._tree, self._with_plan, self._pauses = meter, tree, with_plan, pauses
        self.counters: dict[str, int] = {}
        self._best: Solution | None = None
        self._bound: float | None = None
        self._fault: WrongAnswer | None = None
        self._steps: list[list[float]] = []
        self._told = 0.0

    def answer(self, score: Callable[[], Solution]) -> None:
        """Take an answer. One that is no better than the last is passed over, and a wrong one fails the run."""
        with self._checking("an answer") as seconds:
            solution = score()
            if self._best is None or _rank(solution) < _rank(self._best):
                verify(self._tree, solution)
                if self._best is None or _rank(solution)[0] < _rank(self._best)[0]:
                    self._note(seconds, solution)
                self._best = solution
                self._tell(solution)

    def bound(self, problem: str, convert: Callable[[], float]) -> None:
        """Take a distance or a cost that no answer can beat. The tightest is kept."""
        with self._checking("a bound"):
            bound, sign = convert(), -1 if PROBLEMS[problem].has_upper_bound else 1
            if self._bound is None or sign * bound > sign * self._bound:
                self._bound = bound
                if self._best is not None:
                    self._tell(self._best)

    @contextlib.contextmanager
    def _checking(self, what: str) -> Iterator[float]:
        """Give the seconds that the solve has taken so far."""
        usage = self._meter.usage
        before, cpu_before = time.perf_counter_ns(), usage.cpu_ns()
        try:
            yield (before - usage.started_ns - usage.excluded_ns) / 1e9
        except WrongAnswer as error:
            raise self.refuse(f"in {what} that it reported: {error}") from None
        finally:
            usage.excluded_ns += self._pauses * (time.perf_counter_ns() - before)
            usage.excluded_cpu_ns += usage.cpu_ns() - cpu_before

    def _tell(self, best: Solution) -> None:
        self._meter.report(figures(self._with_bound(best), self, self._with_plan, solves=0))

    def _with_bound(self, solution: Solution) -> Solution:
        """An answer that meets the reported bound is optimal, and one that beats it shows the bound to be false."""
        if self._bound is None:
            return solution
        problem = PROBLEMS[solution.problem]
        figure, value = problem.bounded, getattr(solution, problem.bounded)
        if value > self._bound if problem.has_upper_bound else value < self._bound:
            raise WrongAnswer(f"its bound allows no better {figure} than {self._bound}, but its own answer has {value}")
        if value == self._bound or solution.status == "optimal":
            return replace(solution, status="optimal", bound=value)
        return replace(solution, bound=self._bound)

    def refuse(self, cause: str) -> WrongAnswer:
        """Fail the run now, since the solver may catch the error and then go on until its limit."""
        if self._fault is None:
            self._fault = WrongAnswer(cause)
            self._meter.report(Fault("wrong", cause))
        return self._fault

    def count(self, counters: Mapping[str, Any]) -> None:
        for name, value in counters.items():
            if not isinstance(value, Integral) or not 0 <= int(value) <= _LARGEST_COUNT:
                raise ValueError(f"the counter {name} must be a whole number from 0 to 2^57, not {value!r}")
            self.counters[name] = int(value)
        if len(self.counters) > _MOST_COUNTERS:
            raise ValueError(f"a solver may have {_MOST_COUNTERS} counters")
        if self._best is not None and time.monotonic() > self._told + _COUNTER_SECONDS:
            self._told = time.monotonic()
            self._tell(self._best)

    def read(self, solution: Solution) -> "tuple[Solution, Progress]":
        if self._fault:
            raise self._fault
        return self._with_bound(solution), self

    def steps(self) -> str | None:
        return json.dumps(self._steps) if self._steps else None

    def _note(self, seconds: float, solution: Solution) -> None:
        """Of too many steps, drop the one that stood for the shortest while on a log scale of time."""
        steps = self._steps
        steps.append([float(f"{seconds:.4g}"), solution.distance, solution.reduction, solution.cost])
        if len(steps) > _MOST_STEPS:
            del steps[min(range(1, _MOST_STEPS), key=lambda at: steps[at + 1][0] / max(steps[at][0], 1e-9))]


def _rank(solution: Solution) -> tuple[float, float]:
    value = minimised(objective(solution), PROBLEMS[solution.problem].sense)
    return value, math.inf if solution.gap is None else solution.gap
