"""Inserting many rows at once, each in place of any that has the same key."""

from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

import sqlalchemy as sa

from sdipt.storage.ids import take_ids
from sdipt.storage.schema import LONG_IN_KEYS, runs

_KEYS = {
    "workers": ("sweep_id", "name"),
    "instances": ("sweep_id", "name"),
    "runs": ("instance_id", "problem", "budget", "solver", "solver_params", "trial"),
}


def upsert(connection: sa.Connection, table: sa.Table, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """The statement is plain SQL, since SQLAlchemy would compile it each time and build a dictionary for each row."""
    dialect, values = connection.dialect, [list(column) for column in zip(*rows, strict=True)]
    if not values:
        return
    for place, name in enumerate(columns):
        if convert := table.c[name].type.dialect_impl(dialect).bind_processor(dialect):
            values[place] = [None if value is None else convert(value) for value in values[place]]
    key = _KEYS.get(table.name) or table.primary_key.columns.keys()
    changes = {name: f'excluded."{name}"' for name in columns if name not in key}
    if "digest" in changes:  # unknown where making the instance failed
        changes["digest"] = f"coalesce(excluded.digest, {table.name}.digest)"
    settings = ", ".join(f'"{name}" = {value}' for name, value in changes.items())
    if dialect.name == "sqlite" and table is runs:  # SQLite itself would give the id of a deleted run again
        columns, values = ["id", *columns], [list(take_ids(connection, runs, len(values[0]))), *values]
    into = f"INSERT INTO {table.name} ({_column_list(columns)})"
    if dialect.name == "sqlite":
        # sqlite3 takes longer to bind None than any value, and most of a run's columns have nothing else.
        is_filled = [column.count(None) < len(column) for column in values]
        marks = ", ".join("?" if filled else "NULL" for filled in is_filled)
        statement = f"{into} VALUES ({marks}) ON CONFLICT ({_column_list(key)}) DO UPDATE SET {settings}"
        connection.exec_driver_sql(statement, list(zip(*compress(values, is_filled), strict=True)))
        return
    # One statement takes an array for each column. A statement for each row would be planned each time, since none
    # is prepared. It may not change a row twice, so of rows with one key only the last is sent.
    keys = zip(*(values[columns.index(name)] for name in key if name in columns), strict=True)
    if len(last := {same: place for place, same in enumerate(keys)}) < len(values[0]):
        values = [[column[place] for place in last.values()] for column in values]
    arrays = ", ".join(f"%s::{table.c[name].type.compile(dialect)}[]" for name in columns)
    indexed = ", ".join(f'md5("{name}")' if name in LONG_IN_KEYS.get(table.name, ()) else f'"{name}"' for name in key)
    statement = f"{into} SELECT * FROM unnest({arrays}) ON CONFLICT ({indexed}) DO UPDATE SET {settings}"
    connection.exec_driver_sql(statement, tuple(map(_of_one_type, values)))


def _of_one_type(column: list[Any]) -> list[Any]:
    """An array may not mix whole numbers with others. One of only NULLs is sent empty, which unnest pads."""
    kinds = set(map(type, column)) - {type(None)}
    if len(kinds) > 1:
        return [None if value is None else str(value) for value in column]
    return column if kinds else []


def upsert_mappings(connection: sa.Connection, table: sa.Table, rows: Sequence[dict[str, Any]]) -> None:
    """The same, for rows that all have the same columns in the same order."""
    if rows:
        upsert(connection, table, list(rows[0]), (list(row.values()) for row in rows))


def _column_list(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)
