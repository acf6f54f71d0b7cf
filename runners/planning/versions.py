"""From a revision to the code that workers run: checked out, built, and gathered."""

import hashlib
import os
import shutil
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from sdipt.database_files import is_database_file
from sdipt.errors import InputError
from sdipt.logs import muted
from sdipt.runners.cache import cached
from sdipt.runners.config import Config
from sdipt.runners.messages import OwnSolver
from sdipt.runners.planning.building import run_build
from sdipt.runners.planning.checkouts import Checkout, checkout, is_lfs_pointer
from sdipt.runners.planning.entries import Entry, read_entry
from sdipt.runners.planning.grid import Grid
from sdipt.runners.planning.overrides import compose
from sdipt.runners.planning.own_code import Places, Unparsable
from sdipt.runners.planning.own_packages import OwnPackages
from sdipt.runners.planning.repository import Repository, Revision
from sdipt.runners.plugins import Plugin, package_files
from sdipt.runners.rounds import BrokenRevision, Version

_LIBRARY = Path("sdipt", "__init__.py")


def places_for(repository: Repository, config_folders: Sequence[Path]) -> Places:
    """From outside the repository, its root stands for the working folder."""
    here = Path.cwd().resolve()
    return Places([here] if here.is_relative_to(repository.root) else [repository.root, here], config_folders)


class Versions:
    """The grid is that of today's config. Each revision brings its code, and its own account of where that is."""

    def __init__(
        self, repository: Repository, places: Places, config: Config, grid: Grid, overrides: Sequence[str]
    ) -> None:
        self._repository, self._places, self._overrides = repository, places, overrides
        self._entries = {variant.solver: grid.entries.get(variant.solver) for variant in grid.variants}
        self._build_seconds, self._problems = config.limits.setup_seconds, list(grid.problems)
        self.packages = OwnPackages(repository)

    def of(self, revision: Revision, solvers: Sequence[str] | None = None) -> Version:
        """Gather the named solvers, or all. Raises ``BrokenRevision`` for one that does not build or parse."""
        files = Checkout(self._repository.root) if revision.working else checkout(self._repository, revision.commit)
        notes = (_lacks(revision, files.missing),) if files.missing else ()
        try:
            version = self._gathered(revision, files.folder, solvers or list(self._entries))
        except BrokenRevision as error:
            raise BrokenRevision("\n".join([str(error), *notes])) from None
        return replace(version, working_copy="" if revision.working else str(self._repository.root), notes=notes)

    def _gathered(self, revision: Revision, folder: Path, names: Sequence[str]) -> Version:
        entries = self._entries_in(folder, {name: entry for name in names if (entry := self._entries[name])})
        own: dict[str, OwnSolver] = {}
        lacking = {}
        for name, entry in entries.items():
            home = self._built(revision, folder, entry.build) if entry.build else folder
            try:
                solver = entry.gathered(replace(self._places, relocate=partial(self._relocate, home)))
                if pointers := [file for file, content in solver.plugin.files.items() if is_lfs_pointer(content)]:
                    raise BrokenRevision(
                        f"in {revision.title}, {name} needs {pointers[0]}, which is only an LFS pointer."
                    )
                own[name] = replace(solver, plugin=self.packages.added_to(solver.plugin, home, bool(entry.build)))
            except Unparsable as error:
                cause = str(error).replace(f"{home}/", "")
                raise BrokenRevision(f"{revision.title} cannot be imported:\n{cause}") from None
            except BrokenRevision:
                raise
            except InputError as error:
                lacking[name] = str(error)
        library = self._library(revision, folder) if len(entries) < len(names) else None
        return Version(revision.title, revision.commit, library, own, lacking)

    def _relocate(self, folder: Path, path: Path) -> Path:
        root = self._repository.root
        for form in (Path(os.path.normpath(path)), path.resolve()):
            if form.is_relative_to(root):
                return path if folder == root else folder / form.relative_to(root)
        return path

    def _library(self, revision: Revision, folder: Path) -> Plugin | None:
        if (folder / _LIBRARY).is_file():
            return Plugin(package_files(folder / _LIBRARY.parent))
        if (self._repository.root / _LIBRARY).is_file():
            raise BrokenRevision(f"{revision.title} cannot be imported:\nit has no {_LIBRARY}")
        return None

    def _entries_in(self, folder: Path, current: dict[str, Entry]) -> dict[str, Entry]:
        """Prefer the revision's own config, where a function may have another name, or a build other flags."""
        moved = [self._relocate(folder, place) for place in self._places.config]
        if not current or moved == list(self._places.config) or not moved[0].is_dir():
            return current
        try:
            with muted("sdipt"):  # today's config has given the same notices
                [(config, _)] = compose([*self._overrides, "--config-dir", str(moved[0])])
            places = replace(self._places, relocate=partial(self._relocate, folder))
            theirs = {
                name: read_entry(f"solver.{name}", config.solver[name], places, self._problems) for name in current
            }
        except (InputError, KeyError):  # it is older than the config, or than one of the solvers
            return current
        return {name: replace(entry, params=current[name].params) for name, entry in theirs.items()}

    def _built(self, revision: Revision, source: Path, command: str) -> Path:
        """Build in a copy, in the folder that corresponds to the working one."""
        within = self._places.working[0].relative_to(self._repository.root)
        digest = hashlib.sha256(repr((command, str(within))).encode())
        files = self._repository.working_files() if revision.working else []
        for file in files:
            digest.update(os.fsencode(file) + hashlib.sha256((source / file).read_bytes()).digest())

        def fill(folder: Path) -> None:
            if not revision.working:
                shutil.copytree(source, folder, symlinks=True, ignore=_databases, dirs_exist_ok=True)
            for file in files:
                (folder / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(source / file, folder / file)  # with their times, by which make goes
            (folder / within).mkdir(parents=True, exist_ok=True)
            try:
                run_build(command, folder / within, self._build_seconds)
            except InputError as error:
                raise BrokenRevision(
                    f"{revision.title} {'do' if revision.working else 'does'} not build: {error}"
                ) from None

        return cached("builds", f"{'working' if revision.working else source.name}-{digest.hexdigest()[:16]}", fill)


def _databases(folder: str, names: list[str]) -> list[str]:
    """The working files lack them too."""
    return [name for name in names if is_database_file(os.path.join(folder, name))]


def _lacks(revision: Revision, missing: Sequence[str]) -> str:
    remedies = {
        "submodule": "git submodule update --init --recursive",
        "LFS file": f"git lfs fetch origin {revision.commit}",
    }
    commands = " and ".join(f"'{run}'" for kind, run in remedies.items() if any(kind in part for part in missing))
    more = f" and {len(missing) - 3} more" * (len(missing) > 3)
    return (
        f"This clone lacks {', '.join(missing[:3])}{more} of {revision.title}. If a solver needs that, run {commands}."
    )
