"""One run: solve, time, verify, and describe the outcome, whatever it is."""

import json
import resource
import statistics
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from sdipt.errors import TooLarge, WrongAnswer
from sdipt.numbers.scalars import plain
from sdipt.problems.solution import Solution, objective
from sdipt.runners.child.memory import Gauge
from sdipt.runners.child.reference import time_reference
from sdipt.runners.config import Limits, Timing
from sdipt.runners.messages import Phase
from sdipt.storage.records import RunKey, RunRecord
from sdipt.total.verifier import verify
from sdipt.trees.tree import Tree

# A built-in solver has nothing left to compile, so a first call as long as this is a fair measurement.
_WARM_ENOUGH_SECONDS = 0.5


class _OverLimit(Exception):
    """A solve passed a limit and finished before the worker next looked. Holds the status and the cause."""


def failure(key: RunKey, error: BaseException, context: str = "") -> RunRecord:
    if isinstance(error, _OverLimit):
        return RunRecord(key, *error.args)
    if isinstance(error, TooLarge | WrongAnswer):
        return RunRecord(key, "skipped" if isinstance(error, TooLarge) else "wrong", str(error))
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{frame.filename.rpartition('/')[2]}, line {frame.lineno}"
    cause = f"{context}{type(error).__name__}: {str(error)[:2000]} ({where})"
    return RunRecord(key, "out_of_memory" if isinstance(error, MemoryError) else "crashed", cause)


@dataclass
class Meter:
    timing: Timing
    limits: Limits
    gauge: Gauge
    announce: Callable[[Phase], None]
    wall: list[float] = field(default_factory=list)
    cpu: list[float] = field(default_factory=list)
    reference: list[float] = field(default_factory=list)
    peak_mb: float = 0.0

    def measure(self, key: RunKey, tree: Tree, solve: Callable[[], Solution], cold: bool, own: bool) -> RunRecord:
        """Time whole solves. The first of a ``cold`` solver is a warm-up: limited and verified, but not kept."""
        try:
            solution = self._repeat(tree, solve, cold, own)
        except (Exception, SystemExit) as error:
            return failure(key, error)._replace(peak_memory_mb=max(self.peak_mb, self.gauge.rise_mb()))
        return RunRecord(
            key,
            solution.status,
            " ".join(solution.notices) or None,
            limit_value=plain(solution.limit),
            distance_before=solution.distance_before,
            distance=solution.distance,
            reduction=solution.reduction,
            cost=solution.cost,
            bound=solution.bound,
            seconds=statistics.median(self.wall),
            cpu_seconds=statistics.median(self.cpu),
            reference_seconds=min(self.reference, default=None),
            wall_times=repr(self.wall),
            cpu_times=repr(self.cpu),
            peak_memory_mb=round(self.peak_mb, 3),
            work=sum(solution.work.values()) if solution.work else None,
            work_counts=json.dumps(solution.work) if solution.work else None,
        )

    def _repeat(self, tree: Tree, solve: Callable[[], Solution], cold: bool, own: bool) -> Solution:
        """Give the worst of the repeats' answers, which differ only for a random or time-limited solver."""
        kept = None
        self.gauge.reset()
        while len(self.wall) < self.timing.repeats:
            if self.timing.reference:
                self.reference.append(time_reference())
            solution = self._timed(solve, first=kept is None)
            if kept is None or not _same(solution, kept):
                self.announce(Phase("verifying", time.monotonic(), 0))
                verify(tree, solution)
            if kept is None or _badness(solution) > _badness(kept):
                kept = solution
            del solution
            was_warm_up = cold and (own or self.wall[0] < _WARM_ENOUGH_SECONDS)
            if was_warm_up:
                del self.wall[0], self.cpu[0]
            cold = False
        assert kept is not None
        return kept

    def _timed(self, solve: Callable[[], Solution], first: bool) -> Solution:
        """Memory is read on the first solve: later ones start with its answer and its verification behind them."""
        self.announce(Phase("solving", time.monotonic(), self.gauge.baseline if first else self.gauge.resident()))
        cpu_before = _cpu_ns()
        before = time.perf_counter_ns()
        solution = solve()
        wall = (time.perf_counter_ns() - before) / 1e9
        self.cpu.append((_cpu_ns() - cpu_before) / 1e9)
        self.wall.append(wall)
        if first:
            self.peak_mb = self.gauge.rise_mb()
        if breach := self.limits.breach(wall, self.peak_mb):
            raise _OverLimit(*breach)
        return solution


def _cpu_ns() -> int:
    """Count this process and the executables that it has waited for."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time_ns() + round((children.ru_utime + children.ru_stime) * 1e9)


def _badness(solution: Solution) -> tuple[float, bool]:
    """Order answers from the best to the worst."""
    return objective(solution), solution.status != "optimal"


def _same(a: Solution, b: Solution) -> bool:
    figures = ("status", "distance", "cost", "bound", "partial")
    return all(getattr(a, name) == getattr(b, name) for name in figures) and np.array_equal(a.upgraded, b.upgraded)
