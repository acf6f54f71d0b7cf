"""Which paired runs go into each round of a paired comparison, and when to stop.

Every run is done at least once, so that every answer is checked. A case is then sampled until it is decided. Each
round gives a case one observation from a few of its runs, which come up in shuffled turns.
"""

import json
import math
import operator
import random
import statistics
import time
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import accumulate, islice, product
from typing import NamedTuple

from sdipt.analysis.regressions.criteria import Criteria
from sdipt.analysis.regressions.sequential import LEAST_SOLVES, MEASURES, CaseRounds, Measure
from sdipt.analysis.statistics import LEAST_ROUNDS
from sdipt.runners.instances import with_content
from sdipt.runners.messages import Instance, Source, canonical
from sdipt.runners.planning.grid import Grid
from sdipt.runners.rounds import BrokenRevision, PairedResult, PairedRun, Round, RoundReport
from sdipt.storage.pairings import Finished, PairedRunRecord
from sdipt.storage.records import Measured, RunKey, solver_title, split_problem

# A first round samples for about as long as its processes take to start. A case's share of that, within these
# bounds, then stays the same in every round, so that its observations are alike.
_ROUND_SECONDS, _LEAST_CASE_SECONDS, _MOST_CASE_SECONDS = 2.4, 0.1, 0.4
_RUNS_PER_ROUND, _MOST_RUNS_PER_ROUND = 4, 1000  # of one case
# A case gets the solves that its mean needs if they take at most so long in a round. The first figure holds in the
# early rounds, until its typical solve is decided, so that slow solvers get that verdict first.
_EARLY_MEAN_SECONDS, _LATE_MEAN_SECONDS = 1.0, 10.0
_EARLY_ROUNDS, _PROFILED_RUNS = 2 * LEAST_ROUNDS, 4

Run = tuple[str, RunKey]


class Case(NamedTuple):
    """What gets a verdict. ``solver`` is the title, with its parameters."""

    problem: str
    solver: str
    n: int


Sought = Mapping[Case, Sequence[Measure]]


