"""Reading results into pandas."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from sdipt.importing import uncollected
from sdipt.storage.database import Database
from sdipt.storage.schema import instances, results

_CHUNK = 20_000


def results_frame(
    database: Database, sweeps: Sequence[int] | None = None, columns: Sequence[str] | None = None
) -> pd.DataFrame:
    """Read the ``results`` view. ``pandas.read_sql`` would turn integers into floats beside a NULL."""
    wanted = [results.c[name] for name in columns] if columns else list(results.c)
    query = sa.select(*wanted)
    if sweeps is not None:
        query = query.where(results.c.sweep.in_(sweeps))

    def read(connection: sa.Connection) -> list[list[Any]]:
        parts: list[list[Any]] = [[_part((), column.type)] for column in wanted]
        for rows in connection.execution_options(yield_per=_CHUNK).execute(query).partitions():
            for kept, column, values in zip(parts, wanted, zip(*rows, strict=True), strict=True):
                kept.append(_part(values, column.type))
        return parts

    with uncollected():
        parts = database.read(read)
    return pd.DataFrame({column.name: _join(part) for column, part in zip(wanted, parts, strict=True)})


def instances_frame(database: Database, sweep: int, columns: Sequence[str]) -> pd.DataFrame:
    """Read columns of the view that depend only on the instance, once for each instance, by its name."""
    query = sa.select(instances.c.name, *(instances.c[name] for name in columns)).where(instances.c.sweep_id == sweep)
    rows = database.read(lambda connection: connection.execute(query).all())
    return pd.DataFrame(rows, columns=["instance", *columns]).set_index("instance")


def _part(values: Sequence[Any], kind: Any) -> "pd.Series[Any]":
    if isinstance(kind, sa.Text):
        return pd.Series(pa.array(values, pa.large_string()), dtype=pd.StringDtype("pyarrow", np.nan))
    if isinstance(kind, sa.Boolean):
        return pd.Series(np.array(values, dtype=bool))
    if isinstance(kind, sa.Double):
        return pd.Series(pa.array(values, pa.float64()).to_numpy(zero_copy_only=False))
    try:
        numbers = pa.array(values)
    except (OverflowError, pa.ArrowInvalid):  # an integer that int64, or beside decimals a float, cannot hold
        return pd.Series(values, dtype=object)
    if pa.types.is_floating(numbers.type):
        return pd.Series(numbers.to_numpy(zero_copy_only=False))
    whole = numbers.cast(pa.int64())
    missing = whole.is_null().to_numpy(zero_copy_only=False)
    return pd.Series(pd.arrays.IntegerArray(whole.fill_null(0).to_numpy(), missing))


def _join(parts: list["pd.Series[Any]"]) -> "pd.Series[Any]":
    """Give whole numbers as Int64. Mixed with decimals they become floats only if that loses nothing."""
    if len({str(part.dtype) for part in parts}) == 1:  # the first part is empty, and has the column's usual type
        return pd.concat(parts, ignore_index=True)
    floats = np.concatenate([part.to_numpy(float, na_value=np.nan) for part in parts])
    if not (np.abs(floats) >= 2**53).any():
        return pd.Series(floats)
    return pd.Series([_exact(value) for part in parts for value in part.tolist()], dtype=object)


def _exact(value: Any) -> Any:
    """The databases give a whole number as an integer, so make it one again."""
    if pd.isna(value):
        return None
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53 else value
