"""Reading single runs whole, with all that explains them."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

import sqlalchemy as sa

from sdipt.errors import InputError
from sdipt.storage.database import Database
from sdipt.storage.records import InstanceRecord, RunKey, RunRecord
from sdipt.storage.schema import instances, runs, workers

_INSTANCES_AT_ONCE = 20


@dataclass(frozen=True)
class StoredRun:
    id: int
    sweep: int
    instance: InstanceRecord
    record: RunRecord
    host: str
    hardware: str


def find_run(database: Database, run: int) -> StoredRun:
    if not (found := 0 < run < 2**63 and _whole(database, runs.c.id == run)):
        raise InputError(f"{database.shown} has no run {run}. A run's id is the column 'run' of the results.")
    return found[0]


def rivals(database: Database, run: StoredRun) -> list[StoredRun]:
    """Give the other runs that answered the same question."""
    key, own = run.record.key, runs.alias()
    instance = runs.c.instance_id == sa.select(own.c.instance_id).where(own.c.id == run.id).scalar_subquery()
    question = (runs.c.problem == key.problem) & (runs.c.budget == key.budget)
    return _whole(database, instance, question, runs.c.id != run.id, runs.c.distance.is_not(None))


def runs_with_solutions(database: Database, sweep: int) -> Iterator[StoredRun]:
    """Give them instance by instance."""
    query = sa.select(instances.c.id).where(instances.c.sweep_id == sweep).order_by(instances.c.id)
    ids = database.read(lambda c: c.execute(query).scalars().all())
    for low in range(0, len(ids), _INSTANCES_AT_ONCE):
        yield from _whole(
            database, instances.c.id.in_(ids[low : low + _INSTANCES_AT_ONCE]), runs.c.solution.is_not(None)
        )


def reported_progress(database: Database, sweep: int) -> dict[int, str]:
    """Give the progress of each run that has any, by its id."""
    query = sa.select(runs.c.id, runs.c.progress).join_from(instances, runs)
    query = query.where(instances.c.sweep_id == sweep, runs.c.progress.is_not(None))
    return dict(database.read(lambda c: c.execute(query).all()))


def _whole(database: Database, *where: sa.ColumnElement[bool]) -> list[StoredRun]:
    of_instance = [instances.c[field.name] for field in fields(InstanceRecord)]
    query = sa.select(runs, instances.c.sweep_id, *of_instance, workers.c.host, workers.c.hardware)
    query = query.join_from(runs, instances).join(workers, runs.c.worker_id == workers.c.id)
    query = query.where(*where).order_by(runs.c.instance_id, runs.c.id)

    def stored(row: Any) -> StoredRun:
        instance = InstanceRecord(*(row[column.name] for column in of_instance))
        record = RunRecord(RunKey(*map(row.get, RunKey._fields)), *map(row.get, RunRecord._fields[1:]))
        return StoredRun(row["id"], row["sweep_id"], instance, record, row["host"], row["hardware"])

    return [stored(row) for row in database.read(lambda c: c.execute(query).mappings().all())]
