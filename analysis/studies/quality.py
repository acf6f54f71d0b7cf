"""How near approximate answers come to the optimum, whether guarantees hold, and who is cheapest for an error."""

import numpy as np
import pandas as pd

from sdipt.analysis.runs import floats

_ROUNDING = 1e-12  # amounts are exact, but their ratios are floats
KIND = ["hardware", "family", "n"]
COLUMNS = [*KIND, "epsilon", "cheapest", "mean_seconds", "guaranteed", "fptas_seconds", "exact_seconds", "scheme_ran"]


def ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """Give a row for each answer and measure: ``reduction`` and ``distance`` under a budget, ``cost`` for a target.

    Where a greater distance is better, the reduction is its gain, and the distance has no row.

    ``ratio`` is against the proven optimum, or else against the best bound, which can only overstate the error.
    A guarantee is ``broken`` only where another verified answer shows it. A run marked wrong for its false bound
    still has a verified answer, so it is judged too.
    """
    runs = runs[runs["value"].notna() & (runs["status"] != "infeasible")]
    case, reduction = runs["case"], floats(runs["reduction"])
    best, most = runs["value"].groupby(case).transform("min"), reduction.groupby(case).transform("max")
    bound = (floats(runs["bound"]) * runs["sign"]).where(runs["status"] != "wrong").groupby(case).transform("max")
    proved = (runs["status"] == "optimal").groupby(case).transform("any") | (bound >= best)
    # With no bound at all, the best answer of any solver is all there is.
    reference = np.select([proved, bound.notna()], ["optimum", "bound"], "best answer")
    least = bound.where(~proved, best).fillna(best)

    epsilon = runs["epsilon"].where(runs["method"].isin(["fptas", "fptas-scaling"]))
    factor, covering = runs["factor"], runs["covering"]
    kept = runs[
        ["hardware", "case", "instance", "family", "n", "problem", "budget", "solver", "method", "kind", "epsilon"]
    ]
    kept = kept.assign(seconds=runs["seconds"].mask(runs["unfair"]), reference=pd.Categorical(reference))
    rising = kept.assign(
        measure=pd.Categorical(np.where(covering, "cost", "distance"), ["reduction", "distance", "cost"]),
        ratio=_share(runs["value"], least),
        guarantee=(1 + epsilon).fillna(factor.where(covering)),
    )
    rising["broken"] = _share(runs["value"], best) > rising["guarantee"] + _ROUNDING
    falling = rising.assign(ratio=_share(reduction, most + (best - least)), guarantee=(1 - epsilon).fillna(1 / factor))
    falling["measure"] = pd.Series("reduction", falling.index, rising["measure"].dtype)
    falling["broken"] = _share(reduction, most) < falling["guarantee"] - _ROUNDING
    both = pd.concat([falling[~covering], rising[runs["sign"] > 0]], ignore_index=True)
    return both.assign(error=(both["ratio"] - 1).abs())


def quality(judged: pd.DataFrame, by: tuple[str, ...] = ()) -> pd.DataFrame:
    """Give the worst and the typical ratio of each approximate solver, and of any exact one that stopped short."""
    short = (judged["error"] > 0).groupby(judged["solver"], observed=True).transform("any")
    groups = judged[(judged["kind"] == "approximate") | short].groupby(
        ["measure", *by, "method", "epsilon", "solver", "reference"], observed=True, dropna=False, as_index=False
    )
    table = groups.agg(
        runs=("ratio", "size"),
        guarantee=("guarantee", "first"),
        worst=("ratio", "max"),
        least=("ratio", "min"),
        mean=("ratio", "mean"),
        median=("ratio", "median"),
        broken=("broken", "sum"),
    )
    table["worst"] = table["worst"].mask(table["measure"] == "reduction", table["least"])
    return table.drop(columns="least")


