"""A sweep's runs, with the derived columns that every table uses."""

import json
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from sdipt.storage.database import Database
from sdipt.storage.frames import results_frame
from sdipt.storage.records import ANSWERED, solver_title
from sdipt.storage.sweeps import Sweep

#: What several solvers are asked alike.
CASE = ["instance", "problem", "budget"]
APPROXIMATE = ("fptas", "fptas-scaling", "greedy")

_NAMES = ["instance", "generator", "generator_params", "weights", "problem", "solver", "solver_params", "status"]
_FIGURES = ["n", "budget_fraction", "limit_value", "distance", "reduction", "cost", "bound", "seconds", "cpu_seconds"]


def load_runs(database: Database, sweep: Sweep, more: Sequence[str] = ()) -> pd.DataFrame:
    """Read the runs, and add:

    - ``method``, the solver's name, while ``solver`` becomes its title with parameters, and ``epsilon``;
    - ``family``, the generator with its parameters and weights; ``budget``, -1 for an instance's own limit;
    - ``kind``: ``exact`` or ``approximate``; ``value``, the distance or the cost, whichever is minimised;
    - ``solved``: it answered, and an exact solver also proved its answer;
    - ``greedy_sufficed``: it answered without filling a cell of a table.
    """
    runs = results_frame(database, [sweep.id], [*_NAMES, "hardware", *_FIGURES, "work", "work_counts", *more])
    runs = runs.astype(dict.fromkeys([*_NAMES, "hardware"], "category"))
    own = sweep.config.get("solver", {})

    def kind(name: str) -> str:
        entry = own.get(name) or {}
        heuristic = ("function" in entry or "command" in entry) and not entry.get("exact")
        return "approximate" if heuristic or name in APPROXIMATE else "exact"

    runs["method"] = runs["solver"]
    runs["solver"] = derive(runs, ["method", "solver_params"], solver_title)
    runs["kind"] = derive(runs, ["method"], kind)
    runs["epsilon"] = derive(runs, ["solver_params"], _epsilon).astype(float)
    runs["family"] = derive(runs, ["generator", "generator_params", "weights"], _family)
    runs["n"] = runs["n"].astype("int64")
    runs["budget"] = runs["budget_fraction"].fillna(-1.0)
    runs["covering"] = derive(runs, ["problem"], lambda problem: problem.startswith("mc")).astype(bool)
    runs["value"] = np.where(runs["covering"], floats(runs["cost"]), floats(runs["distance"]))
    unproved = (runs["kind"] == "exact") & (runs["status"] == "feasible")
    runs["solved"] = runs["status"].isin(ANSWERED) & ~unproved
    runs["greedy_sufficed"] = runs.pop("work_counts").str.contains('"cells": 0,', regex=False, na=False)
    runs["case"] = runs.groupby(CASE, observed=True).ngroup()
    return runs.drop(columns=["generator_params", "budget_fraction"])


def floats(column: "pd.Series[float]") -> "pd.Series[float]":
    """Give exact amounts as floats, for ratios and charts."""
    return pd.Series(column.to_numpy(dtype=float, na_value=np.nan), index=column.index)


def derive(frame: pd.DataFrame, columns: list[str], function: Callable[..., object]) -> "pd.Series[str]":
    """Apply a function once to each distinct combination of the columns."""
    group = frame.groupby(columns, observed=True, dropna=False).ngroup().to_numpy()
    firsts = frame[columns].iloc[np.unique(group, return_index=True)[1]]
    values = pd.Categorical([function(*row) for row in firsts.itertuples(index=False)])
    return pd.Series(values.take(group), index=frame.index)


def _epsilon(params: str) -> float:
    epsilon = json.loads(params).get("epsilon")
    return float(epsilon) if isinstance(epsilon, int | float) else np.nan


def _family(generator: str, params: str, weights: object) -> str:
    shown = "" if generator == "file" else ", ".join(f"{key}={value}" for key, value in json.loads(params).items())
    return generator + (f"({shown})" if shown else "") + (f" / {weights}" if isinstance(weights, str) else "")
