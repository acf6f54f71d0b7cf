"""The solver process's own view of its memory. Linux gives an exact peak; elsewhere the worker samples it."""

import ctypes
import os

import psutil

_TRIM_AFTER = 4 << 20
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def settle_allocator() -> None:
    """Fix glibc's thresholds at the values to which they grow in a long-running process.

    Left alone they follow the largest block freed so far. A solve's page faults, which can be most of its time,
    would then depend on what ran before it.
    """
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 64 << 20)


class Gauge:
    """Measures how far resident memory rises above where it stood at ``reset``."""

    def __init__(self) -> None:
        self._trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
        self.baseline = self._trimmed_to = 0
        try:
            self._status = os.open("/proc/self/status", os.O_RDONLY)
            self._peak_reset: int | None = os.open("/proc/self/clear_refs", os.O_WRONLY)
        except OSError:
            self._peak_reset = None

    def reset(self) -> None:
        self.baseline = self.resident()
        if self._trim and self.baseline > self._trimmed_to + _TRIM_AFTER:
            # Memory that the last solver freed would otherwise be there for this one, unseen and unpaid for.
            self._trim(0)
            self.baseline = self._trimmed_to = self.resident()
        self._trimmed_to = min(self._trimmed_to, self.baseline)
        if self._peak_reset is not None:
            os.write(self._peak_reset, b"5")

    def rise_mb(self) -> float:
        peak = self.resident() if self._peak_reset is None else self._field(b"VmHWM:")
        return max(0, peak - self.baseline) / 2**20

    def resident(self) -> int:
        return psutil.Process().memory_info().rss if self._peak_reset is None else self._field(b"VmRSS:")

    def _field(self, name: bytes) -> int:
        return int(os.pread(self._status, 8192, 0).partition(name)[2].split(None, 1)[0]) * 1024
