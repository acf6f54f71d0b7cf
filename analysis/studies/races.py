"""Which solver is fastest: performance profiles (Dolan and Moré, 2002), rankings, counts of solved cases, and winners.

Solvers race only those of their own kind, exact or approximate, on the same hardware. A run that is not solved
has an infinite ratio: it stays in every denominator. Cases are counted as the SAT competitions count them.

The time of a command or a server lies between ``least_seconds`` and ``seconds``. Its ratio is taken from the first, and
its run is *undecided* if a rival's time may lie between the two. A solver whose runs are mostly undecided has no rank.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sdipt.analysis.clocks import on_clock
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
    runs = on_clock(runs, RACE)[[*RACE, "case", "solver", "status", "solved", "seconds", "least_seconds", "clock"]]
    seconds, least = (runs[name].where(runs["solved"], np.inf) for name in ("seconds", "least_seconds"))
    case = runs.groupby(["hardware", "kind", "case"], observed=True).ngroup()
    complete = case.groupby(case).transform("size") == runs.groupby(RACE, observed=True)["solver"].transform("nunique")
    best = seconds.groupby(case).transform("min")
    undecided = _overlapping(case, least, seconds)
    runs = runs.assign(
        seconds=seconds,
        ratio=(least / best).clip(lower=1).where(runs["solved"], np.inf),
        undecided=undecided,
        may_lead=undecided & (least <= TIE * best),
    )
    return runs[complete | ~runs["solved"]]


def _overlapping(case: "pd.Series[int]", least: "pd.Series[float]", most: "pd.Series[float]") -> "pd.Series[bool]":
    """Tell which times are ranges that hold, or come within a tie of, another time on their case."""
    is_range = least < most
    times = pd.DataFrame({"case": case, "least": least, "most": most})[case.isin(case[is_range])].sort_values("least")
    reached = times.groupby("case")["most"].cummax().groupby(times["case"]).shift()
    meets = (times["least"] <= TIE * reached) | (times.groupby("case")["least"].shift(-1) <= TIE * times["most"])
    return is_range & meets.reindex(case.index, fill_value=False)


def _mostly(flags: "pd.Series[bool]", raced: pd.DataFrame) -> "pd.Series[bool]":
    """Tell for each run whether most of its solver's solved runs in the race are flagged."""
    if not flags.any():
        return flags
    keys = [raced[key] for key in (*RACE, "solver")]
    return flags.astype(float).where(raced["solved"]).groupby(keys, observed=True).transform("mean") > 0.5


def profiles(raced: pd.DataFrame) -> pd.DataFrame:
    """Give the share of cases that a solver solves within ``tau`` times the fastest, at up to 80 of its steps."""
    rows, raced = [], raced[~_mostly(raced["undecided"], raced)]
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
    """Rank by the share solved, then by ``slowdown``: the geometric mean of the ratios of the solved runs.

    ``may_lead`` says that a solver has no rank, and may be the fastest.
    """
    ranked = ~_mostly(raced["undecided"], raced)
    runs = raced.assign(
        log=np.log(raced["ratio"].where(raced["solved"] & ranked)),
        fastest=((raced["ratio"] == 1) & ~raced["undecided"]).astype(float).where(ranked),
        may_lead=_mostly(raced["may_lead"], raced),
        skipped=raced["status"] == "skipped",
    )
    table = runs.groupby([*RACE, "solver"], observed=True, as_index=False).agg(
        runs=("solved", "size"),
        solved=("solved", "mean"),
        skipped=("skipped", "sum"),
        fastest=("fastest", "mean"),
        slowdown=("log", "mean"),
        undecided=("undecided", "sum"),
        may_lead=("may_lead", "any"),
    )
    table["slowdown"] = np.exp(table["slowdown"])
    table.insert(len(table.columns) - 2, "median_seconds", quantiles(runs, [*RACE, "solver"], 0.5).to_numpy())
    table = table.sort_values([*RACE, "solved", "slowdown"], ascending=[True, True, False, False, True])
    rank = table[table["fastest"].notna()].groupby(RACE, observed=True).cumcount() + 1
    table.insert(len(RACE), "rank", rank if len(rank) == len(table) else rank.astype("Int64"))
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
        if len(group) > 1 and (exact or rough or closest or group["may_lead"].any()):
            rows.append((hardware, PROBLEMS[str(problem)].title, problem, exact, lead, rough, closest))
    rows.sort(key=lambda row: (row[0], list(PROBLEMS).index(str(row[2]))))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _fastest(ranks: pd.DataFrame, short: Mapping[str, str]) -> tuple[str, float]:
    able = ranks[(ranks["solved"] == ranks["solved"].max()) & (ranks["solved"] > 0)]
    if able["may_lead"].any():
        return "", np.nan
    behind = able["slowdown"] / able["slowdown"].min()
    lead = np.nan if able.empty or behind.isna().any() else behind[behind > TIE].min()
    return " and ".join(map(short.__getitem__, able["solver"][behind <= TIE])), lead
