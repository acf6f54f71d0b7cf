"""Who is ahead on each problem, in a table small enough to open a report with."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sdipt.analysis.studies.head_to_head import TIE
from sdipt.problems.registry import PROBLEMS

_COLUMNS = ["hardware", "question", "problem", "fastest_exact", "lead", "fastest_approximate", "closest_approximate"]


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
