"""Which solver is fastest: performance profiles (Dolan and Moré, 2002), standings, and counts of solved cases.

Solvers race only those of their own kind, exact or approximate, on the same hardware. A run that is not solved
has an infinite ratio: it stays in every denominator. Cases are counted as the SAT competitions count them. An ``auto``
that only calls a rival is measured against the fastest, but is never the fastest that others are measured against.

The time of a command or a server lies between ``least_seconds`` and ``seconds``. Its ratio is taken from the first, and
its run is *undecided* if a rival's time may lie between the two. A solver whose runs are mostly undecided has no rank.
"""

import numpy as np
import pandas as pd

from sdipt.analysis.clocks import on_clock
from sdipt.analysis.runs import fairly_timed
from sdipt.analysis.studies.comparison_rule import TIE

RACE = ["hardware", "problem", "kind"]
_MOST_PROFILE_STEPS = 80
VIRTUAL_BEST = "virtual best"
_MOST_CACTUS_STEPS = 60


def race(runs: pd.DataFrame) -> pd.DataFrame:
    """Give each run's time as a ratio to the fastest on its case.

    A solved run is left out while its case lacks the row of a rival that solves others on the same hardware. An
    unsolved one never is. A run that was not fairly timed is left out, and its rivals' runs stay.
    """
    kept = ["case", "instance", "solver", "calls", "status", "solved", "seconds", "least_seconds", "clock"]
    if runs["repeated"].any():  # the trials of another race are none of this one
        runs = runs[~runs.groupby(["kind", "case"], observed=True)["repeated"].transform("all")]
    races = [runs[key] for key in RACE]
    rival = (runs["solved"] & ~runs["unfair"]).groupby([*races, runs["solver"]], observed=True).transform("any")
    case = runs.groupby(["hardware", "kind", "case"], observed=True).ngroup()
    rivals = runs["solver"].cat.codes.where(rival).groupby(races, observed=True).transform("nunique")
    runs = fairly_timed(runs.assign(rival=rival, complete=rival.groupby(case).transform("sum") == rivals))
    runs, case = on_clock(runs, RACE)[[*RACE, *kept, "rival", "complete"]], case[runs.index]
    seconds, least = (runs[name].where(runs["solved"], np.inf) for name in ("seconds", "least_seconds"))
    best = seconds.where(runs["calls"] == "", np.inf).groupby(case).transform("min")
    undecided = _overlapping(case, least, seconds)
    runs = runs.assign(
        seconds=seconds,
        ratio=(least / best).clip(lower=1).where(runs["solved"], np.inf),
        undecided=undecided,
        may_lead=undecided & (least <= TIE * best),
    )
    return runs[runs["complete"] | ~runs["solved"]]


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


def standings(raced: pd.DataFrame) -> pd.DataFrame:
    """Give each solver's share solved, and its ``slowdown``: the geometric mean of the ratios of its solved runs.

    ``fastest``, the share of cases on which it is within a tie of the fastest, is NaN for a solver that cannot be
    ranked. ``may_lead`` says that such a solver may be the fastest.
    """
    ranked = raced["rival"] & ~_mostly(raced["undecided"], raced)
    runs = raced.assign(
        log=np.log(raced["ratio"].where(raced["solved"] & ranked)),
        fastest=((raced["ratio"] <= TIE) & ~raced["undecided"]).astype(float).where(ranked),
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
        instances=("instance", "nunique"),
        calls=("calls", "first"),
        may_lead=("may_lead", "any"),
    )
    table.insert(table.columns.to_list().index("undecided"), "median_seconds", np.nan)
    median = quantiles(runs, [*RACE, "solver"], 0.5).to_numpy()
    return table.assign(slowdown=np.exp(table["slowdown"]), median_seconds=median)


def quantiles(runs: pd.DataFrame, keys: list[str], share: float) -> "pd.Series[float]":
    """Give a quantile of the times, with an unsolved run as the slowest. It is infinite if it falls on one."""
    never = 1e300  # interpolating between true infinities would give NaN
    seconds = runs["seconds"].where(runs["solved"], never)
    found = seconds.groupby([runs[key] for key in keys], observed=True).quantile(share)
    return found.where(found < 1e100, np.inf)


def with_virtual_best(raced: pd.DataFrame) -> pd.DataFrame:
    """Add to each race of several solvers one that takes the least time of any on every case."""
    contested = raced[raced["rival"] & raced["complete"] & (raced["calls"] == "")]
    contested = contested[contested.groupby(RACE, observed=True)["solver"].transform("nunique") > 1]
    raced = raced[[*RACE, "case", "solver", "status", "seconds"]]
    best = contested.groupby([*RACE, "case"], observed=True, as_index=False).agg(seconds=("seconds", "min"))
    solvers = raced["solver"].cat.categories.union([VIRTUAL_BEST])
    best["solver"] = pd.Categorical([VIRTUAL_BEST] * len(best), solvers)
    return pd.concat([raced.assign(solver=raced["solver"].cat.set_categories(solvers)), best], ignore_index=True)


def solved_counts(timed: pd.DataFrame, penalty: float) -> pd.DataFrame:
    """PAR2 is a score and no time: the mean, with the penalty for each case that is not solved."""
    solved, status = np.isfinite(timed["seconds"]), timed["status"]
    scores = timed["seconds"].where(solved, penalty)
    timed = timed.assign(done=solved, late=status == "timeout", skipped=status == "skipped", par2=scores)
    table = timed.groupby([*RACE, "solver"], observed=True, as_index=False).agg(
        cases=("done", "size"),
        solved=("done", "sum"),
        timeouts=("late", "sum"),
        par2_seconds=("par2", "mean"),
        skipped=("skipped", "sum"),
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
