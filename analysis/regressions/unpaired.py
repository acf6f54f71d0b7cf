"""The time and the memory of sweeps that were measured apart, between which the machine may have changed speed."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sdipt.analysis.regressions.criteria import MEMORY_VERDICTS, Criteria
from sdipt.analysis.regressions.sides import GROUP, RUN, Side, beside
from sdipt.analysis.regressions.verdicts import Memory, Timing
from sdipt.analysis.statistics import ALPHA, Interval, common_slope, trimmed_mean

# A solver feels a change in the machine's speed anywhere from not at all, as one that watches a clock does, to this
# many times as much as the reference workload does.
_MOST_SENSITIVE = 1.25
# Where the machine's speed was not recorded, it is taken to have changed by no more than this.
_MOST_DRIFT = math.log(2.5)


def clock_for(sides: Sequence[Side]) -> str:
    """Wall time also sees a solver that waits. But where cores were shared, it mostly sees the neighbours."""
    return "cpu" if any(side.contended for side in sides) else "wall"


def has_speeds(new: Side, base: Side) -> bool:
    """Tell whether both recorded the machine's speed, and in the same way."""
    recorded = all(side.runs["reference_seconds"].notna().any() for side in (new, base))
    return recorded and new.reference_in_repeats == base.reference_in_repeats


def log_ratios(new: Side, bases: Sequence[Side], clock: str) -> pd.DataFrame:
    """Give per instance and case the ``log`` of its time over its median in the bases, and the machine's ``drift``.

    The drift is the same for the reference workload, or without that, what the solvers of an instance have in common.
    ``felt`` is the share of it to take off the solver's time, and ``least_felt`` the least that it may have felt.
    A run's time is its fastest repeat, since noise only adds, of as many repeats on both sides.
    """
    parts = []
    for base in bases:
        old = beside(new, base)
        paired = _comparable(new, base, old) & ~new.runs["remembered"] & old["remembered"].eq(False)
        ours, theirs = new.runs[paired], old[paired]
        ratios = [_ratio(a, b) for a, b in zip(ours[clock], theirs[clock], strict=True)]
        logs = pd.Series(np.log(ratios), ours.index, float)
        drift = logs.groupby("instance").transform("median").clip(-_MOST_DRIFT, _MOST_DRIFT)
        if has_speeds(new, base):
            speeds = (ours["reference_seconds"] / theirs["reference_seconds"]).to_numpy(float)
            drift = pd.Series(np.log(speeds), ours.index).fillna(drift)
        parts.append(pd.DataFrame({"log": logs, "drift": drift})[theirs["in_baseline"].astype(bool)])
    instances = _per_instance(new, parts).assign(felt=0.0, least_felt=0.0)
    if all(has_speeds(new, base) for base in bases):
        for _, group in instances.groupby("solver"):
            instances.loc[group.index, ["felt", "least_felt"]] = _sensitivity(group)
        instances["felt"] = 1.0 if new.reference_in_repeats else instances["felt"]
    return instances


def _sensitivity(instances: pd.DataFrame) -> tuple[float, float]:
    """Give the slope of a solver's time against the drift, and its lower end, if the instances show one.

    Noise in the drift flattens the slope, so it is evidence only of the least that the solver feels.
    """
    slope, low, _ = common_slope(instances["drift"], instances["log"], instances.groupby(GROUP).ngroup())
    return (min(slope, 1.0), min(low, 1 / _MOST_SENSITIVE)) if low > 0 else (0.0, 0.0)


def _comparable(new: Side, base: Side, old: pd.DataFrame) -> "pd.Series[bool]":
    """Only solved runs on the same hardware and threads are paired."""
    solved = new.runs["solved"] & old["solved"].eq(True)
    return solved & (old["hardware"] == new.runs["hardware"]) & (new.sweep.threads == base.sweep.threads)


def _ratio(ours: list[float], theirs: list[float]) -> float:
    fastest = min(ours[: len(theirs)], default=0), min(theirs[: len(ours)], default=0)
    return fastest[0] / fastest[1] if all(fastest) else np.nan


def _per_instance(new: Side, parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Take the median over the bases, and the mean over budgets: the runs on one instance are one observation."""
    runs = pd.concat(parts).dropna().groupby(RUN).median().join(new.runs["n"]).reset_index()
    return runs.groupby([*GROUP, "instance"], as_index=False)[list(parts[0].columns)].mean()


def estimate(instances: pd.DataFrame, alpha: float) -> Interval:
    """Give a case's log ratio, with an interval that holds however much its solver feels the drift."""
    drift, felt, least = (float(instances[name].mean()) for name in ("drift", "felt", "least_felt"))
    mean, low, high = trimmed_mean(instances["log"] - felt * instances["drift"], alpha)
    shifts = ((felt - least) * drift, (felt - _MOST_SENSITIVE) * drift)
    return Interval(mean, low + min(shifts), high + max(shifts))


def timings(new: Side, bases: Sequence[Side], clock: str, cases: int, min_effect: float) -> Iterator[Timing]:
    effect, alpha = math.log1p(min_effect), ALPHA / max(1, cases)  # Bonferroni: all intervals hold at once
    for case, group in log_ratios(new, bases, clock).groupby(GROUP):
        verdict = _verdict(found := estimate(group, alpha), effect)
        moved = _verdict(trimmed_mean(group["log"], alpha), effect) in ("slower", "faster")
        yield Timing(case, verdict, found, len(group), may_be_drift=moved and verdict == "inconclusive")


def measured_alike(new: Side, base: Side) -> bool:
    return len(new.memory_methods | base.memory_methods) == 1


def peaks(new: Side, bases: Sequence[Side], cases: int, criteria: Criteria) -> Iterator[Memory]:
    """The memory of a function and that of a command are not read in the same way, so the kinds must agree too."""
    parts = []
    for base in bases:
        old = beside(new, base)
        alike = _comparable(new, base, old) & (old["solver_kind"] == new.runs["solver_kind"])
        alike &= old["in_baseline"].eq(True) & measured_alike(new, base)
        parts.append(pd.DataFrame({"base": old["peak_memory_mb"], "new": new.runs["peak_memory_mb"]})[alike])
    for case, group in _per_instance(new, parts).groupby(GROUP):
        found = trimmed_mean(criteria.memory_change(group["base"], group["new"]), ALPHA / cases)
        verdict = MEMORY_VERDICTS[_verdict(found, math.log1p(criteria.memory_effect))]
        yield Memory(case, verdict, float(group["base"].mean()), float(group["new"].mean()))


def _verdict(found: Interval, effect: float) -> str:
    """A change must be estimated at the minimum effect or more, and be surely half of it."""
    if abs(found.estimate) > effect and max(found.low, -found.high) > effect / 2:
        return "slower" if found.estimate > 0 else "faster"
    return "unchanged" if -effect <= found.low and found.high <= effect else "inconclusive"
