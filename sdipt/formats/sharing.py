"""Sharing a pass over many rows between the cores. Arrow, NumPy and the kernels all work without Python's lock."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
import pyarrow as pa

_BLOCK = 1 << 18
Item = TypeVar("Item")
Result = TypeVar("Result")


def each(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Call with each item, in any order."""
    if len(items) <= 1:
        return list(map(work, items))
    with ThreadPoolExecutor(min(pa.cpu_count(), 8)) as threads:
        return list(threads.map(work, items))


def in_blocks(count: int, work: Callable[[int, int], Result], block: int = _BLOCK) -> list[Result]:
    """Call with the start and the end of each block, in any order."""
    return each(lambda start: work(start, min(start + block, count)), range(0, max(1, count), block))


def scatter(target: np.ndarray, places: np.ndarray, values: np.ndarray) -> None:
    """Do ``target[places] = values``. Of the values for one place, any may stay."""
    in_blocks(len(places), lambda start, end: target.__setitem__(places[start:end], values[start:end]))
