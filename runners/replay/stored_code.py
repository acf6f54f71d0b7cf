"""What a replay would run on a database's word alone, to be shown to the user first."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from sdipt.runners.begun_here import was_begun_here
from sdipt.runners.planning.own_code import Places
from sdipt.runners.plugins import is_installed
from sdipt.storage.entries import HOOKS, KEEP_DEFAULTS
from sdipt.storage.provenance import SweepFile
from sdipt.storage.sweeps import Sweep

_COMMANDS = ("build", "command", "server")
_FUNCTIONS = ("function", "library", *HOOKS)


def code_from_elsewhere(
    sweep: Sweep, solvers: Collection[str], folders: Sequence[Path], files: Sequence[SweepFile], replaced: str | None
) -> list[str]:
    """Give the text of each entry and stored file that would be run, unless the sweep began here.

    An entry that only names functions in the user's own files is left out. ``files`` are the stored ones, if those are
    to be run, and ``folders`` the config folders that the user gave. For the solver ``replaced``, the user has named
    another function.
    """
    if was_begun_here(sweep.config, files):
        return []
    places = Places([Path.cwd()], [*folders, *map(Path, sweep.config.get("config_dirs", []))])
    homes = [Path.cwd().resolve(), *(folder.resolve().parent for folder in folders)]
    shown = []
    for key, entry in _entries(sweep.config, solvers):
        functions = [str(entry[name]) for name in _FUNCTIONS if entry.get(name) is not None]
        if replaced is not None and key == f"solver.{replaced}":
            functions = []
        are_at_home = not files and all(_is_at_home(key, function, places, homes) for function in functions)
        if any(entry.get(name) for name in _COMMANDS) or (functions and not are_at_home):
            lines = (f"\n  {name}: {_as_text(value)}" for name, value in entry.items() if name != KEEP_DEFAULTS)
            shown.append(f"{key}:{''.join(lines)}")
    return shown + [_file_as_text(file) for file in files]


def _entries(config: Mapping[str, Any], solvers: Collection[str]) -> Iterator[tuple[str, Mapping[str, Any]]]:
    for group in ("problem", "generator", "solver"):
        for name, entry in config[group].items() if isinstance(config[group], dict) else ():
            if entry and (group != "solver" or name in solvers):
                yield f"{group}.{name}", entry


def _is_at_home(key: str, function: str, places: Places, homes: Sequence[Path]) -> bool:
    """Tell whether it names a file of the user's own, or one that is not there, and no installed module."""
    where = function.rpartition(":")[0]
    is_file = where.endswith((".py", ".so"))
    path = places.locate(key, where if is_file else where.replace(".", "/") + ".py")
    if path is None:
        return is_file
    return not is_installed(path := path.resolve()) and any(map(path.is_relative_to, homes))


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _file_as_text(file: SweepFile) -> str:
    content = file.content or b""
    try:
        return f"{file.path}:\n" + "\n".join(f"  | {line}" for line in content.decode().expandtabs().splitlines())
    except UnicodeDecodeError:
        return f"{file.path}: {len(content):,} bytes that are no text, and cannot be shown"
