"""How many cases each solver solves, and how soon, as the SAT competitions count it."""

import numpy as np
import pandas as pd

from sdipt.analysis.studies.profiles import RACE

VIRTUAL_BEST = "virtual best"
_MOST_STEPS = 60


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
        steps = np.unique(np.linspace(0, len(seconds) - 1, _MOST_STEPS).round().astype(int))
        rows += [(*keys, step + 1, seconds[step]) for step in steps]
    return pd.DataFrame(rows, columns=[*RACE, "solver", "solved", "seconds"])
