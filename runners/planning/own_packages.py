"""The packages of a repository that its solvers import, so that each revision gets its own copy of them.

They are found as Python finds them today: through ``PYTHONPATH``, an editable install, or an install from the folder.
"""

import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from importlib import metadata
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlparse

from sdipt.errors import InputError
from sdipt.runners.planning.own_code import Unparsable, imports_of
from sdipt.runners.planning.repository import Repository
from sdipt.runners.plugins import Plugin, is_installed, package_files
from sdipt.runners.rounds import BrokenRevision

_ENDINGS = ("", ".py", *EXTENSION_SUFFIXES)


class ImportsMore(BrokenRevision):
    """A solver imported a package that its source does not name. It is now known, so the comparison may begin again."""


class OwnPackages:
    def __init__(self, repository: Repository) -> None:
        self._repository, self._root = repository, repository.root
        #: By name, where the packages are that solvers were seen to import.
        self._seen: dict[str, list[Path]] = {}
        self._ignored: dict[Path, bool] = {}
        #: The packages in the repository's folder that git ignores, so that every revision uses the same.
        self.shared: set[str] = set()

    def added_to(self, plugin: Plugin, folder: Path, is_built: bool) -> Plugin:
        """Add the packages that a solver imports, directly or not, from the folder that holds a revision."""
        files, packages = dict(plugin.files), []
        beside = {Path(name).parts[0].partition(".")[0] for name in files}
        module = "" if plugin.command else str(plugin.function).partition(":")[0].partition(".")[0]
        wanted = [module, *_imported(files), *(word for flag, word in pairwise(plugin.command) if flag == "-m")]
        wanted += self._seen if module else []
        known = {"", "sdipt", *sys.stdlib_module_names, *beside}
        for dotted in wanted:
            if (name := dotted.partition(".")[0]) in known:
                continue
            known.add(name)
            if (found := self._files_of(name, folder, is_built)) is not None:
                files |= found
                packages.append(name)
                wanted += _imported(found)
            if name == module and found == {}:
                raise InputError(f"there is no module {name}")
        installed = "" if module in packages else plugin.installed
        packages += beside & self._seen.keys()
        return replace(plugin, files=files, installed=installed, packages=tuple(sorted(packages)))

    def check_origins(self, imported: Mapping[str, str]) -> None:
        """Take the modules that a commit's solver has imported from the working folder, and raise if git has any."""
        strays = {name: Path(file) for name, file in imported.items() if not self._is_shared(name, Path(file))}
        learnt = []
        for name, file in strays.items():
            top, depth = name.partition(".")[0], name.count(".") + (file.stem == "__init__")
            place = [file, *file.parents][depth]
            if top not in self._seen and place.name.partition(".")[0] == top:
                self._seen[top] = [place]
                learnt.append(top)
        if learnt:
            raise ImportsMore(f"A solver also imports {', '.join(learnt)} from the repository")
        for name, file in strays.items():
            raise BrokenRevision(
                f"a solver imports {name} from {file}, and not from its own revision, so the revisions cannot be "
                "compared. Import it by its name, from a folder on PYTHONPATH or from beside the solver's file."
            )

    def _is_shared(self, name: str, file: Path) -> bool:
        if shared := self._is_ignored(file) and file.suffix == ".py":
            self.shared.add(name.partition(".")[0])
        return shared or name.partition(".")[0] in self.shared

    def _is_ignored(self, path: Path) -> bool:
        if path not in self._ignored:
            self._ignored[path] = self._repository.ignores(path)
        return self._ignored[path]

    def _files_of(self, name: str, folder: Path, is_built: bool) -> dict[str, bytes] | None:
        """Give ``None`` for a package that is not the repository's, and no files for one that the revision lacks."""
        places = self._seen.get(name) or _places_of(name)
        today = [place for place in places if place.is_relative_to(self._root) and not is_installed(place)]
        if today and not is_built and all(self._is_ignored(place) and not _is_compiled(place) for place in today):
            self.shared.add(name)
            return None
        usual = [] if places and not today else self._import_roots
        theirs = [there for place in today if (there := self._in(folder, place)).exists()]
        theirs = theirs or self._first(name, folder, [*self._installed_from.get(name, ()), *usual])
        if not (today or theirs or self._first(name, self._root, self._installed_from.get(name, ()))):
            return None
        files = {file: content for there in reversed(theirs) for file, content in _read(there).items()}
        for place in places if folder != self._root and not is_built else ():
            self._check_compiled(place, files)
        return files

    def _in(self, folder: Path, place: Path) -> Path:
        return folder / place.relative_to(self._root)

    def _first(self, name: str, folder: Path, roots: Sequence[Path]) -> list[Path]:
        """A package may have moved since the revision, as into ``src``."""
        paths = (self._in(folder, root) / f"{name}{ending}" for root in roots for ending in _ENDINGS)
        return [path for path in paths if (path.is_file() and path.suffix) or (path / "__init__.py").is_file()][:1]

    def _check_compiled(self, place: Path, files: Mapping[str, bytes]) -> None:
        for file in filter(_is_compiled, [place, *place.rglob("*.so")]):
            lacks = file.relative_to(place.parent).as_posix() not in files
            if lacks and (is_installed(file) or not self._repository.tracks(file)):
                raise BrokenRevision(
                    f"a solver imports {place.name}, but git does not hold the compiled {file}, so each revision must "
                    "compile its own. Give the solver's entry a build that does, such as: "
                    "python setup.py build_ext --inplace"
                )

    @cached_property
    def _import_roots(self) -> list[Path]:
        entries = (Path(entry).resolve() for entry in sys.path if entry)
        inside = [entry for entry in entries if entry.is_relative_to(self._root) and not is_installed(entry)]
        return list(dict.fromkeys([*inside, self._root / "src", self._root]))

    @cached_property
    def _installed_from(self) -> dict[str, list[Path]]:
        """Give for each package that pip has copied out of the repository the folders where its source may be."""
        found: dict[str, list[Path]] = {}
        for distribution in metadata.distributions():
            url = urlparse(json.loads(distribution.read_text("direct_url.json") or "{}").get("url", ""))
            if url.scheme == "file" and (origin := Path(unquote(url.path)).resolve()).is_relative_to(self._root):
                folders = [folder for folder in (origin, *origin.parents) if folder.is_relative_to(self._root)]
                roots = [root for folder in folders for root in (folder / "src", folder)]
                found |= {file.parts[0].partition(".")[0]: roots for file in distribution.files or ()}
        return found


def _places_of(name: str) -> list[Path]:
    """Give a package's folders, or a module's file. An editable install may link each file to its source."""
    with suppress(ImportError, ValueError):
        if spec := find_spec(name):
            if not spec.has_location:
                return [
                    Path(place).resolve() for place in spec.submodule_search_locations or () if Path(place).is_dir()
                ]
            file = Path(str(spec.origin)).resolve()
            return [file.parent if spec.submodule_search_locations else file]
    return []


def _is_compiled(path: Path) -> bool:
    return path.suffix == ".so"


def _read(place: Path) -> dict[str, bytes]:
    return package_files(place) if place.is_dir() else {place.name: place.read_bytes()}


def _imported(files: Mapping[str, bytes]) -> Iterator[str]:
    """A file with a syntax error matters only if it is imported, and then says so itself."""
    for name, source in list(files.items()):
        with suppress(Unparsable):
            yield from imports_of(Path(name), source, name.split("/")[:-1]) if name.endswith(".py") else ()
