"""Finding the files of a user's solver or generator, and checking them without running them."""

import ast
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from sdipt.errors import InputError
from sdipt.runners.plugins import Plugin, files_digest, installed_digest


def gather(key: str, settings: dict[str, Any], folders: Sequence[Path]) -> Plugin:
    """Take ``function``, ``command`` and ``files`` out of a config entry, and read what they name.

    Paths are looked for in the working folder, then in and beside each config folder.
    """
    function, command, extra = settings.pop("function", None), settings.pop("command", None), settings.pop("files", [])
    group = key.partition(".")[0]
    places = [Path.cwd(), *(place for folder in folders for place in (folder / group, folder, folder.parent))]

    files = {}
    for name in map(str, extra if isinstance(extra, list) else [extra]):
        if not (path := _locate(name, places)):
            raise InputError(f"{key}.files: there is no file {name}")
        files[path.name] = path.read_bytes()
    if (function is None) == (command is None):
        raise InputError(f"{key} is not built in, so it needs either a function or a command")
    return _function(key, function, files, places) if command is None else _command(key, command, files, places)


def _locate(name: str, places: Sequence[Path]) -> Path | None:
    return next((place / name for place in places if (place / name).is_file()), None)


def _command(key: str, command: object, files: dict[str, bytes], places: Sequence[Path]) -> Plugin:
    """Words that name a local file are sent along. Any other program must be installed on the workers."""
    if not isinstance(command, list) or not command:
        raise InputError(f"{key}.command must be a list, such as [./my_solver, --fast]")
    words = []
    for word in map(str, command):
        if not Path(word).is_absolute() and (path := _locate(word, places)):
            files[path.name], word = path.read_bytes(), f"./{path.name}"
        words.append(word)
    if words[0][2:] not in files:
        if not (program := shutil.which(words[0])):
            raise InputError(f"{key}.command: there is no program {words[0]}")
        return Plugin(files, command=tuple(words), installed=files_digest([Path(program)]))
    return Plugin(files, command=tuple(words))


def _function(key: str, function: object, files: dict[str, bytes], places: Sequence[Path]) -> Plugin:
    """A local module is sent with its helpers. Any other must be installed on the workers."""
    where, _, name = str(function).rpartition(":")
    if not where or not name.isidentifier():
        raise InputError(f"{key}.function must look like my_file.py:my_function, not {function!r}")
    module, is_file = where.removesuffix(".py"), where.endswith(".py")
    if path := _locate(where if is_file else module.replace(".", "/") + ".py", places):
        depth = 0 if is_file else module.count(".")
        module = path.stem if is_file else module
        return Plugin(files | _with_helpers(path.parents[depth], module), f"{module}:{name}")
    if is_file or not (installed := installed_digest(module)):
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
