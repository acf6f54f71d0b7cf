"""Whether the counters of a user's solver grew. Nothing says that less of one is better, until the user names it."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from sdipt.analysis.formatting import in_words
from sdipt.analysis.regressions.sides import GROUP, RUN
from sdipt.analysis.statistics import ALPHA, LEAST_ROUNDS, mostly_rose, running_mean

#: Work may grow by this factor before it is a regression.
WORK_GROWTH = 1.01


class Counter(NamedTuple):
    """One counter in one case, added up over the runs that both sides have."""

    case: tuple[Any, ...]
    name: str
    base: float
    new: float
    grew: bool

    @property
    def growth(self) -> str:
        return f"{self.new / self.base:.2f}x" if self.base else "from 0"


def of_runs(new: pd.DataFrame, old: pd.DataFrame, cases: int) -> Iterator[Counter]:
    """Compare stored runs. Where a counter rose in some and fell in others, a sign test decides."""
    own = new["solver_kind"].ne("") & new["solved"] & old["solved"].eq(True) & new["steady"] & old["steady"].eq(True)
    runs = new.loc[own, ["n", "work_counts"]].assign(base_counts=old["work_counts"]).dropna().reset_index()
    for case, group in runs.groupby(GROUP):
        for name, pairs in _by_counter(group["base_counts"], group["work_counts"]).items():
            base, ours = map(sum, zip(*pairs, strict=True))
            rose = mostly_rose(sum(b > a for a, b in pairs), sum(b < a for a, b in pairs), ALPHA / cases)
            yield Counter(case, name, base, ours, rose and ours > WORK_GROWTH * base)


def of_rounds(paired_runs: pd.DataFrame, cases: int) -> Iterator[Counter]:
    """Compare the cases whose counters vary from solve to solve. A round is one observation."""
    counted = paired_runs.dropna(subset=["base_counts", "new_counts"])
    for case, group in counted.groupby(GROUP):
        between_rounds = (group.groupby(RUN)[["base_counts", "new_counts"]].nunique() > 1).any(axis=None)
        if not (between_rounds or group["counts_varied"].any()):
            continue
        totals = defaultdict(list)
        for _, round in group.groupby("round"):
            for name, pairs in _by_counter(round["base_counts"], round["new_counts"]).items():
                totals[name].append(tuple(map(sum, zip(*pairs, strict=True))))
        for name, rounds in totals.items():
            base, new = map(sum, zip(*rounds, strict=True))
            logs = [math.log1p(ours) - math.log1p(theirs) for theirs, ours in rounds]
            rose = len(logs) >= LEAST_ROUNDS and running_mean(logs, ALPHA / cases).low > 0
            yield Counter(case, name, base, new, rose and new > WORK_GROWTH * base)


def _by_counter(base: Iterable[str], new: Iterable[str]) -> Mapping[str, list[tuple[float, float]]]:
    pairs = defaultdict(list)
    for theirs, ours in zip(map(json.loads, base), map(json.loads, new), strict=True):
        for name in sorted(theirs.keys() & ours.keys()):
            pairs[name].append((theirs[name], ours[name]))
    return pairs


def counter_names(runs: pd.DataFrame) -> list[str]:
    return sorted({name for counts in runs["work_counts"].dropna().unique() for name in json.loads(counts)})


def counter_notes(counters: Sequence[Counter], work: Sequence[str], runs: pd.DataFrame) -> Iterator[str]:
    grown = defaultdict(list)
    for counter in counters:
        if counter.grew and counter.name not in work:
            grown[counter.case[1], counter.name].append(counter)
    for (solver, name), found in grown.items():
        most = max(found, key=lambda counter: counter.new / counter.base if counter.base else math.inf)
        yield f"The counter {name} of {solver} grew ({most.growth}). If less of it is better, pass --work {name}."
    known = counter_names(runs) if work else []
    for name in work:
        if name not in known:
            others = f" They report {in_words(known, 12)}." if known else ""
            yield f"No solver reports the counter {name}, so --work {name} judges nothing.{others}"
