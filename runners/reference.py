"""A fixed workload, timed beside each solve, by which comparisons cancel changes in the machine's speed.

It shares no code with the solvers, so no change to them can move it. Changing it breaks every history.
"""

import time

import numpy as np

_KEYS = np.random.RandomState(0).randint(0, 2**40, 20_000, dtype=np.int64)
_PLACES = _KEYS % len(_KEYS)


def time_reference() -> float:
    """Time a mix like the solvers' own: sorting, scattered reads, vector arithmetic and interpreted code."""
    start = time.perf_counter()
    np.sort(_KEYS)
    np.bincount(_PLACES, _KEYS[_PLACES]).cumsum()
    sum(value % 7 for value in range(2_000))
    return time.perf_counter() - start
