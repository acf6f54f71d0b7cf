"""Searching for the question on which a solver does worst, by hill climbing from many random starts."""

import json
import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Literal, NamedTuple

from numpy.random import Generator, default_rng

from sdipt.problems.guarantees import Guarantee, guarantee_of
from sdipt.problems.plans import unpack
from sdipt.problems.registry import PROBLEMS, solver_for
from sdipt.runners.config import Config, Limits
from sdipt.runners.executor.executor import Executor
from sdipt.runners.messages import Instance, Source
from sdipt.runners.planning.grid import Grid, Variant
from sdipt.runners.replay.checking import failure
from sdipt.runners.replay.mutation import Candidate, Space
from sdipt.runners.replay.references import BuiltInReference
from sdipt.runners.replay.replayer import Replayer
from sdipt.runners.replay.shrinking import Attempt, Shrinker
from sdipt.storage.records import OWN_LIMIT, RunKey

_INSTANCE = Instance(Source("worst-case", "worst-case", {}), 0, None)
_CLIMBERS, _TRIES = 6, 4  # each climber tries that many changes in a round
_PATIENCE = 40  # rounds without a gain, after which a climber starts afresh
_TIMED_SOLVES = 5
_CLEAR_GAIN = 1.002
_KEPT_SHARE = 0.999
_ENUMERATED_EDGES = 12
_ROUNDING = 1e-12  # only l1 problems have figures that are no integers


class Ratio(NamedTuple):
    """A figure of an answer over that of the best one, and the worst that the solver's guarantee allows."""

    of: Literal["reduction", "gain", "distance", "cost"]
    value: Fraction | float
    guaranteed: Fraction | None

    @property
    def error(self) -> float:
        return float(1 - self.value if self.of in ("reduction", "gain") else self.value - 1)

    @property
    def is_broken(self) -> bool:
        return self.guaranteed is not None and self.error > abs(self.guaranteed - 1) + _ROUNDING


def worst_ratio(tried: Attempt, space: Space, guarantee: Guarantee | None) -> Ratio | None:
    """Give the objective's ratio, or the distance's if that is guaranteed too and is worse."""
    answer, best, problem = tried.result.answer, tried.best, space.problem
    if answer is None or best is None or "infeasible" in (answer.status, best.status) or answer.fault:
        return None

    def share(own: float, optimum: float) -> Fraction | float:
        return Fraction(1) if own == optimum else Fraction(own) / Fraction(optimum) if optimum else math.inf

    is_whole = tried.result.record.status != "timeout"  # an answer that was cut off has no guarantee
    gap = guarantee.allowed_gap(problem.sense) if guarantee and is_whole else None
    value = share(answer.objective, best.objective)
    if problem.covering:
        return Ratio("cost", value, None if gap is None else 1 + gap)
    ratios = [Ratio("gain" if problem.raises else "reduction", value, None if gap is None else 1 - gap)]
    if guarantee and guarantee.on_distance and gap is not None:
        ratios.append(Ratio("distance", share(answer.distance, best.distance), 1 + gap))
    return max(ratios, key=lambda ratio: ratio.error)


@dataclass
class _Climber:
    candidate: Candidate
    tried: Attempt | None = None
    score: float = -math.inf
    idle: int = 0


