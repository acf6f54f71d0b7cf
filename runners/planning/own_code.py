"""A user's solver or generator: where its config entry says that its code is, and finding and checking those files."""

import ast
import os
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

from sdipt.database_files import is_database_file, is_plain_file
from sdipt.errors import InputError
from sdipt.runners.planning.building import check_library
from sdipt.runners.plugins import Plugin, files_digest, installed_digest
from sdipt.storage.records import SolverKind

#: In a stored config, it stands for the file of a function that had none, as in a notebook.
NO_FILE = "<no file>"


class Unparsable(InputError):
    """A user's Python file has a syntax error."""


@dataclass(frozen=True)
class Described:
    """The keys of a config entry that say where its code is."""

    key: str
    kind: SolverKind
    #: The value of the key that is named after the kind.
    where: Any
    files: list[str]


@dataclass(frozen=True)
class Places:
    """Where paths are looked for: the working folders, then in and beside each config folder."""

    working: Sequence[Path]
    config: Sequence[Path]
    #: Gives, for a path in a repository, the same path in one of its revisions.
    relocate: Callable[[Path], Path] = lambda path: path
    #: By config key, code that was given as an object and need not be looked for.
    given: Mapping[str, Plugin] = field(default_factory=dict)
    #: Those objects themselves, where this process has them.
    objects: Mapping[str, Callable[..., Any]] = field(default_factory=dict)

    def folders(self, key: str) -> list[Path]:
        group = key.partition(".")[0]
        beside = (place for folder in self.config for place in (folder / group, folder, folder.parent))
        return list(dict.fromkeys([*self.working, *beside]))

    def locate(self, key: str, name: str) -> Path | None:
        paths = (self.relocate(folder / name) for folder in self.folders(key))
        return next((path for path in paths if is_plain_file(path)), None)


def describe_generator(key: str, settings: dict[str, Any]) -> Described:
    """Take ``function`` and ``files`` out of a generator's entry. What remains are its parameters."""
    described = Described(key, "function", settings.pop("function"), files_named_in(settings))
    settings.pop("files", None)
    return described


def files_named_in(settings: Mapping[str, Any]) -> list[str]:
    files = settings.get("files") or []
    return [str(name) for name in (files if isinstance(files, list) else [files])]


def gather(described: Described, places: Places) -> Plugin:
    """Read the files that an entry names."""
    if described.key in places.given:
        return places.given[described.key]
    listed = declared_files(described, places)
    contents = {path: path.read_bytes() for path in listed.values()}
    files = {name: contents[path] for name, path in listed.items()}
    return {"function": _function, "library": _library}.get(described.kind, _command)(described, files, places)


def declared_files(described: Described, places: Places) -> dict[str, Path]:
    """Give ``files`` by the names under which they are sent: a file's own, and its path if that leads downwards."""
    found: dict[str, Path] = {}
    for name in described.files:
        paths = (places.relocate(folder / name) for folder in places.folders(described.key))
        if not (path := places.locate(described.key, name) or next(filter(Path.is_dir, paths), None)):
            cause = f"{name} is a database of results" if is_database_file(name) else f"there is no file {name}"
            raise InputError(f"{described.key}.files: {cause}")
        goes_down = not os.path.isabs(name) and ".." not in Path(name).parts
        below = [file for file in sorted(path.rglob("*")) if "__pycache__" not in file.parts] or [path]
        below = list(filter(is_plain_file, below))
        for top in {path.resolve().name if path.is_dir() else path.name, *[os.path.normpath(name)] * goes_down}:
            found |= {os.path.normpath(Path(top, file.relative_to(path))): file for file in below}
    return found


def _library(described: Described, files: dict[str, bytes], places: Places) -> Plugin:
    key = f"{described.key}.library"
    where, _, symbol = str(described.where).rpartition(":")
    if not where or not symbol.isidentifier():
        raise InputError(f"{key} must look like libmine.so:solve, not {described.where!r}")
    if not (path := places.locate(described.key, where)):
        folders = places.folders(described.key)
        at = " at that revision" * any(places.relocate(folder) != folder for folder in folders)
        raise InputError(
            f"{key}: {where} is not in {', '.join(map(str, folders))}{at}. "
            "The entry's build must make a file of that name."
        )
    plugin = Plugin(files | {path.name: path.read_bytes()}, f"{path.name}:{symbol}")
    check_library(key, plugin)
    return plugin


