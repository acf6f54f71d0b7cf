"""From stored runs to findings. The functions here are the public surface; they import on first use.

May import the library and ``storage``.
"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from sdipt.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from sdipt.analysis.regressions.comparison import Comparison

__all__ = ["compare", "table", "write_report"]


def table(
    name: str,
    sweep: int | str | Sequence[int | str] | None = None,
    *,
    url: str | None = None,
    pair: tuple[str, str] | None = None,
    where: str | Sequence[str] | None = None,
) -> "pd.DataFrame":
    """Give one of the report's tables for a sweep. docs/analysis.md describes them.

    Parameters
    ----------
    name
        The table's name, as ``sdipt export --table`` takes it, such as ``"winners"`` or ``"head-to-head"``.
    sweep
        A sweep's number, tag or name, or a list of several. By default the latest.
    url
        A SQLAlchemy URL, or the path of a SQLite file. By default ``SDIPT_DB``, or else ``results.db``.
    pair
        The names of two solvers. The head-to-head tables then compare only those.
    where
        A condition that the runs must meet, such as ``"generator=star,path"`` or ``"n>=1000"``, or a list of several.

    Returns
    -------
    pandas.DataFrame
        The table.

    Raises
    ------
    InputError
        If the database cannot be opened, the table, a sweep, a column or a solver is unknown, no run meets the
        conditions, or the pair ran no problem in common.
    sdipt.errors.Stopped
        If the database fails while it is being read.

    Examples
    --------
    >>> from sdipt.analysis import table
    >>> table("ranking", sweep=1, url="results.db")["problem"].nunique()
    10
    """
    from sdipt.analysis.tables import OF_A_WHOLE_SWEEP, Study
    from sdipt.storage.conditions import read_conditions
    from sdipt.storage.database import Database
    from sdipt.storage.sweeps import find_sweeps

    conditions = read_conditions(where)
    with Database(url) as database:
        study = Study(database, find_sweeps(database, sweep), pair, conditions)
        if name in OF_A_WHOLE_SWEEP and not study.is_whole:
            raise InputError(f"the table {name} is about one whole sweep. Name only one, and give no condition.")
        return study[name]


def write_report(
    out: str | os.PathLike[str],
    sweep: int | str | Sequence[int | str] | None = None,
    *,
    url: str | None = None,
    pair: tuple[str, str] | None = None,
    where: str | Sequence[str] | None = None,
    figures: str | os.PathLike[str] | None = None,
    format: str = "pdf",
) -> list[Path]:
    """Write the report as one HTML file, as ``sdipt report`` does. docs/analysis.md describes it.

    Parameters
    ----------
    out
        The file to write. Its name ends in ``.html``.
    sweep
        A sweep's number, tag or name, or a list of several. By default the latest.
    url
        A SQLAlchemy URL, or the path of a SQLite file. By default ``SDIPT_DB``, or else ``results.db``.
    pair
        The names of the two solvers to set head to head first.
    where
        A condition that the runs must meet, such as ``"generator=star,path"`` or ``"n>=1000"``, or a list of several.
    figures
        A folder in which to save each figure too.
    format
        The type of those figures: ``"pdf"``, ``"svg"`` or ``"png"``.

    Returns
    -------
    list of pathlib.Path
        The figures that were saved.

    Raises
    ------
    InputError
        As ``table`` does, or if a file cannot be written.
    sdipt.errors.Stopped
        If the database fails while it is being read.

    Examples
    --------
    >>> from sdipt.analysis import write_report
    >>> write_report("stars.html", sweep=1, url="results.db", where=["generator=star", "solver=dp"])
    []
    """
    from sdipt.analysis.report import page
    from sdipt.analysis.report.rendering import check_format, save_figure
    from sdipt.analysis.tables import Study
    from sdipt.formats.saving import check_report_name
    from sdipt.storage.conditions import read_conditions
    from sdipt.storage.database import Database
    from sdipt.storage.files import check_outputs
    from sdipt.storage.sweeps import find_sweeps

    check_format(f"figure.{format}")
    check_report_name(out)
    conditions = read_conditions(where)
    with Database(url) as database:
        check_outputs(database, [out])
        drawn = page.write_report(Study(database, find_sweeps(database, sweep), pair, conditions), out)
        saved = {Path(figures, f"{figure.name}.{format}"): figure for figure in drawn} if figures else {}
        check_outputs(database, saved)
    for path, figure in saved.items():
        save_figure(figure, path)
    return list(saved)


def compare(
    base: int | str | None = None,
    new: int | str | None = None,
    *,
    url: str | None = None,
    min_effect: float | None = None,
    memory_effect: float | None = None,
    memory_floor: float | None = None,
    work: str | Sequence[str] | None = None,
) -> "Comparison":
    """Tell whether a sweep is slower than a base, or worse in another way. docs/regressions.md describes the method.

    Parameters
    ----------
    base
        The base sweep's number, tag or name. By default the base is the recent history of the new sweep's experiment.
        For a sweep of ``sdipt versus``, it is the revision that was measured beside it.
    new
        The new sweep's number, tag or name. By default the latest.
    url
        A SQLAlchemy URL, or the path of a SQLite file. By default ``SDIPT_DB``, or else ``results.db``.
    min_effect
        The least change in time that counts, as a share. By default 0.1, or for a sweep of ``sdipt versus`` the share
        with which it was run. The same holds for the next three.
    memory_effect
        The least change in peak memory that counts, as a share. By default 0.1.
    memory_floor
        The least change in peak memory that counts, in megabytes. By default 5.
    work
        The names of your own solvers' counters of which less is better. By default none.

    Returns
    -------
    Comparison
        An object with these attributes:

        - ``regression``: whether any case is slower, or worse in another way.
        - ``cannot_tell``: for a sweep of ``sdipt versus``, whether a case is too far from a verdict to pass.
        - ``undecided``: for such a sweep, a tuple with an entry for each open case. It has a ``title``, the
          ``slowdown`` that cannot be ruled out, as a share, and whether it ``fails`` to pass.
        - ``cases``: a DataFrame with a row for each ``problem``, ``solver`` and size ``n``. Its ``verdict`` on the time
          is slower, faster, unchanged or inconclusive. ``ratio`` is the new time over the base's, ``low`` and ``high``
          are the ends of its confidence interval, and ``instances`` counts the instances behind it. ``work_ratio`` is
          the same ratio for the counts of work. ``worse`` says what else got worse, and ``regression`` is true if
          anything did or the case is slower. ``mean_verdict``, ``mean_ratio``, ``mean_low`` and ``mean_high`` are of
          the mean time, which only ``sdipt versus`` measures. ``first_verdict``, ``first_ratio``, ``first_low`` and
          ``first_high`` are of first solves. ``changed_optima``, ``new_failures``, ``worse_answers`` and ``more_work``
          are true where ``worse`` names them. ``memory_verdict`` is more, less, unchanged or
          inconclusive, and ``memory_ratio`` is ``memory_mb`` over ``base_memory_mb``. ``against`` is empty, unless the
          row's base is the best revision since the accepted one, or the sweep at which its baseline began.
        - ``base``: a tuple of the base sweeps' numbers, which is empty if there is no history yet.
        - ``new``: the new sweep's number.
        - ``notes``: a tuple of sentences, such as on what could not be compared.
        - ``revisions``: the base and the new revision if they were measured together, and otherwise ``None``.
        - ``causes``: a tuple with an entry for each slower case that ``sdipt versus`` profiled. Its ``title`` names the
          case. Its ``changes`` print as the functions whose time changed most, or else ``missing`` says why there are
          none.

    Raises
    ------
    InputError
        If the database cannot be opened, a sweep is unknown, the two sweeps share no run, or a threshold is out of
        range.
    sdipt.errors.Stopped
        If the database fails while it is being read.

    Examples
    --------
    >>> from sdipt.analysis import compare
    >>> found = compare(new=1, url="results.db")  # the first sweep has no history
    >>> found.regression, found.base, found.new
    (False, (), 1)
    """
    from sdipt.analysis.regressions.comparison import compare_sweeps, compare_with_history
    from sdipt.analysis.regressions.criteria import Criteria
    from sdipt.analysis.regressions.paired import compare_paired
    from sdipt.storage.database import Database
    from sdipt.storage.pairings import find_pairing
    from sdipt.storage.sweeps import find_sweep

    names = [work] if isinstance(work, str) else work
    given = {"min_effect": min_effect, "memory_effect": memory_effect, "memory_floor": memory_floor, "work": names}
    criteria = Criteria().with_given(**given)
    with Database(url) as database:
        ours, theirs = find_sweep(database, new), None if base is None else find_sweep(database, base)
        pairing = find_pairing(database, ours.id)
        if theirs is None and ours.revision is None:
            return compare_with_history(database, ours, criteria)
        if theirs is None or (pairing and pairing.base_id == theirs.id):
            return compare_paired(database, ours, True, **given)
        return compare_sweeps(database, theirs, ours, criteria)
