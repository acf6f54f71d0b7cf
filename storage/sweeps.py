"""Sweeps as a whole: finding, starting and describing them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

from sdipt.errors import InputError
from sdipt.storage import schema
from sdipt.storage.database import Database
from sdipt.storage.entries import with_todays_keys
from sdipt.storage.files import insert_files
from sdipt.storage.ids import take_ids
from sdipt.storage.provenance import Provenance, SweepFile
from sdipt.storage.records import FAILED, UNJUDGED, WARM_ENOUGH_SECONDS, SolverKind, kind_of

UNCOMMITTED = "."


@dataclass(frozen=True, kw_only=True)
class Launch:
    """What one ``sdipt run`` records. ``identity`` is what decides its runs, and ``fingerprint`` digests that."""

    name: str
    tag: str | None
    planned: int
    fingerprint: str
    identity: dict[str, Any]
    config: dict[str, Any]
    code_version: str
    packages: dict[str, str]
    driver: str
    #: For one side of a paired comparison, its commit, or ``UNCOMMITTED``.
    revision: str | None = None
    #: The base of a comparison, or a step of a bisection. Only its number finds it.
    auxiliary: bool = False
    #: For a submitted sweep, the word by which its drivers may claim it, the present one's job, and their log file.
    ticket: str | None = None
    job: str | None = None
    log: str | None = None
    #: A sweep of an earlier version has none, nor has a paired comparison, whose code is in git.
    provenance: Provenance | None = None


@dataclass(frozen=True)
class Heartbeat:
    """What a driver last said: its workers, the runs that they finish in a second, and their scheduler and jobs."""

    workers: int = 0
    rate: float = 0.0
    engine: str = ""
    jobs: Sequence[str] = ()
    #: In the order of the jobs' numbers. Only its name proves that a job is the sweep's.
    job_names: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Sweep(Launch):
    """``state`` is ``queued``, ``running``, ``finished`` or ``stopped``, and ``cause`` says why it stopped.

    Times are in UTC.
    """

    id: int
    state: str
    started_at: datetime
    updated_at: datetime
    accepted: bool
    cause: str | None = None
    #: It is stored in the column ``pulse``.
    heartbeat: Heartbeat

    @property
    def threads(self) -> int:
        """Give the number of cores that each of its solves had."""
        return int(self.identity.get("threads", 1))

    def problem_version(self, name: str) -> str:
        """Give a digest of what decides the objectives of a user's problem. A built-in problem has none."""
        return str(self.identity.get("own_problems", {}).get(name, ""))

    def own_solver(self, name: str) -> tuple[SolverKind, bool] | None:
        """Give the kind of a user's solver and whether it took the tree, or ``None`` for a built-in one."""
        if stored := self.identity.get("own_solvers", {}).get(name):
            return stored["kind"], stored["takes_tree"]
        entry = self.config.get("solver", {}).get(name)  # which is all that a sweep of release 1 or 2 has
        return (kind, entry.get("takes") == "tree") if (kind := kind_of(entry)) else None


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def list_sweeps(database: Database, *where: sa.ColumnElement[bool]) -> list[Sweep]:
    query = sa.select(schema.sweeps).where(*where).order_by(schema.sweeps.c.id)
    return read_sweeps(database.read(lambda c: c.execute(query).mappings().all(), brief=True))


def read_sweeps(rows: Iterable[Any]) -> list[Sweep]:
    def read(pulse: Any = None, provenance: Any = None, **row: Any) -> Sweep:
        row["config"] = with_todays_keys(row["config"], row["identity"].get("runs", ()), row["code_version"])
        return Sweep(heartbeat=Heartbeat(**pulse or {}), provenance=provenance and Provenance.read(provenance), **row)

    return [read(**row) for row in rows]


def unfinished_like(database: Database, launch: Launch) -> list[Sweep]:
    return list_sweeps(database, schema.sweeps.c.fingerprint == launch.fingerprint, schema.sweeps.c.state != "finished")


