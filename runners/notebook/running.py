"""``sdipt.run``: from its keywords to the overrides of the command, and from the sweep to a DataFrame."""

import contextlib
import inspect
import multiprocessing
import os
import re
import subprocess
import sys
import sysconfig
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, fields
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import cloudpickle
import pandas as pd

from sdipt.analysis import write_report
from sdipt.errors import InputError, Notice, Stopped, unknown
from sdipt.generators.catalogue import GENERATORS
from sdipt.logs import log, written_by
from sdipt.problems.registry import SOLVERS
from sdipt.runners.config import Config, check
from sdipt.runners.driver.failures import failures
from sdipt.runners.planning.grid import Grid, build_grid
from sdipt.runners.planning.overrides import compose
from sdipt.runners.planning.own_code import NO_FILE, Places
from sdipt.runners.planning.quoting import quoted
from sdipt.runners.plugins import Plugin
from sdipt.storage import load
from sdipt.storage.database import Database
from sdipt.storage.records import FAILED, UNJUDGED, kind_of
from sdipt.storage.sweeps import find_sweep
from sdipt.storage.trivial import trivial_warning

_BAR = 30
_GROUPS = ("generator", "weights", "solver")
_KEYS = [*(key.name for key in fields(Config) if not key.metadata), "experiment", "config_dir"]
_BUILT_IN = {"solver": set(SOLVERS), "generator": {*GENERATORS, "file"}}


def run(**keys: Any) -> pd.DataFrame:
    """Run a sweep, as ``sdipt run`` does, and give its rows.

    It prints its progress, and the records of the logger ``sdipt`` unless your program has set up logging.
    After an interrupt, the same call resumes the sweep.

    Parameters
    ----------
    **keys
        The keys of ``sdipt run``, which docs/configuration.md lists. Write a key with a dot as a dictionary, as in
        ``timing={"repeats": 5}``. A solver or a generator may be a plain function, as docs/extending.md shows,
        and a problem a dictionary of them, as docs/problems.md does. ``config_dir`` stands for ``--config-dir``.

    Returns
    -------
    pandas.DataFrame
        The sweep's runs, as ``sdipt.storage.load`` gives them. It is empty after a dry run.

    Raises
    ------
    InputError
        If a key or a value is unusable, or a function cannot be sent to the workers.
    sdipt.errors.Stopped
        If the database, the cluster or the driver fails. What is stored is kept, and the same call resumes the sweep.

    Warns
    -----
    Notice
        If any run fails. Its row has the status and the message. Also for all else that makes the command exit with 1,
        such as a broken guarantee.

    Examples
    --------
    >>> import contextlib, io, sdipt
    >>> grid = {"problem": "sdipt-un-u", "solver": "sort", "generator": "star", "sizes": 10, "seeds": 1}
    >>> with contextlib.redirect_stdout(io.StringIO()):  # hides the progress bar
    ...     runs = sdipt.run(**grid, budgets=0.5, cluster={"workers": 1}, storage={"url": "tiny.db"})
    >>> runs["status"].tolist()
    ['optimal']
    """
    with printing_the_log():
        config, places = Request.of(keys).composed()
        if (sweep := run_composed(config, places)) is None:
            return pd.DataFrame()
    runs = load(config.storage.url, sweep)
    if len(failed := runs[runs["status"].isin([*FAILED, UNJUDGED]) & ~runs["cut_off"]]):
        first = failed.iloc[0]
        said = f"{len(failed):,} of {len(runs):,} runs failed, such as run {first['run']} of {first['solver']}"
        warnings.warn(f"{said}: {first['message']}", Notice, stacklevel=2)
    with Database(config.storage.url) as database:
        for failure in failures(database, find_sweep(database, sweep)):
            warnings.warn(failure, Notice, stacklevel=2)
    return runs


def printing_the_log() -> contextlib.AbstractContextManager[None]:
    """Print the log, unless the calling program has set up logging."""
    if log.hasHandlers():
        return contextlib.nullcontext()
    return written_by(lambda record: print(record.getMessage(), flush=True))


def run_composed(config: Config, places: Places) -> int | None:
    """Give the sweep's number, or ``None`` after a dry run."""
    check(config)
    grid = build_grid(config, places)
    if config.sweep.dry_run:
        from sdipt.runners.driver.sweep import rehearse

        rehearse(config, grid)
        print(f"{grid.count_runs()} runs on {grid.count_instances()} instances")
        if config.sweep.reuse is not None:
            from sdipt.runners.driver.reuse import explain_reuse

            print(explain_reuse(config, grid))
        return None
    sweep = _drive(config, grid)
    with Database(config.storage.url) as database:
        if warning := trivial_warning(database, sweep):
            log.warning(warning)
    if config.report is not None:
        write_report(config.report, sweep, url=config.storage.url)
    return sweep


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
                    case "record", (level, text):
                        bar.close()
                        log.log(level, text)
                    case "progress", done:
                        bar.show(done)
                    case "error", error:
                        raise error
                    case _, sweep:
                        return int(sweep)
        except (EOFError, ConnectionError):
            raise Stopped("the driver has died. The same call resumes the sweep.") from None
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


