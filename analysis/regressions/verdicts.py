"""For each problem, solver and size: whether it got slower, and whether anything else got worse.

The runs of one sweep are first set beside the same runs of the others.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from sdipt.analysis.runs import floats, load_runs, minimised
from sdipt.analysis.statistics import ALPHA, Interval, trimmed_mean
from sdipt.storage.database import Database
from sdipt.storage.records import FAILED
from sdipt.storage.sweeps import Sweep

#: What a verdict is given for.
GROUP = ["problem", "solver", "n"]

RUN = ["instance", "problem", "budget", "solver", "trial"]
_CONTENDED = 1.15
MIN_EFFECT = 0.1
COLUMNS = [*GROUP, "verdict", "ratio", "low", "high", "instances", "work_ratio", "worse"]
_WORK_GROWTH = 1.01
_DRIFT_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Side:
    """A sweep's runs by identity. ``contended`` says that most of its solvers had to wait for a core."""

    sweep: Sweep
    runs: pd.DataFrame
    contended: bool


def load_side(database: Database, sweep: Sweep) -> Side:
    runs = load_runs(database, sweep, ["digest", "distance_before", "reference_seconds", "wall_times", "cpu_times"])
    for clock in ("wall", "cpu"):
        runs[clock] = [json.loads(times) if isinstance(times, str) else [] for times in runs.pop(f"{clock}_times")]
    totals = runs[["wall", "cpu"]].map(sum).astype(float).groupby(runs["method"], observed=True).sum()
    waiting = (totals["wall"] > _CONTENDED * totals["cpu"])[totals["cpu"] > 0]
    runs = runs.assign(
        minimised=minimised(runs["objective"], runs["sense"]).astype(object),
        work=floats(runs["work"]),
        # Where a solver stops at a time limit, its answer and its work depend on the machine.
        steady=(runs["status"] != "feasible") | ~runs["solver_params"].astype(str).str.contains('"time_limit"'),
    )
    text = runs.select_dtypes("category").columns
    return Side(sweep, runs.astype(dict.fromkeys(text, object)).set_index(RUN), bool(waiting.mean() > 0.5))


def remembering_notes(sides: Sequence[Side]) -> list[str]:
    solvers = {title for side in sides for title in side.runs.index[side.runs["remembered"]].unique("solver")}
    return [
        f"{title} may remember its answers, so the times of such runs are not compared." for title in sorted(solvers)
    ]


def beside(new: Side, base: Side) -> pd.DataFrame:
    """Give the base's runs in the order of the new ones, blank where it lacks one or had another instance."""
    runs = base.runs.reindex(new.runs.index)
    unknown = runs["digest"].isna() | new.runs["digest"].isna()  # the instance could not be made
    return runs[(unknown & runs["status"].notna()) | (runs["digest"] == new.runs["digest"])].reindex(new.runs.index)


def clock_for(sides: Sequence[Side]) -> str:
    """Wall time also sees a solver that waits. But where cores were shared, it mostly sees the neighbours."""
    return "cpu" if any(side.contended for side in sides) else "wall"


def log_ratios(new: Side, bases: Sequence[Side], clock: str) -> pd.DataFrame:
    """Give per run the log of its time over its median in the bases, and the same for the reference workload.

    A run's time is its fastest repeat, since noise only adds, of as many repeats on both sides.
    Only solved and fairly timed runs on the same hardware and threads are paired. ``drift`` is 0 where a side has no
    reference.
    """
    times, drifts = [], []
    for base in bases:
        old = beside(new, base)
        paired = new.runs["solved"] & old["solved"].eq(True) & (old["hardware"] == new.runs["hardware"])
        paired &= ~new.runs["remembered"] & old["remembered"].eq(False) & (new.sweep.threads == base.sweep.threads)
        ours, theirs = new.runs[paired], old[paired]
        ratios = [_ratio(a, b) for a, b in zip(ours[clock], theirs[clock], strict=True)]
        drifts.append(np.log((ours["reference_seconds"] / theirs["reference_seconds"]).fillna(1).astype(float)))
        times.append(np.log(pd.Series(ratios, ours.index, float)) - drifts[-1])
    medians = {name: pd.concat(logs).groupby(RUN).median() for name, logs in (("log", times), ("drift", drifts))}
    return pd.DataFrame(medians).dropna().join(new.runs["n"]).reset_index()


def _ratio(ours: list[float], theirs: list[float]) -> float:
    fastest = min(ours[: len(theirs)], default=0), min(theirs[: len(ours)], default=0)
    return fastest[0] / fastest[1] if all(fastest) else np.nan


def per_instance(logs: pd.DataFrame) -> pd.DataFrame:
    """Average over budgets: runs on one instance are timed together, so they are one observation."""
    return logs.groupby([*GROUP, "instance"], as_index=False)[["log", "drift"]].mean()


