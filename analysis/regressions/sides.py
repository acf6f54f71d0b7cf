"""One side of a comparison: a sweep's runs, and how they were measured."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from sdipt.analysis.runs import QUESTION, floats, load_runs, minimised
from sdipt.storage.database import Database
from sdipt.storage.records import UNJUDGED
from sdipt.storage.sweeps import Sweep, status_counts, sweep_workers

#: What a verdict is given for.
GROUP = ["problem", "solver", "n"]
RUN = [*QUESTION, "solver", "trial"]

# A solver has waited for a core if its wall time passes its CPU time by the first factor. Where the time in Linux's
# queue is already left out, only a hypervisor can have taken the core, and one past the second factor sleeps instead.
_CONTENDED, _SLEEPING = 1.15, 3.0
_COLUMNS = ["digest", "distance_before", "reference_seconds", "peak_memory_mb", "work_counts"]


@dataclass(frozen=True, eq=False)
class Side:
    """A sweep's runs by identity. Only those marked ``in_baseline`` count when it is a base."""

    sweep: Sweep
    runs: pd.DataFrame
    #: Whether most of its solvers had to wait for a core.
    contended: bool
    #: Peak memory is compared only where this is the same.
    memory_methods: frozenset[str]
    #: The identities of the reused runs that are left out.
    reused: pd.MultiIndex
    #: The number of runs that are left out because their problem's own code failed.
    unjudged: int = 0

    @property
    def reference_in_repeats(self) -> bool:
        """Tell whether the reference workload ran before every repeat, and not just between runs."""
        return bool(self.sweep.identity.get("timing", {}).get("reference", True))


def load_side(database: Database, sweep: Sweep, with_reused: bool = False) -> Side:
    """A reused run is no new measurement, so it is left out unless the sweep is to stand for those before it.

    The column ``wall`` leaves out the time in the queue for a core, where that was recorded.
    """
    runs = load_runs(database, sweep, [*_COLUMNS, "wall_times", "cpu_times", "own_times"])
    reused = runs["reused_from"].notna() & (not with_reused)
    left_out, runs = pd.MultiIndex.from_frame(runs.loc[reused, RUN].astype(object)), runs[~reused].copy()
    runs["wall_times"] = runs.pop("own_times").fillna(runs["wall_times"])
    for clock in ("wall", "cpu"):
        runs[clock] = [json.loads(times) if isinstance(times, str) else [] for times in runs.pop(f"{clock}_times")]
    is_first = runs["first_seconds"].notna() & ~runs["cold"]
    runs["first"] = [[seconds] * counts for seconds, counts in zip(runs["first_seconds"], is_first, strict=True)]
    details = [json.loads(worker.details) for worker in sweep_workers(database, sweep.id)]
    totals = runs[["wall", "cpu"]].map(sum).astype(float).groupby(runs["method"], observed=True).sum()
    stretch = (totals["wall"] / totals["cpu"])[totals["cpu"] > 0]
    waiting = stretch > _CONTENDED
    if all(worker.get("measures_queue") for worker in details):
        waiting &= stretch < _SLEEPING
    runs = runs.assign(
        minimised=minimised(runs["objective"], runs["sense"]).astype(object),
        work=floats(runs["work"]),
        # Where a solver stops at a time limit, its answer and its work depend on the machine.
        steady=(runs["status"] != "feasible") | ~runs["solver_params"].astype(str).str.contains('"time_limit"'),
        in_baseline=True,
    )
    runs = runs.astype(dict.fromkeys(runs.select_dtypes("category").columns, object)).set_index(RUN)
    # A worker that names no method is of an earlier version, which is known to agree only with its own code.
    unnamed = f"code {sweep.identity.get('code', {}).get('sdipt')}"
    methods = frozenset(worker.get("memory_method", unnamed) for worker in details)
    unjudged = status_counts(database, sweep.id).get(UNJUDGED, 0) if sweep.identity.get("own_problems") else 0
    return Side(sweep, runs, bool(waiting.mean() > 0.5), methods, left_out, unjudged)


def beside(new: Side, base: Side) -> pd.DataFrame:
    """Give the base's runs in the order of the new ones, blank where it lacks one or had another question."""
    runs = base.runs.reindex(new.runs.index)
    unknown = runs["digest"].isna() | new.runs["digest"].isna()  # the instance could not be made
    same = (unknown & runs["status"].notna()) | (runs["digest"] == new.runs["digest"])
    return runs[same & (runs["problem_version"] == new.runs["problem_version"])].reindex(new.runs.index)


def unjudged_notes(sides: Sequence[Side]) -> list[str]:
    return [
        f"{side.unjudged:,} runs of sweep {side.sweep.id} are not compared: the problem's own code failed in them."
        for side in sides
        if side.unjudged
    ]


def remembering_notes(sides: Sequence[Side]) -> list[str]:
    solvers = {title for side in sides for title in side.runs.index[side.runs["remembered"]].unique("solver")}
    return [
        f"{title} may remember its answers, so the times of such runs are not compared." for title in sorted(solvers)
    ]
