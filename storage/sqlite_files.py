"""SQLite files on local, shared and read-only disks."""

import contextlib
import shutil
import sqlite3
import time
from pathlib import Path
from typing import Any

import psutil
import sqlalchemy as sa

from sdipt.errors import InputError

_OLDEST = (3, 24)  # the first with ON CONFLICT DO UPDATE
# Any other kind of file system is taken to be shared, since clusters have so many.
_LOCAL = "apfs bcachefs btrfs ext2 ext3 ext4 f2fs hfs jfs overlay ramfs tmpfs ufs xfs zfs"
_EXPORTS = Path("/var/lib/nfs/etab")


def locate(url: sa.URL, create: bool) -> Path:
    if url.database in (None, "", ":memory:"):
        raise InputError("an in-memory database would lose the results. Name a file: sqlite:///results.db")
    if create and sqlite3.sqlite_version_info < _OLDEST:
        raise InputError(f"a sweep needs SQLite 3.24, and this Python has {sqlite3.sqlite_version}. Use PostgreSQL.")
    file = Path(str(url.database)).expanduser()
    if not create and not file.exists():
        raise InputError(f"there is no database at {file}. Run a sweep first, or pass --db.")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder of {file}: {error.strerror}") from None
    return file.resolve()


def open_file(file: Path, journal: str | None = None, read_only: bool = False) -> sa.Engine:
    """``journal`` is the mode to switch to. With ``read_only``, no byte changes and no file is left beside it."""
    # A reader of a file in WAL mode would make the log. With no log, no other process has the file open.
    flags = "" if not read_only else "?immutable=1" if not _log(file).exists() and _is_wal(file) else "?mode=ro"

    def connect() -> Any:
        settings: dict[str, Any] = {"timeout": 60, "isolation_level": None, "check_same_thread": False}
        connection = sqlite3.connect(file.as_uri() + flags, uri=True, **settings)
        connection.execute("PRAGMA foreign_keys = ON")
        if journal:
            _switch(connection, journal, file)
        return connection

    return sa.create_engine("sqlite://", creator=connect, poolclass=sa.QueuePool)


def _switch(connection: sqlite3.Connection, journal: str, file: Path) -> None:
    """Switching does not wait for a lock. Where others keep the file open, its mode stays unless that is unsafe."""
    for _ in range(20):
        try:
            connection.execute(f"PRAGMA journal_mode = {journal}")
            return
        except sqlite3.OperationalError as error:
            if "locked" not in str(error):
                raise
            time.sleep(0.1)
    if connection.execute("PRAGMA journal_mode").fetchone() == ("wal",) and is_shared(file):
        raise InputError(f"{file} is on a shared disk, and another program has it open in WAL mode. Close that first.")


def is_shared(file: Path) -> bool:
    """Tell whether other machines may see a file: it is on a network file system, or this machine serves it."""
    mounts = [mount for mount in psutil.disk_partitions(all=True) if file.is_relative_to(mount.mountpoint)]
    nearest = max(reversed(mounts), key=lambda mount: len(mount.mountpoint), default=None)
    with contextlib.suppress(OSError):
        if any(file.is_relative_to(line.split("\t")[0]) for line in _EXPORTS.read_text().splitlines() if line):
            return True
    return nearest is None or nearest.fstype not in _LOCAL.split()


def copy_file(file: Path, copy: Path) -> None:
    """Copy a database that cannot be written, with what its log or journal holds."""
    try:
        with open_file(file, read_only=True).connect() as original, contextlib.closing(sqlite3.connect(copy)) as new:
            source: Any = original.connection.driver_connection
            source.backup(new)
            original.invalidate()
    except (sqlite3.OperationalError, sa.exc.OperationalError):  # a writer died, and only a writer can recover
        for suffix in ("", "-wal", "-journal"):
            with contextlib.suppress(FileNotFoundError):
                shutil.copyfile(f"{file}{suffix}", f"{copy}{suffix}")


def _log(file: Path) -> Path:
    return file.with_name(f"{file.name}-wal")


def _is_wal(file: Path) -> bool:
    with contextlib.suppress(OSError), file.open("rb") as content:
        return content.read(19)[18:] == b"\2"
    return False
