"""How time grows with the size of the tree, and for ``dp`` with the budget."""

import numpy as np
import pandas as pd

from sdipt.analysis.runs import floats
from sdipt.analysis.statistics.intervals import common_slope
from sdipt.analysis.studies.profiles import quantiles
from sdipt.problems.definitions import PROBLEMS

CURVE = ["hardware", "problem", "solver"]
_MOST_SIZES = 24
_FITTED_RANGE = 100  # far below the largest size, the cost of a call hides the growth

# The bound, and its exponent in n when the budget is a fraction of all costs and those do not grow with n.
_THEORY = {
    "selection": ("O(n)", 1.0),
    "sort": ("O(n log n)", 1.0),
    "greedy": ("O(n log n)", 1.0),
    "fptas": ("O(n log n + 1/ε⁴)", 1.0),
    "fptas-scaling": ("O(n²/ε)", 2.0),
    "dp": ("O(nK), K ∝ n", 2.0),
    "core": ("O(nK) at worst", 2.0),
    "exhaustive": ("O(2ⁿ)", np.nan),
}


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

    A size at which a family has an unsolved run is left out for it, since the quick runs alone would flatter.
    """
    whole = runs.groupby([*CURVE, "family", "n"], observed=True)["solved"].transform("all")
    kept = runs[whole & (runs["n"] > 0)]
    points = kept.assign(log=np.log(kept["seconds"])).groupby(
        [*CURVE, "method", "family", "n", "instance"], observed=True
    )
    rows: list[tuple[object, ...]] = []
    for (hardware, problem, solver, method), group in (
        points["log"].mean().reset_index().groupby([*CURVE, "method"], observed=True)
    ):
        sizes = np.unique(group["n"])
        two_largest = sizes[-2:]  # these are fitted however far apart they are
        group = group[group["n"] >= min(sizes[-1] / _FITTED_RANGE, two_largest[0])]
        fit = common_slope(np.log(group["n"]), group["log"], group["family"].cat.codes)
        if method == "auto":
            method = "core" if PROBLEMS[str(problem)].costs == "weighted" else "selection"
        if not np.isnan(fit.estimate):
            theory = _THEORY.get(str(method), ("", np.nan))
            rows.append((hardware, problem, solver, "n", group["n"].min(), group["n"].max(), *fit, *theory))
    for keys, group in _table_runs(runs).groupby(CURVE, observed=True):
        fit = common_slope(np.log(group["K"]), np.log(group["seconds"]), group["instance"].cat.codes)
        if not np.isnan(fit.estimate):
            rows.append(
                (*keys, "K", round(group["K"].min()), round(group["K"].max()), *fit, "O(nK) at worst, n fixed", 1.0)
            )
    return pd.DataFrame(
        rows, columns=[*CURVE, "against", "from", "to", "exponent", "low", "high", "theory", "expected"]
    )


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
