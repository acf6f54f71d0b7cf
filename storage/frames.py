"""Reading results into pandas."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from sdipt.storage.database import Database
from sdipt.storage.schema import Amount, results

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

    parts = database.read(read)
    return pd.DataFrame({column.name: _join(part) for column, part in zip(wanted, parts, strict=True)})


def _part(values: Sequence[Any], kind: Any) -> "pd.Series[Any]":
    if isinstance(kind, sa.Text):
        return pd.Series(pa.array(values, pa.large_string()), dtype=pd.StringDtype("pyarrow", np.nan))
    if isinstance(kind, sa.Boolean):
        return pd.Series(np.array(values, dtype=bool))
    if isinstance(kind, sa.Double):
        return pd.Series(np.array(values, dtype=float))
    if not isinstance(kind, Amount) or float not in set(map(type, values)):
        try:
            return pd.Series(np.array(values, dtype=np.int64), dtype="Int64")
        except TypeError:  # there are NULLs
            return pd.Series(np.array(values, dtype=object), dtype="Int64")
        except OverflowError:
            pass
    return pd.Series(values, dtype=object)


def _join(parts: list["pd.Series[Any]"]) -> "pd.Series[Any]":
    """Give whole numbers as Int64. Mixed with decimals they become floats only if that loses nothing."""
    if not any(part.dtype == object for part in parts):
        return pd.concat(parts, ignore_index=True)
    floats = np.concatenate([part.to_numpy(float, na_value=np.nan) for part in parts])
    if not (np.abs(floats) >= 2**53).any():
        return pd.Series(floats)
    return pd.Series(np.concatenate([np.where(part.isna(), np.array(None), part.astype(object)) for part in parts]))
