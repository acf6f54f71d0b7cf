"""Inserting many rows at once, each in place of any that has the same key."""

from collections.abc import Iterable, Sequence
from typing import Any

import sqlalchemy as sa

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
    marks = ", ".join(["?" if dialect.name == "sqlite" else "%s"] * len(columns))
    settings = ", ".join(f'"{name}" = {value}' for name, value in changes.items())
    statement = f"INSERT INTO {table.name} ({_column_list(columns)}) VALUES ({marks}) ON CONFLICT ({_column_list(key)})"
    connection.exec_driver_sql(f"{statement} DO UPDATE SET {settings}", list(zip(*values, strict=True)))


def upsert_mappings(connection: sa.Connection, table: sa.Table, rows: Sequence[dict[str, Any]]) -> None:
    """The same, for rows that all have the same columns in the same order."""
    if rows:
        upsert(connection, table, list(rows[0]), (list(row.values()) for row in rows))


def _column_list(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)