def find_sweep(database: Database, reference: int | str | None) -> Sweep:
    return choose_sweep(list_sweeps(database), reference, database.shown)


def find_sweeps(database: Database, references: int | str | Iterable[int | str] | None) -> list[Sweep]:
    """Find one sweep or several, and give them in the order of their numbers. No reference means the newest."""
    every = list_sweeps(database)
    named = list(references) if isinstance(references, Iterable) and not isinstance(references, str) else [references]
    numbers = {choose_sweep(every, reference, database.shown).id for reference in named or [None]}
    return [sweep for sweep in every if sweep.id in numbers]


def choose_sweep(every: Sequence[Sweep], reference: int | str | None, place: str) -> Sweep:
    """Find a sweep by number, or the newest with that tag or else name. ``None`` and ``latest`` mean the newest."""
    text = "latest" if reference is None else str(reference)
    main = [s for s in every if not s.auxiliary]
    found = [s for s in every if text == str(s.id)] or [s for s in main if text in ("latest", s.tag)]
    found = found or [s for s in main if s.name == text]
    if not found:
        wanted = "sweeps" if text == "latest" else f"sweep {text}"
        raise InputError(f"{place} has no {wanted}. 'sdipt sweeps' lists what there is.")
    return found[-1]


def start_sweep(
    database: Database, launch: Launch, continuing: Sweep | None, files: Sequence[SweepFile] = ()
) -> int | None:
    """Record a new sweep, or take an old one over. Gives ``None`` if that has changed since it was read."""
    if launch.provenance and continuing and continuing.provenance:
        launch = replace(launch, provenance=launch.provenance.continuing(continuing.provenance))
    table, launches, began, launched = schema.sweeps, schema.launches, now(), now()
    ours = (
        sa.select(table.c.id).join(launches).where(table.c.driver == launch.driver, launches.c.started_at == launched)
    )

    def start(connection: sa.Connection) -> int | None:
        if number := connection.execute(ours).scalar():  # it was committed, but the connection broke before the reply
            return int(number)
        values = {**_storable(asdict(launch)), "state": "running", "cause": None, "updated_at": now()}
        if continuing is None:
            number = take_ids(connection, table, 1)[0]
            connection.execute(table.insert().values(id=number, started_at=began, accepted=False, **values))
        else:
            number = continuing.id
            values["tag"] = values["tag"] or continuing.tag
            untouched = table.update().where(table.c.id == number, table.c.updated_at == continuing.updated_at)
            if not connection.execute(untouched.values(**values)).rowcount:
                return None
        connection.execute(launches.insert().values(sweep_id=number, config=launch.config, started_at=launched))
        insert_files(connection, number, files)
        return number

    return database.write(start, alone=True, brief=True)


def _storable(values: Mapping[str, Any]) -> dict[str, Any]:
    """A path, or an error that names one, may hold bytes that are not UTF-8. No database takes those as text."""
    return {
        column: value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value
        for column, value in values.items()
    }


def update_sweep(database: Database, sweep: int, only_if: Mapping[str, Any] | None = None, **values: Any) -> bool:
    """Change a sweep if its columns have the values in ``only_if``, and tell whether they had."""
    change = schema.sweeps.update().filter_by(id=sweep, **only_if or {}).values(**_storable(values))
    return bool(database.write(lambda c: c.execute(change).rowcount, brief=True))


def status_counts(database: Database, sweep: int) -> dict[str, int]:
    view = schema.results.c
    query = sa.select(view.status, sa.func.count()).where(view.sweep == sweep).group_by(view.status)
    return dict(database.read(lambda c: c.execute(query).all()))


def outcome_counts(database: Database, sweep: int) -> Sequence[Any]:
    """Give the number of runs by solver, parameters and status."""
    view = schema.results.c
    keys = (view.solver, view.solver_params, view.status)
    query = sa.select(*keys, sa.func.count()).where(view.sweep == sweep).group_by(*keys)
    return database.read(lambda c: c.execute(query).all())


