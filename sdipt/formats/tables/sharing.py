"""Sharing a pass over many rows between the cores. Arrow, NumPy and the kernels all work without Python's lock."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa

_BLOCK = 1 << 18


def in_blocks(count: int, work: Callable[[int, int], object]) -> None:
    """Call with the start and the end of each block, in any order."""
    if count <= _BLOCK:
        work(0, count)
        return
    with ThreadPoolExecutor(min(pa.cpu_count(), 8)) as threads:
        list(threads.map(lambda start: work(start, min(start + _BLOCK, count)), range(0, count, _BLOCK)))
