"""``sdipt.run``."""

import multiprocessing
import subprocess
import sys
import time
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd

from sdipt.errors import Notice, Stopped
from sdipt.runners.config import Config, check
from sdipt.runners.notebook.keywords import Request
from sdipt.runners.planning.grid import Grid, build_grid
from sdipt.runners.planning.overrides import compose
from sdipt.runners.planning.own_code import Places
from sdipt.storage import load
from sdipt.storage.database import Database
from sdipt.storage.records import FAILED
from sdipt.storage.sweeps import find_sweep

_BAR = 30


def run(**keys: Any) -> pd.DataFrame:
    """Run a sweep, as ``sdipt run`` does, and give its rows.

    It prints its progress. After an interrupt, the same call resumes the sweep.

    Parameters
    ----------
    **keys
        The keys of ``sdipt run``, which docs/configuration.md lists. Write a key with a dot as a dictionary, as in
        ``timing={"repeats": 5}``. A solver or a generator may be a plain function, as docs/extending.md shows.
        ``config_dir`` stands for ``--config-dir``.

    Returns
    -------
    pandas.DataFrame
        The sweep's runs, as ``sdipt.storage.load`` gives them. It is empty after a dry run.

    Raises
    ------
    InputError
        If a key or a value is unusable, or a function cannot be sent to the workers.
    sdipt.errors.Stopped
        If the database, the cluster or the driver fails. Finished runs are kept, and the same call resumes the sweep.

    Warns
    -----
    Notice
        If any run fails. Its row has the status and the message.

    Examples
    --------
    >>> import contextlib, io, sdipt
    >>> grid = {"problem": "sdipt-un-u", "solver": "sort", "generator": "star", "sizes": 10, "seeds": 1}
    >>> with contextlib.redirect_stdout(io.StringIO()):  # hides the progress bar
    ...     runs = sdipt.run(**grid, budgets=0.5, cluster={"workers": 1}, storage={"url": "tiny.db"})
    >>> runs["status"].tolist()
    ['optimal']
    """
    request = Request()
    for key, value in keys.items():
        request.take(key, value)
    [(config, folders)] = compose(request.overrides)
    check(config)
    grid = build_grid(config, Places([Path.cwd()], folders, given=request.given), print)
    if config.sweep.dry_run:
        print(f"{grid.count_runs()} runs on {grid.count_instances()} instances")
        return pd.DataFrame()
    sweep = _drive(config, grid)
    if config.report is not None:
        _report(config.storage.url, sweep, config.report)
    runs = load(config.storage.url, sweep)
    if len(failed := runs[runs["status"].isin(FAILED) & ~runs["cut_off"]]):
        first = failed.iloc[0]
        said = f"{len(failed):,} of {len(runs):,} runs failed, such as run {first['run']} of {first['solver']}"
        warnings.warn(f"{said}: {first['message']}", Notice, stacklevel=2)
    return runs


def _report(url: str, sweep: int, path: str) -> None:
    from sdipt.analysis.report.page import write_report
    from sdipt.analysis.tables import Study

    with Database(url) as database:
        write_report(Study(database, find_sweep(database, sweep)), path)


def _drive(config: Config, grid: Grid) -> int:
    ours, theirs = multiprocessing.Pipe()
    command = [sys.executable, "-P", "-m", "sdipt.runners.notebook.driving", str(theirs.fileno())]
    # In a session of its own, it hears of an interrupt once, from here.
    with theirs:
        driver = subprocess.Popen(command, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()], start_new_session=True)
    with ours, closing(_Bar(grid.count_runs())) as bar:
        try:
            ours.send((config, grid))
            while True:
                match ours.recv():
                    case "notice", text:
                        bar.close()
                        print(text, flush=True)
                    case "progress", done:
                        bar.show(done)
                    case "error", error:
                        raise error
                    case _, sweep:
                        return int(sweep)
        except (EOFError, ConnectionError):
            raise Stopped("the driver has died. Finished runs are stored; the same call resumes the sweep.") from None
        except KeyboardInterrupt:
            driver.terminate()
            raise
        finally:
            driver.wait()


class _Bar:
    """One line that is written over, which terminals and notebooks both understand."""

    def __init__(self, total: int) -> None:
        self._total, self._started, self._shown = total, time.monotonic(), 0.0

    def show(self, done: int) -> None:
        if done == self._total or time.monotonic() > self._shown + 0.5:
            self._shown = time.monotonic()
            filled = "#" * (_BAR * done // self._total)
            line = f"[{filled:.<{_BAR}}] {done:,} of {self._total:,} runs, {self._shown - self._started:.0f} s"
            print(f"\r{line}", end="", flush=True)

    def close(self) -> None:
        if self._shown:
            print(flush=True)
        self._shown = 0.0