def quality_against_time(judged: pd.DataFrame) -> pd.DataFrame:
    """Give each solver's mean error and mean time, on the problems that have an approximate solver."""
    studied = judged["problem"].isin(judged["problem"][judged["kind"] == "approximate"].unique())
    groups = judged[studied & (judged["measure"] != "distance")].groupby(
        ["hardware", "problem", "method", "solver"], observed=True, as_index=False
    )
    return groups.agg(
        runs=("error", "size"),
        mean_error=("error", "mean"),
        worst_error=("error", "max"),
        mean_seconds=("seconds", "mean"),
    )


def broken_guarantees(judged: pd.DataFrame) -> pd.DataFrame:
    columns = ["solver", "instance", "problem", "budget", "measure", "ratio", "guarantee"]
    return (
        judged[judged["broken"]]
        .sort_values("error", ascending=False)[columns]
        .rename(columns={"ratio": "achieved"})
        .reset_index(drop=True)
    )


def _share(value: "pd.Series[float]", reference: "pd.Series[float]") -> "pd.Series[float]":
    return (value / reference).mask(value == reference, 1.0)


def cheapest(runs: pd.DataFrame, judged: pd.DataFrame) -> pd.DataFrame:
    """Give a row for each kind of instance and each epsilon that ``fptas`` ran with, from the runs of its cases.

    A solver qualifies if it answered every case of the kind, each within the error, as measured or as guaranteed.
    ``guaranteed`` is the cheapest of those that promise it. The times of ``fptas`` and of solving exactly are
    infinite unless every case was solved. ``scheme_ran`` is the share of ``fptas``'s runs in which greedy's own bound
    was not enough, so that it filled a table, or tried to.
    """
    errors = judged.groupby(["case", "solver"], observed=True)["error"].max()
    error = pd.Series(errors.reindex(pd.MultiIndex.from_frame(runs[["case", "solver"]])).to_numpy(), runs.index)
    answered = runs["seconds"].notna() & (runs["status"] != "wrong")
    promised = runs["epsilon"].where(runs["method"].isin(["fptas", "fptas-scaling"]), np.inf)
    runs = runs.assign(
        error=error.fillna(0.0).clip(upper=promised).where(answered, np.inf),
        promised=promised.mask(runs["kind"] == "exact", 0.0).where(runs["solved"], np.inf),
        solved_seconds=runs["seconds"].where(runs["solved"], np.inf),
        ran=~runs["greedy_sufficed"],
    )
    solvers = runs.groupby([*KIND, "kind", "method", "solver"], observed=True, as_index=False).agg(
        cases=("case", "nunique"),
        epsilon=("epsilon", "first"),
        error=("error", "max"),
        promised=("promised", "max"),
        seconds=("seconds", "mean"),
        least_seconds=("least_seconds", "mean"),
        solved_seconds=("solved_seconds", "mean"),
        ran=("ran", "mean"),
    )
    rows = []
    for kind, group in solvers.groupby(KIND, observed=True):
        whole = group[group["cases"] == group["cases"].max()].sort_values("seconds")
        exact = whole["solved_seconds"][whole["kind"] == "exact"].min()
        for scheme in whole[whole["method"] == "fptas"].sort_values("epsilon", ascending=False).to_dict("records"):
            able = whole[whole["error"] <= scheme["epsilon"]]
            first = _quickest(able), able["seconds"].iloc[0] if len(able) else np.inf
            surest = _quickest(whole[whole["promised"] <= scheme["epsilon"]])
            rows.append((*kind, scheme["epsilon"], *first, surest, scheme["solved_seconds"], exact, scheme["ran"]))
    return pd.DataFrame(rows, columns=COLUMNS)


def _quickest(solvers: pd.DataFrame) -> str:
    """Name the first of solvers in rising order of time, unless a later one may only have been slower to start."""
    if solvers.empty:
        return "none"
    return "undecided" if solvers["least_seconds"][1:].min() < solvers["seconds"].iloc[0] else solvers["solver"].iloc[0]
