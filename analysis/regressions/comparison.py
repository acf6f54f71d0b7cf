"""One sweep against another, or against the recent history of its experiment."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from sdipt.analysis.formatting import counted
from sdipt.analysis.regressions import counters, unpaired
from sdipt.analysis.regressions.causes import Cause
from sdipt.analysis.regressions.criteria import Criteria
from sdipt.analysis.regressions.sides import GROUP, Side, beside, load_side, remembering_notes, unjudged_notes
from sdipt.analysis.regressions.verdicts import answer_changes, case_table, with_further
from sdipt.errors import InputError
from sdipt.storage.database import Database
from sdipt.storage.sweeps import Sweep, case_totals, earlier_sweeps

_BASELINE_SWEEPS = 5


class Undecided(NamedTuple):
    """A case of a paired comparison, the slowdown that it cannot rule out, and whether that is too much to pass."""

    title: str
    slowdown: float
    fails: bool


@dataclass(frozen=True, eq=False)
class Comparison:
    """``cases`` has a row for each problem, solver and size. ``base`` is empty where there is no history yet."""

    base: tuple[int, ...]
    new: int
    cases: pd.DataFrame
    notes: tuple[str, ...]
    #: The base and the new revision, where they were measured together.
    revisions: tuple[str, str] | None = None
    #: For the slower cases that were profiled, the worst first.
    causes: tuple[Cause, ...] = ()
    undecided: tuple[Undecided, ...] = ()

    @property
    def cannot_tell(self) -> bool:
        return any(case.fails for case in self.undecided)

    @property
    def regression(self) -> bool:
        return bool(self.cases["regression"].any())


def compare_sweeps(database: Database, base: Sweep, new: Sweep, criteria: Criteria) -> Comparison:
    ours, theirs = load_side(database, new), load_side(database, base, with_reused=True)
    theirs = replace(theirs, runs=theirs.runs[theirs.runs["reused_from"].fillna(0) != new.id])
    if ours.runs.empty and len(ours.reused):
        return _all_reused(new)
    if not _overlap(ours, theirs) and ours.reused.isin(theirs.runs.index).any():
        return _all_reused(new, f" that sweep {base.id} has too")
    if not _overlap(ours, theirs):
        raise InputError(
            f"sweeps {base.id} and {new.id} share no run: they need the same instances, problems, budgets and solvers"
        )
    return _compare(ours, [theirs], criteria, [])


def compare_with_history(database: Database, new: Sweep, criteria: Criteria) -> Comparison:
    """Go through the sweeps since the last accepted one. So a regression is reported until it is mended or accepted."""
    ours = load_side(database, new)
    if ours.runs.empty and len(ours.reused):
        return _all_reused(new)
    if ours.runs.empty:
        raise InputError(f"sweep {new.id} has no runs yet")
    sweeps = [] if new.accepted else earlier_sweeps(database, new)
    start = max((at for at, sweep in enumerate(sweeps) if sweep.accepted), default=0)
    baseline = _Baseline(criteria)
    for sweep in _worth_reading(database, sweeps[start:], criteria):
        if _overlap(ours, side := load_side(database, sweep, with_reused=sweep.accepted)):
            baseline.add(side)
    if not (bases := baseline.sides()):
        why = "was accepted" if new.accepted else f"is the first of experiment {new.name} on this hardware and grid"
        return Comparison((), new.id, case_table({}), (f"Sweep {new.id} {why}, so it is the baseline.",))
    found = _compare(ours, bases, criteria, list(baseline.notes()))
    return replace(found, cases=baseline.with_creep(ours, found.cases))


def _worth_reading(database: Database, sweeps: list[Sweep], criteria: Criteria) -> list[Sweep]:
    """Give the first and the latest, and any in which a case was new, gained, or changed in what is free of noise."""
    if len(sweeps) <= _BASELINE_SWEEPS + 1:
        return sweeps
    wanted = {sweep.id for sweep in (sweeps[0], *sweeps[-_BASELINE_SWEEPS:])}
    bests: dict[object, tuple[float, float]] = {}
    totals: dict[object, object] = {}
    for sweep, problem, solver, params, n, seconds, mb, *exact in case_totals(database, [s.id for s in sweeps]):
        case, now = (problem, solver, params, n), (seconds or math.inf, mb or 0.0)
        least_seconds, least_mb = bests.setdefault(case, now)
        is_less = criteria.memory_change(least_mb, now[1]) < -math.log1p(criteria.memory_effect)
        if is_less or now[0] * (1 + criteria.min_effect) < least_seconds or exact != totals.get(case):
            wanted.add(sweep)
            bests[case], totals[case] = (min(now[0], least_seconds), min(now[1], least_mb)), exact
    return [sweep for sweep in sweeps if sweep.id in wanted]


def _all_reused(new: Sweep, which: str = "") -> Comparison:
    note = f"Sweep {new.id} reused all its runs{which}, so there is no new measurement to compare."
    return Comparison((), new.id, case_table({}), (note,))


class _Baseline:
    """For each case, the last five sweeps that did not regress. A gain starts it anew, and a slowdown never joins."""

    def __init__(self, criteria: Criteria) -> None:
        self._criteria = criteria
        self._members: dict[tuple[Any, ...], list[Side]] = defaultdict(list)
        #: The sweep at which each case's baseline began.
        self._anchors: dict[tuple[Any, ...], Side] = {}
        self._gains: dict[tuple[Any, ...], int] = {}
        self._passed_over: list[int] = []

    def add(self, side: Side) -> None:
        bases = self.sides()
        table = self.with_creep(side, _judge(side, bases, self._criteria)[0]) if bases else case_table({})
        if regressed := bool(table["regression"].any()):
            self._passed_over.append(side.sweep.id)
        judged = dict(zip(table.set_index(GROUP).index, table.to_dict("records"), strict=True))
        for case in _cases(side).unique():
            members, row = self._members[case], judged.get(case)
            if row is None:  # the grid has gained it
                members.append(side)
                self._anchors.setdefault(case, side)
            elif self._may_be_worse(row):
                continue
            elif row["verdict"] == "faster" or row["memory_verdict"] == "less":
                members[:], self._anchors[case], self._gains[case] = [side], side, side.sweep.id
            elif not regressed:
                members.append(side)
            del members[:-_BASELINE_SWEEPS]

    def _may_be_worse(self, row: dict[Any, Any]) -> bool:
        """Nights of a slowdown that is not yet proved would otherwise become the baseline, and hide it."""
        criteria = self._criteria
        memory = 1 + criteria.memory_effect < row["memory_ratio"] and row["memory_verdict"] == "inconclusive"
        memory &= row["memory_mb"] - row["base_memory_mb"] > criteria.memory_floor
        return bool(row["regression"] or row["ratio"] > 1 + criteria.min_effect or memory)

    def sides(self) -> list[Side]:
        return _for_their_cases(self._members)

    def with_creep(self, side: Side, cases: pd.DataFrame) -> pd.DataFrame:
        """Small slowdowns join the baseline, and add up only against the sweep at which it began."""
        anchors = {case: [first] for case, first in self._anchors.items() if self._members[case] != [first]}
        for anchor in _for_their_cases(anchors):
            crept = _judge(side, [anchor], self._criteria)[0].assign(against=f"sweep {anchor.sweep.id}")
            cases = with_further(cases, crept)[0]
        return cases

    def notes(self) -> Iterator[str]:
        if sweeps := ", ".join(map(str, self._passed_over)):
            yield f"Left out of the baseline for their own regressions: sweeps {sweeps}."
        for sweep in sorted(set(self._gains.values())):
            cases = counted(sum(gain == sweep for gain in self._gains.values()), "case")
            yield f"Sweep {sweep} gained in {cases}, so the baseline of each starts there."


def _for_their_cases(members: dict[tuple[Any, ...], list[Side]]) -> list[Side]:
    cases = defaultdict(list)
    for case, sides in members.items():
        for side in sides:
            cases[side].append(case)
    return [
        replace(side, runs=side.runs.assign(in_baseline=_cases(side).isin(cases[side])))
        for side in sorted(cases, key=lambda side: side.sweep.id)
    ]


def _cases(side: Side) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(side.runs["n"].reset_index()[GROUP])


def _overlap(new: Side, base: Side) -> bool:
    return bool(beside(new, base)["status"].notna().any())


def _judge(new: Side, bases: Sequence[Side], criteria: Criteria) -> tuple[pd.DataFrame, list[str]]:
    """Set time and memory against the median of the bases, and all that is free of noise against the last of them."""
    latest = pd.concat([runs[runs["in_baseline"].eq(True)] for runs in (beside(new, base) for base in bases)])
    shared = new.runs[new.runs.index.isin(latest.index)]
    old = latest[~latest.index.duplicated(keep="last")].reindex(shared.index)
    answers = answer_changes(shared, old)
    timings = list(
        unpaired.timings(new, bases, clock := unpaired.clock_for([new, *bases]), len(answers), criteria.min_effect)
    )
    # A first solve has no CPU time of its own, so it is judged only where no solver had to wait.
    firsts = unpaired.timings(new, bases, "first", len(answers), criteria.first_effect) if clock == "wall" else ()
    counts = list(counters.of_runs(shared, old, len(answers)))
    work = [counter for counter in counts if counter.name in criteria.work]
    notes = list(counters.counter_notes(counts, criteria.work, new.runs))
    if doubtful := sum(timing.may_be_drift for timing in timings):
        recorded = all(unpaired.has_speeds(new, base) for base in bases)
        why = "the machine's speed changed too" if recorded else "the solvers moved together"
        notes.append(
            f"The time changed in {counted(doubtful, 'case')}, but {why}. That cannot be told from the machine's "
            "drift, so the verdict is inconclusive. Run the sweep again, or use 'sdipt versus'."
        )
    return case_table(answers, timings, firsts, unpaired.peaks(new, bases, len(answers), criteria), work), notes


def _compare(new: Side, bases: Sequence[Side], criteria: Criteria, notes: list[str]) -> Comparison:
    last, sides = bases[-1], [new, *bases]
    old = beside(new, last)
    shared = old["status"].notna()
    changed = int(new.runs.index.isin(last.runs.index).sum() - shared.sum())
    elsewhere = int((old["hardware"] != new.runs["hardware"])[shared].sum())
    alone = len(new.runs) + len(last.runs) - 2 * (int(shared.sum()) + changed)
    alone -= int(last.runs.index.isin(new.reused).sum()) if len(new.reused) else 0
    packages = [
        f"{name} {was} to {now}"
        for name, now in new.sweep.packages.items()
        if (was := last.sweep.packages.get(name, now)) != now
    ]
    unlike = ", ".join(str(base.sweep.id) for base in bases if not unpaired.measured_alike(new, base))
    unknown = ", ".join(str(base.sweep.id) for base in bases if not unpaired.has_speeds(new, base))
    ours, theirs = (side.sweep.identity.get("own_problems") for side in (new, last))
    what = "instances" if ours == theirs else "problems or instances"
    possible = {
        f"Sweep {new.sweep.id} is unfinished.": new.sweep.state != "finished",
        f"{len(new.reused):,} runs are not compared: they were reused, and not measured again.": len(new.reused),
        f"{changed:,} runs are not compared: their {what} have the same name but other content.": changed,
        f"{alone:,} runs are in only one of sweeps {last.sweep.id} and {new.sweep.id}.": alone,
        f"The times of {elsewhere:,} runs are not compared: they ran on different hardware.": elsewhere,
        f"No time is compared: limits.threads went from {last.sweep.threads} to {new.sweep.threads}.": (
            last.sweep.threads != new.sweep.threads
        ),
        "Solvers had to wait for a core, so CPU time is compared, not wall time.": unpaired.clock_for(sides) == "cpu",
        f"The machine's drift since sweep {unknown} is unknown: a sweep did not record its speed, or "
        "timing.reference differs.": unknown,
        f"Memory is not compared with sweep {unlike}, which may have measured it in another way.": unlike,
        f"The code went from {last.sweep.code_version} to {new.sweep.code_version}.": (
            last.sweep.code_version != new.sweep.code_version
        ),
        f"Packages changed: {', '.join(packages)}.": packages,
    }
    cases, findings = _judge(new, bases, criteria)
    notes = [*notes, *(note for note, holds in possible.items() if holds), *remembering_notes(sides)]
    notes += [*unjudged_notes([new, last]), *findings]
    return Comparison(tuple(base.sweep.id for base in bases), new.sweep.id, cases, tuple(notes))
