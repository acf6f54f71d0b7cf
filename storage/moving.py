"""Copying whole sweeps between databases, and deleting them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal, NamedTuple

import sqlalchemy as sa

from sdipt.errors import InputError, Stopped
from sdipt.storage import schema
from sdipt.storage.database import Database
from sdipt.storage.files import delete_unused_contents, insert_content
from sdipt.storage.ids import take_ids
from sdipt.storage.liveness import has_driver
from sdipt.storage.old_runs import fill_old_runs
from sdipt.storage.runs import by_problem
from sdipt.storage.sweeps import Sweep, choose_sweep, read_sweeps
from sdipt.storage.upserts import upsert_mappings

_ROWS_AT_ONCE = 5_000
# A copy has no driver, and none may claim it.
_DRIVERLESS = {"ticket": None, "job": None, "pulse": None}


class Merged(NamedTuple):
    sweep: Sweep
    number: int
    outcome: Literal["copied", "brought up to date", "already there"]
    #: The number of its source files that were copied.
    source_files: int = 0


def merge_databases(source: str, target: str | None, references: Sequence[str], with_source: bool) -> list[Merged]:
    """A mistyped sweep is refused before a target is made for it."""
    with Database(source, untouched=True) as origin:
        every = origin.read(lambda connection: read_sweeps(_Origin(connection).rows(schema.sweeps)))
        for reference in references:
            choose_sweep(every, reference, origin.shown)
        with Database(target, create=True, shared=True) as database:  # so that a new file is one file, fit to publish
            return merge(origin, database, references, with_source)


def merge(source: Database, target: Database, references: Sequence[str], with_source: bool = True) -> list[Merged]:
    """Copy the named sweeps, or all, in one transaction. The source may have any schema, and is only read."""

    def copy(reading: sa.Connection, writing: sa.Connection) -> list[Merged]:
        origin = _Origin(reading)
        every = read_sweeps(origin.rows(schema.sweeps))
        chosen = {choose_sweep(every, reference, source.shown).id for reference in references}
        wanted = _with_partners(chosen, list(origin.rows(schema.pairings))) if references else {s.id for s in every}
        merged = [_merge_sweep(origin, writing, sweep) for sweep in every if sweep.id in wanted]
        numbers = {entry.sweep.id: entry.number for entry in merged}
        for sweep in (entry.sweep.id for entry in merged if entry.outcome != "already there"):
            _copy(origin, writing, schema.pairings, sweep, sweep_id=numbers, base_id=numbers, main_id=numbers)
            _copy(origin, writing, schema.bouts, sweep, sweep_id=numbers)
        return [_with_files(origin, writing, entry, with_source) for entry in merged]

    def into_target(reading: sa.Connection) -> list[Merged]:
        return target.write(lambda writing: copy(reading, writing), alone=True)

    try:
        return source.read(into_target)
    except Stopped as error:
        raise Stopped(f"{error}. Nothing was copied from {source.shown}") from None


@dataclass(frozen=True)
class _Origin:
    """Reads today's tables from any schema. That works as long as migrations only add tables and columns."""

    connection: sa.Connection

    def rows(self, table: sa.Table, sweep: int | None = None) -> Iterator[dict[str, Any]]:
        inspector = sa.inspect(self.connection)
        if not inspector.has_table(table.name):
            return
        present = {column["name"] for column in inspector.get_columns(table.name)}
        query = sa.select(*(column for column in table.c if column.name in present)).order_by(*table.primary_key)
        if table is schema.runs and "objective" not in present:  # as the migration fills them
            objective, sense = by_problem(lambda p: table.c[p.objective]), by_problem(lambda p: p.sense)
            query = query.add_columns(objective.label("objective"), sense.label("sense"))
        if table is schema.runs and "timing_method" not in present:  # so that the copy is filled, even if it was before
            query = query.add_columns(*(sa.null().label(n) for n in ("timing_method", "passed_limit", "passed_value")))
        if sweep is not None:
            query = query.where(_belongs(table, [sweep]))
        yield from map(dict, self.connection.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)).mappings())


def _belongs(table: sa.Table, sweeps: Sequence[int]) -> sa.ColumnElement[bool]:
    if table is schema.runs:
        return table.c.instance_id.in_(sa.select(schema.instances.c.id).where(_belongs(schema.instances, sweeps)))
    return table.c["id" if table is schema.sweeps else "sweep_id"].in_(sweeps)


def _with_partners(sweeps: set[int], pairings: Sequence[Any]) -> set[int]:
    """The two sides of a paired comparison go together, and with them those of the comparisons that add to it."""
    groups: dict[int, set[int]] = defaultdict(set)
    for pairing in pairings:
        groups[pairing.get("main_id") or pairing["sweep_id"]] |= {pairing["sweep_id"], pairing["base_id"]}
    return sweeps.union(*(group for group in groups.values() if group & sweeps))


