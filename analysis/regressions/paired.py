"""Verdicts on two revisions that were measured together, from their stored paired runs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sdipt.analysis.formatting import case_title, counted
from sdipt.analysis.regressions import counters
from sdipt.analysis.regressions.causes import cause_of
from sdipt.analysis.regressions.comparison import Comparison, Undecided
from sdipt.analysis.regressions.criteria import MEMORY_VERDICTS, Criteria
from sdipt.analysis.regressions.sequential import CaseRounds, Measure
from sdipt.analysis.regressions.sides import GROUP, RUN, Side, beside, load_side, remembering_notes, unjudged_notes
from sdipt.analysis.regressions.verdicts import Memory, Timing, answer_changes, case_table, with_further
from sdipt.analysis.runs import OWN_BUDGET, are_close, floats, gap
from sdipt.analysis.statistics import ALPHA, LEAST_ROUNDS, running_mean
from sdipt.errors import InputError
from sdipt.storage.database import Database
from sdipt.storage.pairings import PairedRunRecord, Pairing, added_pairings, find_pairing, stored_paired_runs
from sdipt.storage.profiles import read_case_profile
from sdipt.storage.records import FAILED, OWN_LIMIT, solver_title, split_problem
from sdipt.storage.sweeps import Sweep, find_sweep

_OF_QUESTION = ["distance_before", "sense", "bound_sign", "tolerance"]
_TOLERATED_EFFECTS = 3
_FIGURES = ["log_ratio", "base_value", "new_value", "base_memory_mb", "new_memory_mb"]


def compare_paired(database: Database, sweep: Sweep, with_best: bool = True, **given: Any) -> Comparison:
    """Criteria that are not ``given`` are those for which the sweep was sampled.

    ``with_best``, a case that regressed only against the best revision since the accepted one has that row.
    """
    if not (pairing := find_pairing(database, sweep.id)):
        raise InputError(f"sweep {sweep.id} is the base of a paired comparison. Name its new side.")
    criteria = Criteria(pairing.min_effect, **pairing.criteria or {}).with_given(**given)
    found = _compare(database, sweep, pairing, criteria)
    for added in added_pairings(database, sweep.id) if with_best else ():
        found = _with_best(found, _compare(database, find_sweep(database, added.sweep_id), added, criteria))
    return found


def _compare(database: Database, sweep: Sweep, pairing: Pairing, criteria: Criteria) -> Comparison:
    paired_runs = paired_frame(records := stored_paired_runs(database, sweep.id))
    new, base = load_side(database, sweep), load_side(database, find_sweep(database, pairing.base_id))
    old = beside(new, base)
    shared = old["status"].notna()
    # A random solver's one stored answer says nothing. Its answers are judged over the rounds instead.
    values = paired_runs.groupby(RUN)[["base_value", "new_value"]].nunique().max(axis=1)
    varied = (paired_runs.groupby(RUN)["varied"].any() | (values > 1)).reindex(new.runs.index, fill_value=False)
    runs = new.runs.assign(n=_sizes(new, paired_runs))
    counts = list(counters.of_rounds(paired_runs, pairing.cases))
    varying = {count.case for count in counts}
    counts += [c for c in counters.of_runs(runs[shared], old[shared], pairing.cases) if c.case not in varying]
    runs["steady"] &= ~varied.astype(bool)
    answers = answer_changes(runs[shared], old[shared])
    unsteady = paired_runs[paired_runs.set_index(RUN).index.isin(runs.index[~runs["steady"]])]
    for case, complaint in _worse_on_average(unsteady.join(runs[_OF_QUESTION], on=RUN), pairing.cases):
        answers[case].complaints["worse_answers"] = complaint
    remembered = runs.index[runs["remembered"] | old["remembered"].eq(True)]
    timed = paired_runs[~paired_runs.set_index(RUN).index.isin(remembered)].dropna(subset="log_ratio")
    timings, firsts, means, peaks = [], [], [], []
    for case, group in timed.groupby(GROUP):
        rounds = CaseRounds(criteria, pairing.cases)
        for _, round in group.groupby("round"):
            rounds.add([records[at] for at in round.index])
        timings.append(_timing(case, rounds, "time")._replace(instances=group["instance"].nunique()))
        means.append(_timing(case, rounds, "mean"))
        firsts += [_timing(case, rounds, "first")] * ("first" in rounds.decisions)
        verdict = MEMORY_VERDICTS[rounds.verdict("memory")]
        peaks.append(Memory(case, verdict, *group[["base_memory_mb", "new_memory_mb"]].mean()))
    work = [count for count in counts if count.name in criteria.work]
    cases = case_table(answers, timings, firsts, peaks, work, means)
    refused = old["status"][shared].eq("skipped").groupby([runs["n"][shared], "problem", "solver"]).all()
    undecided = _undecided(cases, {(*names, n) for n, *names in refused.index[refused]}, criteria)
    undecided += [Undecided("a case that never ran", math.inf, True)] * (pairing.cases > len(cases))
    notes = [*pairing.notes, *remembering_notes([new, base]), *counters.counter_notes(counts, criteria.work, runs)]
    notes += unjudged_notes([base, new])
    notes += _notes(new, base, replace(pairing, min_effect=criteria.min_effect), paired_runs, cases)
    causes = tuple(cause_of(read_case_profile(stored)) for stored in pairing.profiles or ())
    revisions = base.sweep.code_version, sweep.code_version
    return Comparison((base.sweep.id,), sweep.id, cases, tuple(notes), revisions, causes, tuple(undecided))


def _undecided(cases: pd.DataFrame, refused: set[tuple[Any, ...]], criteria: Criteria) -> list[Undecided]:
    """A case that the base refuses or lacks has nothing to decide. First solves are noisy, and need only be near."""
    found = []
    for row in cases.to_dict("records"):
        if row["regression"] or tuple(row[key] for key in GROUP) in refused:
            continue
        title = case_title(row["problem"], row["solver"], row["n"])
        high, first_high = (math.inf if math.isnan(row[end]) else row[end] - 1 for end in ("high", "first_high"))
        if row["verdict"] == "inconclusive":
            found.append(Undecided(title, high, high > _TOLERATED_EFFECTS * criteria.min_effect))
        if row["first_verdict"] == "inconclusive" and first_high > _TOLERATED_EFFECTS * criteria.first_effect:
            found.append(Undecided(f"the first solves of {title}", first_high, True))
    return found


def paired_frame(records: Sequence[PairedRunRecord]) -> pd.DataFrame:
    """Name the runs as ``load_runs`` does."""
    paired_runs = pd.DataFrame(records, columns=PairedRunRecord._fields)
    titles = [solver_title(*pair) for pair in zip(paired_runs["solver"], paired_runs["solver_params"], strict=True)]
    budgets = [OWN_BUDGET if budget == OWN_LIMIT else float(budget) for budget in paired_runs["budget"]]
    paired_runs[["problem", "problem_params"]] = pd.DataFrame(
        map(split_problem, paired_runs["problem"]), columns=range(2), dtype=str
    )
    paired_runs = paired_runs.assign(solver=titles, budget=budgets, trial=0).rename(columns={"size": "n"})
    return paired_runs.astype({"varied": bool, **dict.fromkeys(_FIGURES, float)})


def _timing(case: tuple[Any, ...], rounds: CaseRounds, measure: Measure) -> Timing:
    found = rounds.decisions.get(measure)
    return Timing(case, found.verdict, found.interval) if found else Timing(case)


def _with_best(main: Comparison, added: Comparison) -> Comparison:
    assert added.revisions is not None
    best = added.revisions[0]
    cases, worse = with_further(main.cases, added.cases.assign(against=best))
    note = (
        f"{best} was the best revision since the accepted one in {counted(len(added.cases), 'case')}, so it was "
        f"measured too, as sweeps {added.base[0]} and {added.new}. Against it, {worse or 'none'} regressed."
    )
    undecided = (*main.undecided, *(each._replace(title=f"{each.title} against {best}") for each in added.undecided))
    return replace(main, cases=cases, notes=(*main.notes, note), causes=main.causes + added.causes, undecided=undecided)


def _sizes(side: Side, paired_runs: pd.DataFrame) -> "pd.Series[int]":
    """Give each run the size that was asked for, by which the cases were sampled."""
    sizes = paired_runs.groupby("instance")["n"].first().reindex(side.runs.index.get_level_values("instance"))
    return pd.Series(sizes.to_numpy(), side.runs.index).fillna(side.runs["n"]).astype("int64")


def _worse_on_average(paired_runs: pd.DataFrame, cases: int) -> Iterator[tuple[tuple[Any, ...], str]]:
    """The values are the bounded figures, signed. A round's rise is the gap between its two answers, with a sign."""
    before = (floats(paired_runs["distance_before"]) * paired_runs["bound_sign"]).where(paired_runs["sense"] == "max")
    objectives = paired_runs[["base_value", "new_value"]].sub(before.fillna(0.0), axis=0)
    base, new = objectives["base_value"], objectives["new_value"]
    tied = (base == new) | are_close(base, new, paired_runs["tolerance"])
    rise = gap((new - base).mask(tied, 0.0), objectives.min(axis=1))
    rises = paired_runs.assign(rise=np.where(np.isinf(rise), np.sign(rise), rise))  # a mean needs finite values
    for case, group in rises.dropna(subset="rise").groupby(GROUP):
        per_round = group.groupby("round")["rise"].mean().tolist()
        if len(per_round) >= LEAST_ROUNDS and (found := running_mean(per_round, ALPHA / cases)).low > 0:
            yield case, f"worse answers: {found.estimate:.2%} on average"


def _notes(new: Side, base: Side, pairing: Pairing, paired_runs: pd.DataFrame, cases: pd.DataFrame) -> Iterator[str]:
    yield (
        f"Sweeps {base.sweep.id} and {new.sweep.id} were measured together in {paired_runs['round'].nunique()} rounds, "
        f"for {pairing.seconds:.0f} s, with a minimum effect of {pairing.min_effect * 100:g}%."
    )
    if new.sweep.state != "finished":
        yield f"Sweep {new.sweep.id} is unfinished."
    elif (missing := new.sweep.planned - len(new.runs) - new.unjudged) > 0:
        yield f"Time ran out before {missing:,} of the {new.sweep.planned:,} runs were tried. Raise --seconds."
    elif ((cases["verdict"] == "inconclusive") & (cases["instances"] > 0)).any():
        yield "More --seconds, or a larger --min-effect, may settle the inconclusive cases."
    if few := int(((cases["instances"] > 0) & cases["mean_ratio"].isna() & (cases["verdict"] != "slower")).sum()):
        yield f"No round of {counted(few, 'case')} had enough solves for a verdict on the mean."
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
