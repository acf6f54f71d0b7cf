"""A commit's files in a folder of the cache: the same for every user, whatever git's settings and variables are."""

import hashlib
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

from sdipt.database_files import is_database_file
from sdipt.runners.cache import cached
from sdipt.runners.planning.repository import Repository

_SUBMODULE = "160000"
_LFS_POINTER = re.compile(rb"version \S+git-lfs\S+\r?\n(?:ext-.*\n)*oid sha256:([0-9a-f]{64})\r?\nsize \d+\r?\n")
_LONGEST_POINTER = 1024
_SETTINGS = (
    *("core.sparseCheckout=false", "core.splitIndex=false", "core.fsmonitor=false", "submodule.recurse=false"),
    *("core.autocrlf=false", "core.eol=lf", "core.symlinks=true"),
    *(f"core.attributesFile={os.devnull}", f"core.hooksPath={os.devnull}"),
)


class Checkout(NamedTuple):
    folder: Path
    #: The submodules and LFS files that this clone cannot supply.
    missing: tuple[str, ...] = ()


class _NotWhole(Exception):
    pass


def checkout(repository: Repository, commit: str) -> Checkout:
    """One that lacks something is kept under a name that says what, so it is never taken for the whole."""

    def fill(folder: Path) -> None:
        if missing := export(repository, commit, folder):
            raise _NotWhole(*missing)

    try:
        return Checkout(cached("checkouts", f"{commit}-whole", fill))
    except _NotWhole as error:
        name = f"{commit}-lacking-{hashlib.sha256(repr(error.args).encode()).hexdigest()[:12]}"
        return Checkout(cached("checkouts", name, lambda folder: export(repository, commit, folder)), error.args)


def is_lfs_pointer(content: bytes) -> bool:
    return bool(_LFS_POINTER.fullmatch(content))


def export(repository: Repository, commit: str, folder: Path, within: str = "") -> list[str]:
    """Write a commit's files through an index of our own, and say what is missing."""
    folder.mkdir(parents=True, exist_ok=True)
    settings = [word for setting in _SETTINGS for word in ("-c", setting)]
    with tempfile.TemporaryDirectory() as scratch:
        # With the folder as its work tree, git reads no attributes from the user's.
        env = {
            "GIT_DIR": str(repository.git_folder),
            "GIT_WORK_TREE": str(folder),
            "GIT_INDEX_FILE": f"{scratch}/index",
        }
        env |= {"GIT_LFS_SKIP_SMUDGE": "0", "GIT_LFS_SKIP_DOWNLOAD_ERRORS": "1"}
        repository.git(*settings, "read-tree", commit, env=env, folder=folder)
        repository.git(*settings, "checkout-index", "--all", "--force", env=env, folder=folder)
    missing = []
    for entry in filter(None, repository.git("ls-tree", "-r", "-z", commit).split("\0")):
        facts, _, path = entry.partition("\t")
        mode, _, wanted = facts.split()
        if mode != _SUBMODULE:
            missing += [] if _filled_from_lfs(repository, folder / path) else [f"the LFS file {within}{path}"]
        elif inner := _submodule(repository, commit, path, wanted):
            missing += export(inner, wanted, folder / path, f"{within}{path}/")
        else:
            missing.append(f"the submodule {within}{path}")
    return missing


def _submodule(repository: Repository, commit: str, path: str, wanted: str) -> Repository | None:
    """One that has since been moved or removed is still among git's own files, under its name."""
    paths = repository.git("config", "-z", "--blob", f"{commit}:.gitmodules", "--get-regexp", r"\.path$", check=False)
    keys = [key for key, _, value in (entry.partition("\n") for entry in paths.split("\0")) if value == path]
    kept = [repository.shared_path("modules") / key.removeprefix("submodule.").removesuffix(".path") for key in keys]
    for place in (repository.root / path / ".git", *kept):
        if place.exists() and (inner := repository.submodule(path, place)).commit(wanted):
            return inner
    return None


def _filled_from_lfs(repository: Repository, file: Path) -> bool:
    """Put its content in place of a pointer that git's filter has left, and tell whether the file is now whole."""
    if file.is_symlink() or not file.is_file() or file.stat().st_size > _LONGEST_POINTER or is_database_file(file):
        return True
    if not (pointer := _LFS_POINTER.fullmatch(file.read_bytes())):
        return True
    digest = pointer[1].decode()
    if has_content := (
        content := repository.shared_path("lfs") / "objects" / digest[:2] / digest[2:4] / digest
    ).exists():
        shutil.copyfile(content, file)
    return has_content
