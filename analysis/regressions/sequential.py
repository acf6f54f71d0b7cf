"""One case's verdicts, round by round. The schedule stops by these, and the analysis reports them."""

import math
import statistics
from collections.abc import Iterator, Sequence
from typing import Literal, get_args

from sdipt.analysis.regressions.criteria import Criteria
from sdipt.analysis.statistics import Decision, decide
from sdipt.storage.pairings import PairedRunRecord

#: The time of a typical repeat, that of a first solve, the mean time of all repeats, and the peak memory.
Measure = Literal["time", "first", "mean", "memory"]
MEASURES: tuple[Measure, ...] = get_args(Measure)
#: A round with fewer timed solves of a case says nothing of its mean, since it could miss a cost on every tenth.
LEAST_SOLVES = 20


class CaseRounds:
    """Each round adds one observation of each measure, until that measure has a verdict."""

    def __init__(self, criteria: Criteria, cases: int) -> None:
        self._criteria, self._cases = criteria, cases
        self.effects = {"time": criteria.min_effect, "mean": criteria.mean_effect, "memory": criteria.memory_effect}
        self.effects["first"] = criteria.first_effect
        self._logs: dict[Measure, list[float]] = {measure: [] for measure in MEASURES}
        #: A measure that no round has observed has none.
        self.decisions: dict[Measure, Decision] = {}

    def verdict(self, measure: Measure) -> str:
        return self.decisions[measure].verdict if measure in self.decisions else "inconclusive"

    def add(self, timed: Sequence[PairedRunRecord]) -> None:
        """Take one round's paired runs that have a ratio."""
        for measure, log in self._observations(timed):
            if self.verdict(measure) == "inconclusive":
                (logs := self._logs[measure]).append(log)
                self.decisions[measure] = decide(logs, self.effects[measure], self._cases, len(logs) - 1)

    def _observations(self, timed: Sequence[PairedRunRecord]) -> Iterator[tuple[Measure, float]]:
        yield "time", statistics.fmean(run.log_ratio or 0.0 for run in timed)
        if firsts := [run.first_log_ratio for run in timed if run.first_log_ratio is not None]:
            yield "first", statistics.median(firsts)
        if sum(run.solves or 0 for run in timed) >= LEAST_SOLVES:
            base, new = sum(run.base_seconds or 0 for run in timed), sum(run.new_seconds or 0 for run in timed)
            yield "mean", math.log(new / base)
        peaks = [(run.base_memory_mb, run.new_memory_mb) for run in timed]
        if changes := [self._criteria.memory_change(*pair) for pair in peaks if None not in pair]:
            yield "memory", statistics.fmean(changes)
