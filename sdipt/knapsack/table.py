"""The max-plus table behind ``dp`` and both approximation schemes (Bellman, Dynamic Programming, 1957).

Invariant: after i items, cell c holds the best gain that those items give for c steps. One row is updated in
place, from the top down: ``row[c] = max(row[c], row[c - step] + gain)``. Each cell's decision is kept as one bit.
Where the bits would not fit, the items are halved until they do, as in Hirschberg's method (CACM 18, 1975). That
at most doubles the work.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdipt.errors import TooLarge
from sdipt.knapsack.lanes import LANES, relax
from sdipt.numbers.arrays import BitsOut, CellsOut, Ints, Mask, MaskOut
from sdipt.numbers.jit import kernel

Row = NDArray[np.signedinteger[Any]]

_MOST_BITS_BYTES = 256 << 20
_NO_BITS = np.empty((0, 0), np.uint32)


@dataclass(eq=False)
class Table:
    """Cells 0 to ``size`` over items with positive steps.

    With no ``stock``, gains are positive, and cell c holds the most gain with steps adding to at most c. With
    one, gains are negative, and cell c holds the most stock left with steps adding to exactly c, or -1.
    """

    steps: Ints
    gains: Ints
    size: int
    memory_mb: float
    stock: int | None = None
    cells: int = 0

    def __post_init__(self) -> None:
        largest = int(self.gains.sum()) if self.stock is None else self.stock
        self._type = np.dtype(np.int32 if largest < 2**31 - 1 else np.int64)

    @property
    def least_mb(self) -> float:
        """The memory for two rows and one item's bits."""
        return (self.size + 2 * LANES) * (2 * self._type.itemsize + 1 / 8) / 2**20

    def refuse_if_large(self, solver: str, advice: str) -> None:
        if self.least_mb > self.memory_mb:
            raise TooLarge(
                f"{solver} needs {self.least_mb:,.0f} MB for rows of {self.size + 1:,} cells, and its limit "
                f"is {self.memory_mb:,g} MB (memory_mb). {advice}"
            )

    def solve(self, pick: Callable[[Row], int] | None = None) -> Mask:
        """Give the items behind the cell that ``pick`` takes from the last row, or behind the last cell."""
        n = len(self.steps)
        taken = np.zeros(n, np.bool_)
        if self._bits_fit(n, self.size):
            self._trace(taken, 0, n, self.size, pick)
            return taken
        pending = [(0, n, pick(self.last_row()) if pick else self.size)]
        while pending:
            low, high, cell = pending.pop()
            if self._bits_fit(high - low, cell):
                self._trace(taken, low, high, cell, None)
            else:
                middle = (low + high) // 2
                left = _best_split(self._row(low, middle, cell), self._row(middle, high, cell))
                pending += [(low, middle, left), (middle, high, cell - left)]
        return taken

    def last_row(self) -> Row:
        return self._row(0, len(self.steps), self.size)

    def _bits_fit(self, items: int, size: int) -> bool:
        spare = self.memory_mb * 2**20 - size * self._type.itemsize * 2
        return items <= 1 or items * (size // LANES + 1) * 4 <= min(_MOST_BITS_BYTES, spare)

    def _trace(self, taken: Mask, low: int, high: int, size: int, pick: Callable[[Row], int] | None) -> None:
        bits = np.empty((high - low, size // LANES + 1), np.uint32)
        row = self._row(low, high, size, bits)
        _walk_back(bits, self.steps[low:high], pick(row) if pick else size, taken[low:high])

    def _row(self, low: int, high: int, size: int, bits: NDArray[np.uint32] = _NO_BITS) -> Row:
        padded = (size // LANES + 1) * LANES
        memory = np.zeros(padded + LANES, self._type)
        row = memory[-memory.ctypes.data % 64 // memory.itemsize :][:padded]  # starts on a cache line
        if self.stock is not None:
            row[0], row[1:] = self.stock, -1
        self.cells += _sweep(row, self.steps[low:high], self.gains[low:high], size, bits)
        return row[: size + 1]


@kernel
def _sweep(row: CellsOut, steps: Ints, gains: Ints, size: int, bits: BitsOut) -> int:
    """Add the items to the row, from the top down, so that none is used twice. Gives the cells visited."""
    cells, blocks = 0, len(row) // LANES
    for i in range(len(steps)):
        step, gain = steps[i], gains[i]
        if step > size:
            continue
        cells += size - step + 1
        lowest = step // LANES  # this block starts below the step, so it is done cell by cell
        if len(bits):
            words = bits[i]
            for block in range(blocks - 1, lowest, -1):
                words[np.uint64(block)] = relax(row, block * LANES, block * LANES - step, gain)
        else:
            for block in range(blocks - 1, lowest, -1):
                relax(row, block * LANES, block * LANES - step, gain)
        word = 0
        for c in range(lowest * LANES + LANES - 1, step - 1, -1):
            old, new = row[np.uint64(c)], row[np.uint64(c - step)] + gain
            row[np.uint64(c)] = max(old, new)
            word |= (new > old) << (c & (LANES - 1))
        if len(bits):
            bits[i, lowest] = word
    return cells


@kernel
def _walk_back(bits: BitsOut, steps: Ints, cell: int, taken: MaskOut) -> None:
    for i in range(len(steps) - 1, -1, -1):
        if steps[i] <= cell and bits[i, cell // LANES] >> (cell % LANES) & 1:
            taken[i] = True
            cell -= steps[i]


@kernel
def _best_split(left: CellsOut, right: CellsOut) -> int:
    """Give the cell of the left row that is best together with the opposite cell of the right one."""
    best, most = -1, np.uint64(0)
    for c in range(len(left)):
        a, b = left[c], right[len(left) - 1 - c]
        if a >= 0 and b >= 0 and (best < 0 or np.uint64(a) + np.uint64(b) > most):
            best, most = c, np.uint64(a) + np.uint64(b)
    return best
