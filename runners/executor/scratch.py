"""Telling a full or ``noexec`` disk under ``TMPDIR`` from the failure of a solver that only met it."""

import errno
import os
import shutil
import socket
import tempfile
from contextlib import suppress

from sdipt.errors import Stopped
from sdipt.storage.records import RunRecord

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
_NO_ROOM_WORDS = tuple(map(os.strerror, _NO_ROOM))
# What is said when execve(2) and dlopen(3) are refused.
_NO_EXEC_WORDS = (os.strerror(errno.EACCES), "failed to map segment")
_PROBE_BYTES, _LOW_BYTES = 32 << 10, 1 << 20
#: A solver that runs out of room though it had this much has used it up itself.
AMPLE_BYTES = 1 << 30


class DiskFull(Stopped):
    """There is no room for a solver's temporary files and output."""

    @classmethod
    def here(cls) -> "DiskFull":
        place = f"{tempfile.gettempdir()} on {socket.gethostname()}"
        return cls(f"the disk that holds {place} is full. Free some room, or set TMPDIR to a folder that has more")


class NoExec(Stopped):
    """A solver's files are unpacked where no program or library may be run."""


def check_exec(said: str) -> None:
    """Raise ``NoExec`` if a failure, of which this much was said, is that of running a file from a ``noexec`` disk."""
    folder = tempfile.gettempdir()
    if any(words in said for words in _NO_EXEC_WORDS) and os.statvfs(folder).f_flag & getattr(os, "ST_NOEXEC", 0):
        raise NoExec(
            f"{folder} on {socket.gethostname()} is mounted noexec, so a solver's files cannot be run there. "
            "Set TMPDIR to a folder on another disk"
        )


def free_bytes() -> int:
    with suppress(OSError):
        return shutil.disk_usage(tempfile.gettempdir()).free
    return 0


def is_full() -> bool:
    """Try to write, since no figure of the disk shows a quota."""
    try:
        with tempfile.TemporaryFile(buffering=0) as probe:
            return probe.write(os.urandom(_PROBE_BYTES)) < _PROBE_BYTES  # which no file system can compress
    except OSError as error:
        return error.errno in _NO_ROOM


def lacked_room(said: str) -> bool:
    """Tell whether a failure, of which this much was said, may be due to the disk."""
    return any(words in said for words in _NO_ROOM_WORDS) or is_full()


def may_have_lacked_room(record: RunRecord, answers_in_a_file: bool) -> bool:
    """An answer in a file that was cut short may still be valid, so it is doubted even if it has not failed."""
    if record.status in ("crashed", "wrong"):
        return lacked_room(f"{record.message} {record.output}")
    return answers_in_a_file and free_bytes() < _LOW_BYTES and is_full()