@dataclass
class Request:
    overrides: list[str] = field(default_factory=list)
    #: The functions that were given as objects, by config key.
    given: dict[str, Plugin] = field(default_factory=dict)
    objects: dict[str, Callable[..., Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, keys: Mapping[str, Any]) -> "Request":
        request = cls()
        for key, value in keys.items():
            request.take(key, value)
        return request

    def composed(self) -> tuple[Config, Places]:
        [(config, folders)] = compose(self.overrides)
        return config, Places([Path.cwd()], folders, given=self.given, objects=self.objects)

    def take(self, key: str, value: Any) -> None:
        if key.partition(".")[0] not in _KEYS:
            raise unknown("key", key, _KEYS)
        if key == "config_dir":
            self.overrides += ["--config-dir", os.fspath(value)]
        elif key in _GROUPS:
            self._take_group(key, value)
        elif key == "problem" and any(
            isinstance(one, Mapping) for one in (value if isinstance(value, list) else [value])
        ):
            self._take_problems(value if isinstance(value, list) else [value])
        elif key in ("cluster", "experiment") and isinstance(value, str):
            self.overrides.append(f"{key}={value}")
        elif isinstance(value, Mapping):
            for name, entry in value.items():
                self.take(key if (key, name) == ("cluster", "engine") else f"{key}.{name}", entry)
        elif key == "storage.url":  # which reaches the config without passing through Hydra
            self.overrides.append(f"{key}={os.fspath(value)}")
        else:
            self.overrides.append(f"++{key}={_written(key, value)}")

    def _take_problems(self, entries: list[Any]) -> None:
        """An entry is a name, or a mapping from names to settings."""
        named: list[tuple[str, Any]] = []
        for entry in entries:
            named += entry.items() if isinstance(entry, Mapping) else [(entry, {})]
        for name, entry in named:
            if not isinstance(entry, Mapping | None):
                raise InputError("a problem has a name and settings: problem={'mine': {'evaluate': f, 'sense': 'min'}}")
            for key, value in (entry or {}).items():
                self.take(
                    f"problem.{name}.{key}", self._sent(f"problem.{name}.{key}", value) if callable(value) else value
                )
        self.overrides.append(f"problem={_written('problem', [name for name, _ in named])}")

    def _sent(self, key: str, function: Callable[..., Any]) -> str:
        """Keep a function for the workers, and give what stands for it in the config."""
        self.given[key], self.objects[key] = Plugin({}, pickled=_pickled(key.partition(".")[2], function)), function
        return _where(function)

    def _take_group(self, group: str, value: Any) -> None:
        """An entry is a name, a function, or a mapping from names to functions or to settings."""
        named: list[tuple[str, Any]] = []
        for entry in value if isinstance(value, list | tuple) else [value]:
            if isinstance(entry, Mapping):
                named += entry.items()
            else:
                named.append((_name_of(entry), entry) if callable(entry) else (entry, {}))
        chosen, names = [], [name for name, _ in named]
        for name, entry in named:
            settings = {"function": entry} if callable(entry) else dict(entry or {})
            is_own = kind_of(settings) is not None
            if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z_][\w-]*", name, re.ASCII)):
                raise InputError(f"{name!r} cannot name a {group}. Give one, as in {group}={{'mine': function}}.")
            if names.count(name) > 1 or (is_own and name in _BUILT_IN.get(group, ())):
                raise InputError(f"there are two of the {group} {name}. Rename one: {group}={{'mine': function}}.")
            if callable(function := settings.get("function")):
                settings["function"] = self._sent(f"{group}.{name}", function)
            chosen += [] if is_own else [name]
            self.take(f"{group}.{name}", settings)
        self.overrides.append(f"{group}=[{','.join(chosen)}]")


def _written(key: str, value: Any) -> str:
    """Write a value in Hydra's grammar."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, Real):
        return repr(int(value) if isinstance(value, Integral) else float(value))
    if isinstance(value, str | os.PathLike):
        return quoted(os.fspath(value))
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
        return f"[{','.join(_written(key, entry) for entry in value)}]"
    raise InputError(f"{key} must be a number, text or a list, not {type(value).__name__}")


def _name_of(function: Callable[..., Any]) -> str:
    while isinstance(function, partial):
        function = function.func
    return getattr(function, "__name__", type(function).__name__)


def _where(function: Callable[..., Any]) -> str:
    """Say where ``sdipt replay`` can import a function. Importing a script would run its sweep again."""
    module, name = inspect.getmodule(function), _name_of(function)
    if module is None or module.__name__ == "__main__" or getattr(module, name, None) is not function:
        return f"{NO_FILE}:{name}"
    is_loose = _is_local(module) and "." not in module.__name__
    return f"{os.path.relpath(str(module.__file__)) if is_loose else module.__name__}:{name}"


def _pickled(name: str, function: Callable[..., Any]) -> bytes:
    try:
        with _local_modules_by_value():
            return bytes(cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(
            f"{name} cannot be sent to the workers, since it uses an object that cannot: {error}"
        ) from None


@contextlib.contextmanager
def _local_modules_by_value() -> Iterator[None]:
    """Workers can import what is installed, but not the user's own files."""
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [
        m for name, m in list(sys.modules.items()) if _is_local(m) and name == m.__name__ and name not in already
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _is_local(module: Any) -> bool:
    file = vars(module).get("__file__") if inspect.ismodule(module) else None
    if not isinstance(file, str) or not file.endswith(".py") or module.__name__.partition(".")[0] == "sdipt":
        return False
    installed = {"site-packages", "dist-packages"} & set(Path(file).parts)
    return not installed and not file.startswith(sysconfig.get_path("stdlib"))