def _command(described: Described, files: dict[str, bytes], places: Places) -> Plugin:
    """Words that name a local file are sent along. Any other program must be installed on the workers."""
    words = []
    for word in map(str, described.where):
        is_local = not Path(word).is_absolute() or places.relocate(Path(word)) != Path(word)
        if is_local and (path := places.locate(described.key, word)):
            files[path.name], word = path.read_bytes(), f"./{path.name}"
        words.append(word)
    if words[0][2:] in files:
        return Plugin(files, command=tuple(words))
    # A path that was not located must not be found in the working folder instead of the revision.
    in_revision = "/" in words[0] and places.relocate(Path(words[0]).absolute()) != Path(words[0]).absolute()
    if not (program := shutil.which(words[0])) or (in_revision and not Path(words[0]).is_absolute()):
        raise InputError(f"{described.key}.{described.kind}: there is no program {words[0]}")
    return Plugin(files, command=tuple(words), installed=files_digest([Path(program)]))


def _function(described: Described, files: dict[str, bytes], places: Places) -> Plugin:
    """A local module is sent with its helpers. Any other must be installed on the workers."""
    key = described.key
    where, _, name = str(described.where).rpartition(":")
    if not where or not name.isidentifier():
        raise InputError(f"{key}.function must look like my_file.py:my_function, not {described.where!r}")
    module, is_file = where.removesuffix(".py"), where.endswith(".py")
    names = [where] if is_file else [module.replace(".", "/") + ending for ending in (".py", *EXTENSION_SUFFIXES)]
    if path := next(filter(None, (places.locate(key, file) for file in names)), None):
        root, module = (path.parent, path.stem) if is_file else (path.parents[module.count(".")], module)
        return Plugin(files | _with_helpers(root, module), f"{module}:{name}", home=root.absolute())
    if is_file or not (installed := installed_digest(module)):
        raise InputError(f"{key}.function: {where} is not in {', '.join(map(str, places.folders(key)))}")
    return Plugin(files, f"{module}:{name}", installed=installed)


def check_call(key: str, plugin: Plugin, positional: int, params: Mapping[str, Any]) -> None:
    """Check from its source, without running it, that the function exists and takes these parameters."""
    if (given := _signature(key, plugin)) is None or given.kwarg:
        return
    named = [argument.arg for argument in (*(given.posonlyargs + given.args)[positional:], *given.kwonlyargs)]
    if stray := [param for param in params if param not in named]:
        name = str(plugin.function).partition(":")[2]
        raise InputError(f"{key}: {name} takes no parameter {stray[0]}. It takes: {', '.join(named) or 'none'}.")


def check_arguments(key: str, plugin: Plugin, wanted: Sequence[str]) -> None:
    """Check from its source that a function can be called with these arguments in this order."""
    given = _signature(key, plugin)
    if given and not given.vararg and len(given.posonlyargs + given.args) < len(wanted):
        raise InputError(f"{key} must take the arguments ({', '.join(wanted)})")


def _signature(key: str, plugin: Plugin) -> ast.arguments | None:
    module, _, name = str(plugin.function).partition(":")
    source = plugin.files.get(module.replace(".", "/") + ".py")
    if source is None:
        return None
    found = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef) and node.name == name]
    if not found and name.encode() not in source:
        raise InputError(f"{key}.function: {module} has no function {name}")
    if not found or found[-1].decorator_list:
        return None
    return found[-1].args


def _with_helpers(root: Path, module: str) -> dict[str, bytes]:
    """Read a module and all that it imports from its own folder, directly or not, compiled extensions too."""
    files: dict[str, bytes] = {}
    wanted = [module]
    for dotted in wanted:
        parts = dotted.split(".")
        stems = ("/".join(parts[:end]) for end in range(1, len(parts) + 1))
        for name in (stem + ending for stem in stems for ending in (".py", "/__init__.py", *EXTENSION_SUFFIXES)):
            if name in files or not (root / name).is_file():
                continue
            content = (root / name).read_bytes()
            if name.endswith(".py"):
                files[name] = content
                wanted += imports_of(root / name, content, name.split("/")[:-1])
            elif b"PyInit_" in content:  # any other library of that name would hide the module
                files[name] = content
    return files


def imports_of(path: Path, source: bytes, package: list[str]) -> Iterator[str]:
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
