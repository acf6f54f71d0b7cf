"""A sweep's runs, with the derived columns that every table uses."""

import json
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from sdipt.problems.definitions import Solver
from sdipt.problems.registry import PROBLEMS, solver_for
from sdipt.storage.database import Database
from sdipt.storage.frames import results_frame
from sdipt.storage.records import ANSWERED, OVER_SHARE, REMEMBERS, solver_title
from sdipt.storage.sweeps import Sweep

#: What several solvers are asked alike.
_QUESTION = ["instance", "problem", "budget"]

_NAMES = ["instance", "generator", "generator_params", "weights", "problem", "solver", "solver_params", "status"]
_FIGURES = ["n", "budget_fraction", "limit_value", "distance", "reduction", "cost", "bound", "seconds", "cpu_seconds"]
_FIGURES += ["solver_seconds", "overhead_seconds"]


def load_runs(database: Database, sweep: Sweep, more: Sequence[str] = ()) -> pd.DataFrame:
    """Read the runs, and add:

    - ``method``, the solver's name, while ``solver`` becomes its title with parameters, and ``epsilon``;
    - ``family``, the generator with its parameters and weights; ``budget``, -1 for an instance's own limit;
    - ``kind``: ``exact`` or ``approximate``; ``factor``, the fixed one that its solver guarantees;
    - ``value``, the distance or the cost, times a ``sign`` so that less is better;
    - ``solved``: it answered, and an exact solver also proved its answer;
    - ``gap``: the share by which its answer falls short of the best on its case, or 1 if it has none to trust;
    - ``greedy_sufficed``: it answered without filling a cell of a table;
    - ``remembered``: its time may be that of a remembered answer; ``over_share``: it took more cores than it may have.
      What holds for most of a solver's timed runs is taken to hold for all its runs. ``unfair`` is either;
    - ``solver_kind``, which is empty for a built-in solver, and ``takes_tree``.
    """
    others = ["work", "work_counts", "run", "trial", "cut_off", "message"]
    runs = results_frame(database, [sweep.id], [*_NAMES, "hardware", *_FIGURES, *others, *more])
    runs = runs.astype(dict.fromkeys([*_NAMES, "hardware"], "category"))
    own = sweep.config.get("solver", {})

    def built_in(name: str, problem: str) -> Solver | None:
        return None if sweep.own_solver(name) else solver_for(name, PROBLEMS[problem])

    def kind(name: str, problem: str) -> str:
        entry, solver = own.get(name) or {}, built_in(name, problem)
        exact = solver.exact if solver else entry.get("exact") or not sweep.own_solver(name)
        return "exact" if exact else "approximate"

    def factor(name: str, problem: str) -> float:
        solver = built_in(name, problem)
        return solver.factor if solver and solver.factor else np.nan

    runs["method"] = runs["solver"]
    runs["solver"] = derive(runs, ["method", "solver_params"], solver_title)
    runs["kind"] = derive(runs, ["method", "problem"], kind)
    runs["factor"] = derive(runs, ["method", "problem"], factor).astype(float)
    runs["epsilon"] = derive(runs, ["solver_params"], _epsilon).astype(float)
    runs["family"] = derive(runs, ["generator", "generator_params", "weights"], _family)
    runs = runs.astype(dict.fromkeys(["n", "run", "trial"], "int64"))
    runs["budget"] = runs["budget_fraction"].fillna(-1.0)
    runs["covering"] = derive(runs, ["problem"], lambda problem: PROBLEMS[problem].covering).astype(bool)
    runs["sign"] = derive(runs, ["problem"], lambda problem: -1 if PROBLEMS[problem].maximises else 1).astype("int8")
    runs["value"] = np.where(runs["covering"], floats(runs["cost"]), floats(runs["distance"]) * runs["sign"])
    unproved = (runs["kind"] == "exact") & (runs["status"] == "feasible")
    runs["solved"] = runs["status"].isin(ANSWERED) & ~unproved
    runs["greedy_sufficed"] = runs.pop("work_counts").str.contains('"cells": 0,', regex=False, na=False)
    runs["remembered"], runs["over_share"] = _noticed(runs, REMEMBERS), _noticed(runs, OVER_SHARE)
    runs["unfair"] = runs["remembered"] | runs["over_share"]
    runs["solver_kind"] = derive(runs, ["method"], lambda name: (sweep.own_solver(name) or [""])[0])
    runs["takes_tree"] = runs["method"].isin([n for n in runs["method"].unique() if (sweep.own_solver(n) or [0])[-1]])
    runs["case"] = runs.groupby(_QUESTION, observed=True).ngroup()
    runs["merit"] = np.where(runs["covering"], floats(runs["cost"]), floats(runs["reduction"]))
    trusted = runs["merit"].where(runs["status"] != "wrong")
    by_case = trusted.groupby(runs["case"])
    runs["best_merit"] = by_case.transform("min").where(runs["covering"], by_case.transform("max"))
    runs["gap"] = gap(trusted, runs["best_merit"])
    return runs.drop(columns=["generator_params", "budget_fraction"])


def _noticed(runs: pd.DataFrame, notice: str) -> "pd.Series[bool]":
    has = runs["message"].str.contains(notice, regex=False, na=False)
    timed = has.astype(float).where(runs["seconds"].notna())
    return has | (timed.groupby(runs["solver"], observed=True).transform("mean") > 0.5) if has.any() else has


def fairly_timed(runs: pd.DataFrame) -> pd.DataFrame:
    """Leave out the runs from whose times no winner may be named."""
    return runs[~runs["unfair"]] if runs["unfair"].any() else runs


def gap(merit: "pd.Series[float]", best: "pd.Series[float]") -> "pd.Series[float]":
    """A merit is a reduction or a cost. Either way the lesser over the greater is 1 for the best, and else less."""
    shares = pd.Series(np.minimum(merit, best) / np.maximum(merit, best), merit.index)
    return (1 - shares).mask(merit == best, 0.0).fillna(1.0)


def by_trial(runs: pd.DataFrame) -> pd.DataFrame:
    """Make each trial a case of its own, in which a solver that ran only once takes part with that run."""
    trials = int(runs["trial"].max()) + 1 if len(runs) else 1
    if trials == 1:
        return runs
    once = runs.groupby("solver", observed=True)["trial"].transform("max") == 0
    tried = runs.loc[~once, ["case", "trial"]].drop_duplicates().query("trial > 0")
    runs = pd.concat([runs, runs[once].drop(columns="trial").merge(tried, on="case")], ignore_index=True)
    return runs.assign(case=runs["case"] * trials + runs["trial"])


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
