"""The max-plus table behind ``dp`` and both approximation schemes (Bellman, Dynamic Programming, 1957).

Invariant: after i items, cell c holds the best gain that those items give for c steps. One row is updated in
place, from the top down: ``row[c] = max(row[c], row[c - step] + gain)``. Each cell's decision is kept as one bit.
Where the bits would not fit, the items are halved until they do, as in Hirschberg's method (CACM 18, 1975). That
at most doubles the work.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdipt.errors import TooLarge
from sdipt.knapsack.lanes import LANES
from sdipt.knapsack.sweeping import sweep, walk_back
from sdipt.numbers.arrays import CellsOut, Floats, Ints, Mask
from sdipt.numbers.jit import kernel

Row = NDArray[np.signedinteger[Any]]

_MOST_BITS_BYTES = 256 << 20
_NO_BITS = np.empty(0, np.uint32)


class Band(NamedTuple):
    """After item i, no wanted set passes through a cell c whose gain plus ``slopes[i] * (size - c)`` is below
    ``needs[i]``.
    """

    slopes: Floats
    needs: Floats


_WHOLE_ROW = Band(np.empty(0), np.empty(0))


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
            self._trace(taken, 0, n, self.size, pick, _WHOLE_ROW, n * (self.size // LANES + 1))
            return taken
        pending = [(0, n, pick(self.last_row()) if pick else self.size)]
        while pending:
            low, high, cell = pending.pop()
            if self._bits_fit(high - low, cell):
                self._trace(taken, low, high, cell, None, _WHOLE_ROW, (high - low) * (cell // LANES + 1))
            else:
                middle = (low + high) // 2
                left = _best_split(self._row(low, middle, cell), self._row(middle, high, cell))
                pending += [(low, middle, left), (middle, high, cell - left)]
        return taken

    def last_row(self) -> Row:
        return self._row(0, len(self.steps), self.size)

    def _bits_fit(self, items: int, size: int) -> bool:
        return items <= 1 or items * (size // LANES + 1) * 4 <= self._bits_bytes(size)

    def _bits_bytes(self, size: int) -> float:
        return min(_MOST_BITS_BYTES, self.memory_mb * 2**20 - size * self._type.itemsize * 2)

    def solve_band(self, band: Band, pick: Callable[[Row], int], most_cells: float = math.inf) -> Mask | None:
        """Give the items behind a cell, filling only the live band. ``None`` if its bits take too much.

        Cells outside the band are not kept up to date, so ``pick`` must look for a gain, not for a place.
        """
        n = len(self.steps)
        words = int(min(n * (self.size // LANES + 1), self._bits_bytes(self.size) // 4, most_cells / LANES + n))
        taken = np.zeros(n, np.bool_)
        return taken if self._trace(taken, 0, n, self.size, pick, band, max(1, words)) else None

    def _trace(
        self, taken: Mask, low: int, high: int, size: int, pick: Callable[[Row], int] | None, band: Band, words: int
    ) -> bool:
        spans, bits = np.empty((high - low, 3), np.int64), np.empty(words, np.uint32)
        if (row := self._filled(low, high, size, band, spans, bits)) is not None:
            walk_back(spans, bits, self.steps[low:high], pick(row) if pick else size, taken[low:high])
        return row is not None

    def _row(self, low: int, high: int, size: int) -> Row:
        row = self._filled(low, high, size, _WHOLE_ROW, np.empty((high - low, 3), np.int64), _NO_BITS)
        assert row is not None
        return row

    def _filled(self, low: int, high: int, size: int, band: Band, spans: Ints, bits: NDArray[np.uint32]) -> Row | None:
        """A block of cells that no set reaches stands before cell 0, so that no update needs a check."""
        padded = (size // LANES + 2) * LANES
        memory = np.zeros(padded + LANES, self._type)
        row = memory[-memory.ctypes.data % 64 // memory.itemsize :][:padded]  # starts on a cache line
        if self.stock is None:
            row[:LANES] = -(2 ** (8 * self._type.itemsize - 1))
        else:
            row[:], row[LANES] = -1, self.stock
        cells = sweep(row, self.steps[low:high], self.gains[low:high], size, *band, spans, bits)
        self.cells += cells if cells >= 0 else len(bits) * LANES
        return row[LANES : LANES + size + 1] if cells >= 0 else None


@kernel
def _best_split(left: CellsOut, right: CellsOut) -> int:
    """Give the cell of the left row that is best together with the opposite cell of the right one."""
    best, most = -1, np.uint64(0)
    for c in range(len(left)):
        a, b = left[c], right[len(left) - 1 - c]
        if a >= 0 and b >= 0 and (best < 0 or np.uint64(a) + np.uint64(b) > most):
            best, most = c, np.uint64(a) + np.uint64(b)
    return best
