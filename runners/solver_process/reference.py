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
# A shared core changes speed within milliseconds. So every run gets a reading of its own until the readings have taken
# these seconds and this share of the process's life.
_FREE_SECONDS, _SHARE = 0.1, 0.01
_TRIES = 3


class Speedometer:
    """Gives the workload's time, or the last reading again where a new one would cost too much."""

    def __init__(self) -> None:
        self._seconds, self._spent, self._started = 0.0, 0.0, time.monotonic()

    def reading(self) -> float:
        if self._spent < _FREE_SECONDS + _SHARE * (time.monotonic() - self._started):
            times = [time_reference() for _ in range(_TRIES)]
            self._seconds, self._spent = min(times), self._spent + sum(times)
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
