"""The commands about whole sweeps and databases: ``sweeps``, ``status``, ``merge``, ``delete`` and ``upgrade``."""

from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from sdipt.cli import options
from sdipt.cli.printing import agrees, duration, print_table, printable
from sdipt.storage import DEFAULT_URL

if TYPE_CHECKING:
    from sdipt.storage.database import Database
    from sdipt.storage.sweeps import Sweep

_NOTICES = {
    "cold": "had nothing to warm up on, so the times of {runs} short runs name no winner.",
    "remembered": "may remember answers, so the times of {runs} runs name no winner.",
    "over_share": "used more cores than limits.threads={threads} allows, so the times of {runs} runs name no winner.",
    "took_turns": "ran more threads than limits.threads={threads} allows in {runs} runs, and they had to take turns.",
}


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
    """Show one sweep's progress, workers, time left, times and failures."""
    from sdipt.storage.database import Database
    from sdipt.storage.sweeps import find_sweep

    with Database(db) as database:
        print_status(database, find_sweep(database, sweep))


def print_status(database: "Database", sweep: "Sweep") -> None:
    from collections import Counter

    from sdipt.storage.liveness import shown_state
    from sdipt.storage.records import problem_order, problem_title, solver_title
    from sdipt.storage.sweeps import failure_summary, solver_summary

    summary = sorted(solver_summary(database, sweep.id), key=lambda row: (problem_order(row.problem), *row[1:4]))
    counts: Counter[str] = Counter()
    rows = []
    for (problem, solver, params), grouped in groupby(summary, key=lambda row: row[:3]):
        group = list(grouped)
        counts.update({row.status: row.runs for row in group})
        timed = [row for row in group if row.mean is not None]
        mean = sum(row.mean * row.runs for row in timed) / sum(row.runs for row in timed) if timed else None
        longest = max((row.longest for row in timed), default=None)
        outcomes = ", ".join(f"{row.runs} {row.status}" for row in group)
        called = [row for row in group if row.solver_mean is not None]
        own = sum(row.solver_mean * row.runs for row in called) / sum(row.runs for row in called) if called else None
        rows.append((problem, solver_title(solver, params), *map(duration, (mean, longest, own)), outcomes))
    if rows:
        print_table(["problem", "solver", *(times := ["mean", "longest", "own call"]), "runs"], rows, times)
    for notice, sentence in _NOTICES.items():
        if solvers := sorted({row.solver for row in summary if getattr(row, notice)}):
            runs = sum(getattr(row, notice) for row in summary)
            print(printable(f"\n{', '.join(solvers)} {sentence.format(runs=runs, threads=sweep.threads)}"))
    for row in failure_summary(database, sweep.id):
        example = f"{problem_title(row.problem)} on {row.name} (sdipt show {row.id})"
        print(printable(f"\n{row.solver}: {row.runs} {row.status}, such as {example}:\n  {row.message}"))
    outcomes = ", ".join(f"{count} {status}" for status, count in counts.most_common()) or "none yet"
    print(
        f"\nsweep {sweep.id} ({sweep.name}) {shown_state(sweep)}: {counts.total()} of {sweep.planned} runs; {outcomes}"
    )
    for line in _outlook(sweep, sweep.planned - counts.total()):
        print(printable(line))


def _outlook(sweep: "Sweep", left: int) -> Iterator[str]:
    from sdipt.storage.liveness import has_died, why_driver_is_stuck

    heartbeat, resume = sweep.heartbeat, "The command that began it resumes it."
    if stuck := why_driver_is_stuck(sweep):
        yield f"Its driver's job {sweep.job} cannot start: {stuck}. Release the job, or use 'sdipt cancel {sweep.id}'."
    elif has_died(sweep):
        driver = f"job {sweep.job}" if sweep.job else sweep.driver.partition(" start ")[0]
        yield f"Its driver ({driver}) has died, and was last heard from at {sweep.updated_at:%F %T} UTC. {resume}"
    elif sweep.state == "stopped":
        yield f"It stopped because {sweep.cause}. {resume}" if sweep.cause else resume
    elif sweep.state == "queued":
        yield f"Its driver waits in the queue, as job {sweep.job}."
    elif sweep.state == "running":
        workers = f"{heartbeat.workers} worker{'s' * (heartbeat.workers != 1)}"
        workers += (
            f" ({len(heartbeat.jobs)} job{'s' * (len(heartbeat.jobs) != 1)} running or queued)"
            if heartbeat.engine
            else ""
        )
        if heartbeat.rate and heartbeat.workers:
            rate = f"{heartbeat.rate:,.0f}" if heartbeat.rate >= 100 else f"{heartbeat.rate:.3g}"
            yield f"{workers}, {rate} runs a second, about {_span(left / heartbeat.rate)} left"
        else:
            yield f"{workers}, time left not yet known"
    if sweep.log:
        yield f"log: {sweep.log}"


def _span(seconds: float) -> str:
    for size, unit in ((86400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds / size:.1f} {unit}"
    return f"{seconds:.0f} s"


def merge(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="A database URL or a SQLite file. It is only read.")],
    db: options.Db = DEFAULT_URL,
    sweep: Annotated[list[str] | None, typer.Option(metavar="S", help="Only this sweep. Repeatable.")] = None,
    no_source: Annotated[bool, typer.Option("--no-source", help="Leave out the source that the sweeps keep.")] = False,
) -> None:
    """Copy sweeps, with their source, from another database into --db, which is made if it is not there."""
    from sdipt.storage.moving import merge_databases
    from sdipt.storage.urls import hide_passwords

    merged = merge_databases(source, db, sweep or [], not no_source)
    for old, number, outcome, _ in merged:
        print(
            printable(f"sweep {old.id} ({old.tag or old.name}): {outcome}, as sweep {number} of {hide_passwords(db)}")
        )
    if files := sum(entry.source_files for entry in merged):
        copied = f"{files:,} file{'s' * (files > 1)}"
        print(f"The source of the solvers and generators was copied too ({copied}). --no-source leaves it out.")
    if not merged:
        print(printable(f"{hide_passwords(source)} has no sweeps."))


def delete(
    sweep: Annotated[str, typer.Argument(metavar="SWEEP", help="A number, or a tag or name that fits only one.")],
    db: options.Db = DEFAULT_URL,
    yes: options.Yes = False,
) -> None:
    """Delete a sweep and its runs, for good."""
    from sdipt.storage import moving
    from sdipt.storage.database import Database
    from sdipt.storage.sweeps import status_counts

    with Database(db) as database:
        doomed = moving.deletable(database, sweep)
        named = " and its partner ".join(
            f"sweep {s.id} ({s.tag or s.name}{', the accepted baseline' * s.accepted}, "
            f"{sum(status_counts(database, s.id).values()):,} runs)"
            for s in doomed
        )
        if not (yes or agrees(f"Delete {named} from {database.shown}?", "nothing was deleted")):
            print("Nothing was deleted.")
            raise typer.Exit(1)
        moving.delete(database, doomed)
    print(printable(f"Deleted {named}."))


def upgrade(db: options.Db = DEFAULT_URL) -> None:
    """Bring a database to this version's schema, as the first write to it would."""
    from sdipt.storage.database import HEAD, Database, file_of

    with Database(db, untouched=True):  # which refuses one that is absent, or is not ours
        pass
    with Database(db, create=file_of(db) is None) as database:
        database.upgrade()
    print(printable(f"{database.shown} has schema {HEAD}."))
