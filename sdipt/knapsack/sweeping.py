"""Adding items to a row of the table: only on the cells that matter, and in tiles that stay in the cache."""

import numpy as np

from sdipt.knapsack.lanes import LANES, relax
from sdipt.numbers.arrays import BitsOut, CellsOut, Floats, Ints, MaskOut, MatrixOut
from sdipt.numbers.jit import kernel

#: For each item, the blocks of ``LANES`` cells that it updated, and where the bits of block 0 would lie.
FIRST, LAST, BITS = range(3)

_TILE_BLOCKS = 64
_NEAR_BYTES, _FAR_BYTES = 20_000, 200_000  # what a group of items may span, to fit the first or the second cache
_SLACK = 1 + 2.0**-48


@kernel
def sweep(
    row: CellsOut, steps: Ints, gains: Ints, size: int, slopes: Floats, needs: Floats, spans: MatrixOut, bits: BitsOut
) -> int:
    """Add the items to the row, whose cell c is at ``LANES + c``. Gives the cells visited, or -1 if the bits run out.

    With ``slopes``, only a band of live cells is extended. After item i, cell c is dead if its gain plus
    ``slopes[i] * (size - c)`` is below ``needs[i]``. A dead cell keeps a gain that some set has, so it does no harm.

    Cells are updated from the top down, so that no item is used twice. A group of items goes down the row together,
    tile by tile, each just far enough behind the one before it to read only what that has finished.
    """
    low, high = 0, 0 if len(slopes) else size
    group = words = cells = 0
    while group < len(steps) and low <= high:
        end, reach = group, 0
        most = (_NEAR_BYTES if 3 * steps[group] * row.itemsize < _NEAR_BYTES else _FAR_BYTES) // row.itemsize
        while end < len(steps) and (end == group or (reach + steps[end] < most and high - low > 2 * most)):
            high = size if steps[end] >= size - high else high + steps[end]
            first = (low + steps[end]) // LANES if steps[end] <= high - low else high // LANES + 1
            spans[end, FIRST], spans[end, LAST], spans[end, BITS] = first, high // LANES, words - first
            words += high // LANES + 1 - first
            cells += max(0, high - low - steps[end] + 1)
            reach, end = reach + min(steps[end], most) + LANES, end + 1
        if 0 < len(bits) < words:
            return -1
        tile = _TILE_BLOCKS if end > group + 1 else high // LANES + 1
        for top in range(high // LANES, low // LANES - reach // LANES - tile - 1, -tile):
            behind = 0
            for i in range(group, end):
                step, gain, offset = steps[i], gains[i], spans[i, BITS]
                behind += step // LANES + 1 if i > group else 0
                start, stop = min(top + behind, spans[i, LAST]), max(top + behind - tile, spans[i, FIRST] - 1)
                if len(bits):
                    for block in range(start, stop, -1):
                        at = LANES + block * LANES
                        bits[np.uint64(offset + block)] = relax(row, at, at - step, gain)
                else:
                    for block in range(start, stop, -1):
                        relax(row, LANES + block * LANES, LANES + block * LANES - step, gain)
        group = end
        if len(slopes):
            slope, need = slopes[end - 1], needs[end - 1]
            while low <= high and (row[np.uint64(LANES + low)] + slope * (size - low)) * _SLACK < need:
                low += 1
            while low <= high and (row[np.uint64(LANES + high)] + slope * (size - high)) * _SLACK < need:
                high -= 1
    for i in range(group, len(steps)):
        spans[i, FIRST], spans[i, LAST] = 1, 0
    return cells


@kernel
def walk_back(spans: MatrixOut, bits: BitsOut, steps: Ints, cell: int, taken: MaskOut) -> None:
    """Mark the items behind a cell of the last row."""
    for i in range(len(steps) - 1, -1, -1):
        block = cell // LANES
        if spans[i, FIRST] <= block <= spans[i, LAST] and bits[spans[i, BITS] + block] >> (cell % LANES) & 1:
            taken[i] = True
            cell -= steps[i]
