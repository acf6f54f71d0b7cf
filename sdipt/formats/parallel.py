"""Passes over many rows, on several threads. Arrow, NumPy and the kernels all release the GIL."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
import pyarrow as pa

from sdipt.numbers.arrays import CellsOut, Nodes
from sdipt.numbers.intrinsics import AHEAD, prefetch
from sdipt.numbers.jit import kernel

_BLOCK = 1 << 18
Item = TypeVar("Item")
Result = TypeVar("Result")


def parallel_map(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Call with each item, in any order."""
    if len(items) <= 1:
        return list(map(work, items))
    with ThreadPoolExecutor(min(pa.cpu_count(), 8)) as threads:
        return list(threads.map(work, items))


def in_blocks(count: int, work: Callable[[int, int], Result], block: int = _BLOCK) -> list[Result]:
    """Call with the start and the end of each block, in any order."""
    return parallel_map(lambda start: work(start, min(start + block, count)), range(0, max(1, count), block))


def least_byte(data: bytes | np.ndarray) -> int:
    """Give the least byte. Bytes count as signed, so those beyond ASCII are below 0."""
    text = np.frombuffer(data, np.int8)
    return min(in_blocks(len(text), lambda start, end: int(text[start:end].min(initial=127)), 32 * _BLOCK))


def scatter(target: np.ndarray, places: np.ndarray, values: np.ndarray) -> None:
    """Do ``target[places] = values``. Of the values for one place, any may stay."""
    if target.dtype == object or target.dtype != values.dtype:
        target[places] = values
        return
    bits, places = f"i{target.itemsize}", np.ascontiguousarray(places, np.int32)
    target, values = target.view(bits), np.require(values, requirements=["C", "W"]).view(bits)
    in_blocks(len(places), lambda start, end: _scatter(target, places[start:end], values[start:end]))


@kernel
def _scatter(target: CellsOut, places: Nodes, values: CellsOut) -> None:
    for at in range(len(places)):
        prefetch(target, places[min(at + 2 * AHEAD, len(places) - 1)])
        target[places[at]] = values[at]


def sort(keys: np.ndarray) -> None:
    """Sort in place, by partitioning at the median and sorting each side on a thread of its own."""
    half = max(_BLOCK, (len(keys) + 1) // 2)
    if half < len(keys):
        keys.partition(half)
    in_blocks(len(keys), lambda start, end: keys[start:end].sort(), half)
