"""One run: solve, time, verify, and describe the outcome, whatever it is."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from sdipt.numbers.scalars import plain
from sdipt.problems.solution import Solution, objective
from sdipt.runners.child.clock import cpu_ns
from sdipt.runners.child.lifetime import status_and_cause
from sdipt.runners.child.memory import Gauge
from sdipt.runners.child.reference import time_reference
from sdipt.runners.config import WARM_ENOUGH_SECONDS, Limits, Timing
from sdipt.runners.messages import Phase
from sdipt.storage.records import RunKey, RunRecord, with_times
from sdipt.total.verifier import verify
from sdipt.trees.tree import Tree


class _OverLimit(Exception):
    """A solve passed a limit and finished before the worker next looked. Holds the status and the cause."""


def failure(key: RunKey, error: BaseException, context: str = "") -> RunRecord:
    if isinstance(error, _OverLimit):
        return RunRecord(key, *error.args)
    return RunRecord(key, *status_and_cause(error, context))


def answered(key: RunKey, solution: Solution) -> RunRecord:
    """Describe a verified answer, as yet without its times."""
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
        work=sum(solution.work.values()) if solution.work else None,
        work_counts=json.dumps(solution.work) if solution.work else None,
    )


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
        timed = with_times(answered(key, solution), self.wall, self.cpu, self.peak_mb)
        return timed._replace(reference_seconds=min(self.reference, default=None))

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
            if kept is None or badness(solution) > badness(kept):
                kept = solution
            del solution
            was_warm_up = cold and (own or self.wall[0] < WARM_ENOUGH_SECONDS)
            if was_warm_up:
                del self.wall[0], self.cpu[0]
            cold = False
        assert kept is not None
        return kept

    def _timed(self, solve: Callable[[], Solution], first: bool) -> Solution:
        """Memory is read on the first solve: later ones start with its answer and its verification behind them."""
        self.announce(Phase("solving", time.monotonic(), self.gauge.baseline if first else self.gauge.resident()))
        cpu_before = cpu_ns()
        before = time.perf_counter_ns()
        solution = solve()
        wall = (time.perf_counter_ns() - before) / 1e9
        self.cpu.append((cpu_ns() - cpu_before) / 1e9)
        self.wall.append(wall)
        if first:
            self.peak_mb = self.gauge.rise_mb()
        if breach := self.limits.breach(wall, self.peak_mb):
            raise _OverLimit(*breach)
        return solution


def badness(solution: Solution) -> tuple[float, bool]:
    """Order answers from the best to the worst."""
    return objective(solution), solution.status != "optimal"


def _same(a: Solution, b: Solution) -> bool:
    figures = ("status", "distance", "cost", "bound", "partial")
    return all(getattr(a, name) == getattr(b, name) for name in figures) and np.array_equal(a.upgraded, b.upgraded)
