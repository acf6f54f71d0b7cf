"""Reading a git repository's revisions. Nothing here writes to its files, its index or its branches."""

import copy
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from sdipt.database_files import is_plain_file
from sdipt.errors import InputError
from sdipt.runners.provenance import without_git_places
from sdipt.storage.sweeps import UNCOMMITTED

_APART = ("GIT_DIR", "GIT_WORK_TREE")


@dataclass(frozen=True)
class Revision:
    """A commit, or with ``working`` the files as they are now. Then ``commit`` is HEAD only if nothing is edited."""

    title: str
    commit: str
    working: bool = False


class Repository:
    def __init__(self, folder: Path) -> None:
        if not shutil.which("git"):
            raise InputError("git is not on the PATH")
        self.root, self._env = folder, dict[str, str]()
        if not folder.is_dir():
            raise InputError(f"there is no folder {folder}")
        if "GIT_DIR" in os.environ and not self.git("rev-parse", "--show-toplevel", check=False):
            # Only the variables say where this one is.
            self._env = {name: os.path.abspath(os.environ[name]) for name in _APART if name in os.environ}
        try:
            self.root = Path(self.git("rev-parse", "--show-toplevel").rstrip("\n")).resolve()
        except InputError as error:
            raise InputError(f"{folder.absolute()} is not in a git repository; pass --repo. ({error})") from None

    def git(
        self, *arguments: str, env: Mapping[str, str] | None = None, folder: Path | None = None, check: bool = True
    ) -> str:
        # Without optional locks, not even 'git status' refreshes the index.
        whole = {**without_git_places(), "GIT_OPTIONAL_LOCKS": "0", **self._env, **(env or {})}
        done = subprocess.run(["git", *arguments], cwd=folder or self.root, env=whole, capture_output=True, check=False)
        if done.returncode and check:
            raise InputError(f"git: {done.stderr.decode(errors='replace').strip()}")
        return os.fsdecode(done.stdout)

    @property
    def git_folder(self) -> Path:
        return Path(self.git("rev-parse", "--absolute-git-dir").rstrip("\n"))

    def shared_path(self, name: str) -> Path:
        """Give one of the files of git's that all work trees share."""
        return self.root / self.git("rev-parse", "--git-common-dir").rstrip("\n") / name

    def submodule(self, path: str, git_folder: Path) -> "Repository":
        """Give a submodule for reading its commits. It need not be checked out."""
        inner = copy.copy(self)
        inner.root = self.root / path if (self.root / path).is_dir() else self.root
        inner._env = {"GIT_DIR": str(git_folder), "GIT_WORK_TREE": str(inner.root)}  # noqa: SLF001
        return inner

    def ignores(self, path: Path) -> bool:
        return bool(self.git("check-ignore", "--", str(path), check=False))

    def tracks(self, path: Path) -> bool:
        return bool(self.git("--literal-pathspecs", "ls-files", "--recurse-submodules", "--", str(path)))

    def commit(self, name: str) -> str | None:
        try:
            return self.git("rev-parse", "--verify", "--quiet", "--end-of-options", f"{name}^{{commit}}").strip()
        except InputError:
            return None

    def revision(self, name: str) -> Revision:
        if not (commit := self.commit("HEAD" if name == UNCOMMITTED else name)):
            raise InputError(f"{self.root} has no revision {name}. In a shallow clone, fetch the history first.")
        if name == UNCOMMITTED:
            # The flag is for this repository, and the setting for the submodules of its submodules.
            status = ("-c", "diff.ignoreSubmodules=untracked", "status", "--ignore-submodules=untracked")
            edited = self.git(*status, "--porcelain", "--untracked-files=no")
            return Revision("the working files", UNCOMMITTED if edited else commit, working=True)
        return Revision(commit[:7] if commit.startswith(name) else f"{name} ({commit[:7]})", commit)

    def subject(self, commit: str) -> str:
        return self.git("log", "-1", "--no-show-signature", "--format=%s", commit).strip()

    def is_ancestor(self, earlier: str, later: str) -> bool | None:
        """Give ``None`` where a shallow clone lacks the history that would tell."""
        if not self._walk("-1", earlier, f"^{later}"):
            return True
        is_later = not self._walk("-1", later, f"^{earlier}")
        return None if self._cut_off.intersection(self._walk(later).split()) and not is_later else False

    def parents_between(self, good: str, bad: str) -> dict[str, list[str]] | None:
        """Give the commits that lead to ``bad`` but not to ``good``, oldest first, each with its parents.

        Gives ``None`` where a shallow clone lacks some of them.
        """
        lines = self._walk("--topo-order", "--reverse", "--parents", bad, f"^{good}").splitlines()
        parents = {commit: parents for commit, *parents in map(str.split, lines)}
        return parents if self._cut_off.isdisjoint(parents) else None

    def _walk(self, *arguments: str) -> str:
        """Git hides the parents of each commit that was fetched without them, even those that it has got since."""
        with tempfile.NamedTemporaryFile("w") as shallow:
            shallow.writelines(f"{commit}\n" for commit in self._cut_off)
            shallow.flush()
            return self.git("rev-list", *arguments, "--", env={"GIT_SHALLOW_FILE": shallow.name})

    @cached_property
    def _cut_off(self) -> set[str]:
        """The commits of a shallow clone whose parents it lacks."""

        def parents(commit: str) -> list[str]:
            header = self.git("cat-file", "commit", commit).partition("\n\n")[0]
            return re.findall(r"^parent (\w+)$", header, re.MULTILINE)

        listed = file.read_text().split() if (file := self.shared_path("shallow")).exists() else []
        return {commit for commit in listed if not all(map(self.commit, parents(commit)))}

    def working_files(self) -> list[Path]:
        """List what git tracks or does not ignore, by relative path. Results and environments are left out."""
        tracked, others = (
            [Path(name) for name in self.git("ls-files", "-z", *flags).split("\0") if name]
            for flags in (["--recurse-submodules"], ["--others", "--exclude-standard"])
        )
        environments = {path.parent for path in others if path.name == "pyvenv.cfg"}
        others = [path for path in others if environments.isdisjoint(path.parents) and path.suffix != ".pyc"]
        return sorted(path for path in {*tracked, *others} if is_plain_file(self.root / path))
