"""What a child prints. It goes to a file, which never makes a solver wait or wakes the worker, and is kept short."""

import ctypes
import os
from pathlib import Path

#: Of what one run prints, this much of the end is stored.
TAIL_BYTES = 8000
_HELD_BYTES = 1 << 20
_PUNCH_HOLE = 3  # with FALLOC_FL_KEEP_SIZE, so that places in the file stay as they are
_fallocate = getattr(ctypes.CDLL(None), "fallocate", None)


class Log:
    def __init__(self, path: Path) -> None:
        self.file = path.open("a+b", buffering=0)
        self._taken = self._freed = 0

    def size(self) -> int:
        return os.fstat(self.file.fileno()).st_size

    def clear(self) -> None:
        self.file.truncate(0)
        self._taken = self._freed = 0

    def take(self, end: int) -> str:
        """Give the tail of what has been printed since the last call, up to a place."""
        start = max(self._taken, end - TAIL_BYTES)
        skipped, self._taken = start - self._taken, end
        tail = os.pread(self.file.fileno(), max(0, end - start), start).decode(errors="replace")
        return f"[{skipped:,} earlier bytes are not kept]\n{tail}" if skipped else tail

    def free_before(self, place: int) -> None:
        """Give back the room of what lies well before a place, where the system can."""
        if _fallocate and place - self._freed > 2 * _HELD_BYTES:
            self._freed = place - _HELD_BYTES
            _fallocate(self.file.fileno(), _PUNCH_HOLE, ctypes.c_int64(0), ctypes.c_int64(self._freed))
