"""Which solver is fastest: performance profiles (Dolan and Moré, 2002), rankings, counts of solved cases, and winners.

Solvers race only those of their own kind, exact or approximate, on the same hardware. A run that is not solved
has an infinite ratio: it stays in every denominator. Cases are counted as the SAT competitions count them.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sdipt.analysis.studies.head_to_head import TIE
from sdipt.problems.registry import PROBLEMS

RACE = ["hardware", "problem", "kind"]
_MOST_PROFILE_STEPS = 80
VIRTUAL_BEST = "virtual best"
_MOST_CACTUS_STEPS = 60
_COLUMNS = ["hardware", "question", "problem", "fastest_exact", "lead", "fastest_approximate", "closest_approximate"]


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
        if len(steps) > _MOST_PROFILE_STEPS:
            steps = steps[np.linspace(0, len(steps) - 1, _MOST_PROFILE_STEPS).round().astype(int)]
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


def with_virtual_best(raced: pd.DataFrame) -> pd.DataFrame:
    """Add to each race of several solvers one that takes the least time of any on every case."""
    raced = raced[[*RACE, "case", "solver", "status", "seconds"]]
    contested = raced[raced.groupby(RACE, observed=True)["solver"].transform("nunique") > 1]
    best = contested.groupby([*RACE, "case"], observed=True, as_index=False).agg(seconds=("seconds", "min"))
    solvers = raced["solver"].cat.categories.union([VIRTUAL_BEST])
    best["solver"] = pd.Categorical([VIRTUAL_BEST] * len(best), solvers)
    return pd.concat([raced.assign(solver=raced["solver"].cat.set_categories(solvers)), best], ignore_index=True)


def solved_counts(timed: pd.DataFrame, penalty: float) -> pd.DataFrame:
    """PAR2 is the mean time, with the penalty for each case that is not solved."""
    solved = np.isfinite(timed["seconds"])
    timed = timed.assign(done=solved, late=timed["status"] == "timeout", par2=timed["seconds"].where(solved, penalty))
    table = timed.groupby([*RACE, "solver"], observed=True, as_index=False).agg(
        cases=("done", "size"), solved=("done", "sum"), timeouts=("late", "sum"), par2_seconds=("par2", "mean")
    )
    return table.sort_values([*RACE, "par2_seconds"], ascending=[True, True, False, True], ignore_index=True)


def cactus(timed: pd.DataFrame) -> pd.DataFrame:
    """Give the number of cases solved within a time for each, at up to 60 of a solver's steps."""
    rows = []
    for keys, group in timed[np.isfinite(timed["seconds"])].groupby([*RACE, "solver"], observed=True):
        seconds = np.sort(group["seconds"].to_numpy())
        steps = np.unique(np.linspace(0, len(seconds) - 1, _MOST_CACTUS_STEPS).round().astype(int))
        rows += [(*keys, step + 1, seconds[step]) for step in steps]
    return pd.DataFrame(rows, columns=[*RACE, "solver", "solved", "seconds"])


def without_double(runs: pd.DataFrame) -> pd.DataFrame:
    """Leave ``auto`` out of each problem on which the one solver that it calls ran too."""
    only = {name: problem.auto if problem.auto_only else "" for name, problem in PROBLEMS.items()}
    called = runs["problem"].map(only).astype(object) == runs["method"].astype(object)
    return runs[(runs["method"] != "auto") | ~runs["problem"].isin(runs["problem"][called].unique())]


def winners(ranking: pd.DataFrame, runs: pd.DataFrame, short: Mapping[str, str]) -> pd.DataFrame:
    """``lead`` is how many times as long the next exact solver takes, if it solves as many cases."""
    gaps, rows = runs.groupby(["problem", "solver"], observed=True)["gap"].mean().to_dict(), []
    for (hardware, problem), group in ranking.groupby(["hardware", "problem"], observed=True):
        inexact = group[group["kind"] == "approximate"]
        (exact, lead), rough = _fastest(group[group["kind"] == "exact"], short), _fastest(inexact, short)[0]
        theirs = {short[solver]: gaps[problem, solver] for solver in inexact["solver"] if gaps[problem, solver] < 1}
        closest = min(theirs, key=theirs.__getitem__, default="")  # of equals, the faster
        if len(group) > 1 and (exact or rough or closest):
            rows.append((hardware, PROBLEMS[str(problem)].title, problem, exact, lead, rough, closest))
    rows.sort(key=lambda row: (row[0], list(PROBLEMS).index(str(row[2]))))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _fastest(ranks: pd.DataFrame, short: Mapping[str, str]) -> tuple[str, float]:
    able = ranks[(ranks["solved"] == ranks["solved"].max()) & (ranks["solved"] > 0)]
    behind = able["slowdown"] / able["slowdown"].min()
    return " and ".join(map(short.__getitem__, able["solver"][behind <= TIE])), behind[behind > TIE].min() if len(
        able
    ) else np.nan
