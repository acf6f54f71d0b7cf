"""Sharing a pass over many rows between the cores. Arrow, NumPy and the kernels all work without Python's lock."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa

_BLOCK = 1 << 18


def in_blocks(count: int, work: Callable[[int, int], object], block: int = _BLOCK) -> None:
    """Call with the start and the end of each block, in any order."""
    if count <= block:
        work(0, count)
        return
    with ThreadPoolExecutor(min(pa.cpu_count(), 8)) as threads:
        list(threads.map(lambda start: work(start, min(start + block, count)), range(0, count, block)))


def scatter(target: np.ndarray, places: np.ndarray, values: np.ndarray) -> None:
    """Do ``target[places] = values``. Of the values for one place, any may stay."""
    in_blocks(len(places), lambda start, end: target.__setitem__(places[start:end], values[start:end]))
