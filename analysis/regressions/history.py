"""Each case's time over the sweeps of an experiment, and where it changed."""

import math

import numpy as np
import pandas as pd

from sdipt.analysis.regressions.pairing import GROUP, clock_for, load_side, log_ratios, per_instance
from sdipt.analysis.regressions.verdicts import MIN_EFFECT, estimate
from sdipt.analysis.statistics.change_points import change_points
from sdipt.storage.database import Database
from sdipt.storage.sweeps import Sweep, earlier_sweeps

_MOST_SWEEPS = 60
_MOST_RUNS = 400_000
_MOST_POINTS = 15_000
_ONE_ERROR = 0.3173  # an interval at this alpha is about one standard error to each side
_COLUMNS = [*GROUP, "sweep", "started", "code_version", "accepted", "ratio", "change"]


def history(database: Database, sweep: Sweep) -> pd.DataFrame:
    """Give each case's time in earlier sweeps as a ratio to its time in this one, with drift cancelled.

    ``change`` marks the first sweep at a new level. It goes back 60 sweeps, or less far for a large grid.
    """
    earlier = earlier_sweeps(database, sweep)[::-1][:_MOST_SWEEPS]
    earlier = earlier[: np.searchsorted(np.cumsum([s.planned for s in earlier]) + sweep.planned, _MOST_RUNS)]
    if not earlier:
        return pd.DataFrame(columns=_COLUMNS)
    latest, rows = load_side(database, sweep), []
    for old in earlier:
        side = load_side(database, old)
        for keys, group in per_instance(log_ratios(side, [latest], clock_for([side, latest]))).groupby(GROUP):
            found = estimate(group, _ONE_ERROR)
            rows.append((*keys, old.id, found.estimate, found.high - found.estimate))
        if len(rows) > _MOST_POINTS:
            break
    past = pd.DataFrame(rows, columns=[*GROUP, "sweep", "log", "error"]).sort_values([*GROUP, "sweep"])
    known = {s.id: (s.id, s.started_at, s.code_version, s.accepted) for s in (*earlier, sweep)}
    points = []
    for keys, group in past.groupby(GROUP):
        logs = [*group["log"], 0.0]
        steps = change_points(logs, float(group["error"].median()), math.log1p(MIN_EFFECT))
        for at, number in enumerate([*group["sweep"], sweep.id]):
            points.append((*keys, *known[number], math.exp(logs[at]), at in steps))
    return pd.DataFrame(points, columns=_COLUMNS)


def changes(points: pd.DataFrame) -> pd.DataFrame:
    """List the change points, newest first, each with the median time after it over the median time before."""
    rows = []
    for keys, group in points.groupby(GROUP):
        levels = group.groupby(group["change"].cumsum())["ratio"].median().to_numpy()
        for (_, point), step in zip(group[group["change"]].iterrows(), levels[1:] / levels[:-1], strict=True):
            rows.append((point["sweep"], point["code_version"], *keys, step))
    table = pd.DataFrame(rows, columns=["sweep", "code_version", *GROUP, "ratio"])
    return table.sort_values("sweep", ascending=False, kind="stable", ignore_index=True)
