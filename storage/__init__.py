"""The results database: its schema, its migrations, and writing and reading it.

May import the library. ``records`` and ``urls`` need no SQLAlchemy, so workers can use them.
"""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

from sdipt.errors import Notice
from sdipt.storage.urls import DEFAULT_URL

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["DEFAULT_URL", "load", "merge"]


def load(
    url: str | None = None,
    sweep: int | str | Sequence[int | str] | None = None,
    *,
    where: str | Sequence[str] | None = None,
) -> "pd.DataFrame":
    """Give the stored runs, as the ``results`` view has them. docs/database.md describes its columns.

    Parameters
    ----------
    url
        A SQLAlchemy URL, or the path of a SQLite file. By default ``SDIPT_DB``, or else ``results.db``.
    sweep
        A sweep's number, tag or name, ``"latest"``, or a list of several. By default all sweeps.
    where
        A condition that the runs must meet, such as ``"generator=star,path"`` or ``"n>=1000"``, or a list of several.

    Returns
    -------
    pandas.DataFrame
        A row for each run. Large integers stay exact. Each counter of a solver has a column ``count.NAME``, and each
        parameter a column ``param.NAME``.

    Raises
    ------
    InputError
        If the database cannot be opened, has no such sweep or column, or has no run that meets the conditions.
    sdipt.errors.Stopped
        If the database fails while it is being read.

    Examples
    --------
    >>> from sdipt.storage import load
    >>> runs = load("results.db", sweep=1)
    >>> runs["problem"].nunique()
    10
    """
    from sdipt.storage.conditions import read_conditions
    from sdipt.storage.database import Database
    from sdipt.storage.frames import stored_rows
    from sdipt.storage.sweeps import find_sweeps

    conditions = read_conditions(where)
    with Database(url) as database:
        return stored_rows(
            database, None if sweep is None else [s.id for s in find_sweeps(database, sweep)], conditions
        )


def merge(
    source: str,
    url: str | None = None,
    sweep: int | str | Sequence[int | str] | None = None,
    *,
    with_source: bool = True,
) -> dict[int, int]:
    """Copy sweeps from another database, as ``sdipt merge`` does. docs/database.md describes it.

    Parameters
    ----------
    source
        The database to copy from, as a SQLAlchemy URL or the path of a SQLite file. It is only read.
    url
        The database to copy into, which is made if it is not there. By default ``SDIPT_DB``, or else ``results.db``.
    sweep
        A sweep's number, tag or name, or a list of several. By default all sweeps.
    with_source
        Whether to copy the source of the solvers and generators that the sweeps keep.

    Returns
    -------
    dict
        For each sweep's number in ``source``, its number in the other database.

    Raises
    ------
    InputError
        If a database cannot be opened, a sweep is unknown, or each database has continued a sweep in its own way.
    sdipt.errors.Stopped
        If a database fails meanwhile. Nothing is copied then.

    Warns
    -----
    Notice
        If any source was copied.

    Examples
    --------
    >>> from sdipt.storage import merge
    >>> merge("results.db", "all.db", sweep=1)
    {1: 1}
    """
    from sdipt.storage.moving import merge_databases

    named = [sweep] if isinstance(sweep, str) or not isinstance(sweep, Sequence) else sweep
    merged = merge_databases(source, url, [str(each) for each in named if each is not None], with_source)
    if any(entry.source_files for entry in merged):
        said = "the source of the solvers and generators was copied too. with_source=False leaves it out."
        warnings.warn(said, Notice, stacklevel=2)
    return {entry.sweep.id: entry.number for entry in merged}
