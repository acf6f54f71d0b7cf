"""The results database: its schema, its migrations, and writing and reading it.

May import the library. ``records`` and ``urls`` need no SQLAlchemy, so workers can use them.
"""

from typing import TYPE_CHECKING

from sdipt.storage.urls import DEFAULT_URL

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["DEFAULT_URL", "load"]


def load(url: str = DEFAULT_URL, sweep: int | str | None = None) -> "pd.DataFrame":
    """Give the ``results`` view, for all sweeps or for one by number or tag. Large integers stay exact."""
    from sdipt.storage.database import Database
    from sdipt.storage.frames import results_frame
    from sdipt.storage.sweeps import find_sweep

    with Database(url) as database:
        return results_frame(database, None if sweep is None else [find_sweep(database, sweep).id])
