"""Performance profiles (Dolan and Moré, 2002) and rankings.

Solvers race only those of their own kind, exact or approximate, on the same hardware. A run that is not solved
has an infinite ratio: it stays in every denominator.
"""

import numpy as np
import pandas as pd

RACE = ["hardware", "problem", "kind"]
_MOST_STEPS = 80


def race(runs: pd.DataFrame) -> pd.DataFrame:
    """Give each run's time as a ratio to the fastest on its case.

    A solved run is left out while its case lacks a rival's row on the same hardware. An unsolved one never is.
    """
    runs = runs[[*RACE, "case", "solver", "status", "solved", "seconds"]]
    seconds = runs["seconds"].where(runs["solved"], np.inf)
    cases = seconds.groupby([runs["hardware"], runs["kind"], runs["case"]], observed=True)
    complete = cases.transform("size") == runs.groupby(RACE, observed=True)["solver"].transform("nunique")
    ratio = (seconds / cases.transform("min")).where(runs["solved"], np.inf)
    return runs.assign(seconds=seconds, ratio=ratio)[complete | ~runs["solved"]]


def profiles(raced: pd.DataFrame) -> pd.DataFrame:
    """Give the share of cases that a solver solves within ``tau`` times the fastest, at up to 80 of its steps."""
    rows = []
    finite = raced["ratio"].where(raced["solved"], 1.0)
    raced = raced.assign(end=finite.groupby([raced[key] for key in RACE], observed=True).transform("max"))
    for keys, group in raced.groupby([*RACE, "solver"], observed=True):
        ratios = np.sort(group["ratio"].to_numpy())
        steps = np.unique(ratios[np.isfinite(ratios)])
        if len(steps) > _MOST_STEPS:
            steps = steps[np.linspace(0, len(steps) - 1, _MOST_STEPS).round().astype(int)]
        taus = np.unique([1.0, *steps, max(2.0, 1.2 * group["end"].iloc[0])])
        shares = ratios.searchsorted(taus, side="right") / len(ratios)
        rows += [(*keys, tau, share) for tau, share in zip(taus, shares, strict=True)]
    return pd.DataFrame(rows, columns=[*RACE, "solver", "tau", "share"])


def ranking(raced: pd.DataFrame) -> pd.DataFrame:
    """Rank by the share solved, then by ``slowdown``: the geometric mean of the ratios of the solved runs."""
    runs = raced.assign(
        log=np.log(raced["ratio"].where(raced["solved"])),
        fastest=raced["ratio"] == 1,
        skipped=raced["status"] == "skipped",
    )
    table = runs.groupby([*RACE, "solver"], observed=True, as_index=False).agg(
        runs=("solved", "size"),
        solved=("solved", "mean"),
        skipped=("skipped", "sum"),
        fastest=("fastest", "mean"),
        slowdown=("log", "mean"),
    )
    table["slowdown"] = np.exp(table["slowdown"])
    table["median_seconds"] = quantiles(runs, [*RACE, "solver"], 0.5).to_numpy()
    table = table.sort_values([*RACE, "solved", "slowdown"], ascending=[True, True, False, False, True])
    table.insert(len(RACE), "rank", table.groupby(RACE, observed=True).cumcount() + 1)
    return table.reset_index(drop=True)


def quantiles(runs: pd.DataFrame, keys: list[str], share: float) -> "pd.Series[float]":
    """Give a quantile of the times, with an unsolved run as the slowest. It is infinite if it falls on one."""
    never = 1e300  # interpolating between true infinities would give NaN
    seconds = runs["seconds"].where(runs["solved"], never)
    found = seconds.groupby([runs[key] for key in keys], observed=True).quantile(share)
    return found.where(found < 1e100, np.inf)
