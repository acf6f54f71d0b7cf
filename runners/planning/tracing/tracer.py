"""From the entries of a sweep to what each depends on, and to the files that the sweep keeps."""

import hashlib
import os
import pickle
import platform
import re
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from sdipt.problems.registry import SOLVERS
from sdipt.runners.config import Config
from sdipt.runners.messages import OwnSolver, Source
from sdipt.runners.planning.axes import settings_of
from sdipt.runners.planning.entries import Entry
from sdipt.runners.planning.own_code import Described, Places, declared_files, describe_generator
from sdipt.runners.planning.tracing.build_inputs import build_inputs
from sdipt.runners.planning.tracing.data_files import DataFiles
from sdipt.runners.planning.tracing.packages import versions_for
from sdipt.runners.planning.tracing.python_files import trace_module
from sdipt.runners.planning.tracing.python_objects import trace_object
from sdipt.runners.planning.tracing.reached import Reached
from sdipt.runners.plugins import Plugin, installed_digest, is_installed
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.storage.credentials import holds_credentials, names_a_credential
from sdipt.storage.provenance import GIVEN_FOLDER, PACKAGE, Dependencies, Provenance, SweepFile

_LARGEST_KEPT = 20 * 2**20
_SYSTEM = ("/usr", "/etc", "/lib", "/lib64", "/bin", "/sbin", sys.prefix, sys.base_prefix)
_ALWAYS_IMPORTED = ("numpy", "numba")


def trace(
    config: Config,
    places: Places,
    solvers: Mapping[str, tuple[Entry, OwnSolver] | None],
    generators: Mapping[str, Plugin],
    sources: Iterable[Source],
    hooks: Iterable[tuple[Described, Plugin]] = (),
) -> tuple[Provenance, list[SweepFile]]:
    """``solvers`` has ``None`` for a built-in one, and ``generators`` has only the user's."""
    tracer = _Tracer(places)
    for name, own in solvers.items():
        if own:
            tracer.solver(*own)
        else:
            tracer.built_in(f"solver.{name}")
    for name, entry in config.generator.items():
        if plugin := generators.get(key := f"generator.{name}"):
            settings = settings_of(key, entry)
            tracer.own_code(describe_generator(key, settings), plugin, settings)
        else:
            tracer.built_in(key)
    for code, plugin in hooks:
        tracer.own_code(code, plugin, {})
    for source in sources:
        if source.path:
            tracer.input_file(source.path)
    return tracer.result()


def code_digest(code: Described, plugin: Plugin, places: Places) -> str:
    """Digest the user's code that a function reaches, without the versions of Python and of any package."""
    (tracer := _Tracer(places)).own_code(code, plugin, {})
    found, of_others = tracer.result()[0].code[code.key], ("sdipt", "Python")
    parts = sorted(part for part in found.parts.items() if part[0] not in of_others and not part[0].startswith(PACKAGE))
    return hashlib.sha256(repr([parts, found.doubt and plugin.digest]).encode()).hexdigest()


