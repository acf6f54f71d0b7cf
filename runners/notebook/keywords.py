"""From the keywords of ``sdipt.run`` to the overrides of the command."""

import contextlib
import inspect
import os
import re
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import cloudpickle

from sdipt.errors import InputError, unknown
from sdipt.generators.catalogue import GENERATORS
from sdipt.problems.registry import SOLVERS
from sdipt.runners.config import Config
from sdipt.runners.planning.own_code import NO_FILE
from sdipt.runners.plugins import Plugin

_GROUPS = ("generator", "weights", "solver")
_KEYS = [*(key.name for key in fields(Config)), "experiment", "config_dir"]
_BUILT_IN = {"solver": set(SOLVERS), "generator": {*GENERATORS, "file"}}


@dataclass
class Request:
    overrides: list[str] = field(default_factory=list)
    #: The functions that were given as objects, by config key.
    given: dict[str, Plugin] = field(default_factory=dict)

    def take(self, key: str, value: Any) -> None:
        if key.partition(".")[0] not in _KEYS:
            raise unknown("key", key, _KEYS)
        if key == "config_dir":
            self.overrides += ["--config-dir", os.fspath(value)]
        elif key in _GROUPS:
            self._take_group(key, value)
        elif key in ("cluster", "experiment") and isinstance(value, str):
            self.overrides.append(f"{key}={value}")
        elif isinstance(value, Mapping):
            for name, entry in value.items():
                self.take(key if (key, name) == ("cluster", "engine") else f"{key}.{name}", entry)
        elif key == "storage.url":  # which reaches the config without passing through Hydra
            self.overrides.append(f"{key}={os.fspath(value)}")
        else:
            self.overrides.append(f"++{key}={_written(key, value)}")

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
            is_own = "function" in settings or "command" in settings
            if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z_][\w-]*", name, re.ASCII)):
                raise InputError(f"{name!r} cannot name a {group}. Give one, as in {group}={{'mine': function}}.")
            if names.count(name) > 1 or (is_own and name in _BUILT_IN.get(group, ())):
                raise InputError(f"there are two of the {group} {name}. Rename one: {group}={{'mine': function}}.")
            if callable(function := settings.get("function")):
                self.given[f"{group}.{name}"] = Plugin({}, pickled=_pickled(name, function))
                settings["function"] = _where(function)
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
        return "'" + re.sub(r"(\\*)('|\Z)", lambda m: 2 * m[1] + "\\'" * bool(m[2]), os.fspath(value)) + "'"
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
