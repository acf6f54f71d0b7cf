"""The folder that keeps checkouts, builds and compiled code between commands. All of it can be made again."""

import contextlib
import fcntl
import os
import shutil
import time
from collections.abc import Callable
from pathlib import Path

from sdipt.errors import InputError, Stopped
from sdipt.folders import private_folder

_KEPT_SECONDS = 30 * 24 * 3600


class NoLocks(Stopped):
    """The cache's file system has no ``flock``. It is no ``InputError``, which would be held against a solver."""


def cached(kind: str, name: str, fill: Callable[[Path], object]) -> Path:
    """Give a folder, which ``fill`` makes if no process has yet. One that was left half made is made again.

    It is filled where it stays, because a build may record its own path.
    """
    try:
        folder = cache_root().absolute() / kind / name
        whole = folder.with_suffix(".whole")
        folder.parent.mkdir(parents=True, exist_ok=True)
        lock = folder.with_suffix(".lock").open("w")
    except OSError as error:
        raise InputError(f"cannot keep a cache ({error}). Set SDIPT_CACHE_DIR.") from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
        except OSError as error:
            raise NoLocks(
                f"the file system of {cache_root()} has no working flock ({error.strerror}). "
                "Set SDIPT_CACHE_DIR to a folder on another, such as a local disk"
            ) from None
        if not (whole.exists() and folder.is_dir()):
            whole.unlink(missing_ok=True)
            _evict(folder.parent)
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            try:
                fill(folder)
            except BaseException:
                shutil.rmtree(folder, ignore_errors=True)
                raise
        whole.touch()
    return folder


def cache_root() -> Path:
    if given := os.environ.get("SDIPT_CACHE_DIR"):
        return Path(os.path.expanduser(given))
    with contextlib.suppress(OSError, RuntimeError):
        usual = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "sdipt").expanduser()
        usual.mkdir(parents=True, exist_ok=True)
        if os.access(usual, os.W_OK):
            return usual
    return private_folder()


def by_last_use(parent: Path) -> list[Path]:
    """List the whole folders of one kind, the most recently used first."""
    used = {}
    for whole in parent.glob("*.whole"):
        with contextlib.suppress(OSError):
            used[whole.with_suffix("")] = whole.stat().st_mtime
    return sorted(used, key=used.__getitem__, reverse=True)


def _evict(parent: Path) -> None:
    for whole in parent.glob("*.whole"):
        with contextlib.suppress(OSError):
            if time.time() - whole.stat().st_mtime > _KEPT_SECONDS:
                whole.unlink()
                whole.with_suffix(".lock").unlink()
                shutil.rmtree(whole.with_suffix(""))
