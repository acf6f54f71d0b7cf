"""One sweep, with a few runs of others, as a database of its own in which every number stays as it was."""

import json
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice
from typing import Any

import sqlalchemy as sa

from sdipt.storage import schema
from sdipt.storage.credentials import Credentials
from sdipt.storage.database import Database
from sdipt.storage.files import insert_files
from sdipt.storage.ids import take_ids
from sdipt.storage.provenance import SweepFile
from sdipt.storage.records import RunKey
from sdipt.storage.urls import DEFAULT_URL

_ROWS_AT_ONCE, _IDS_AT_ONCE = 5_000, 900
#: The columns that may repeat a value of the config or of the environment.
_FREE_TEXT = {"name", "tag", "identity", "provenance", "cause", "details", "generator_params", "weights"}
_FREE_TEXT |= {"problem", "solver_params", "message", "traceback"}
_LEFT_OUT = dict.fromkeys(["ticket", "job", "log", "pulse", "output"])


def write_excerpt(
    source: Database,
    target: Database,
    sweep: int,
    other_runs: Collection[int],
    files: Sequence[SweepFile],
    credentials: Credentials,
) -> None:
    """The other sweeps are auxiliary and stopped, so that none is the latest, and a merge can still complete them."""

    def copy(reading: sa.Connection, writing: sa.Connection) -> None:
        def rows(table: sa.Table, where: sa.ColumnElement[bool]) -> Iterator[dict[str, Any]]:
            query = sa.select(table).where(where).execution_options(yield_per=_ROWS_AT_ONCE)
            return map(dict, reading.execute(query).mappings())

        def by_id(table: sa.Table, ids: Collection[int]) -> list[dict[str, Any]]:
            return [row for some in _chunks(iter(set(ids)), _IDS_AT_ONCE) for row in rows(table, table.c.id.in_(some))]

        runs = by_id(schema.runs, other_runs)
        instances = by_id(schema.instances, [run["instance_id"] for run in runs])
        others = {instance["sweep_id"] for instance in instances}
        partial = {"auxiliary": True, "accepted": False, "state": "stopped", "cause": "only a few runs were copied"}
        sweeps = [row | partial | {"updated_at": row["started_at"]} for row in by_id(schema.sweeps, others)]
        sweeps += [row | {"auxiliary": False, "state": _ended(row["state"])} for row in by_id(schema.sweeps, [sweep])]
        launches = list(rows(schema.launches, schema.launches.c.sweep_id.in_([sweep, *others])))
        for other in others:
            learn_credentials(reading, other, credentials)
        ours = schema.instances.c.sweep_id == sweep
        parts = [
            (schema.sweeps, iter(sweeps)),
            (schema.launches, iter(launches)),
            (schema.workers, iter(by_id(schema.workers, [run["worker_id"] for run in runs]))),
            (schema.workers, rows(schema.workers, schema.workers.c.sweep_id == sweep)),
            (schema.instances, iter(instances)),
            (schema.instances, rows(schema.instances, ours)),
            (schema.runs, iter(runs)),
            (
                schema.runs,
                rows(schema.runs, schema.runs.c.instance_id.in_(sa.select(schema.instances.c.id).where(ours))),
            ),
        ]
        for table, part in parts:
            for chunk in _chunks(part, _ROWS_AT_ONCE):
                writing.execute(table.insert(), [_cleared(row, credentials.hide_in) for row in chunk])
        insert_files(writing, sweep, files)
        for table in (schema.sweeps, schema.runs):
            take_ids(writing, table, 0)  # which records those that were copied

    source.read(lambda reading: target.write(lambda writing: copy(reading, writing)))


def learn_credentials(connection: sa.Connection, sweep: int, credentials: Credentials) -> None:
    """A stored config has its passwords hidden, but the parameters of runs and their errors do not."""
    view, launches = schema.results.c, schema.launches.c
    for config in connection.execute(sa.select(launches.config).where(launches.sweep_id == sweep)).scalars():
        credentials.learn_config(config)
    planned = connection.execute(sa.select(schema.sweeps.c.identity).where(schema.sweeps.c.id == sweep)).scalar_one()
    stored = (
        sa.select(view.solver_params, view.generator_params, view.problem_params).where(view.sweep == sweep).distinct()
    )
    texts = {RunKey.from_words(run).solver_params for run in planned.get("runs", ())}
    texts = texts.union(*connection.execute(stored).all())
    for params in texts:
        credentials.learn_config(json.loads(params))
    quoting = sa.select(view.message).where(view.sweep == sweep, view.message.contains("://")).distinct()
    for text in [*planned.get("code", ()), *connection.execute(quoting).scalars()]:
        credentials.learn_urls(text)


def _ended(state: str) -> str:
    return "finished" if state == "finished" else "stopped"


def _cleared(row: dict[str, Any], hide: Callable[[Any], Any]) -> dict[str, Any]:
    row |= {name: hide(row[name]) for name in _FREE_TEXT & row.keys() if row[name]}
    if config := row.get("config"):
        cluster = {
            key: value for key, value in config.get("cluster", {}).items() if key in ("engine", "workers", "pin")
        }
        row["config"] = hide(config | {"cluster": cluster, "storage": config.get("storage", {}) | {"url": DEFAULT_URL}})
    return row | {name: None for name in _LEFT_OUT if name in row}


def _chunks(values: Iterator[Any], size: int) -> Iterator[list[Any]]:
    while chunk := list(islice(values, size)):
        yield chunk