class WorstCaseSearch:
    """``worst`` is the worst attempt so far, so the search may be broken off at any time. A failure ends it."""

    def __init__(
        self,
        solver: Replayer,
        space: Space,
        measure: Literal["error", "work"],
        guarantee: Guarantee | None,
        executor: Executor,
        limits: Limits,
        rng: Generator,
    ) -> None:
        self._solver, self._space, self._guarantee, self._rng = solver, space, guarantee, rng
        self._executor, self._limits = executor, limits
        #: Work becomes ``seconds`` if the solver has no counters.
        self.measure: Literal["error", "work", "seconds"] = measure
        self.worst: Attempt | None = None
        self.score, self.attempts = -math.inf, 0
        self._has_counted = False

    def ratio(self, tried: Attempt) -> Ratio | None:
        return worst_ratio(tried, self._space, self._guarantee)

    def reference(self, question: Replayer) -> BuiltInReference:
        return BuiltInReference(question.key.problem, enumerated=question.tree.n_edges <= _ENUMERATED_EDGES)

    def climb(self, seconds: float, attempts: float, progress: Callable[[], None]) -> None:
        """The order of the attempts depends on the seed alone, unless time is the measure."""
        self._executor.start(self._limits)
        climbers, end = [self._start() for _ in range(_CLIMBERS)], None
        while end is None or time.monotonic() < end:
            moves = [
                (climber, self._move(climber)) for climber in climbers for _ in range(_TRIES if climber.tried else 1)
            ]
            questions = [self._solver.asking(*self._space.question(candidate)) for _, candidate in moves]
            for (climber, candidate), tried in zip(moves, self._attempts(questions), strict=True):
                end = end or time.monotonic() + seconds  # the first solve may have had to compile
                if self._take(climber, candidate, tried) or self.attempts >= attempts or time.monotonic() > end:
                    return
            if (
                self.measure == "work"
                and not self._has_counted
                and self.worst
                and self.worst.result.record.solver_seconds
            ):
                self.measure, self.score = "seconds", -math.inf
                climbers = [self._start() for _ in climbers]
            leader = max(climbers, key=lambda climber: climber.score)
            for climber in climbers:
                climber.idle += 1
            climbers = [c if c is leader or c.idle < _PATIENCE else self._start() for c in climbers]
            progress()

    def _start(self) -> _Climber:
        return _Climber(self._space.random(self._rng, None if self.measure == "error" else self._space.most_edges))

    def _move(self, climber: _Climber) -> Candidate:
        if climber.tried is None:
            return self._start().candidate
        candidate, best = climber.candidate, climber.tried.best
        if best and best.plan and self._rng.random() < 0.2:
            candidate = self._space.planned_as(candidate, unpack(best.plan).upgraded)
        return self._space.mutated(candidate, self._rng)

    def _attempts(self, questions: Sequence[Replayer]) -> Iterator[Attempt]:
        """Noise only adds to a time, so the quickest of several solves is taken."""
        repeats = _TIMED_SOLVES if self.measure == "seconds" else 1
        asked = [question for question in questions for _ in range(repeats)]
        results = questions[0].solve_each(asked, self._executor, self._limits)
        for question in questions:
            result = min(islice(results, repeats), key=lambda result: result.record.solver_seconds or 0)
            self.attempts += 1
            yield Attempt(question, result, self.reference(question).best(question, self._executor, self._limits))
        next(results, None)  # which ends the batch

    def _take(self, climber: _Climber, candidate: Candidate, tried: Attempt) -> bool:
        """Tell whether the search is over: the solver has failed, or has broken its guarantee while work was sought."""
        if self.is_failure(tried):
            self.worst = tried
            return True
        score, is_broken = self._score(tried), self._is_broken(tried)
        self._has_counted |= tried.result.record.work is not None
        if score >= climber.score > -math.inf or score > climber.score:
            climber.idle *= score <= max(0, climber.score) * _CLEAR_GAIN
            climber.candidate, climber.tried, climber.score = candidate, tried, score
        if score > self.score or (is_broken and self.measure != "error"):
            self.worst, self.score = tried, score
        return is_broken and self.measure != "error"

    def is_failure(self, tried: Attempt) -> bool:
        """An answer that was cut off is judged like any other, unless the search is for slow solves."""
        is_cut_off = tried.result.record.status == "timeout" and tried.result.answer is not None
        return failure(tried) is not None and not (is_cut_off and self.measure == "error")

    def _is_broken(self, tried: Attempt) -> bool:
        return bool((ratio := self.ratio(tried)) and ratio.is_broken)

    def _score(self, tried: Attempt) -> float:
        record = tried.result.record
        if record.status == "skipped" or (ratio := self.ratio(tried)) is None:
            return -math.inf
        if self.measure == "error":
            return ratio.error
        return (record.work or 0) if self.measure == "work" else record.solver_seconds or 0

    def shrink(self) -> None:
        """Cut the worst question down while it stays as bad. A time is too noisy for that, and a timeout too slow."""
        assert self.worst is not None
        has_failed, is_broken = self.is_failure(self.worst), self._is_broken(self.worst)
        if self.worst.result.record.status in ("timeout", "out_of_memory"):
            return
        if not (has_failed or is_broken) and (self.measure == "seconds" or self.score <= 0):
            return
        self._executor.stop()  # the search may have ended in the middle of a batch
        fault, least = self.worst.fault, self.score * _KEPT_SHARE if self.measure == "error" or not is_broken else 0

        def is_as_bad(tried: Attempt) -> bool:
            if has_failed:
                return self.is_failure(tried) and tried.fault == fault
            return not self.is_failure(tried) and self._is_broken(tried) >= is_broken and self._score(tried) >= least

        question = self.worst.question
        shrinker = Shrinker(question, self._executor, self._limits, self.reference(question), is_as_bad)
        if is_as_bad(shrinker.smallest):  # else it does so only now and then
            try:
                shrinker.shrink_briefly()
            finally:
                self.worst = shrinker.smallest


@contextmanager
def planned_search(
    config: Config, grid: Grid, variant: Variant, problem: str, measure: Literal["error", "work"], largest: int | None
) -> Iterator[WorstCaseSearch]:
    """Give a search with its own executor. By default the numbers are large enough for a scheme to round them."""
    posed, own = PROBLEMS[problem], grid.own_solvers.get(variant.solver)
    built_in = None if own else solver_for(variant.solver, posed)
    guarantee = guarantee_of(config.solver[variant.solver], json.loads(variant.params), built_in)
    if largest is None:
        rounded = 100 / guarantee.epsilon if guarantee and guarantee.epsilon else 0
        largest = min(max(10**4 if measure == "error" else 10**6, int(rounded)), 10**9)
    space = Space(posed, not posed.is_knapsack or bool(own and own.takes_tree), grid.sizes[-1], largest)
    seeds = list(grid.seeds) if isinstance(config.seeds, list) else [len(grid.seeds)]
    solver = Replayer(_INSTANCE, RunKey(problem, OWN_LIMIT, variant.solver, variant.params), own, None, None)
    for reference in filter(None, (solver_for(name, posed) for name in ("auto", "exhaustive"))):
        reference.load_whole()  # so that compiling it takes nothing from the search
    executor = solver.executor_for_search()
    try:
        yield WorstCaseSearch(solver, space, measure, guarantee, executor, config.limits, default_rng(seeds))
    finally:
        executor.stop()
