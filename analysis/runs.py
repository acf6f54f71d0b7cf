"""A sweep's runs, with the derived columns that every table uses."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sdipt.problems.definitions import Sense, Solver
from sdipt.problems.guarantees import guarantee_of
from sdipt.problems.registry import PROBLEMS, SOLVERS, solver_for
from sdipt.storage.database import Database
from sdipt.storage.frames import instances_frame, joined_amounts, json_columns, results_frame
from sdipt.storage.records import ANSWERED, FAILED, UNJUDGED, WARM_ENOUGH_SECONDS, bound_sign, solver_title
from sdipt.storage.schema import FLAGS
from sdipt.storage.sweeps import Sweep

#: What several solvers are asked alike.
QUESTION = ["instance", "problem", "problem_params", "budget"]

_SOURCE = ["generator", "generator_params", "weights"]
_NAMES = ["instance", "problem", "problem_params", "solver", "solver_params", "status", "hardware", "sense"]
_NAMES += ["timing_method"]
_FIGURES = ["budget_fraction", "limit_value", "distance", "objective", "bound", "seconds", "cpu_seconds"]
_FIGURES += ["first_seconds", "solver_seconds", "overhead_seconds", "tolerance", *FLAGS]
_PROMISES = {"allowed_gap": float, "epsilon": float, "is_scheme": bool, "bounds_distance": bool}
#: How a run can end. The first three have an answer.
OUTCOMES = ["solved", "unproved", "cut off", *FAILED, "skipped"]
#: The budget of an instance that brought its own limit, as a key. Tables show it as empty.
OWN_BUDGET = -1.0


def load_runs(database: Database, sweep: Sweep, more: Sequence[str] = ()) -> pd.DataFrame:
    """Read the runs, except those that their problem could not judge, and add:

    - ``method``, the solver's name, while ``solver`` becomes its title with parameters, and ``epsilon``;
    - ``family``, the generator with its parameters and weights; ``budget``, a fraction or ``OWN_BUDGET``;
    - ``kind``: ``exact`` or ``approximate``; ``allowed_gap``, by its solver's guarantee, if it has one;
    - ``is_scheme``: that guarantee is its ``epsilon``; ``bounds_distance``: it holds for the remaining distance too;
    - ``bound_sign``, with which less is better of ``bound``, and of the figure that it is about;
    - ``problem_version``, which is empty for a built-in problem;
    - ``calls``: for ``auto``, the solver that it calls, where that ran too with the same parameters; else empty;
    - ``outcome``, one of ``OUTCOMES``; ``solved``: it answered, and an exact solver also proved its answer;
    - ``case``, a number for its question; ``best``, the best objective on that case;
    - ``shortfall`` and ``gap``, which are NaN for a run that has no answer, or a wrong one;
    - ``greedy_sufficed``: it answered without filling a cell of a table;
    - ``unfair``: it was ``cold`` and short, may have ``remembered`` its answer, or took more than its share of cores.
      If one of the last two holds for most of a solver's timed runs, it is taken to hold for all its runs;
    - ``solver_kind``, which is empty for a built-in solver, and ``takes_tree``.
    """
    return with_outcomes(with_cases(judged_only(read_runs(database, sweep, more))))


def judged_only(runs: pd.DataFrame) -> pd.DataFrame:
    return without_unused(runs[~unjudged]) if (unjudged := runs["status"] == UNJUDGED).any() else runs


def without_unused(runs: pd.DataFrame) -> pd.DataFrame:
    used = {str(name): runs[name].cat.remove_unused_categories() for name in runs.select_dtypes("category")}
    return runs.assign(**used).reset_index(drop=True)


def read_runs(database: Database, sweep: Sweep, more: Sequence[str] = ()) -> pd.DataFrame:
    """Give the runs with those columns of ``load_runs`` that depend on no other run."""
    of_instance = ["n", *["digest"] * ("digest" in more)]
    others = dict.fromkeys(["work", "work_counts", "run", "trial", "cut_off", "message", "reused_from", *more])
    runs = results_frame(database, [sweep.id], [*_NAMES, *_FIGURES, *(name for name in others if name != "digest")])
    runs = runs.astype(dict.fromkeys(_NAMES, "category"))
    instances = instances_frame(database, sweep.id, [*_SOURCE, *of_instance]).reindex(runs["instance"].cat.categories)
    instances = instances.astype(dict.fromkeys([*_SOURCE, *of_instance[1:]], "category"))
    instances["family"] = derive(instances, _SOURCE, _family)
    described = instances[["generator", "family", *of_instance]]
    runs = runs.join(described.iloc[runs["instance"].cat.codes].set_axis(runs.index))
    own = sweep.config.get("solver", {})

    def built_in(name: str, problem: str) -> Solver | None:
        return None if sweep.own_solver(name) else solver_for(name, PROBLEMS[problem])

    def kind(name: str, problem: str) -> str:
        entry, solver = own.get(name) or {}, built_in(name, problem)
        exact = solver.exact if solver else entry.get("exact") or not sweep.own_solver(name)
        return "exact" if exact else "approximate"

    def promise(name: str, problem: str, params: str, sense: Sense) -> tuple[float, float, bool, bool]:
        if (stated := guarantee_of(own.get(name), json.loads(params), built_in(name, problem))) is None:
            return np.nan, _epsilon(params), False, False
        epsilon = _epsilon(params) if stated.epsilon is None else float(stated.epsilon)
        return float(stated.allowed_gap(sense)), epsilon, stated.epsilon is not None, stated.on_distance

    runs["method"] = runs["solver"]
    runs["solver"] = derive(runs, ["method", "solver_params"], solver_title)
    runs["kind"] = derive(runs, ["method", "problem"], kind)
    for place, (name, dtype) in enumerate(_PROMISES.items()):
        promised = derive(
            runs, ["method", "problem", "solver_params", "sense"], lambda *key, at=place: promise(*key)[at]
        )
        runs[name] = promised.astype(dtype)
    runs = runs.astype(dict.fromkeys(["n", "run", "trial"], "int64"))
    runs["budget"] = runs["budget_fraction"].fillna(OWN_BUDGET)
    runs["bound_sign"] = derive(runs, ["problem", "sense"], bound_sign).astype("int8")
    runs["problem_version"] = derive(runs, ["problem"], sweep.problem_version)
    runs["tolerance"] = runs["tolerance"].fillna(0.0)
    cells = json_columns(runs["work_counts"].where(runs["is_scheme"] | (runs["method"] == "fptas"))).get("cells")
    runs["greedy_sufficed"] = cells is not None and cells.eq(0).fillna(False).astype(bool)
    runs["solver_kind"] = derive(runs, ["method"], lambda name: (sweep.own_solver(name) or [""])[0])
    runs["takes_tree"] = runs["method"].isin([n for n in runs["method"].unique() if (sweep.own_solver(n) or [0])[-1]])
    return runs.drop(columns="budget_fraction")


def with_cases(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.assign(case=runs.groupby(QUESTION, observed=True).ngroup())


def with_outcomes(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the other columns of ``load_runs``. A ``known_objective``, if there is one, competes for ``best``."""
    runs["calls"] = _calls(runs)
    unproved = (runs["kind"] == "exact") & (runs["status"] == "feasible")
    runs["solved"] = runs["status"].isin(ANSWERED) & ~unproved
    outcome = runs["status"].cat.set_categories(OUTCOMES).mask(runs["solved"], "solved")
    runs["outcome"] = outcome.mask(unproved, "unproved").mask(runs["cut_off"], "cut off")
    runs["remembered"], runs["over_share"] = _for_most(runs, "remembered"), _for_most(runs, "over_share")
    runs["cold"] &= runs["seconds"] < WARM_ENOUGH_SECONDS
    runs["unfair"] = runs["cold"] | runs["remembered"] | runs["over_share"]
    answers = runs[["sense", "case", "tolerance"]].assign(objective=runs["objective"].where(runs["status"] != "wrong"))
    if "known_objective" in runs and (known := runs.pop("known_objective").dropna()).size:
        objectives = joined_amounts([answers.pop("objective"), known])
        answers = pd.concat([answers, answers.loc[known.index]], ignore_index=True).assign(objective=objectives)
    figures = (answers[name] for name in ("objective", "sense", "case", "tolerance"))
    runs[["best", "shortfall", "gap"]] = against_best(*figures)
    return runs


