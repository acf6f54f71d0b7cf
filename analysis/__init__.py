"""From stored runs to findings. The two functions here are the public surface; they import on first use.

May import the library and ``storage``.
"""

from typing import TYPE_CHECKING

from sdipt.errors import InputError
from sdipt.storage import DEFAULT_URL

if TYPE_CHECKING:
    import pandas as pd

    from sdipt.analysis.regressions.comparison import Comparison

__all__ = ["compare", "table"]


def table(
    name: str, sweep: int | str | None = None, *, url: str = DEFAULT_URL, pair: tuple[str, str] | None = None
) -> "pd.DataFrame":
    """Give one of the report's tables, as ``sdipt export --table`` names them, for a sweep or the latest.

    ``pair`` narrows the head-to-head tables to two solvers.
    """
    from sdipt.analysis.tables import Study
    from sdipt.storage.database import Database
    from sdipt.storage.sweeps import find_sweep

    with Database(url) as database:
        return Study(database, find_sweep(database, sweep), pair)[name]


def compare(
    base: int | str | None = None,
    new: int | str | None = None,
    *,
    url: str = DEFAULT_URL,
    min_effect: float | None = None,
) -> "Comparison":
    """Compare a sweep, by default the latest, with a base sweep, by default the recent history of its experiment.

    A sweep of ``sdipt versus`` is by default compared with the revision that was measured beside it.
    """
    from sdipt.analysis.regressions.comparison import compare_sweeps, compare_with_history
    from sdipt.analysis.regressions.paired import compare_paired
    from sdipt.analysis.regressions.verdicts import MIN_EFFECT
    from sdipt.storage.database import Database
    from sdipt.storage.pairings import find_pairing
    from sdipt.storage.sweeps import find_sweep

    effect = MIN_EFFECT if min_effect is None else min_effect
    if not 0 <= effect < float("inf"):
        raise InputError(f"the minimum effect must be a share from 0 up, such as 0.1, not {effect}")
    with Database(url) as database:
        ours, theirs = find_sweep(database, new), None if base is None else find_sweep(database, base)
        pairing = find_pairing(database, ours.id)
        if theirs is None and ours.revision is None:
            return compare_with_history(database, ours, effect)
        if theirs is None or (pairing and pairing.base_id == theirs.id):
            return compare_paired(database, ours, min_effect)
        return compare_sweeps(database, theirs, ours, effect)
