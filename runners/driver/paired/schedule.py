"""Which paired runs go into each round of a paired comparison, and when to stop.

Every run is done at least once, so that every answer is checked. A case is then sampled until it is decided. Each
round gives a case one observation: the mean log ratio over a few of its runs, which come up in shuffled turns.
"""

import json
import math
import random
import statistics
import time
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import accumulate, islice, product
from typing import NamedTuple

from sdipt.analysis.statistics import LEAST_ROUNDS, decide
from sdipt.runners.instances import with_content
from sdipt.runners.messages import Instance, Source
from sdipt.runners.planning.grid import Grid
from sdipt.runners.rounds import BrokenRevision, PairedResult, PairedRun, Round, RoundReport
from sdipt.storage.pairings import Finished, PairedRunRecord
from sdipt.storage.records import Measured, RunKey, remembers, solver_title

# A first round samples for about as long as its processes take to start. A case's share of that, within these
# bounds, then stays the same in every round, so that its observations are alike.
_ROUND_SECONDS, _LEAST_CASE_SECONDS, _MOST_CASE_SECONDS = 2.4, 0.1, 0.4
_RUNS_PER_ROUND, _MOST_RUNS_PER_ROUND = 4, 1000  # of one case

Run = tuple[str, RunKey]


class Case(NamedTuple):
    """What gets a verdict. ``solver`` is the title, with its parameters."""

    problem: str
    solver: str
    n: int


@dataclass
class _CaseProgress:
    """A case's runs are drawn as they are needed, since there may be far more than any comparison has time for."""

    timed: bool
    #: Each stands for a run on every one of its seeds.
    parts: list[tuple[Source, RunKey, Sequence[int | None]]] = field(default_factory=list)
    total: int = 0
    undrawn: Iterator[tuple[Instance, RunKey]] = field(default_factory=lambda: iter(()))
    instances: dict[str, Instance] = field(default_factory=dict)
    #: The runs that have been drawn and have not failed, the next one first.
    turns: deque[Run] = field(default_factory=deque)
    seen: set[Run] = field(default_factory=set)
    failed: set[Run] = field(default_factory=set)
    log_ratios: list[float] = field(default_factory=list)
    verdict: str = "inconclusive"

    @property
    def sampling(self) -> bool:
        return self.timed and self.verdict == "inconclusive" and len(self.failed) < self.total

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
    """``only`` limits it to some cases, and says of each whether to time it or only to check its answers."""

    def __init__(
        self, grid: Grid, blank: Round, min_effect: float, only: Mapping[Case, bool] | None, stop_if_slower: bool
    ) -> None:
        self._blank, self._min_effect, self._stop_if_slower = blank, min_effect, stop_if_slower
        self._rng = random.Random()
        self.cases: dict[Case, _CaseProgress] = {}
        for source in grid.sources:
            seeds: Sequence[int | None] = [None] if source.path else grid.seeds
            for n, key in product([source.n] if source.path else reversed(grid.sizes), grid.runs(source)):
                if only is None or _case(key, n) in only:
                    progress = self.cases.setdefault(_case(key, n), _CaseProgress(only is None or only[_case(key, n)]))
                    progress.parts.append((source, key, seeds))
                    progress.total += len(seeds)
        for case, progress in self.cases.items():
            progress.undrawn = progress.shuffled(case.n, self._rng)
        self.runs = sum(progress.total for progress in self.cases.values())
        share = _ROUND_SECONDS / max(1, len(self.cases))
        self._case_seconds = min(max(share, _LEAST_CASE_SECONDS), _MOST_CASE_SECONDS)
        self.finished: deque[Finished] = deque()
        self._rounds = 0
        self._began, self._allowed = time.monotonic(), 0.0

    def loading_round(self) -> Round:
        """Give a round with no paired runs, which shows whether both versions load, and leaves them compiled."""
        return replace(self._blank, load=_to_load([key for p in self.cases.values() for _, key, _ in p.parts]))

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
        slower = self._stop_if_slower and any(progress.verdict == "slower" for progress in self.cases.values())
        return slower or not self.open or (self.seconds_left <= 0 and self._rounds > 0)

    def tasks(self, idle: int, threads: int) -> Iterator[Round]:
        while not self.empty():
            by_instance = defaultdict(list)
            for progress in self.open:
                runs = progress.next_runs()
                seconds = self._case_seconds / len(runs) if progress.sampling else 0.0
                for name, key in runs:
                    by_instance[name].append(PairedRun(progress.instances[name], key, seconds))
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
        finished = Finished([], [], [])
        for paired_run, result in zip(task.paired_runs, report.results, strict=False):
            instance, key, _ = paired_run
            progress, run = self.cases[_case(key, instance.n)], (instance.name, key)
            # A run's row is that of its first paired run, until one with no fair time takes its place.
            for rows, arm in ((finished.base, result.base), (finished.new, result.new)):
                if run not in progress.seen or arm.value is None or remembers(arm.record.message):
                    rows.append(Measured(report.worker, result.instance, [arm.record]))
            finished.paired_runs.append(_record(self._rounds, paired_run, result, report.worker.hardware))
        self._learn(finished.paired_runs)
        self.finished.append(finished)

    def _learn(self, paired_runs: Sequence[PairedRunRecord]) -> None:
        """Take in one round."""
        logs: dict[Case, list[float]] = defaultdict(list)
        for paired_run in paired_runs:
            case, run = _case(paired_run.key, paired_run.size), (paired_run.instance, paired_run.key)
            progress = self.cases[case]
            progress.seen.add(run)
            if paired_run.log_ratio is not None:
                logs[case].append(paired_run.log_ratio)
            else:
                progress.failed.add(run)
                with suppress(ValueError):
                    progress.turns.remove(run)
        for case, values in logs.items():
            progress = self.cases[case]
            if progress.verdict == "inconclusive":
                looked = len(progress.log_ratios)
                progress.log_ratios.append(statistics.fmean(values))
                progress.verdict = decide(progress.log_ratios, self._min_effect, len(self.cases), looked).verdict


def _case(key: RunKey, n: int) -> Case:
    return Case(key.problem, solver_title(key.solver, key.solver_params), n)


def _to_load(keys: Sequence[RunKey]) -> list[RunKey]:
    return sorted({key._replace(budget="") for key in keys})


def _record(number: int, paired_run: PairedRun, result: PairedResult, hardware: str) -> PairedRunRecord:
    """A paired run's ratio is the median over its pairs of samples, which interrupts do not move."""
    record = PairedRunRecord(number, paired_run.instance.name, *paired_run.key[:4], paired_run.instance.n, hardware)
    base, new = result.base, result.new
    if base.value is None or new.value is None or remembers(base.record.message) or remembers(new.record.message):
        return record
    logs = [math.log(ours / theirs) for theirs, ours in zip(base.times, new.times, strict=True)]
    base_times, new_times = (json.dumps([float(f"{t:.4g}") for t in arm.times]) for arm in (base, new))
    return record._replace(
        log_ratio=statistics.median(logs),
        base_times=base_times,
        new_times=new_times,
        base_value=base.value,
        new_value=new.value,
        varied=base.varied or new.varied,
    )