def _calls(runs: pd.DataFrame) -> "pd.Series[str]":
    ran = runs[["problem", "method", "solver_params", "solver"]].drop_duplicates().astype(str).to_numpy().tolist()

    def called(problem: str, method: str, params: str) -> str:
        if method != "auto" or problem not in PROBLEMS or not (posed := PROBLEMS[problem]).auto_only:
            return ""
        usual = SOLVERS[posed.auto].defaults

        def taken(text: str) -> list[object]:
            return [json.loads(text).get(key, default) for key, default in usual.items()]

        return next((row[3] for row in ran if row[:2] == [problem, posed.auto] and taken(row[2]) == taken(params)), "")

    return derive(runs, ["problem", "method", "solver_params"], called)


def _for_most(runs: pd.DataFrame, flag: str) -> "pd.Series[bool]":
    has = runs[flag]
    timed = has.astype(float).where(runs["seconds"].notna())
    return has | (timed.groupby(runs["solver"], observed=True).transform("mean") > 0.5) if has.any() else has


def fairly_timed(runs: pd.DataFrame) -> pd.DataFrame:
    """Leave out the runs from whose times no winner may be named."""
    return runs[~runs["unfair"]] if runs["unfair"].any() else runs


def minimised(objective: "pd.Series[Any]", sense: "pd.Series[str]") -> "pd.Series[Any]":
    """Give objectives with the sign at which less is better. Exact amounts stay exact."""
    signed, turned = objective.copy(), objective.notna() & (sense == "max")
    signed[turned] = -objective[turned]
    return signed


