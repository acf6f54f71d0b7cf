"""A user's own code, as it travels to workers, which share no disk with the driver."""

import hashlib
import importlib
import pickle
import sys
import sysconfig
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar, cast

from sdipt.database_files import is_plain_file
from sdipt.errors import InputError


@dataclass(frozen=True)
class Plugin:
    """A function as ``module:name`` or ``library:symbol``, or a command, with its files by relative path."""

    files: Mapping[str, bytes]
    function: str | None = None
    command: tuple[str, ...] = ()
    #: The digest of an installed module, which is not sent and must be the same on every worker.
    installed: str = ""
    #: A function that was given as an object, as from a notebook.
    pickled: bytes = b""
    #: The driver's folder that holds the files. It is no part of the digest.
    home: Path | None = None
    #: The packages that may come only from these files, wherever else they can be found.
    packages: tuple[str, ...] = ()

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(repr((self.function, self.command, self.installed)).encode() + self.pickled)
        digest.update(" ".join(self.packages).encode())
        for name, content in sorted(self.files.items()):
            digest.update(name.encode() + hashlib.sha256(content).digest())
        return digest.hexdigest()[:16]

    def unpack(self, scratch: Path) -> Path:
        folder = scratch / self.digest
        if not folder.exists():
            folder.mkdir()
            self.write_files(folder)
        return folder

    def write_files(self, folder: Path) -> None:
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
            (folder / name).chmod(0o700)

    def load(self, scratch: Path) -> Callable[..., Any]:
        if self.pickled:
            return cast(Callable[..., Any], pickle.loads(self.pickled))
        module, _, name = str(self.function).partition(":")
        if self.installed and installed_digest(module) != self.installed:
            raise InputError(f"the installed module {module} differs from the driver's")
        folder = str(self.unpack(scratch))
        # Two plugins may each have a helper of one name, so neither may find the other's.
        forget_modules(scratch)
        sys.path.insert(0, folder)
        # Other parts of a namespace package may be installed, so that is left to the order of the path.
        namespaces = {Path(file).parts[0] for file in self.files if "/" in file}
        namespaces -= {file.removesuffix("/__init__.py") for file in self.files}
        _PackageFinder.folders |= {package: folder for package in self.packages if package not in namespaces}
        if self.packages and _PackageFinder not in sys.meta_path:
            sys.meta_path.insert(0, _PackageFinder)
        importlib.invalidate_caches()
        function: Callable[..., Any] = getattr(importlib.import_module(module), name)
        return function

    def load_in_place(self, scratch: Path) -> Callable[..., Any]:
        """Import the user's own files, not copies, so that a debugger's breakpoints in them hold."""
        home = self.home
        if home is None or not all((home / name).is_file() for name in self.files):
            return self.load(scratch)
        module, _, name = str(self.function).partition(":")
        forget_modules(scratch)
        sys.path.insert(0, str(home))
        function: Callable[..., Any] = getattr(importlib.import_module(module), name)
        return function


class _PackageFinder:
    """Goes before ``sys.path`` and an editable install, which would supply what a revision has changed or lacks."""

    folders: ClassVar[dict[str, str]] = {}

    @classmethod
    def find_spec(cls, name: str, path: Sequence[str] | None, _: object = None, /) -> ModuleSpec | None:
        if (folder := cls.folders.get(name.partition(".")[0])) is None:
            return None
        if (spec := PathFinder.find_spec(name, path or [folder])) is None:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)
        return spec


def is_installed(path: Path) -> bool:
    """Tell whether a path is in a Python environment, which may itself lie in a repository."""
    in_packages = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return in_packages or path.is_relative_to(Path(sysconfig.get_path("stdlib")).resolve())


def imported_from(folder: Path, modules: Iterable[str], scratch: Path) -> dict[str, str]:
    """Give the files of those modules that came from a folder, and are neither installed nor a plugin's copy."""
    files = {name: getattr(sys.modules.get(name), "__dict__", {}).get("__file__") for name in modules}
    # A relative path is that of no file, as in a module that a library has made up.
    paths = {name: Path(str(file)).resolve() for name, file in files.items() if str(file).startswith("/")}
    return {
        name: str(path)
        for name, path in paths.items()
        if path.is_relative_to(folder) and name.partition(".")[0] not in ("sdipt", "__mp_main__")
        if not (is_installed(path) or path.is_relative_to(scratch.resolve()))
    }


def forget_modules(scratch: Path) -> None:
    for key, loaded in list(sys.modules.items()):
        if str(getattr(loaded, "__dict__", {}).get("__file__")).startswith(str(scratch)):
            del sys.modules[key]
    sys.path[:] = [entry for entry in sys.path if not entry.startswith(str(scratch))]


def package_files(folder: Path) -> dict[str, bytes]:
    """Read a whole package, by paths that start with its name."""
    files = (file for file in sorted(folder.rglob("*")) if "__pycache__" not in file.parts and is_plain_file(file))
    return {file.relative_to(folder.parent).as_posix(): file.read_bytes() for file in files}


def installed_digest(module: str) -> str:
    """Digest the whole installed package that a module belongs to, or give "" if there is none."""
    try:
        spec = find_spec(module.partition(".")[0])
    except (ImportError, ValueError):
        spec = None
    if spec is None:
        return ""
    folders = spec.submodule_search_locations or []
    files = sorted(file for folder in folders for file in Path(folder).rglob("*") if file.suffix in (".py", ".so"))
    return files_digest(files or [Path(str(spec.origin))])


def files_digest(files: Sequence[Path]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(f.read_bytes()).digest() for f in files if f.is_file())).hexdigest()