def solver_summary(database: Database, sweep: int) -> Sequence[Any]:
    """Give per problem, solver and status the number of runs, their first times, and the number with each flag."""
    view = schema.results.c
    keys = (view.problem, view.solver, view.solver_params, view.status)
    flags = {name: view[name] for name in schema.FLAGS} | {"cold": view.cold & (view.seconds < WARM_ENOUGH_SECONDS)}
    figures = (
        sa.func.count().label("runs"),
        sa.func.avg(seconds := sa.func.coalesce(view.first_seconds, view.seconds)).label("mean"),
        sa.func.max(seconds).label("longest"),
        *(sa.func.count(sa.case((flag, 1))).label(name) for name, flag in flags.items()),
        sa.func.avg(view.solver_seconds).label("solver_mean"),
    )
    query = sa.select(*keys, *figures).where(view.sweep == sweep).group_by(*keys)
    return database.read(lambda c: c.execute(query).all())


def failure_summary(database: Database, sweep: int) -> Sequence[Any]:
    """Give per solver and kind of failure the number of runs, and one of them with its cause."""
    runs, instances = schema.runs, schema.instances
    groups = (
        sa.select(sa.func.min(runs.c.id).label("first"), sa.func.count().label("runs"))
        .join_from(instances, runs)
        .where(instances.c.sweep_id == sweep, runs.c.status.in_([*FAILED, UNJUDGED]))
        .group_by(runs.c.solver, runs.c.status)
        .subquery()
    )
    query = (
        sa.select(runs.c.id, runs.c.solver, runs.c.status, groups.c.runs, instances.c.name, runs.c.problem)
        .add_columns(runs.c.message)
        .join_from(groups, runs, runs.c.id == groups.c.first)
        .join(instances)
        .order_by(runs.c.solver, runs.c.status)
    )
    return database.read(lambda c: c.execute(query).all())


def launch_configs(database: Database, sweep: int) -> Sequence[dict[str, Any]]:
    query = sa.select(schema.launches.c.config).where(schema.launches.c.sweep_id == sweep)
    return database.read(lambda c: c.execute(query).scalars().all())


def sweep_workers(database: Database, sweep: int) -> Sequence[Any]:
    query = sa.select(schema.workers).where(schema.workers.c.sweep_id == sweep).order_by(schema.workers.c.id)
    return database.read(lambda c: c.execute(query).all())


def case_totals(database: Database, sweeps: Sequence[int]) -> Sequence[Any]:
    """Give per sweep and case its mean time and memory, and then some totals that are free of noise."""
    runs, instances = schema.runs.c, schema.instances.c
    keys = (instances.sweep_id, runs.problem, runs.solver, runs.solver_params, instances.n)
    means = (sa.func.avg(runs.seconds), sa.func.avg(runs.peak_memory_mb))
    sums = (sa.func.sum(sa.cast(figure, sa.Double)) for figure in (runs.work, runs.objective))
    counts = (sa.func.count(), sa.func.count(runs.seconds), sa.func.count(sa.case((runs.status == "optimal", 1))))
    query = sa.select(*keys, *means, *sums, *counts).join_from(schema.instances, schema.runs).join(schema.workers)
    query = query.where(instances.sweep_id.in_(sweeps), schema.workers.c.reused_from.is_(None))
    return database.read(lambda c: c.execute(query.group_by(*keys).order_by(instances.sweep_id)).all())


def earlier_sweeps(database: Database, sweep: Sweep) -> list[Sweep]:
    """Give the finished, unpaired sweeps of the same experiment that came before, with its hardware and threads."""
    table, workers = schema.sweeps.c, schema.workers.c
    hardware = {worker.hardware for worker in sweep_workers(database, sweep.id)}
    alike = table.id.in_(sa.select(workers.sweep_id).where(workers.hardware.in_(hardware)))
    before = (table.name == sweep.name, table.id < sweep.id, table.state == "finished")
    found = list_sweeps(database, *before, alike, table.revision.is_(None))
    return [earlier for earlier in found if earlier.threads == sweep.threads]
