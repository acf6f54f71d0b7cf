"""One run: solve, time, verify, and describe the outcome, whatever it is."""

import json
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from sdipt.numbers.scalars import Exact, plain, to_exact
from sdipt.problems.plans import pack, plan_of
from sdipt.problems.registry import PROBLEMS
from sdipt.problems.solution import Solution, objective
from sdipt.problems.solve import verify
from sdipt.runners.child.clock import cpu_ns
from sdipt.runners.child.lifetime import status_and_cause
from sdipt.runners.child.memory import Gauge
from sdipt.runners.child.progress import Progress
from sdipt.runners.child.reference import time_reference
from sdipt.runners.config import WARM_ENOUGH_SECONDS, Limits, Timing
from sdipt.runners.messages import Improved, Phase
from sdipt.storage.records import OWN_LIMIT, RunKey, RunRecord, with_times
from sdipt.trees.tree import Tree

_CALLERS = ("sdipt.runners.child", "sdipt.runners.replay", "sdipt.problems")
_TRACEBACK_CHARACTERS = 8000


class _OverLimit(Exception):
    """A solve passed a limit and finished before the worker next looked. Holds the status and the cause."""


def failure(key: RunKey, error: BaseException, context: str = "") -> RunRecord:
    if isinstance(error, _OverLimit):
        return RunRecord(key, *error.args)
    status, cause = status_and_cause(error, context)
    return RunRecord(
        key, status, cause, traceback=_traceback(error) if status in ("crashed", "out_of_memory") else None
    )


def _traceback(error: BaseException) -> str:
    """Leave out the frames through which the solver was called, and keep both ends of what is too long."""
    frames = error.__traceback__
    while frames and frames.tb_next and frames.tb_frame.f_globals.get("__package__") in _CALLERS:
        frames = frames.tb_next
    text = "".join(traceback.format_exception(type(error), error, frames))
    half = _TRACEBACK_CHARACTERS // 2
    return text if len(text) <= 2 * half else f"{text[:half]}\n[...]\n{text[-half:]}"


def answered(key: RunKey, solution: Solution, progress: Progress | None = None, with_plan: bool = False) -> RunRecord:
    """Describe a verified answer, as yet without its times."""
    work = {**solution.work, **progress.counters} if progress else solution.work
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
        work=sum(work.values()) if work else None,
        work_counts=json.dumps(work) if work else None,
        progress=progress.steps() if progress else None,
        solution=pack(plan_of(solution)) if with_plan else None,
    )


def against_stated(record: RunRecord, optimum: Exact | None) -> RunRecord:
    """Mark as wrong an answer, or a bound, that contradicts the optimum which a knapsack's file states."""
    problem = PROBLEMS[record.key.problem]
    is_the_knapsack = record.key.budget == OWN_LIMIT and problem.is_knapsack and problem.costs == "weighted"
    if optimum is None or not is_the_knapsack or record.status not in ("optimal", "feasible"):
        return record
    figures = (record.cost, record.reduction, record.distance_before, record.bound or 0)
    cost, reduction, before, bound = (to_exact(figure, "a figure") for figure in figures)
    sign, value, bound = (-1, cost, bound) if problem.covering else (1, reduction, before - bound)
    stated = f"the file states the optimum {plain(optimum)}, but"
    if sign * value > sign * optimum:
        return record._replace(status="wrong", message=f"{stated} {plain(value)} was verified, so the file is at fault")
    if sign * bound < sign * optimum:
        return record._replace(status="wrong", message=f"{stated} the solver claims that none beats {plain(bound)}")
    return record


@dataclass
class Meter:
    """Measures one run. ``send`` tells the worker of each phase, and of the best answer reported so far."""

    key: RunKey
    tree: Tree
    timing: Timing
    limits: Limits
    gauge: Gauge
    send: Callable[[Phase | Improved], None]
    with_plan: bool
    wall: list[float] = field(default_factory=list)
    cpu: list[float] = field(default_factory=list)
    reference: list[float] = field(default_factory=list)
    peak_mb: float = 0.0
    progress: Progress | None = None
    #: What the latest solve gave, even if it is wrong, and the best that any solve reported.
    latest: Solution | None = None
    _reported: Solution | None = None

    def follow(self) -> Progress:
        """Give the solver somewhere to report."""
        self.progress = Progress(partial(verify, self.tree), self._keep)
        return self.progress

    def _keep(self, progress: Progress) -> None:
        best = progress.best
        if best is not None and (self._reported is None or objective(best) <= objective(self._reported)):
            self._reported = best
            self.send(Improved(answered(self.key, best, progress, self.with_plan)))

    def measure(self, solve: Callable[[], Solution], cold: bool, own: bool) -> RunRecord:
        """Time whole solves. The first of a ``cold`` solver is a warm-up: limited and verified, but not kept."""
        try:
            record = self.repeat(solve, cold, own)
        except (Exception, SystemExit) as error:
            return failure(self.key, error)._replace(peak_memory_mb=max(self.peak_mb, self.gauge.rise_mb()))
        return record._replace(reference_seconds=min(self.reference)) if self.reference else record

    def repeat(self, solve: Callable[[], Solution], cold: bool, own: bool) -> RunRecord:
        """Give the worst of the repeats' answers, which differ only for a random or time-limited solver."""
        kept = record = None
        self.gauge.reset()
        while len(self.wall) < self.timing.repeats:
            if self.timing.reference:
                self.reference.append(time_reference())
            self.latest = None
            solution = self.latest = self._timed(solve, first=kept is None)
            if kept is None or not _same(solution, kept):
                self.send(Phase("verifying", time.monotonic(), 0))
                verify(self.tree, solution)
            if kept is None or badness(solution) >= badness(kept):
                kept, record = solution, answered(self.key, solution, self.progress, self.with_plan)
            del solution
            was_warm_up = cold and (own or self.wall[0] < WARM_ENOUGH_SECONDS)
            if was_warm_up:
                del self.wall[0], self.cpu[0]
            cold = False
        assert record is not None
        return with_times(record, self.wall, self.cpu, self.peak_mb)

    def _timed(self, solve: Callable[[], Solution], first: bool) -> Solution:
        """Memory is read on the first solve: later ones start with its answer and its verification behind them."""
        self.send(Phase("solving", time.monotonic(), self.gauge.baseline if first else self.gauge.resident()))
        if progress := self.progress:
            progress.begin()
        cpu_before = cpu_ns()
        before = time.perf_counter_ns()
        solution = solve()
        wall = time.perf_counter_ns() - before
        cpu = cpu_ns() - cpu_before
        self.wall.append((wall - progress.paused_ns if progress else wall) / 1e9)
        self.cpu.append((cpu - progress.paused_cpu_ns if progress else cpu) / 1e9)
        if first:
            self.peak_mb = self.gauge.rise_mb()
        if progress and progress.fault:  # the solver may have caught it
            raise progress.fault
        if breach := self.limits.breach(wall / 1e9, self.peak_mb):
            raise _OverLimit(*breach)
        return solution


def badness(solution: Solution) -> tuple[float, bool]:
    """Order answers from the best to the worst."""
    return objective(solution), solution.status != "optimal"


def _same(a: Solution, b: Solution) -> bool:
    figures = ("status", "distance", "cost", "bound", "partial")
    same = all(getattr(a, name) == getattr(b, name) for name in figures) and np.array_equal(a.upgraded, b.upgraded)
    return same and (a.part_way is b.part_way or np.array_equal(a.new_weight, b.new_weight))
