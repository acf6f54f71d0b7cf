"""One sweep against another, or against the recent history of its experiment."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from sdipt.analysis.regressions.verdicts import Side, beside, clock_for, judge, load_side, remembering_notes
from sdipt.errors import InputError
from sdipt.storage.database import Database
from sdipt.storage.sweeps import Sweep, earlier_sweeps

_BASELINE_SWEEPS = 5
_REMEMBERED_SWEEPS = 30


@dataclass(frozen=True, eq=False)
class Comparison:
    """``cases`` has a row for each problem, solver and size. ``base`` is empty where there is no history yet."""

    base: tuple[int, ...]
    new: int
    cases: pd.DataFrame
    notes: tuple[str, ...]
    #: The base and the new revision, where they were measured together.
    revisions: tuple[str, str] | None = None

    @property
    def regression(self) -> bool:
        return bool(self.cases["regression"].any())


def compare_sweeps(database: Database, base: Sweep, new: Sweep, min_effect: float) -> Comparison:
    ours, theirs = load_side(database, new), load_side(database, base)
    if not _overlap(ours, theirs):
        raise InputError(
            f"sweeps {base.id} and {new.id} share no run: they need the same instances, problems, budgets and solvers"
        )
    return _compare(ours, [theirs], min_effect, [])


def compare_with_history(database: Database, new: Sweep, min_effect: float) -> Comparison:
    """The baseline is the last five sweeps that did not themselves regress, going back to the last accepted one.

    So a regression is reported night after night, until it is mended or accepted, or all good sweeps are over
    30 sweeps old.
    """
    ours = load_side(database, new)
    if ours.runs.empty:
        raise InputError(f"sweep {new.id} has no runs yet")
    sweeps = [] if new.accepted else earlier_sweeps(database, new)[-_REMEMBERED_SWEEPS:]
    start = max((at for at, sweep in enumerate(sweeps) if sweep.accepted), default=0)
    good: list[Side] = []
    passed_over = []
    for sweep in sweeps[start:]:
        if not _overlap(ours, side := load_side(database, sweep)):
            continue
        if good and judge(side, good, min_effect)["regression"].any():
            passed_over.append(str(sweep.id))
        else:
            good = [*good, side][-_BASELINE_SWEEPS:]
    if not good:
        why = "was accepted" if new.accepted else f"is the first of experiment {new.name} on this hardware and grid"
        empty = judge(ours, [ours], min_effect).iloc[:0]
        return Comparison((), new.id, empty, (f"Sweep {new.id} {why}, so it is the baseline.",))
    notes = [f"Left out of the baseline for their own regressions: sweeps {', '.join(passed_over)}."]
    return _compare(ours, good, min_effect, notes if passed_over else [])


def _overlap(new: Side, base: Side) -> bool:
    return bool(beside(new, base)["status"].notna().any())


def _compare(new: Side, bases: Sequence[Side], min_effect: float, notes: list[str]) -> Comparison:
    last, sides = bases[-1], [new, *bases]
    old = beside(new, last)
    shared = old["status"].notna()
    changed = int(new.runs.index.isin(last.runs.index).sum() - shared.sum())
    elsewhere = int((old["hardware"] != new.runs["hardware"])[shared].sum())
    alone = len(new.runs) + len(last.runs) - 2 * (int(shared.sum()) + changed)
    packages = [
        f"{name} {was} to {now}"
        for name, now in new.sweep.packages.items()
        if (was := last.sweep.packages.get(name, now)) != now
    ]
    possible = {
        f"Sweep {new.sweep.id} is unfinished.": new.sweep.state != "finished",
        f"{changed:,} runs are not compared: their instances have the same name but other content.": changed,
        f"{alone:,} runs are in only one of sweeps {last.sweep.id} and {new.sweep.id}.": alone,
        f"The times of {elsewhere:,} runs are not compared: they ran on different hardware.": elsewhere,
        f"No time is compared: limits.threads went from {last.sweep.threads} to {new.sweep.threads}.": (
            last.sweep.threads != new.sweep.threads
        ),
        "Solvers had to wait for a core, so CPU time is compared, not wall time.": clock_for(sides) == "cpu",
        "Machine drift is not cancelled: run every sweep with timing.reference=true.": any(
            side.runs["reference_seconds"].isna().all() for side in sides
        ),
        f"The code went from {last.sweep.code_version} to {new.sweep.code_version}.": (
            last.sweep.code_version != new.sweep.code_version
        ),
        f"Packages changed: {', '.join(packages)}.": packages,
    }
    notes = [*notes, *(note for note, holds in possible.items() if holds), *remembering_notes(sides)]
    return Comparison(tuple(base.sweep.id for base in bases), new.sweep.id, judge(new, bases, min_effect), tuple(notes))
