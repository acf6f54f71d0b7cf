"""What a solver reports as it goes: better answers, each verified at once, and its own counters."""

import json
import math
import time
from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

from sdipt.errors import WrongAnswer
from sdipt.problems.solution import Solution, objective
from sdipt.runners.child.clock import cpu_ns

_MOST_STEPS = 100
_COUNTER_SECONDS = 0.1
_MOST_COUNTERS, _LARGEST_COUNT = 32, 2**57  # so that their sum fits in 64 bits


class Progress:
    """Follows one solve at a time. ``keep`` is told of each change in what a cut-off run would be left with."""

    def __init__(self, verify: Callable[[Solution], None], keep: Callable[["Progress"], None]) -> None:
        self._verify, self._keep = verify, keep
        #: False for an executable, which goes on working while its reports are checked.
        self.pauses = True
        self.begin()

    def begin(self) -> None:
        self.best: Solution | None = None
        self.counters: dict[str, int] = {}
        self.fault: WrongAnswer | None = None
        #: The wall and CPU time spent on checking reports, which is not the solver's.
        self.paused_ns = self.paused_cpu_ns = 0
        self._steps: list[list[float]] = []
        self._started, self._kept = time.perf_counter_ns(), 0.0

    def answer(self, score: Callable[[], Solution]) -> None:
        """Take an answer. One that is no better than the last is passed over, and a wrong one fails the run."""
        before, cpu_before = time.perf_counter_ns(), cpu_ns()
        try:
            solution = score()
            if self.best is None or _rank(solution) < _rank(self.best):
                self._verify(solution)
                if self.best is None or objective(solution) < objective(self.best):
                    self._note((before - self._started - self.paused_ns) / 1e9, solution)
                self.best = solution
                self._keep(self)
        except WrongAnswer as error:
            self.fault = WrongAnswer(f"in an answer that it reported: {error}")
            raise self.fault from None
        finally:
            self.paused_ns += self.pauses * (time.perf_counter_ns() - before)
            self.paused_cpu_ns += cpu_ns() - cpu_before

    def count(self, counters: Mapping[str, Any]) -> None:
        for name, value in counters.items():
            if not isinstance(value, Integral) or not 0 <= int(value) <= _LARGEST_COUNT:
                raise ValueError(f"the counter {name} must be a whole number from 0 to 2^57, not {value!r}")
            self.counters[name] = int(value)
        if len(self.counters) > _MOST_COUNTERS:
            raise ValueError(f"a solver may have {_MOST_COUNTERS} counters")
        if self.best is not None and time.monotonic() > self._kept + _COUNTER_SECONDS:
            self._kept = time.monotonic()
            self._keep(self)

    def steps(self) -> str | None:
        return json.dumps(self._steps) if self._steps else None

    def _note(self, seconds: float, solution: Solution) -> None:
        """Of too many steps, drop the one that stood for the shortest while on a log scale of time."""
        steps = self._steps
        steps.append([float(f"{seconds:.4g}"), solution.distance, solution.reduction, solution.cost])
        if len(steps) > _MOST_STEPS:
            del steps[min(range(1, _MOST_STEPS), key=lambda at: steps[at + 1][0] / max(steps[at][0], 1e-9))]


def _rank(solution: Solution) -> tuple[float, float]:
    return objective(solution), math.inf if solution.gap is None else solution.gap
