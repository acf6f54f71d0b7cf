"""How time grows with the size of the tree, and for ``dp`` with the budget."""

from typing import Any

import numpy as np
import pandas as pd

from sdipt.analysis.runs import floats
from sdipt.analysis.statistics import common_slope
from sdipt.analysis.studies.races import quantiles
from sdipt.problems.registry import PROBLEMS, solver_for

CURVE = ["hardware", "problem", "solver"]
_MOST_SIZES = 24
_FITTED_RANGE = 100
_OVER_FIXED = 4  # a time is fitted only if it is this many times the fixed cost of a call
_LONGEST_CALL_SECONDS = 1e-4  # of a built-in solver
_FIXED_COST = "no fit: the fixed cost of a call dominates; try larger sizes"
_SURVIVORS = "no fit: from {:,} edges only the runs that survived have a time"


def scaling(runs: pd.DataFrame, keys: list[str] = CURVE) -> pd.DataFrame:
    """Give the median time and the quartiles at each size. Of more than 24 sizes, neighbours are pooled."""
    if runs["n"].nunique() > _MOST_SIZES:
        runs = runs.assign(n=_pooled(runs["n"].clip(lower=1), _MOST_SIZES).round().astype(int))
    table = runs.groupby([*keys, "n"], observed=True).agg(runs=("solved", "size"), solved=("solved", "mean"))
    for name, share in (("q1_seconds", 0.25), ("median_seconds", 0.5), ("q3_seconds", 0.75)):
        table[name] = quantiles(runs, [*keys, "n"], share)
    return table.reset_index()


def exponents(runs: pd.DataFrame) -> pd.DataFrame:
    """Fit time as a power of n, with one point per instance and one intercept per family of instances.

    Where no fit would be honest, the row has no exponent and its ``note`` says why.
    """
    runs, rows = runs[runs["n"] > 0], []
    for (hardware, problem, solver, method), curve in runs.groupby([*CURVE, "method"], observed=True):
        if curve.groupby("family", observed=True)["n"].nunique().max() > 1:
            posed = PROBLEMS[str(problem)]
            known = solver_for(posed.auto if method == "auto" else str(method), posed)
            theory = known.theory if known else ("", np.nan)
            *fit, note = _growth(curve)
            rows.append((hardware, problem, solver, "n", *fit, *theory, note))
    for keys, group in _table_runs(runs).groupby(CURVE, observed=True):
        long = group[group["seconds"] >= _OVER_FIXED * min(group["seconds"].min(), _LONGEST_CALL_SECONDS)]
        if group.groupby("instance", observed=True)["K"].nunique().max() > 1:
            *fit, note = _fit(long["K"], np.log(long["seconds"]), long["instance"], _FIXED_COST)
            rows.append((*keys, "K", *fit, "O(nK) at worst, n fixed", 1.0, note))
    columns = [*CURVE, "against", "from", "to", "exponent", "low", "high", "theory", "expected", "note"]
    return pd.DataFrame(rows, columns=columns).astype({"from": "Int64", "to": "Int64", "expected": float})


def _growth(curve: pd.DataFrame) -> tuple[Any, ...]:
    """A size with an unsolved run is left out, since its quick runs alone would flatter the solver."""
    unsolved = curve["n"][~curve["solved"]]
    curve = curve[~curve["n"].isin(unsolved)]
    points = curve.assign(log=np.log(curve["seconds"])).groupby(["family", "n", "instance"], observed=True)["log"]
    means = points.mean().reset_index()
    typical = np.exp(means.groupby("n")["log"].mean())
    sizes = typical.index[typical >= _OVER_FIXED * _fixed_seconds(typical)]
    if len(sizes) > 1:  # the two largest are fitted however far apart they are
        sizes = sizes[sizes >= min(sizes[-1] / _FITTED_RANGE, sizes[-2])]
    means = means[means["n"].isin(sizes)]
    cause = _SURVIVORS.format(unsolved.min()) if len(unsolved) else _FIXED_COST
    return _fit(means["n"], means["log"], means["family"], cause)


def _fixed_seconds(typical: "pd.Series[float]") -> float:
    """Extend the line from the smallest size through one of at least twice its size to a tree of no edges."""
    if len(typical) < 2:
        return 0.0
    n, seconds = typical.index.to_numpy(), typical.to_numpy()
    other = min(int(n.searchsorted(2 * n[0])), len(n) - 1)
    return float(seconds[0] - n[0] * max(0, seconds[other] - seconds[0]) / (n[other] - n[0]))


def _fit(x: "pd.Series[Any]", logs: Any, groups: "pd.Series[Any]", otherwise: str) -> tuple[Any, ...]:
    if len(x) and not np.isnan((fit := common_slope(np.log(x), logs, groups.cat.codes)).estimate):
        return round(x.min()), round(x.max()), *fit, ""
    return None, None, np.nan, np.nan, np.nan, otherwise


def dp_budget(runs: pd.DataFrame) -> pd.DataFrame:
    """Give ``dp``'s median time against K at each size, with nearby K pooled. For a target, K is the least cost."""
    runs = _table_runs(runs)
    sizes = runs["n"] if runs["n"].nunique() <= 8 else _pooled(runs["n"], 8).round().astype(int)
    groups = runs.assign(n=sizes, K=_pooled(runs["K"], 60)).groupby([*CURVE, "n", "K"], observed=True)
    return groups["seconds"].agg(runs="size", median_seconds="median").reset_index()


def _table_runs(runs: pd.DataFrame) -> pd.DataFrame:
    runs = runs[(runs["method"] == "dp") & runs["solved"] & (floats(runs["work"]) > 0)]
    runs = runs.assign(K=runs["value"].where(runs["covering"], floats(runs["limit_value"])))
    return runs[runs["K"] > 0]


def _pooled(values: "pd.Series[float]", bins: int) -> "pd.Series[float]":
    """Replace each positive value by the median of its bin, the bins being equally wide on a log scale."""
    logs = pd.Series(np.log(values), index=values.index)
    return values.groupby(np.floor((logs - logs.min()) / (logs.max() - logs.min() + 1e-9) * bins)).transform("median")
