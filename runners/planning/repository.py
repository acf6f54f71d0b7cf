"""Reading a git repository's revisions. Nothing here writes to its files, its index or its branches."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from sdipt.errors import InputError
from sdipt.storage.sweeps import UNCOMMITTED

_SUBMODULE = "160000"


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
        self.root = folder
        if not folder.is_dir():
            raise InputError(f"there is no folder {folder}")
        try:
            self.root = Path(self._git("rev-parse", "--show-toplevel").strip()).resolve()
        except InputError as error:
            raise InputError(f"{folder.absolute()} is not in a git repository; pass --repo. ({error})") from None

    def _git(self, *arguments: str, env: Mapping[str, str] | None = None) -> str:
        # Without optional locks, not even 'git status' refreshes the index.
        whole = {**os.environ, "GIT_OPTIONAL_LOCKS": "0", **(env or {})}
        done = subprocess.run(["git", *arguments], cwd=self.root, env=whole, capture_output=True, check=False)
        if done.returncode:
            raise InputError(f"git: {done.stderr.decode(errors='replace').strip()}")
        return os.fsdecode(done.stdout)

    def commit(self, name: str) -> str | None:
        try:
            return self._git("rev-parse", "--verify", "--quiet", "--end-of-options", f"{name}^{{commit}}").strip()
        except InputError:
            return None

    def revision(self, name: str) -> Revision:
        if not (commit := self.commit("HEAD" if name == UNCOMMITTED else name)):
            raise InputError(f"{self.root} has no revision {name}. In a shallow clone, fetch the history first.")
        if name == UNCOMMITTED:
            edited = self._git("status", "--porcelain", "--untracked-files=no")
            return Revision("the working files", UNCOMMITTED if edited else commit, working=True)
        return Revision(commit[:7] if commit.startswith(name) else f"{name} ({commit[:7]})", commit)

    def subject(self, commit: str) -> str:
        return self._git("log", "-1", "--no-show-signature", "--format=%s", commit).strip()

    def is_ancestor(self, earlier: str, later: str) -> bool:
        return not self._git("rev-list", "-1", earlier, f"^{later}")

    def parents_between(self, good: str, bad: str) -> dict[str, list[str]]:
        """Give the commits that lead to ``bad`` but not to ``good``, oldest first, each with its parents."""
        lines = self._git("rev-list", "--topo-order", "--reverse", "--parents", bad, f"^{good}").splitlines()
        return {commit: parents for commit, *parents in map(str.split, lines)}

    def export(self, commit: str, folder: Path) -> None:
        """Write a commit's files through an index of our own, with those submodules that are checked out."""
        with tempfile.TemporaryDirectory() as scratch:
            env, plain = {"GIT_INDEX_FILE": f"{scratch}/index"}, ("-c", "core.sparseCheckout=false")
            self._git(*plain, "-c", "core.splitIndex=false", "read-tree", commit, env=env)
            self._git(*plain, "checkout-index", "--all", "--force", f"--prefix={folder}/", env=env)
        for entry in filter(None, self._git("ls-tree", "-r", "-z", commit).split("\0")):
            facts, _, path = entry.partition("\t")
            if facts.startswith(_SUBMODULE) and (self.root / path / ".git").exists():
                Repository(self.root / path).export(facts.split()[2], folder / path)

    def working_files(self) -> list[Path]:
        """List what git tracks or does not ignore, by relative path. Databases and environments are left out."""
        tracked, others = (
            [Path(name) for name in self._git("ls-files", "-z", *flags).split("\0") if name]
            for flags in (["--recurse-submodules"], ["--others", "--exclude-standard"])
        )
        environments = {path.parent for path in others if path.name == "pyvenv.cfg"}
        others = [
            path
            for path in others
            if environments.isdisjoint(path.parents) and path.suffix not in (".db", ".db-wal", ".db-shm", ".pyc")
        ]
        return sorted(path for path in {*tracked, *others} if (self.root / path).is_file())
