"""SQLite files on local, shared and read-only disks."""

import contextlib
import os
import sqlite3
import subprocess
import time
from pathlib import Path
from typing import Any

import psutil
import sqlalchemy as sa

from sdipt.errors import InputError
from sdipt.formats.saving import check_writable, reserve_name

_OLDEST = (3, 24)  # the first with ON CONFLICT DO UPDATE
# Any other kind of file system is taken to be shared, since clusters have so many.
_LOCAL = "apfs bcachefs btrfs ext2 ext3 ext4 f2fs hfs jfs overlay ramfs tmpfs ufs xfs zfs"
_EXPORTS = Path("/var/lib/nfs/etab")


def locate(url: sa.URL) -> Path:
    if url.database in (None, "", ":memory:"):
        raise InputError("an in-memory database would lose the results. Name a file: sqlite:///results.db")
    return Path(str(url.database)).expanduser().resolve()


def check_can_create(file: Path) -> None:
    if sqlite3.sqlite_version_info < _OLDEST:
        raise InputError(f"a sweep needs SQLite 3.24, and this Python has {sqlite3.sqlite_version}. Use PostgreSQL.")
    check_writable(file)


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
    """Copy a database, with what its log or journal holds. The original may be on a disk that cannot be written."""
    try:
        with open_file(file, read_only=True).connect() as original, contextlib.closing(sqlite3.connect(copy)) as new:
            source: Any = original.connection.driver_connection
            source.backup(new)
            original.invalidate()
    except (sqlite3.OperationalError, sa.exc.OperationalError):
        if os.access(file, os.W_OK):
            raise
        # A writer died, and only a writer can recover. Another process copies, so that this one keeps its locks.
        for suffix in (suffix for suffix in ("", "-wal", "-journal") if os.path.exists(f"{file}{suffix}")):
            subprocess.run(["cp", f"{file}{suffix}", f"{copy}{suffix}"], check=True, capture_output=True)
            os.chmod(f"{copy}{suffix}", 0o600)


def back_up(file: Path, revision: str) -> Path:
    """Copy it to a new file beside it, which is no more open to others than it is."""
    backup = reserve_name(file.with_name(f"{file.name}.schema-{revision}.bak"), file.stat().st_mode & 0o666)
    try:
        copy_file(file, backup)
    except (sqlite3.Error, sa.exc.DBAPIError) as error:
        backup.unlink()
        raise InputError(f"{file} is not upgraded, since its backup failed: {getattr(error, 'orig', error)}") from None
    return backup


def _log(file: Path) -> Path:
    return file.with_name(f"{file.name}-wal")


def _is_wal(file: Path) -> bool:
    """SQLite refuses to read a file in WAL mode without locks, and does so before it makes any file."""
    try:
        with contextlib.closing(sqlite3.connect(f"{file.as_uri()}?mode=ro&nolock=1", uri=True)) as connection:
            connection.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        return error.sqlite_errorname == "SQLITE_CANTOPEN"
    return False