class _Tracer:
    def __init__(self, places: Places) -> None:
        self._places, self._folder = places, Path.cwd()
        self._code: dict[str, Dependencies] = {}
        self._files: dict[str, SweepFile] = {}
        self._import_roots: set[Path] = set()

    def result(self) -> tuple[Provenance, list[SweepFile]]:
        roots = sorted(map(str, self._import_roots))
        return Provenance(str(self._folder), self._code, roots), list(self._files.values())

    def built_in(self, key: str) -> None:
        group, _, name = key.partition(".")
        package = SOLVERS[name].package if group == "solver" else None
        self._code[key] = Dependencies(_versions([package] if package else []))

    def input_file(self, file: Path) -> None:
        """An instance's file may be large or confidential, so only its digest is kept."""
        if (path := os.path.normpath(file)) not in self._files:
            self._files[path] = SweepFile(path, "input", _digest(Path(path)))

    def solver(self, entry: Entry, own: OwnSolver) -> None:
        reached = Reached()
        reached.add("its entry", repr((own.kind, own.takes_tree, own.exact, own.warm_up_seconds, own.plugin.command)))
        if own.overrides_defaults:
            reached.add("its entry", "supplied")
        self.own_code(entry.code, own.plugin, entry.params, entry.build, reached)

    def own_code(
        self,
        code: Described,
        plugin: Plugin,
        params: Mapping[str, Any],
        build: str | None = None,
        reached: Reached | None = None,
    ) -> None:
        reached = reached or Reached()
        for name, value in params.items():
            reached.texts[str(name)].update(_texts_in(value))
        try:
            self._follow(code, plugin, build, reached)
        except Exception as error:  # any code may be given, and no sweep may fail because it cannot be followed
            reached.doubts.append(f"its code cannot be followed ({type(error).__name__}: {error})")
        for file in reached.files:
            self._keep(file)
        self._import_roots |= reached.import_roots
        parts = reached.parts | _versions(reached.imports)
        self._code[code.key] = Dependencies(parts, next(iter(reached.doubts), None))

    def _follow(self, code: Described, plugin: Plugin, build: str | None, reached: Reached) -> None:
        listed = set(declared_files(code, self._places).values())
        whole, folders = set(listed), [self._folder, *filter(None, [plugin.home])]
        if build:
            reached.add("its build", build)
            whole |= build_inputs(build, self._folder)
        if code.kind == "function":
            self._function(code.key, plugin, reached)
        else:
            whole |= set(self._program_files(code, plugin, reached))
        for script in sorted(file for file in whole if file.suffix == ".py" and file.stem.isidentifier()):
            if code.kind != "function" or script in listed:
                trace_module(reached, script.parent, script.stem, None, is_script=code.kind != "function")
                folders.append(script.parent)
        data = DataFiles(reached, [*folders, *(file.parent for file in sorted(reached.files))])
        for name in sorted(data.variables):
            if not names_a_credential(name):
                reached.add(f"the environment variable {name}", repr(os.environ.get(name)))
        if code.kind == "function" and not listed and (call := data.unknown_access()):
            reached.doubts.append(f"it is not known what {call} reads. List that under files")
        for file in sorted({Path(os.path.normpath(file)) for file in whole | data.files | data.programs}):
            reached.add(f"the file {file.name}", _digest(file))
            reached.files.add(file)

    def _function(self, key: str, plugin: Plugin, reached: Reached) -> None:
        module, _, name = str(plugin.function).partition(":")
        if plugin.pickled:
            self._keep_given(f"{key}.pickle", plugin.pickled)
            function = self._places.objects.get(key) or pickle.loads(plugin.pickled)
            if source := trace_object(reached, function):
                self._keep_given(f"{key}.py", source.encode())
            return
        reached.add("the function's name", name)
        trace_module(reached, plugin.home, module, name, is_script=False)
        if module.partition(".")[0] in reached.imports:
            reached.add(f"the installed module {module}", plugin.installed)

    def _program_files(self, code: Described, plugin: Plugin, reached: Reached) -> Iterator[Path]:
        """Give the library, or the files among a command's words and those that its shell scripts name."""
        reached.add("its program", f"{plugin.function} {plugin.installed}")
        words = [str(code.where).rpartition(":")[0]] if code.kind == "library" else list(map(str, code.where))
        for path in filter(None, (self._places.locate(code.key, word) for word in words if _is_short(word))):
            yield path
            yield from build_inputs(shlex.quote(path.name), path.parent)
        for flag, word in pairwise(words):
            if flag == "-m" and re.fullmatch(r"\w+(\.\w+)*", word):
                reached.add(f"the module {word}", installed_digest(word))
                trace_module(reached, None, word, None, is_script=True)
            elif flag == "-c":
                yield from build_inputs(word, self._folder)

    def _keep(self, file: Path) -> None:
        path = Path(os.path.abspath(file))
        if self._is_installed(path) or not path.is_file():
            return
        if holds_credentials(Path(os.path.relpath(path, self._folder))):
            self._files[str(path)] = SweepFile(str(path), "credentials", "")
            return
        content = path.read_bytes() if path.stat().st_size <= _LARGEST_KEPT else None
        digest = _digest(path) if content is None else hashlib.sha256(content).hexdigest()
        self._files[str(path)] = SweepFile(str(path), "source", digest, os.access(path, os.X_OK), content)

    def _is_installed(self, path: Path) -> bool:
        """A project may lie in a folder of the system, as in /usr/src, and an environment may lie in a project."""
        tops = (top for top in _SYSTEM if not (self._folder.is_relative_to(top) and path.is_relative_to(self._folder)))
        is_program = path.parent.name == "bin" and os.path.exists(path.parent.parent / "pyvenv.cfg")
        return is_program or is_installed(path) or any(map(path.is_relative_to, tops))

    def _keep_given(self, name: str, content: bytes) -> None:
        path = str(self._folder / GIVEN_FOLDER / name)
        self._files[path] = SweepFile(path, "source", hashlib.sha256(content).hexdigest(), False, content)


def _versions(imports: Iterable[str]) -> dict[str, str]:
    packages = versions_for([*_ALWAYS_IMPORTED, *imports])
    named = {f"{PACKAGE}{name}": version for name, version in packages.items()}
    return {"sdipt": CODE_DIGEST, "Python": platform.python_version(), **named}


def _texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | dict):
        for entry in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(entry)


def _is_short(word: str) -> bool:
    """A word may be a whole program, which is too long for the name of a file."""
    return len(os.fsencode(word)) < 255


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
