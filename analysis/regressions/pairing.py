"""Setting the runs of one sweep beside the same runs of others."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sdipt.analysis.runs import floats, load_runs
from sdipt.storage.database import Database
from sdipt.storage.sweeps import Sweep

#: What a verdict is given for.
GROUP = ["problem", "solver", "n"]

RUN = ["instance", "problem", "budget", "solver", "trial"]
_CONTENDED = 1.15


@dataclass(frozen=True, eq=False)
class Side:
    """A sweep's runs by identity. ``contended`` says that most of its solvers had to wait for a core."""

    sweep: Sweep
    runs: pd.DataFrame
    contended: bool


def load_side(database: Database, sweep: Sweep) -> Side:
    runs = load_runs(database, sweep, ["digest", "reference_seconds", "wall_times", "cpu_times"])
    for clock in ("wall", "cpu"):
        runs[clock] = [json.loads(times) if isinstance(times, str) else [] for times in runs.pop(f"{clock}_times")]
    totals = runs[["wall", "cpu"]].map(sum).astype(float).groupby(runs["method"], observed=True).sum()
    waiting = (totals["wall"] > _CONTENDED * totals["cpu"])[totals["cpu"] > 0]
    exact = {name: runs[name].astype(object) for name in ("cost", "distance")}
    runs = runs.assign(
        exact=exact["cost"].where(runs["covering"], exact["distance"] * runs["sign"].astype(object)),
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
    Only solved and fairly timed runs on the same hardware are paired. ``drift`` is 0 where a side has no reference.
    """
    times, drifts = [], []
    for base in bases:
        old = beside(new, base)
        paired = new.runs["solved"] & old["solved"].eq(True) & (old["hardware"] == new.runs["hardware"])
        paired &= ~new.runs["remembered"] & old["remembered"].eq(False)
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
