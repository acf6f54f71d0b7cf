"""Verdicts on two revisions that were measured together, from their stored paired runs."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from sdipt.analysis.regressions.comparison import Comparison
from sdipt.analysis.regressions.verdicts import (
    GROUP,
    RUN,
    Side,
    answer_changes,
    beside,
    load_side,
    remembering_notes,
    with_timings,
)
from sdipt.analysis.runs import OWN_BUDGET, floats, gap
from sdipt.analysis.statistics import ALPHA, LEAST_ROUNDS, decide, running_mean
from sdipt.errors import InputError
from sdipt.storage.database import Database
from sdipt.storage.pairings import PairedRunRecord, Pairing, find_pairing, stored_paired_runs
from sdipt.storage.records import FAILED, OWN_LIMIT, solver_title
from sdipt.storage.sweeps import Sweep, find_sweep

_OF_QUESTION = ["distance_before", "sense", "bound_sign"]


def compare_paired(database: Database, sweep: Sweep, min_effect: float | None = None) -> Comparison:
    """By default the minimum effect is that for which the sweep was sampled."""
    if not (pairing := find_pairing(database, sweep.id)):
        raise InputError(f"sweep {sweep.id} is the base of a paired comparison. Name its new side.")
    if min_effect is not None:
        pairing = replace(pairing, min_effect=min_effect)
    paired_runs = load_paired_runs(database, sweep.id)
    new, base = load_side(database, sweep), load_side(database, find_sweep(database, pairing.base_id))
    old = beside(new, base)
    shared = old["status"].notna()
    # A random solver's one stored answer says nothing. Its answers are judged over the rounds instead.
    values = paired_runs.groupby(RUN)[["base_value", "new_value"]].nunique().max(axis=1)
    varied = (paired_runs.groupby(RUN)["varied"].any() | (values > 1)).reindex(new.runs.index, fill_value=False)
    runs = new.runs.assign(steady=new.runs["steady"] & ~varied.astype(bool), n=_sizes(new, paired_runs))
    # A user's counters are stored, but nothing says that less of them is better.
    own = [name for name in runs["method"].unique() if sweep.own_solver(name)]
    runs["work"] = runs["work"].mask(runs["method"].isin(own))
    changed = answer_changes(runs[shared], old[shared])
    unsteady = paired_runs[paired_runs.set_index(RUN).index.isin(runs.index[~runs["steady"]])]
    for case, complaint in _worse_on_average(unsteady.join(runs[_OF_QUESTION], on=RUN), pairing.cases):
        row = (changed[GROUP] == case).all(axis=1)
        changed.loc[row, "worse"] = (changed.loc[row, "worse"] + ", " + complaint).str.removeprefix(", ")
    remembered = runs.index[runs["remembered"] | old["remembered"].eq(True)]
    timed = paired_runs[~paired_runs.set_index(RUN).index.isin(remembered)]
    cases = with_timings(changed, list(timings(timed, pairing)))
    notes = (*pairing.notes, *remembering_notes([new, base]), *_notes(new, base, pairing, paired_runs, cases))
    return Comparison((base.sweep.id,), sweep.id, cases, notes, (base.sweep.code_version, sweep.code_version))


def load_paired_runs(database: Database, sweep: int) -> pd.DataFrame:
    """Name the runs as ``load_runs`` does."""
    paired_runs = pd.DataFrame(stored_paired_runs(database, sweep), columns=PairedRunRecord._fields)
    titles = [solver_title(*pair) for pair in zip(paired_runs["solver"], paired_runs["solver_params"], strict=True)]
    budgets = [OWN_BUDGET if budget == OWN_LIMIT else float(budget) for budget in paired_runs["budget"]]
    paired_runs = paired_runs.assign(solver=titles, budget=budgets, trial=0).rename(columns={"size": "n"})
    return paired_runs.astype({"varied": bool, **dict.fromkeys(["log_ratio", "base_value", "new_value"], float)})


def timings(paired_runs: pd.DataFrame, pairing: Pairing) -> Iterator[tuple[object, ...]]:
    """Give each case with its verdict, ratio, interval and number of instances. A round is one observation."""
    for case, group in paired_runs.dropna(subset="log_ratio").groupby(GROUP):
        found = decide(group.groupby("round")["log_ratio"].mean().tolist(), pairing.min_effect, pairing.cases)
        with np.errstate(over="ignore"):
            yield (*case, found.verdict, *np.exp(found.interval), group["instance"].nunique())


def _sizes(side: Side, paired_runs: pd.DataFrame) -> "pd.Series[int]":
    """Give each run the size that was asked for, by which the cases were sampled."""
    sizes = paired_runs.groupby("instance")["n"].first().reindex(side.runs.index.get_level_values("instance"))
    return pd.Series(sizes.to_numpy(), side.runs.index).fillna(side.runs["n"]).astype("int64")


def _worse_on_average(paired_runs: pd.DataFrame, cases: int) -> Iterator[tuple[list[object], str]]:
    """The values are costs or signed distances. A round's rise is the gap between its two answers, with a sign."""
    before = (floats(paired_runs["distance_before"]) * paired_runs["bound_sign"]).where(paired_runs["sense"] == "max")
    objectives = paired_runs[["base_value", "new_value"]].sub(before.fillna(0.0), axis=0)
    rise = gap(objectives["new_value"] - objectives["base_value"], objectives.min(axis=1))
    rises = paired_runs.assign(rise=np.where(np.isinf(rise), np.sign(rise), rise))  # a mean needs finite values
    for case, group in rises.dropna(subset="rise").groupby(GROUP):
        per_round = group.groupby("round")["rise"].mean().tolist()
        if len(per_round) >= LEAST_ROUNDS and (found := running_mean(per_round, ALPHA / cases)).low > 0:
            yield list(case), f"worse answers: {found.estimate:.2%} on average"


def _notes(new: Side, base: Side, pairing: Pairing, paired_runs: pd.DataFrame, cases: pd.DataFrame) -> Iterator[str]:
    yield (
        f"Sweeps {base.sweep.id} and {new.sweep.id} were measured together in {paired_runs['round'].nunique()} rounds, "
        f"for {pairing.seconds:.0f} s, with a minimum effect of {pairing.min_effect * 100:g}%."
    )
    if new.sweep.state != "finished":
        yield f"Sweep {new.sweep.id} is unfinished."
    elif (missing := new.sweep.planned - len(new.runs)) > 0:
        yield f"Time ran out before {missing:,} of the {new.sweep.planned:,} runs were tried. Raise --seconds."
    elif ((cases["verdict"] == "inconclusive") & (cases["instances"] > 0)).any():
        yield "More --seconds, or a larger --min-effect, may settle the inconclusive cases."
    for side in (base, new):
        failed = side.runs[side.runs["status"].isin(FAILED)].reset_index()
        for (solver, status), group in failed.groupby(["solver", "status"]):
            first = group.iloc[0]
            yield (
                f"In {side.sweep.code_version}, {solver} has {len(group):,} {status}, such as {first['problem']} "
                f"on {first['instance']}: {first['message']}"
            )
    if (kinds := paired_runs["hardware"].nunique()) > 1:
        yield f"The rounds ran on {kinds} kinds of hardware. Each ratio is from one core; the verdicts pool them."
