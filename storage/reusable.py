"""Reading a sweep's runs as they were sent by its workers, so that another sweep can store them too."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

import sqlalchemy as sa

from sdipt.storage.database import Database
from sdipt.storage.records import InstanceRecord, Measured, RunKey, RunRecord, WorkerRecord
from sdipt.storage.schema import instances, runs, workers
from sdipt.storage.sweeps import Sweep, sweep_workers

_RUNS_AT_ONCE, _INSTANCES_AT_ONCE = 5_000, 900
_OF_A_RUN = [runs.c[name] for name in (*RunKey._fields, *RunRecord._fields[1:])]


def for_reuse(database: Database, sweep: Sweep) -> Iterator[list[Measured]]:
    """Give a few thousand runs at a time. Each worker says in which sweep it measured them."""
    found = sa.select(instances.c.id, sa.func.count(), *(instances.c[field.name] for field in fields(InstanceRecord)))
    found = found.join_from(instances, runs).where(instances.c.sweep_id == sweep.id).group_by(instances.c.id)
    counted = database.read(lambda c: c.execute(found.order_by(instances.c.id)).all())
    measurers = {row.id: _as_reused(row, sweep) for row in sweep_workers(database, sweep.id)}
    chunk: dict[int, InstanceRecord] = {}
    size = 0
    for number, count, *record in counted:
        chunk[number], size = InstanceRecord(*record), size + count
        if size >= _RUNS_AT_ONCE or len(chunk) == _INSTANCES_AT_ONCE or number == counted[-1][0]:
            yield _measured(database, chunk, measurers)
            chunk, size = {}, 0


def _measured(database: Database, of: dict[int, InstanceRecord], by: dict[int, WorkerRecord]) -> list[Measured]:
    query = sa.select(runs.c.instance_id, runs.c.worker_id, *_OF_A_RUN).where(runs.c.instance_id.in_(of))
    grouped, split = defaultdict(list), 2 + len(RunKey._fields)
    for row in map(tuple, database.read(lambda c: c.execute(query.order_by(runs.c.id)).all())):
        grouped[row[:2]].append(RunRecord(RunKey(*row[2:split]), *row[split:]))
    return [Measured(by[worker], of[instance], done) for (instance, worker), done in grouped.items() if worker in by]


def _as_reused(row: Any, sweep: Sweep) -> WorkerRecord:
    worker = WorkerRecord(row.name, row.host, row.hardware, row.details, row.reused_from)
    if worker.reused_from is not None:
        return worker
    return replace(worker, name=f"{worker.name} at {sweep.started_at}", reused_from=sweep.id)


def discard_where_instances_differ(database: Database, sweep: int, origin: int) -> int:
    """Delete all runs on each instance that has reused runs but came out otherwise when it was made again."""

    def discard(connection: sa.Connection) -> int:
        known = sa.select(instances.c.name, instances.c.digest, instances.c.id).where(instances.c.digest.is_not(None))
        then = {row.name: row.digest for row in connection.execute(known.where(instances.c.sweep_id == origin))}
        now = connection.execute(known.where(instances.c.sweep_id == sweep)).all()
        reused = sa.select(runs.c.id).join(workers).where(workers.c.reused_from.is_not(None))
        differing = [row.id for row in now if then.get(row.name, row.digest) != row.digest]
        mixed = [at for at in differing if connection.execute(reused.where(runs.c.instance_id == at)).first()]
        for instance in mixed:
            connection.execute(runs.delete().where(runs.c.instance_id == instance))
        return len(mixed)

    return database.write(discard)
