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

_RUN = ["instance", "problem", "budget", "solver"]
_CONTENDED = 1.05


@dataclass(frozen=True, eq=False)
class Side:
    """A sweep's runs by identity. ``contended`` says that most of its solvers had to wait for a core."""

    sweep: Sweep
    runs: pd.DataFrame
    contended: bool


def load_side(database: Database, sweep: Sweep) -> Side:
    runs = load_runs(database, sweep, ["digest", "reference_seconds", "wall_times", "cpu_times"])
    totals = pd.DataFrame(
        {clock: runs.pop(f"{clock}_times").map(_total, na_action="ignore") for clock in ("wall", "cpu")}
    )
    totals = totals.astype(float).groupby(runs["method"], observed=True).sum()
    waiting = (totals["wall"] > _CONTENDED * totals["cpu"])[totals["cpu"] > 0]
    exact = {name: runs[name].astype(object) for name in ("cost", "distance")}
    runs = runs.assign(
        exact=exact["cost"].where(runs["covering"], exact["distance"]),
        work=floats(runs["work"]),
        # Where a solver stops at a time limit, its answer and its work depend on the machine.
        steady=(runs["status"] != "feasible") | ~runs["solver_params"].astype(str).str.contains('"time_limit"'),
    )
    text = runs.select_dtypes("category").columns
    return Side(sweep, runs.astype(dict.fromkeys(text, object)).set_index(_RUN), bool(waiting.mean() > 0.5))


def _total(times: str) -> float:
    return float(sum(json.loads(times)))


def beside(new: Side, base: Side) -> pd.DataFrame:
    """Give the base's runs in the order of the new ones, blank where it lacks one or had another instance."""
    runs = base.runs.reindex(new.runs.index)
    unknown = runs["digest"].isna() | new.runs["digest"].isna()  # the instance could not be made
    return runs[(unknown & runs["status"].notna()) | (runs["digest"] == new.runs["digest"])].reindex(new.runs.index)


def clock_for(sides: Sequence[Side]) -> str:
    """Wall time also sees a solver that waits. But where cores were shared, it mostly sees the neighbours."""
    return "cpu_seconds" if any(side.contended for side in sides) else "seconds"


def log_ratios(new: Side, bases: Sequence[Side], clock: str) -> pd.DataFrame:
    """Give per run the log of its time over its median in the bases, and the same for the reference workload.

    Only solved runs on the same hardware are paired. ``drift`` is 0 where a side has no reference.
    """
    times, drifts = [], []
    for base in bases:
        old = beside(new, base)
        paired = new.runs["solved"] & old["solved"].eq(True) & (old["hardware"] == new.runs["hardware"])
        paired &= (new.runs[clock] > 0) & (old[clock] > 0)
        drift = np.log((new.runs["reference_seconds"] / old["reference_seconds"]).where(paired).astype(float))
        drifts.append(drift.fillna(0).where(paired))
        times.append(np.log((new.runs[clock] / old[clock]).where(paired).astype(float)) - drifts[-1])
    both = {"log": pd.concat(times, axis=1), "drift": pd.concat(drifts, axis=1)}
    found = both["log"].notna().any(axis=1)
    table = pd.DataFrame({name: columns[found].median(axis=1) for name, columns in both.items()})
    return table.assign(n=new.runs["n"][found]).reset_index()


def per_instance(logs: pd.DataFrame) -> pd.DataFrame:
    """Average over budgets: runs on one instance are timed together, so they are one observation."""
    return logs.groupby([*GROUP, "instance"], as_index=False)[["log", "drift"]].mean()
