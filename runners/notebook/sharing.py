"""``sdipt.generate``, ``sdipt.bundle`` and ``sdipt.repeat``."""

import os
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from sdipt.errors import Notice
from sdipt.runners.notebook.running import Request, printing_the_log, run_composed
from sdipt.runners.sharing.bundle import write_bundle
from sdipt.runners.sharing.instance_files import write_instances
from sdipt.runners.sharing.repeating import Repeat, verdict
from sdipt.storage.urls import default_url


def generate(out: str | os.PathLike[str], format: str = "json", **keys: Any) -> pd.DataFrame:
    """Write a grid's instances as files, as ``sdipt generate`` does. docs/sharing.md describes them.

    Parameters
    ----------
    out
        A folder that is new or empty.
    format
        With ``"json"`` or ``"csv"`` a file is a tree. With ``"knapsack"``, ``"lp"`` or ``"mps"`` it is a question.
    **keys
        The keys of ``sdipt.run`` that describe the instances and the questions.

    Returns
    -------
    pandas.DataFrame
        The manifest, which has a row for each question, and is also saved as ``manifest.csv``.

    Raises
    ------
    InputError
        If the format, a key or a value is unusable, or the folder is not empty or cannot be written.

    Examples
    --------
    >>> import sdipt
    >>> grid = {"problem": "sdipt-ue-h", "generator": "star", "sizes": 10, "seeds": 1, "budgets": 0.5}
    >>> sdipt.generate("stars", "lp", **grid)["file"].tolist()
    ['star_uncorrelated_n10_seed0_sdipt-ue-h_0.5.lp']
    """
    with printing_the_log():
        return pd.DataFrame(write_instances(*Request.of(keys).composed(), Path(out), format))


def bundle(out: str | os.PathLike[str], sweep: int | str | None = None, *, url: str | None = None) -> list[Path]:
    """Write a folder from which a sweep can be checked and repeated, as ``sdipt bundle`` does.

    docs/sharing.md says what it holds.

    Parameters
    ----------
    out
        A folder that is new or empty.
    sweep
        A sweep's number, tag or name. By default the latest.
    url
        A SQLAlchemy URL, or the path of a SQLite file. By default ``SDIPT_DB``, or else ``results.db``.

    Returns
    -------
    list of pathlib.Path
        The copies of your source and input files.

    Raises
    ------
    InputError
        If the sweep is unknown or kept no source, an input file has changed, or the folder is not empty.
    sdipt.errors.Stopped
        If the database fails while it is being read.

    Warns
    -----
    Notice
        For each file that is left out or changed, and for anything else that whoever repeats the study must supply.

    Examples
    --------
    >>> import sdipt
    >>> sdipt.bundle("for-referee", 1, url="results.db")  # the sweep has only built-in solvers
    []
    """
    found = write_bundle(str(url or default_url()), sweep, Path(out))
    for note in found.notes:
        warnings.warn(note, Notice, stacklevel=2)
    return [Path(out, path) for path in found.copied]


def repeat(folder: str | os.PathLike[str], **keys: Any) -> pd.DataFrame:
    """Run a bundle's study again, as ``sdipt repeat`` does, and compare the answers. This runs the bundle's code.

    Parameters
    ----------
    folder
        The bundle.
    **keys
        Keys of ``sdipt.run`` to change, such as ``cluster`` or ``sizes``.

    Returns
    -------
    pandas.DataFrame
        A row for each run that the bundle has too, with ``status`` and ``objective``, and the bundle's as
        ``status_before`` and ``objective_before``. ``answer`` is ``equal``, ``different`` or
        ``depends on the machine``. It is empty after a dry run.

    Raises
    ------
    InputError
        If the folder is no bundle, or as ``sdipt.run`` does.
    sdipt.errors.Stopped
        As ``sdipt.run`` does.

    Examples
    --------
    >>> import contextlib, io, sdipt
    >>> copied = sdipt.bundle("to-repeat", 1, url="results.db")
    >>> with contextlib.redirect_stdout(io.StringIO()):  # hides the progress bar
    ...     compared = sdipt.repeat("to-repeat", problem="sdipt-un-u", seeds=1, cluster={"workers": 1})
    >>> compared["answer"].unique().tolist()
    ['equal']
    """
    study = Repeat(Path(folder))
    with printing_the_log(), study.prepared(Request.of(keys).overrides) as (config, places):
        if (sweep := run_composed(config, places)) is None:
            return pd.DataFrame()
    print(verdict(compared := study.compared(config.storage.url, sweep)))
    return compared