def _merge_sweep(origin: _Origin, writing: sa.Connection, sweep: Sweep) -> Merged:
    """A sweep is known in any database by two readings of the clock: when it began, and its first launch."""
    table, target = schema.sweeps, _Origin(writing)
    launches = list(origin.rows(schema.launches, sweep.id))
    theirs = [launch["started_at"] for launch in launches]
    (values,) = origin.rows(table, sweep.id)
    values |= {**_DRIVERLESS, "state": "finished" if sweep.state == "finished" else "stopped"}
    for twin in writing.execute(sa.select(table).where(table.c.started_at == sweep.started_at)).all():
        ours = [launch["started_at"] for launch in target.rows(schema.launches, twin.id)]
        if ours[:1] != theirs[:1]:
            continue
        if ours[: len(theirs)] == theirs and (len(ours) > len(theirs) or twin.updated_at >= sweep.updated_at):
            return Merged(sweep, twin.id, "already there")
        if theirs[: len(ours)] != ours:
            raise InputError(
                f"sweep {sweep.id} is the target's sweep {twin.id}, and each has been continued apart from the other. "
                "Delete one of them, or leave it out with --sweep. Nothing was copied."
            )
        writing.execute(
            table.update().filter_by(id=twin.id).values(values | {"id": twin.id, "accepted": twin.accepted})
        )
        merged, launches = Merged(sweep, twin.id, "brought up to date"), launches[len(ours) :]
        break
    else:
        merged = Merged(sweep, take_ids(writing, table, 1)[0], "copied")
        writing.execute(table.insert().values(values | {"id": merged.number}))
    for launch in launches:
        writing.execute(schema.launches.insert().values(_without_id(launch) | {"sweep_id": merged.number}))
    ids, here = {}, {sweep.id: merged.number}
    reused = {worker["reused_from"] for worker in origin.rows(schema.workers, sweep.id) if worker.get("reused_from")}
    origins = {old: _number_in_target(origin, writing, old) for old in reused}
    for owner in (schema.workers, schema.instances):
        _copy(origin, writing, owner, sweep.id, sweep_id=here, reused_from=origins)
        names = sa.select(owner.c.name, owner.c.id)
        new = dict(writing.execute(names.where(_belongs(owner, [merged.number]))).all())
        ids[owner] = {
            old: new[name] for name, old in origin.connection.execute(names.where(_belongs(owner, [sweep.id])))
        }
    owners = {"worker_id": ids[schema.workers], "instance_id": ids[schema.instances]}
    _copy(origin, writing, schema.runs, sweep.id, **owners)
    fill_old_runs(writing, merged.number)
    return merged


def _number_in_target(origin: _Origin, writing: sa.Connection, sweep: int) -> int:
    """Give 0 for a sweep that the target lacks."""
    began = [row["started_at"] for row in origin.rows(schema.sweeps, sweep)]
    return writing.execute(sa.select(schema.sweeps.c.id).where(schema.sweeps.c.started_at.in_(began))).scalar() or 0


def _with_files(origin: _Origin, writing: sa.Connection, merged: Merged, with_source: bool) -> Merged:
    """Also for a sweep that is already there, since it may have come without its source."""
    _copy(origin, writing, schema.files, merged.sweep.id, sweep_id={merged.sweep.id: merged.number})
    copied = 0
    for file in list(origin.rows(schema.files, merged.sweep.id)) if with_source else ():
        stored = sa.select(schema.contents.c.compressed).where(schema.contents.c.digest == file["digest"])
        if file["role"] == "source" and (content := origin.connection.execute(stored).scalar()):
            copied += insert_content(writing, file["digest"], content) or merged.outcome != "already there"
    return merged._replace(source_files=copied)


def _copy(origin: _Origin, writing: sa.Connection, table: sa.Table, sweep: int, **renumbered: dict[int, int]) -> None:
    rows = (
        _without_id(row) | {column: new[row[column]] for column, new in renumbered.items() if row.get(column)}
        for row in origin.rows(table, sweep)
    )
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        upsert_mappings(writing, table, chunk)


def _without_id(row: dict[str, Any]) -> dict[str, Any]:
    return {column: value for column, value in row.items() if column != "id"}


def deletable(database: Database, reference: str) -> list[Sweep]:
    """Give a sweep with its partner, if it has one. Neither may be running."""
    every, pairings = database.read(lambda c: [list(_Origin(c).rows(t)) for t in (schema.sweeps, schema.pairings)])
    sweeps = read_sweeps(every)
    named = [sweep.id for sweep in sweeps if not sweep.auxiliary and reference in (sweep.tag, sweep.name)]
    if len(named) > 1 and reference not in (str(sweep.id) for sweep in sweeps):
        raise InputError(f"{reference} fits the sweeps {', '.join(map(str, named))}. Give the number of one.")
    doomed = _with_partners({choose_sweep(sweeps, reference, database.shown).id}, pairings)
    for sweep in (sweeps := [sweep for sweep in sweeps if sweep.id in doomed]):
        if has_driver(database, sweep):
            raise InputError(f"sweep {sweep.id} is {sweep.state}. Stop it first: sdipt cancel {sweep.id}")
    return sweeps


def delete(database: Database, sweeps: Sequence[Sweep]) -> None:
    """Delete sweeps whole, unless one has been resumed since it was read."""

    def remove(connection: sa.Connection) -> None:
        for sweep in sweeps:
            same = schema.sweeps.update().filter_by(id=sweep.id, updated_at=sweep.updated_at).values(state="stopped")
            if not connection.execute(same).rowcount:
                raise InputError(f"sweep {sweep.id} has changed meanwhile. Nothing was deleted.")
        for table in reversed(schema.metadata.sorted_tables):
            if table not in (schema.contents, schema.last_ids):
                connection.execute(table.delete().where(_belongs(table, [sweep.id for sweep in sweeps])))
        delete_unused_contents(connection)

    database.write(remove, alone=True)
