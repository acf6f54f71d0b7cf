"""``sdipt sweeps`` and ``sdipt status``."""

from collections.abc import Mapping
from itertools import groupby
from typing import TYPE_CHECKING

from sdipt.cli import options
from sdipt.cli.printing import duration, print_table, printable
from sdipt.storage import DEFAULT_URL

if TYPE_CHECKING:
    from sdipt.storage.database import Database
    from sdipt.storage.sweeps import Sweep


def sweeps(db: options.Db = DEFAULT_URL) -> None:
    """List the sweeps in a database, with their progress."""
    from sdipt.storage.database import Database
    from sdipt.storage.liveness import shown_state
    from sdipt.storage.records import FAILED
    from sdipt.storage.sweeps import list_sweeps, status_counts

    rows = []
    with Database(db) as database:
        for s in list_sweeps(database):
            counts = status_counts(database, s.id)
            done, failed = f"{sum(counts.values())}/{s.planned}", sum(counts.get(name, 0) for name in FAILED)
            state = shown_state(s) + " (baseline)" * s.accepted
            rows.append((s.id, s.name, s.tag, state, done, failed, f"{s.started_at:%Y-%m-%d %H:%M}", s.code_version))
    header = ["sweep", "name", "tag", "state", "runs", "failed", "started (UTC)", "code"]
    print_table(header, rows, ["sweep", "runs", "failed"])


def status(sweep: options.Sweep = None, db: options.Db = DEFAULT_URL) -> None:
    """Show one sweep's progress, times and failures."""
    from sdipt.storage.database import Database
    from sdipt.storage.sweeps import find_sweep

    with Database(db) as database:
        print_status(database, find_sweep(database, sweep))


def print_status(database: "Database", sweep: "Sweep") -> Mapping[str, int]:
    """Print the summary, and give the number of runs with each status."""
    from collections import Counter

    from sdipt.problems.definitions import PROBLEMS
    from sdipt.storage.liveness import shown_state
    from sdipt.storage.records import solver_title
    from sdipt.storage.sweeps import failure_summary, solver_summary

    order = list(PROBLEMS)
    summary = sorted(solver_summary(database, sweep.id), key=lambda row: (order.index(row.problem), *row[1:4]))
    counts: Counter[str] = Counter()
    rows = []
    for (problem, solver, params), grouped in groupby(summary, key=lambda row: row[:3]):
        group = list(grouped)
        counts.update({row.status: row.runs for row in group})
        timed = [row for row in group if row.mean is not None]
        mean = sum(row.mean * row.runs for row in timed) / sum(row.runs for row in timed) if timed else None
        longest = max((row.longest for row in timed), default=None)
        outcomes = ", ".join(f"{row.runs} {row.status}" for row in group)
        rows.append((problem, solver_title(solver, params), duration(mean), duration(longest), outcomes))
    if rows:
        print_table(["problem", "solver", "mean", "longest", "runs"], rows, ["mean", "longest"])
    for row in failure_summary(database, sweep.id):
        print(
            printable(f"\n{row.solver}: {row.runs} {row.status}, such as {row.problem} on {row.name}:\n  {row.message}")
        )
    outcomes = ", ".join(f"{count} {status}" for status, count in counts.most_common()) or "none yet"
    print(
        f"\nsweep {sweep.id} ({sweep.name}) {shown_state(sweep)}: {counts.total()} of {sweep.planned} runs; {outcomes}"
    )
    return counts
