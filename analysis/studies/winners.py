"""Who is ahead on each problem, in a table small enough to open a report with."""

import numpy as np
import pandas as pd

from sdipt.analysis.studies.head_to_head import TIE
from sdipt.problems.definitions import PROBLEMS

_COLUMNS = ["hardware", "question", "problem", "fastest_exact", "lead", "fastest_approximate", "closest_approximate"]


def without_double(runs: pd.DataFrame) -> pd.DataFrame:
    """Leave ``auto`` out of each problem on which the solver that it calls ran too."""
    called = runs["problem"].map(lambda name: PROBLEMS[name].auto).astype(object) == runs["method"].astype(object)
    return runs[(runs["method"] != "auto") | ~runs["problem"].isin(runs["problem"][called].unique())]


def winners(ranking: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """``lead`` is how many times as long the next exact solver takes, if it solves as many cases."""
    gaps = runs[runs["kind"] == "approximate"].groupby(["problem", "solver"], observed=True)["gap"].mean()
    rows = []
    for (hardware, problem), group in ranking.groupby(["hardware", "problem"], observed=True):
        exact, lead = _fastest(group[group["kind"] == "exact"])
        rough = _fastest(group[group["kind"] == "approximate"])[0]
        theirs = gaps[str(problem)] if problem in gaps.index.get_level_values(0) else gaps.iloc[:0]
        closest = " and ".join(map(str, theirs.index[(theirs == theirs.min()) & (theirs < 1)]))
        if len(group) > 1 and (exact or rough or closest):
            rows.append((hardware, PROBLEMS[str(problem)].title, problem, exact, lead, rough, closest))
    rows.sort(key=lambda row: (row[0], list(PROBLEMS).index(str(row[2]))))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _fastest(ranks: pd.DataFrame) -> tuple[str, float]:
    able = ranks[(ranks["solved"] == ranks["solved"].max()) & (ranks["solved"] > 0)]
    behind = able["slowdown"] / able["slowdown"].min()
    return " and ".join(map(str, able["solver"][behind <= TIE])), behind[behind > TIE].min() if len(able) else np.nan
