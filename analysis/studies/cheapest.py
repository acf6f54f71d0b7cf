"""For each kind of instance and allowed error: the cheapest solver, and whether a scheme beats solving exactly."""

import numpy as np
import pandas as pd

KIND = ["hardware", "family", "n"]
COLUMNS = [*KIND, "epsilon", "cheapest", "mean_seconds", "guaranteed", "fptas_seconds", "exact_seconds", "scheme_ran"]


def cheapest(runs: pd.DataFrame, judged: pd.DataFrame) -> pd.DataFrame:
    """Give a row for each kind of instance and each epsilon that ``fptas`` ran with.

    A solver qualifies if it answered every case of the kind, each within the error, as measured or as guaranteed.
    ``guaranteed`` is the cheapest of those that promise it. The times of ``fptas`` and of solving exactly are
    infinite unless every case was solved. ``scheme_ran`` is the share of ``fptas``'s runs in which greedy's own bound
    was not enough, so that it filled a table, or tried to.
    """
    runs = runs[runs["case"].isin(runs["case"][runs["method"] == "fptas"])]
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
        solved_seconds=("solved_seconds", "mean"),
        ran=("ran", "mean"),
    )
    rows = []
    for kind, group in solvers.groupby(KIND, observed=True):
        whole = group[group["cases"] == group["cases"].max()].sort_values("seconds")
        exact = whole["solved_seconds"][whole["kind"] == "exact"].min()
        for scheme in whole[whole["method"] == "fptas"].sort_values("epsilon", ascending=False).to_dict("records"):
            able = whole[whole["error"] <= scheme["epsilon"]]
            first = (able["solver"].iloc[0], able["seconds"].iloc[0]) if len(able) else ("none", np.inf)
            surest = next(iter(whole["solver"][whole["promised"] <= scheme["epsilon"]]), "none")
            rows.append((*kind, scheme["epsilon"], *first, surest, scheme["solved_seconds"], exact, scheme["ran"]))
    return pd.DataFrame(rows, columns=COLUMNS)
