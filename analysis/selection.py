"""The runs that a report is about: those of one sweep or several that meet some conditions."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from sdipt.analysis.best_known import with_best_known
from sdipt.analysis.combining import combine
from sdipt.analysis.runs import derive, judged_only, read_runs, with_cases, with_outcomes, without_unused
from sdipt.storage.conditions import Condition
from sdipt.storage.database import Database
from sdipt.storage.frames import runs_meeting
from sdipt.storage.lookup import known_answers
from sdipt.storage.records import UNJUDGED
from sdipt.storage.sweeps import Sweep


@dataclass(frozen=True, eq=False)
class Selection:
    #: As ``load_runs`` gives them, but judged by the best known values.
    runs: pd.DataFrame
    #: Each run's ``work_counts``.
    counts: "pd.Series[str]"
    #: The rows from outside the selection that give a better answer or a tighter bound than it has.
    best_known: pd.DataFrame
    #: The number of measurements that are left out because a later sweep repeats them.
    superseded: int
    #: The runs in which the problem's own code failed. They have no part in any comparison.
    unjudged: pd.DataFrame


def select(database: Database, sweeps: Sequence[Sweep], conditions: Sequence[Condition]) -> Selection:
    numbers = [sweep.id for sweep in sweeps]
    parts = [read_runs(database, sweep, ["digest"]).assign(sweep=sweep.id, version="") for sweep in sweeps]
    if conditions:
        chosen = runs_meeting(database, numbers, conditions)
        parts = [without_unused(part[part["run"].isin(chosen)]) for part in parts]
    if len({method for part in parts for method in part["timing_method"].unique()}) > 1:
        # Every table keeps the times of different hardware from each other.
        parts = [part.assign(hardware=derive(part, ["hardware", "timing_method"], _with_method)) for part in parts]
    runs, superseded = combine(parts, sweeps) if len(sweeps) > 1 else (parts[0], 0)
    unjudged, runs = runs[runs["status"] == UNJUDGED], judged_only(runs)
    is_whole = len(sweeps) == 1 and not conditions
    runs, best_known = with_best_known(with_cases(runs), known_answers(database, numbers, leave_out=is_whole))
    runs = with_outcomes(runs)
    return Selection(runs, runs.pop("work_counts"), best_known, superseded, unjudged)


def _with_method(hardware: str, method: str) -> str:
    return f"{hardware}, timed by {method}"


def refuted_by_other_sweeps(database: Database, sweep: Sweep) -> int:
    """Count the runs whose claims hold within their sweep, but which another sweep's answers show to be false."""
    if not (others := known_answers(database, [sweep.id], leave_out=True)):
        return 0
    runs = with_cases(judged_only(read_runs(database, sweep, ["digest"])))
    return int(((with_best_known(runs, others)[0]["status"] == "wrong") & (runs["status"] != "wrong")).sum())
