"""The results database: its schema, its migrations, and writing and reading it.

May import the library. ``records`` and ``urls`` need no SQLAlchemy, so workers can use them.
"""

from typing import TYPE_CHECKING

from sdipt.storage.urls import DEFAULT_URL

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["DEFAULT_URL", "load"]


def load(url: str = DEFAULT_URL, sweep: int | str | None = None) -> "pd.DataFrame":
    """Give the stored runs, as the ``results`` view has them. docs/database.md describes its columns.

    Parameters
    ----------
    url
        A SQLAlchemy URL, or the path of a SQLite file. The default is ``sdipt.storage.DEFAULT_URL``.
    sweep
        A sweep's number, tag or name, or ``"latest"``. By default all sweeps.

    Returns
    -------
    pandas.DataFrame
        A row for each run. Large integers stay exact.

    Raises
    ------
    InputError
        If the database cannot be opened, or has no such sweep.
    sdipt.errors.Stopped
        If the database fails while it is being read.

    Examples
    --------
    >>> from sdipt.storage import load
    >>> runs = load("results.db", sweep=1)
    >>> runs["problem"].nunique()
    10
    """
    from sdipt.storage.database import Database
    from sdipt.storage.frames import results_frame
    from sdipt.storage.sweeps import find_sweep

    with Database(url) as database:
        return results_frame(database, None if sweep is None else [find_sweep(database, sweep).id])
