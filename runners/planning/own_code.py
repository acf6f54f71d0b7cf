"""A user's solver or generator: reading its config entry, building it, and finding and checking its files."""

import ast
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sdipt.errors import InputError, unknown
from sdipt.problems.registry import FIRST_TEN, PROBLEMS, named_problems
from sdipt.runners.messages import OwnSolver
from sdipt.runners.planning.axes import axis
from sdipt.runners.plugins import Plugin, files_digest, forget_modules, installed_digest, package_files

#: In a stored config, it stands for the file of a function that had none, as in a notebook.
NO_FILE = "<no file>"
_SHOWN_BYTES = 4000


class Unparsable(InputError):
    """A user's Python file has a syntax error."""


@dataclass(frozen=True)
class Described:
    """The keys of a config entry that say where its code is."""

    key: str
    function: Any
    command: Any
    files: list[str]
    build: str | None


@dataclass(frozen=True)
class Places:
    """Where paths are looked for: the working folders, then in and beside each config folder."""

    working: Sequence[Path]
    config: Sequence[Path]
    #: Gives, for a path in a repository, the same path in one of its revisions.
    relocate: Callable[[Path], Path] = lambda path: path
    #: By config key, code that was given as an object and need not be looked for.
    given: Mapping[str, Plugin] = field(default_factory=dict)

    def folders(self, key: str) -> list[Path]:
        group = key.partition(".")[0]
        beside = (place for folder in self.config for place in (folder / group, folder, folder.parent))
        return list(dict.fromkeys([*self.working, *beside]))

    def locate(self, key: str, name: str) -> Path | None:
        paths = (self.relocate(folder / name) for folder in self.folders(key))
        return next((path for path in paths if path.is_file()), None)


def describe(key: str, settings: dict[str, Any]) -> Described:
    """Take ``function``, ``command``, ``files`` and ``build`` out of a config entry."""
    function, command, extra = settings.pop("function", None), settings.pop("command", None), settings.pop("files", [])
    if (function is None) == (command is None):
        raise InputError(f"{key} is not built in, so it needs either a function or a command")
    if command is not None and not (isinstance(command, list) and command):
        raise InputError(f"{key}.command must be a list, such as [./my_solver, --fast]")
    # To a function, or to a command that has the word {build}, it is a parameter like any other.
    is_key = command is not None and not any("{build}" in str(word) for word in command)
    build = settings.pop("build", None) if is_key else None
    if not isinstance(build, str | list | None):
        raise InputError(f"{key}.build must be a shell command, such as 'make solver', not {build!r}")
    files = [str(name) for name in (extra if isinstance(extra, list) else [extra])]
    return Described(key, function, command, files, shlex.join(map(str, build)) if isinstance(build, list) else build)


def gather(described: Described, places: Places) -> Plugin:
    """Read the files that an entry names."""
    if described.key in places.given:
        return places.given[described.key]
    files = {}
    for name in described.files:
        if not (path := places.locate(described.key, name)):
            raise InputError(f"{described.key}.files: there is no file {name}")
        files[path.name] = path.read_bytes()
    return (_function if described.command is None else _command)(described, files, places)


def _command(described: Described, files: dict[str, bytes], places: Places) -> Plugin:
    """Words that name a local file are sent along. Any other program must be installed on the workers."""
    words = []
    for word in map(str, described.command):
        is_local = not Path(word).is_absolute() or places.relocate(Path(word)) != Path(word)
        if is_local and (path := places.locate(described.key, word)):
            files[path.name], word = path.read_bytes(), f"./{path.name}"
        words.append(word)
    if words[0][2:] in files:
        return Plugin(files, command=tuple(words))
    # A path that was not located must not be found in the working folder instead of the revision.
    in_revision = "/" in words[0] and places.relocate(Path(words[0]).absolute()) != Path(words[0]).absolute()
    if not (program := shutil.which(words[0])) or (in_revision and not Path(words[0]).is_absolute()):
        raise InputError(f"{described.key}.command: there is no program {words[0]}")
    return Plugin(files, command=tuple(words), installed=files_digest([Path(program)]))


def _function(described: Described, files: dict[str, bytes], places: Places) -> Plugin:
    """A local module is sent with its helpers. Any other must be installed on the workers."""
    key = described.key
    where, _, name = str(described.function).rpartition(":")
    if not where or not name.isidentifier():
        raise InputError(f"{key}.function must look like my_file.py:my_function, not {described.function!r}")
    module, is_file = where.removesuffix(".py"), where.endswith(".py")
    if path := places.locate(key, where if is_file else module.replace(".", "/") + ".py"):
        root, module = (path.parent, path.stem) if is_file else (path.parents[module.count(".")], module)
        return Plugin(files | _with_helpers(root, module), f"{module}:{name}", home=root.absolute())
    if is_file or not (installed := installed_digest(module)):
        raise InputError(f"{key}.function: {where} is not in {', '.join(map(str, places.folders(key)))}")
    # An editable install of the repository would give the working files to every revision.
    spec = find_spec(module.partition(".")[0])
    assert spec is not None
    home = Path(next(iter(spec.submodule_search_locations or [str(spec.origin)])))
    if (theirs := places.relocate(home)) != home and theirs.exists():
        sources = package_files(theirs) if theirs.is_dir() else _with_helpers(theirs.parent, module)
        return Plugin(files | sources, f"{module}:{name}")
    return Plugin(files, f"{module}:{name}", installed=installed)


