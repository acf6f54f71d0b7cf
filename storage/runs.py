"""Writing runs, each exactly once, and finding out which are there."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from sdipt.storage.database import Database
from sdipt.storage.records import FAILED, Measured, RunKey, RunRecord
from sdipt.storage.schema import instances, runs, sweeps, workers
from sdipt.storage.sweeps import now

_NAMES_AT_ONCE = 900
_RUN_COLUMNS = ("instance_id", "worker_id", *RunKey._fields, *RunRecord._fields[1:])


def write_runs(database: Database, sweep: int, measured: Sequence[Measured]) -> None:
    """Store a batch in one transaction, and show that the driver is alive.

    A run that is already there is replaced. So a retried failure, or a batch sent again after a commit whose
    outcome was lost, leaves one row.
    """
    database.write(lambda connection: insert_runs(connection, sweep, measured))


def insert_runs(connection: sa.Connection, sweep: int, measured: Sequence[Measured]) -> None:
    connection.execute(sweeps.update().where(sweeps.c.id == sweep).values(updated_at=now()))
    if not measured:
        return
    worker_id = _ids(connection, workers, sweep, [m.worker for m in measured])
    instance_id = _ids(connection, instances, sweep, [m.instance for m in measured])
    rows = []
    for entry in measured:
        owners = (instance_id[entry.instance.name], worker_id[entry.worker.name])
        rows += [dict(zip(_RUN_COLUMNS, (*owners, *run.key, *run[1:]), strict=True)) for run in entry.runs]
    connection.execute(upsert(connection, runs, ["instance_id", *RunKey._fields]), rows)


def upsert(connection: sa.Connection, table: sa.Table, key: list[str]) -> Any:
    insert = (sqlite if connection.dialect.name == "sqlite" else postgresql).insert(table)
    changes = {c.name: insert.excluded[c.name] for c in table.c if c.name not in ("id", *key)}
    if "digest" in changes:  # unknown where making the instance failed
        changes["digest"] = sa.func.coalesce(insert.excluded.digest, table.c.digest)
    return insert.on_conflict_do_update(index_elements=key, set_=changes)


def _ids(connection: sa.Connection, table: sa.Table, sweep: int, records: Sequence[Any]) -> dict[str, int]:
    rows = {record.name: {**vars(record), "sweep_id": sweep} for record in records}
    connection.execute(upsert(connection, table, ["sweep_id", "name"]), list(rows.values()))
    # SQLite has had RETURNING, and more than 999 parameters, only since 2021 and 2020. Clusters often have older.
    names, query = list(rows), sa.select(table.c.name, table.c.id).where(table.c.sweep_id == sweep)
    ids: dict[str, int] = {}
    for low in range(0, len(names), _NAMES_AT_ONCE):
        ids |= dict(connection.execute(query.where(table.c.name.in_(names[low : low + _NAMES_AT_ONCE]))).all())
    return ids


def stored_runs(database: Database, sweep: int, names: Sequence[str], with_failures: bool) -> dict[str, set[RunKey]]:
    """Give the runs that the named instances already have."""
    query = sa.select(instances.c.name, *(runs.c[field] for field in RunKey._fields)).join_from(instances, runs)
    query = query.where(instances.c.sweep_id == sweep, instances.c.name.in_(names))
    if not with_failures:
        query = query.where(runs.c.status.not_in(FAILED))
    stored = defaultdict(set)
    for name, *key in database.read(lambda c: c.execute(query).all()):
        stored[name].add(RunKey(*key))
    return stored


def flag_disagreements(database: Database, sweep: int) -> None:
    """Mark as wrong every run whose claimed optimum or bound another run's verified answer beats."""
    value = sa.case((runs.c.problem.like("mc%"), runs.c.cost), else_=runs.c.distance)
    case = (runs.c.instance_id, runs.c.problem, runs.c.budget)
    solved = runs.c.status.in_(["optimal", "feasible"])
    disputed = sa.select(*case).join_from(instances, runs).where(instances.c.sweep_id == sweep, solved)
    disputed = disputed.group_by(*case).having(sa.func.max(runs.c.bound) > sa.func.min(value))

    def flag(connection: sa.Connection, key: Sequence[Any]) -> None:
        same = (column == wanted for column, wanted in zip(case, key, strict=True))
        rivals = sa.select(runs.c.id, runs.c.solver, runs.c.status, runs.c.bound, value.label("value"))
        best, *others = connection.execute(rivals.where(solved, *same).order_by(value, runs.c.solver)).all()
        for run in others:
            if run.bound is not None and run.bound > best.value:
                claim = "as the optimum" if run.status == "optimal" else "as a lower bound"
                message = f"solvers disagree: it claims {run.bound} {claim}, but {best.solver} reached {best.value}"
                connection.execute(runs.update().where(runs.c.id == run.id).values(status="wrong", message=message))

    if keys := database.read(lambda c: c.execute(disputed).all()):
        database.write(lambda c: [flag(c, key) for key in keys])  # type: ignore[func-returns-value]
