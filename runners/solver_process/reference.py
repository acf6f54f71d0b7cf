"""A fixed workload, timed beside the solves, by which comparisons see changes in the machine's speed.

It shares no code with the solvers, so no change to them can move it. It is small, so that it leaves their data
in the cache, and mixed as they are, so that a busy neighbour slows it as much. Changing it breaks every history.
"""

import time
from fractions import Fraction

import numpy as np

_KEYS = np.random.RandomState(0).randint(1, 1000, 1000, dtype=np.int64)
_ROW = np.arange(8192, dtype=np.int32)
_NEXT_ROW = _ROW.copy()
# A shared core changes speed within milliseconds. So every run of a small sweep gets a reading of its own, and in a
# large one as many as take at most this share of the runs' time.
_SHARE = 0.01
_TRIES = 3


class Speedometer:
    """Gives the workload's time, or the last reading again where a new one would cost too much."""

    def __init__(self) -> None:
        self._seconds = self._allowed = 0.0

    def expire(self) -> None:
        self._allowed = max(self._allowed, 0.0)

    def reading(self, run_seconds: float) -> float:
        self._allowed += _SHARE * run_seconds
        if self._allowed > 0:
            times = [time_reference() for _ in range(_TRIES)]
            self._seconds, self._allowed = min(times), self._allowed - sum(times)
        return self._seconds


def time_reference() -> float:
    """Time interpreted code, short array passes and vector arithmetic."""
    start = time.perf_counter()
    total = Fraction(0)
    for k in range(1, 9):
        total = max(total, total / 2 + Fraction(k, k + 3))
    sum(value % 7 for value in range(400))
    chosen = _KEYS > 500
    places, gains = np.flatnonzero(chosen), np.where(chosen, _KEYS * 3, 0).cumsum()
    np.bincount(_KEYS, minlength=1000).argmax()
    np.sort(_KEYS[places]).searchsorted(gains[:20])
    np.concatenate((gains, places)).astype(np.float64).sum()
    for _ in range(6):
        np.add(_ROW, 3, out=_NEXT_ROW)
        np.maximum(_ROW, _NEXT_ROW, out=_NEXT_ROW)
    return time.perf_counter() - start