def check_call(key: str, plugin: Plugin, positional: int, params: Mapping[str, Any]) -> None:
    """Check from its source, without running it, that the function exists and takes these parameters."""
    module, _, name = str(plugin.function).partition(":")
    source = plugin.files.get(module.replace(".", "/") + ".py")
    if source is None:
        return
    body = ast.parse(source).body
    found = [node for node in body if isinstance(node, ast.FunctionDef) and node.name == name]
    if not found and name.encode() not in source:
        raise InputError(f"{key}.function: {module} has no function {name}")
    if found and not found[-1].decorator_list:
        given = found[-1].args
        ordered = [argument.arg for argument in given.posonlyargs + given.args]
        named = ordered[positional:] + [argument.arg for argument in given.kwonlyargs]
        if stray := [param for param in params if param not in named and not given.kwarg]:
            raise InputError(f"{key}: {name} takes no parameter {stray[0]}. It takes: {', '.join(named) or 'none'}.")


def _with_helpers(root: Path, module: str) -> dict[str, bytes]:
    """Read a module and all that it imports from its own folder, directly or not."""
    files: dict[str, bytes] = {}
    wanted = [module]
    for dotted in wanted:
        parts = dotted.split(".")
        stems = ("/".join(parts[:end]) for end in range(1, len(parts) + 1))
        for name in (stem + ending for stem in stems for ending in (".py", "/__init__.py")):
            if name not in files and (root / name).is_file():
                files[name] = (root / name).read_bytes()
                wanted += _imports(root / name, files[name], name.split("/")[:-1])
    return files


def _imports(path: Path, source: bytes, package: list[str]) -> Iterator[str]:
    try:
        nodes = ast.walk(ast.parse(source))
    except (SyntaxError, ValueError) as error:
        raise Unparsable(f"{path}: {error}") from None
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name.partition(".")[0] != "sdipt")
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            base += node.module.split(".") if node.module else []
            if base[:1] != ["sdipt"]:
                yield from (".".join([*base, alias.name]) for alias in node.names)


@dataclass(frozen=True)
class Entry:
    code: Described
    takes_tree: bool
    exact: bool
    problems: list[str]
    params: dict[str, Any]

    def gathered(self, places: Places) -> OwnSolver:
        plugin = gather(self.code, places)
        check_call(self.code.key, plugin, 3 if self.takes_tree else 1, self.params)
        return OwnSolver(plugin, self.takes_tree, self.exact)


def read_entry(key: str, given: dict[str, Any]) -> Entry:
    """Take the keys that describe the solver out of its settings. What remains are its parameters."""
    settings = dict(given)
    code = describe(key, settings)
    takes, exact = settings.pop("takes", "knapsack"), settings.pop("exact", False)
    if takes not in (choices := ["knapsack"] if code.command else ["knapsack", "tree"]):
        raise unknown(f"{key}.takes", takes, choices)
    if not isinstance(exact, bool):
        raise InputError(f"{key}.exact must be true or false, not {exact!r}")
    usual = [name for name, problem in FIRST_TEN.items() if problem.costs != "l1"]
    able = named_problems(axis(f"{key}.problems", settings.pop("problems", usual)))
    if takes == "knapsack" and (others := [name for name in able if not PROBLEMS[name].is_knapsack]):
        raise InputError(
            f"{key}.problems: {others[0]} is no knapsack, so its solver must be a function with takes: tree"
        )
    return Entry(code, takes == "tree", exact, able, settings)


def is_randomised(entry: Entry, plugin: Plugin) -> bool:
    """Tell whether a solver takes ``rng``. A function is imported for that, since it may be made in any way."""
    if "rng" in entry.params:
        return False
    with tempfile.TemporaryDirectory() as scratch:
        try:
            return plugin.takes("rng", None if plugin.command else plugin.load(Path(scratch)))
        except (Exception, SystemExit) as error:
            raise InputError(f"{entry.code.key}: cannot load it to see whether it takes rng: {error!r}") from None
        finally:
            forget_modules(Path(scratch))


def run_build(command: str, folder: Path, seconds: float) -> None:
    """Raise ``InputError`` with the end of the output unless the shell command succeeds."""
    with tempfile.TemporaryFile() as log:
        build = subprocess.Popen(
            command, shell=True, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log, process_group=0
        )
        try:
            if not (status := build.wait(seconds)):
                return
            cause = f"exited with status {status}"
        except subprocess.TimeoutExpired:
            cause = f"ran past limits.setup_seconds={seconds:g}"
        finally:
            if build.poll() is None:
                os.killpg(build.pid, signal.SIGKILL)
                build.wait()
        log.seek(max(0, log.seek(0, os.SEEK_END) - _SHOWN_BYTES))
        raise InputError(f"'{command}' {cause}:\n{log.read().decode(errors='replace').rstrip()}")