def against_best(
    objective: "pd.Series[Any]",
    sense: "pd.Series[str]",
    case: "pd.Series[int]",
    tolerance: "pd.Series[float] | None" = None,
) -> pd.DataFrame:
    """Give the ``best`` objective on each run's case, the run's ``shortfall`` from it, and its ``gap``, as floats.

    The subtraction is exact, so answers that differ in their 18th digit do not tie, except within a ``tolerance``.
    """
    answers = minimised(objective, sense).dropna()
    if len(answers) and answers.dtype == "Int64" and int(answers.max()) - int(answers.min()) >= 2**63:
        answers = answers.astype(object)
    least = _exact_minima(answers, case) if answers.dtype == object else answers.groupby(case).min()
    rival = least.reindex(case[answers.index]).set_axis(answers.index)
    tied = answers == rival
    if tolerance is not None and tolerance.any():
        tied |= are_close(floats(answers), floats(rival), tolerance.groupby(case).transform("max")[answers.index])
    shortfall = floats(answers.mask(tied, 0) - rival.mask(tied, 0)).reindex(case.index)
    best = minimised(floats(least).reindex(case).set_axis(case.index), sense)
    return pd.DataFrame({"best": best, "shortfall": shortfall, "gap": gap(shortfall, best)})


def _exact_minima(values: "pd.Series[Any]", case: "pd.Series[int]") -> "pd.Series[Any]":
    """Where integers and floats are mixed, a minimum by group would make floats of all."""
    falling = values.sort_values(ascending=False)
    return pd.Series(dict(zip(case[falling.index].tolist(), falling.tolist(), strict=True)), dtype=object)


def are_close(a: ArrayLike, b: ArrayLike, tolerance: ArrayLike) -> NDArray[np.bool_]:
    """Tell which finite objectives tie by a relative tolerance. Where that is 0, they must be compared exactly."""
    a, b, tolerance = (np.asarray(values, dtype=float) for values in (a, b, tolerance))
    with np.errstate(invalid="ignore", over="ignore"):
        within = np.abs(a - b) <= tolerance * np.maximum(np.abs(a), np.abs(b))
    return np.asarray((tolerance > 0) & np.isfinite(a) & np.isfinite(b) & within)


def gap(shortfall: ArrayLike, best: ArrayLike) -> NDArray[np.float64]:
    """Give |objective - best| / |best| from its numerator. If the best is 0 or infinite, any other gap is infinite."""
    short = np.asarray(shortfall, dtype=float)
    gaps = np.where(np.isinf(short), short, 0.0)
    with np.errstate(divide="ignore", over="ignore"):
        np.divide(short, np.abs(np.asarray(best, dtype=float)), out=gaps, where=(short != 0) & ~np.isinf(short))
    return gaps


def of_own_problem(runs: pd.DataFrame) -> "pd.Series[bool]":
    return runs["problem_version"] != ""


def bounded_figure(runs: pd.DataFrame) -> "pd.Series[float]":
    """Give the figure that ``bound`` is about, with ``bound_sign``: the distance under a budget, else the objective."""
    by_distance = (runs["sense"] == "max") & ~of_own_problem(runs)
    return floats(runs["distance"]).where(by_distance, floats(runs["objective"])) * runs["bound_sign"]


def by_trial(runs: pd.DataFrame) -> pd.DataFrame:
    """Make each trial a case of its own, in which a solver that ran only once takes part with a ``repeated`` run."""
    trials, runs = int(runs["trial"].max()) + 1 if len(runs) else 1, runs.assign(repeated=False)
    if trials == 1:
        return runs
    once = runs.groupby("solver", observed=True)["trial"].transform("max") == 0
    tried = runs.loc[~once & (runs["status"] != "skipped"), ["case", "trial"]].drop_duplicates().query("trial > 0")
    again = runs[once].drop(columns="trial").merge(tried, on="case").assign(repeated=True)
    runs = pd.concat([runs, again], ignore_index=True)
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
