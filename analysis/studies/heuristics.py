"""What randomised and anytime solvers add: the spread over trials, quality against time, and the worst runs."""

import json
from collections.abc import Mapping

import numpy as np
import pandas as pd

from sdipt.analysis.runs import gap

_GROUP = ["hardware", "problem", "solver", "n"]
_MOMENTS = 40
_WORST_RUNS = 5


def trials(runs: pd.DataFrame) -> pd.DataFrame:
    """Give the spread over a case's trials, as a mean over the cases. A trial with no answer has a gap of 1."""
    runs = runs[runs.groupby("solver", observed=True)["trial"].transform("max") > 0]
    cases = runs.groupby([*_GROUP, "case"], observed=True).agg(
        trials=("gap", "size"),
        best_gap=("gap", "min"),
        median_gap=("gap", "median"),
        worst_gap=("gap", "max"),
        gap_deviation=("gap", "std"),
        least_seconds=("seconds", "min"),
        most_seconds=("seconds", "max"),
    )
    groups = cases.groupby(_GROUP, observed=True)
    table = groups.mean().assign(trials=groups["trials"].max())
    table.insert(0, "cases", groups.size())
    return table.reset_index()


def progress(runs: pd.DataFrame, reported: Mapping[int, str]) -> pd.DataFrame:
    """Give each solver's mean gap against time, where a run of that problem and size improved or was cut off.

    Until its first answer a run's gap is 1. A solver that reports nothing has its first when it ends.
    """
    reports = runs["run"].isin(reported) & (runs["status"] != "wrong")
    telling = reports & (
        runs["cut_off"] | runs["run"].isin([run for run, steps in reported.items() if "], [" in steps])
    )
    runs = runs[telling.groupby([runs["problem"], runs["n"]], observed=True).transform("any")]
    steps = pd.DataFrame(
        [(run, *step) for run in runs["run"][reports] for step in json.loads(reported[run])],
        columns=["run", "seconds", "distance", "reduction", "cost"],
        dtype=float,
    )
    steps = steps.astype({"run": "int64"}).merge(runs[["run", *_GROUP, "covering", "best_merit"]], on="run")
    steps["gap"] = gap(steps["cost"].where(steps["covering"], steps["reduction"]), steps["best_merit"])
    kept = ["run", *_GROUP, "seconds", "gap"]
    steps = pd.concat([steps[kept], runs[kept].dropna(subset="seconds")]).sort_values("seconds", ignore_index=True)
    lowest = steps.groupby("run")["gap"].cummin()
    steps["gain"] = lowest.groupby(steps["run"]).shift(fill_value=1.0).to_numpy() - lowest.to_numpy()
    steps["end"] = steps.groupby(["hardware", "problem", "n"], observed=True)["seconds"].transform("max")
    counts, rows = runs.groupby(_GROUP, observed=True).size().to_dict(), []
    for keys, group in steps.groupby(_GROUP, observed=True):
        times, left = group["seconds"].to_numpy(), 1 - group["gain"].cumsum().to_numpy() / counts[keys]
        moments = np.unique([*np.geomspace(max(times[0], 1e-9), max(times[-1], 1e-9), _MOMENTS), group["end"].iloc[0]])
        gaps = left[(times.searchsorted(moments * (1 + 1e-9), "right") - 1).clip(0)].round(12).clip(0)
        rows += [(*keys, *point) for point in zip(moments, gaps, strict=True)]
    return pd.DataFrame(rows, columns=[*_GROUP, "seconds", "mean_gap"])


def worst(runs: pd.DataFrame) -> pd.DataFrame:
    """Give each solver's five answers that fall shortest of the best, the smaller tree first among equals."""
    short = runs[(runs["gap"] > 0) & runs["merit"].notna() & (runs["status"] != "wrong")]
    short = short.sort_values(["solver", "gap", "n"], ascending=[True, False, True])
    return (
        short.groupby("solver", observed=True)
        .head(_WORST_RUNS)[["run", "solver", "gap", "problem", "instance", "budget", "trial"]]
        .reset_index(drop=True)
    )