def judge(new: Side, bases: Sequence[Side], min_effect: float) -> pd.DataFrame:
    """Set times against the median of the bases, and all that is free of noise against the last of them."""
    old = beside(new, bases[-1])
    for base in reversed(bases[:-1]):
        lacking = old["status"].isna()
        if lacking.any():
            old = pd.concat([old[~lacking], beside(new, base)[lacking]]).reindex(old.index)
    shared = old["status"].notna()
    changed = answer_changes(new.runs[shared], old[shared])
    return with_timings(changed, _timings(new, bases, len(changed), min_effect))


def with_timings(changed: pd.DataFrame, timings: Sequence[tuple[object, ...]]) -> pd.DataFrame:
    """Give the table of cases. A timing is a case, its verdict, ratio and interval, and its number of instances."""
    times = pd.DataFrame(timings, columns=[*GROUP, "verdict", "ratio", "low", "high", "instances"])
    times = times.astype({"n": "int64", **dict.fromkeys(["ratio", "low", "high", "instances"], float)})
    table = changed.merge(times, on=GROUP, how="left")
    table["instances"] = table["instances"].fillna(0).astype(int)
    table["verdict"] = table["verdict"].fillna("inconclusive")
    table["regression"] = (table["verdict"] == "slower") | (table["worse"] != "")
    return table[[*COLUMNS, "regression"]]


def _timings(new: Side, bases: Sequence[Side], cases: int, min_effect: float) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    for keys, group in per_instance(log_ratios(new, bases, clock_for([new, *bases]))).groupby(GROUP):
        found = estimate(group, ALPHA / cases)  # Bonferroni: all intervals hold at once
        with np.errstate(over="ignore"):
            rows.append((*keys, _verdict(found, math.log1p(min_effect)), *np.exp(found), len(group)))
    return rows


def estimate(instances: pd.DataFrame, alpha: float) -> Interval:
    """Give a case's log ratio. Solvers feel a changed machine more or less than the reference does, so a quarter
    of the drift that was cancelled is added to each side of the interval.
    """
    mean, low, high = trimmed_mean(instances["log"], alpha)
    margin = _DRIFT_SHARE * abs(float(instances["drift"].median()))
    return Interval(mean, low - margin, high + margin)


def _verdict(found: Interval, effect: float) -> str:
    """A change must be estimated at the minimum effect or more, and be surely half of it."""
    if abs(found.estimate) > effect and max(found.low, -found.high) > effect / 2:
        return "slower" if found.estimate > 0 else "faster"
    return "unchanged" if -effect <= found.low and found.high <= effect else "inconclusive"


def answer_changes(new: pd.DataFrame, old: pd.DataFrame) -> pd.DataFrame:
    """Count the runs whose optimum changed, that newly fail, or whose answer or work count got worse."""
    # How far a run had got when it was cut off depends on the machine, so its answer is not compared.
    answered = new["objective"].notna() & old["objective"].notna()
    answered &= ~new["status"].isin(FAILED) & ~old["status"].isin(FAILED)
    proved = answered & (new["status"] != "feasible") & (old["status"] != "feasible")
    steady = answered & new["steady"] & old["steady"].eq(True)
    ours, theirs = new["minimised"].where(answered, 0), old["minimised"].where(answered, 0)
    # Under a budget the distance is stored too, and shows a change that the reduction's last digit may not.
    moved = new["distance"].astype(object).where(answered, 0) - old["distance"].astype(object).where(answered, 0)
    moved = moved.where(new["sense"] == "max", 0) * new["bound_sign"].astype(object)
    rise = (ours - theirs).where(ours != theirs, moved)
    counted = steady & new["work"].notna() & old["work"].notna()
    flags = pd.DataFrame(
        {
            "optima": proved & ((rise != 0) | (new["status"] != old["status"])),
            "failures": (~new["solved"] & old["solved"].eq(True))
            | (new["status"].isin(FAILED) & ~old["status"].isin(FAILED))
            | ((new["status"] == "wrong") & (old["status"] != "wrong")),
            "answers": steady & ~proved & (rise > 0),
            "better": steady & ~proved & (rise < 0),
            "work": new["work"].where(counted, 0),
            "old_work": old["work"].where(counted, 0).astype(float),
            "n": new["n"],
        }
    )
    table = flags.groupby(GROUP).sum().reset_index()
    table["work_ratio"] = table["work"] / table["old_work"]
    table["worse"] = [", ".join(_complaints(row, len(table))) for _, row in table.iterrows()]
    return table


def _complaints(row: "pd.Series[float]", cases: int) -> list[str]:
    worse, better = int(row["answers"]), int(row["better"])
    # A random solver is sometimes better and sometimes worse. Then a sign test decides.
    declined = worse > 0 and (better == 0 or bdtrc(worse - 1, worse + better, 0.5) < ALPHA / cases)
    found = {
        f"changed optima: {row['optima']}": row["optima"] > 0,
        f"new failures: {row['failures']}": row["failures"] > 0,
        f"worse answers: {worse}": declined,
        f"more work: {row['work_ratio']:.2f}x": row["work_ratio"] > _WORK_GROWTH,
    }
    return [text for text, holds in found.items() if holds]