@dataclass
class _CaseProgress:
    """A case's runs are drawn as they are needed, since there may be far more than any comparison has time for."""

    #: What it is sampled for. With none, only its answers are checked.
    measures: Sequence[Measure]
    rounds: CaseRounds
    #: Each stands for a run on every one of its seeds.
    parts: list[tuple[Source, RunKey, Sequence[int | None]]]
    total: int
    undrawn: Iterator[tuple[Instance, RunKey]] = field(default_factory=lambda: iter(()))
    instances: dict[str, Instance] = field(default_factory=dict)
    #: The runs that have been drawn and have not failed, the next one first.
    turns: deque[Run] = field(default_factory=deque)
    seen: set[Run] = field(default_factory=set)
    failed: set[Run] = field(default_factory=set)
    #: The time of one solve on each side together, in the latest round.
    pair_seconds: float | None = None

    @property
    def sampling(self) -> bool:
        return len(self.failed) < self.total and any(map(self._awaits, self.measures))

    @property
    def regressed(self) -> bool:
        return any(self.rounds.verdict(measure) == "slower" for measure in self.measures)

    def _awaits(self, measure: Measure) -> bool:
        if self.rounds.verdict(measure) != "inconclusive":
            return False
        if measure == "first" and measure in self.rounds.decisions:
            could_be_slower = self.rounds.decisions[measure].interval.high > math.log1p(self.rounds.effects[measure])
            return could_be_slower and not self.regressed
        if measure == "mean":
            return self.rounds.verdict("time") != "slower" and self._fits(_LATE_MEAN_SECONDS)
        return measure == "time" or measure in self.rounds.decisions or not self.rounds.decisions

    def _fits(self, seconds: float) -> bool:
        return self.pair_seconds is not None and LEAST_SOLVES * self.pair_seconds <= seconds

    def least_solves(self, runs: int, rng: random.Random) -> int:
        """Give the fewest solves for one of a round's runs. They vary, so that no cost always falls on a warm-up."""
        typical = self.rounds.decisions.get("time")
        early = typical is None or (typical.verdict == "inconclusive" and typical.rounds < _EARLY_ROUNDS)
        if "mean" in self.measures and self._awaits("mean") and (not early or self._fits(_EARLY_MEAN_SECONDS)):
            return -(-LEAST_SOLVES // runs) + rng.randrange(1 + LEAST_SOLVES // 2 // runs)
        return 1

    def shuffled(self, n: int, rng: random.Random) -> Iterator[tuple[Instance, RunKey]]:
        """This is the Fisher-Yates shuffle, which stores only the places that it has changed."""
        ends, moved = list(accumulate(len(seeds) for *_, seeds in self.parts)), dict[int, int]()
        for at in range(self.total):
            other = rng.randrange(at, self.total)
            place, moved[other] = moved.get(other, other), moved.get(at, at)
            source, key, seeds = self.parts[part := bisect_right(ends, place)]
            yield Instance(source, n, seeds[place - ends[part]]), key

    def next_runs(self) -> list[Run]:
        """Runs that no round has had come first."""
        count = min(max(_RUNS_PER_ROUND, -(-self.total // LEAST_ROUNDS)), _MOST_RUNS_PER_ROUND)
        wanted: list[Run] = []
        while len(wanted) < count and (drawn := next(self.undrawn, None)):
            self.instances[drawn[0].name] = drawn[0]
            if (run := (drawn[0].name, drawn[1])) not in self.failed:
                (self.turns if run in self.seen else wanted).append(run)
        wanted += islice((run for run in self.turns if self.sampling or run not in self.seen), count - len(wanted))
        taken = set(wanted)
        self.turns = deque([*(run for run in self.turns if run not in taken), *wanted])
        return wanted


class Schedule:
    """``only`` limits it to some cases, each with what to sample it for."""

    def __init__(self, grid: Grid, blank: Round, criteria: Criteria, only: Sought | None, stop_if_slower: bool) -> None:
        self._blank, self._stop_if_slower = blank, stop_if_slower
        self._rng = random.Random()
        parts = defaultdict(list)
        for source in grid.sources:
            seeds: Sequence[int | None] = [None] if source.path else grid.seeds
            for n, key in product([source.n] if source.path else reversed(grid.sizes), grid.runs(source)):
                if only is None or _case(key, n) in only:
                    parts[_case(key, n)].append((source, key, seeds))
        self.cases: dict[Case, _CaseProgress] = {}
        for case, of_case in parts.items():
            rounds, total = CaseRounds(criteria, len(parts)), sum(len(seeds) for *_, seeds in of_case)
            progress = self.cases[case] = _CaseProgress(only[case] if only else MEASURES, rounds, of_case, total)
            progress.undrawn = progress.shuffled(case.n, self._rng)
        self.runs = sum(progress.total for progress in self.cases.values())
        share = _ROUND_SECONDS / max(1, len(self.cases))
        self._case_seconds = min(max(share, _LEAST_CASE_SECONDS), _MOST_CASE_SECONDS)
        self.finished: deque[Finished] = deque()
        self._rounds = 0
        #: Whether the time was up before the rounds that a verdict needs.
        self.is_late = False
        self._began, self._allowed = time.monotonic(), 0.0

    def loading_round(self) -> Round:
        """Give a round with no paired runs, which shows whether both versions load, and leaves them compiled."""
        return replace(self._blank, load=_to_load([key for p in self.cases.values() for _, key, _ in p.parts]))

    def profile_round(self, case: Case, seconds: float) -> Round:
        """Give a round that profiles each version for about so long, on a few of the case's runs."""
        progress = self.cases[case]
        if not progress.turns:  # all its rounds came before an interruption
            progress.next_runs()
        runs = list(islice(progress.turns, int(min(max(1, seconds / (progress.pair_seconds or 1)), _PROFILED_RUNS))))
        paired_runs = [
            PairedRun(with_content(progress.instances[name]), key, seconds / len(runs)) for name, key in runs
        ]
        return replace(self._blank, load=_to_load([key for _, key in runs]), paired_runs=paired_runs, profiles=True)

    def start(self, stored: Sequence[PairedRunRecord], seconds: float) -> None:
        """Take up the stored rounds, and start the clock with this much time left."""
        rounds = defaultdict(list)
        for paired_run in stored:
            rounds[paired_run.round].append(paired_run)
        for number, paired_runs in rounds.items():
            self._rounds = number
            self._learn(paired_runs)
        self._began, self._allowed = time.monotonic(), seconds

    @property
    def seconds_left(self) -> float:
        return self._allowed - (time.monotonic() - self._began)

    @property
    def open(self) -> list[_CaseProgress]:
        return [
            progress for progress in self.cases.values() if len(progress.seen) < progress.total or progress.sampling
        ]

    def empty(self) -> bool:
        slower = self._stop_if_slower and any(progress.regressed for progress in self.cases.values())
        return slower or not self.open or (self.seconds_left <= 0 and self._rounds >= LEAST_ROUNDS)

    def tasks(self, idle: int, threads: int) -> Iterator[Round]:
        while not self.empty():
            by_instance = defaultdict(list)
            for progress in self.open:
                runs = progress.next_runs()
                seconds = self._case_seconds / len(runs) if progress.sampling else 0.0
                for place, (name, key) in enumerate(runs):
                    solves = progress.least_solves(len(runs), self._rng) if self.seconds_left > 0 else 1
                    is_needed = self._rounds < LEAST_ROUNDS and place < _RUNS_PER_ROUND
                    by_instance[name].append(PairedRun(progress.instances[name], key, seconds, solves, is_needed))
            paired_runs = []
            for group in self._rng.sample(list(by_instance.values()), len(by_instance)):
                instance = with_content(group[0].instance)
                paired_runs += [
                    paired_run._replace(instance=instance) for paired_run in self._rng.sample(group, len(group))
                ]
            load, seed = _to_load([paired_run.key for paired_run in paired_runs]), self._rng.getrandbits(64)
            yield replace(self._blank, load=load, paired_runs=paired_runs, seed=seed, seconds=self.seconds_left)

    def name(self, task: Round) -> str:
        return f"the round after round {self._rounds}"

    def settle(self, task: Round, report: RoundReport | None) -> None:
        if report is None:
            return
        if report.broken:
            raise BrokenRevision(report.broken)
        self._rounds += 1
        self.is_late |= self._rounds == LEAST_ROUNDS and self.seconds_left < 0
        finished = Finished([], [], [])
        for paired_run, result in zip(task.paired_runs, report.results, strict=False):
            if result is None:
                continue
            instance, key = paired_run.instance, paired_run.key
            progress, run = self.cases[_case(key, instance.n)], (instance.name, key)
            # A run's row is that of its first paired run, until one with no answer takes its place.
            for rows, arm in ((finished.base, result.base), (finished.new, result.new)):
                if run not in progress.seen or arm.value is None:
                    rows.append(Measured(report.worker, result.instance, [arm.record]))
            finished.paired_runs.append(_record(self._rounds, paired_run, result, report.worker.hardware))
        self._learn(finished.paired_runs)
        self.finished.append(finished)

    def _learn(self, paired_runs: Sequence[PairedRunRecord]) -> None:
        """Take in one round."""
        timed = defaultdict(list)
        for paired_run in paired_runs:
            case, run = _case(paired_run.key, paired_run.size), (paired_run.instance, paired_run.key)
            progress = self.cases[case]
            progress.seen.add(run)
            if paired_run.log_ratio is not None:
                timed[case].append(paired_run)
            else:
                progress.failed.add(run)
                with suppress(ValueError):
                    progress.turns.remove(run)
        for case, of_case in timed.items():
            progress = self.cases[case]
            progress.rounds.add(of_case)
            progress.pair_seconds = statistics.fmean(
                ((run.base_seconds or 0) + (run.new_seconds or 0)) / (run.solves or 1) for run in of_case
            )


def solvers_of(grid: Grid, cases: Iterable[Case]) -> list[str]:
    titles = {case.solver for case in cases}
    return sorted({variant.solver for variant in grid.variants if variant.title in titles})


def _case(key: RunKey, n: int) -> Case:
    return Case(split_problem(key.problem)[0], solver_title(key.solver, key.solver_params), n)


def _to_load(keys: Sequence[RunKey]) -> list[RunKey]:
    return sorted({key._replace(budget=""): key for key in reversed(keys)}.values())


def _record(number: int, paired_run: PairedRun, result: PairedResult, hardware: str) -> PairedRunRecord:
    """A paired run's ratio is the median over its neighbouring turns, which interrupts do not move.

    Each turn is set against the one before it and the one after, so a trend in speed favours neither side.
    """
    record = PairedRunRecord(number, paired_run.instance.name, *paired_run.key[:4], paired_run.instance.n, hardware)
    base, new = result.base, result.new
    if base.value is None or new.value is None:
        return record
    across = (
        zip(base.times[1:], new.times, strict=False)
        if result.base_first
        else zip(base.times, new.times[1:], strict=False)
    )
    logs = [math.log(ours / theirs) for theirs, ours in (*zip(base.times, new.times, strict=True), *across)]
    base_times, new_times = (json.dumps([float(f"{t:.4g}") for t in arm.times]) for arm in (base, new))
    base_seconds, new_seconds = (sum(map(operator.mul, arm.times, result.solves)) for arm in (base, new))
    base_counts, new_counts = (canonical(arm.counts) if arm.counts else None for arm in (base, new))
    return record._replace(
        log_ratio=statistics.median(logs),
        first_log_ratio=result.first_log_ratio,
        base_times=base_times,
        new_times=new_times,
        base_value=base.value,
        new_value=new.value,
        varied=base.varied or new.varied,
        solves=sum(result.solves),
        base_seconds=base_seconds,
        new_seconds=new_seconds,
        base_memory_mb=base.record.peak_memory_mb,
        new_memory_mb=new.record.peak_memory_mb,
        base_counts=base_counts,
        new_counts=new_counts,
        counts_varied=base.counts_varied or new.counts_varied,
    )
