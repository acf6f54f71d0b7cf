"""A user's own code. The driver gathers its files, and sends them to workers, which share no disk with it."""

import ast
import hashlib
import importlib
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sdipt.errors import InputError


@dataclass(frozen=True)
class Plugin:
    """A function as ``module:name``, or a command, with the files that it needs by relative path."""

    files: Mapping[str, bytes]
    function: str | None = None
    command: tuple[str, ...] = ()
    #: The digest of an installed module, which is not sent and must be the same on every worker.
    installed: str = ""

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(repr((self.function, self.command, self.installed)).encode())
        for name, content in sorted(self.files.items()):
            digest.update(name.encode() + hashlib.sha256(content).digest())
        return digest.hexdigest()[:16]

    def unpack(self, scratch: Path) -> Path:
        folder = scratch / self.digest
        if not folder.exists():
            folder.mkdir()
            for name, content in self.files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
                (folder / name).chmod(0o700)
        return folder

    def load(self, scratch: Path) -> Callable[..., Any]:
        module, _, name = str(self.function).partition(":")
        if self.installed and _installed_digest(module) != self.installed:
            raise InputError(f"the installed module {module} differs from the driver's")
        folder = str(self.unpack(scratch))
        # Two plugins may each have a helper of one name, so neither may find the other's.
        for loaded in [key for key, m in sys.modules.items() if str(vars(m).get("__file__")).startswith(str(scratch))]:
            del sys.modules[loaded]
        sys.path[:] = [folder, *(entry for entry in sys.path if not entry.startswith(str(scratch)))]
        importlib.invalidate_caches()
        function: Callable[..., Any] = getattr(importlib.import_module(module), name)
        return function


def gather(key: str, settings: dict[str, Any], folders: Sequence[Path]) -> Plugin:
    """Take ``function``, ``command`` and ``files`` out of a config entry, and read what they name.

    Paths are looked for in the working folder, then in and beside each config folder.
    """
    function, command, extra = settings.pop("function", None), settings.pop("command", None), settings.pop("files", [])
    group = key.partition(".")[0]
    places = [Path.cwd(), *(place for folder in folders for place in (folder / group, folder, folder.parent))]

    def locate(name: str) -> Path | None:
        return next((place / name for place in places if (place / name).is_file()), None)

    files = {}
    for name in map(str, extra if isinstance(extra, list) else [extra]):
        if not (path := locate(name)):
            raise InputError(f"{key}.files: there is no file {name}")
        files[path.name] = path.read_bytes()
    if (function is None) == (command is None):
        raise InputError(f"{key} is not built in, so it needs either a function or a command")
    if command is not None:
        if not isinstance(command, list) or not command:
            raise InputError(f"{key}.command must be a list, such as [./my_solver, --fast]")
        words = []
        for word in map(str, command):
            if not Path(word).is_absolute() and (path := locate(word)):
                files[path.name], word = path.read_bytes(), f"./{path.name}"
            words.append(word)
        if words[0][2:] not in files:
            if not (program := shutil.which(words[0])):
                raise InputError(f"{key}.command: there is no program {words[0]}")
            return Plugin(files, command=tuple(words), installed=_digest([Path(program)]))
        return Plugin(files, command=tuple(words))
    where, _, name = str(function).rpartition(":")
    if not where or not name.isidentifier():
        raise InputError(f"{key}.function must look like my_file.py:my_function, not {function!r}")
    module = where.removesuffix(".py")
    if path := locate(where if where.endswith(".py") else module.replace(".", "/") + ".py"):
        depth = 0 if where.endswith(".py") else module.count(".")
        module = path.stem if where.endswith(".py") else module
        return Plugin(files | _with_helpers(path.parents[depth], module), f"{module}:{name}")
    if where.endswith(".py") or not (installed := _installed_digest(module)):
        raise InputError(f"{key}.function: {where} is not in {', '.join(dict.fromkeys(map(str, places)))}")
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
        raise InputError(f"{path}: {error}") from None
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name.partition(".")[0] != "sdipt")
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            base += node.module.split(".") if node.module else []
            if base[:1] != ["sdipt"]:
                yield from (".".join([*base, alias.name]) for alias in node.names)


def _installed_digest(module: str) -> str:
    """Digest the whole installed package that a module belongs to, or give "" if there is none."""
    try:
        spec = find_spec(module.partition(".")[0])
    except (ImportError, ValueError):
        spec = None
    if spec is None:
        return ""
    folders = spec.submodule_search_locations or []
    files = sorted(file for folder in folders for file in Path(folder).rglob("*") if file.suffix in (".py", ".so"))
    return _digest(files or [Path(str(spec.origin))])


def _digest(files: Sequence[Path]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(f.read_bytes()).digest() for f in files if f.is_file())).hexdigest()
