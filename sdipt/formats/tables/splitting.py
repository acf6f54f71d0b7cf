"""Splitting regular delimited text into columns, on all cores.

One pass finds the cells, and a second copies each to its final place. Arrow's parser gives pieces that must
then be joined, which is slower. Whatever is irregular is left to Python's ``csv``.
"""

from collections.abc import Iterator
from itertools import accumulate, pairwise

import numpy as np

from sdipt.formats.cells import Cells, from_raw
from sdipt.formats.sharing import each
from sdipt.numbers.arrays import Bytes, BytesOut, Ints, IntsOut, MatrixOut
from sdipt.numbers.jit import kernel

_PIECE_BYTES = 1 << 19
_LENGTH_BITS = 31
_QUOTE, _NEWLINE = b'"\n'


def split_columns(data: bytes, start: int, end: int, separator: str, width: int, at: list[int]) -> list[Cells] | None:
    """Give some columns of the lines in a span, unless rows are ragged or span lines, or those cells hold a quote.

    The first two follow each other in one array, so that joining them copies nothing.
    """
    text, slots = np.frombuffer(data, np.uint8), np.full(width, -1)
    slots[at] = np.arange(len(at))
    pieces = [text[first:last] for first, last in pairwise(_cuts(data, start, end))]
    lines = each(lambda piece: 1 + int(np.count_nonzero(piece[:-1] == _NEWLINE)), pieces)
    firsts, rows = list(accumulate([0, *lines])), sum(lines)
    if rows * width > end - start + 1 or max(map(len, pieces)) >= 1 << _LENGTH_BITS:
        return None
    groups = [range(len(at))[:2], *(range(k, k + 1) for k in range(2, len(at)))]
    ends = [np.zeros(rows * len(group) + 1, np.int64) for group in groups]
    # Until its cell is copied, the word for a cell's end holds the cell's place in its piece.
    words = [column for whole in ends for column in whole[1:].reshape(-1, rows)]

    def measure(piece: int) -> Ints | None:
        found, sizes = np.empty((len(at), lines[piece]), np.int64), np.zeros(len(at), np.int64)
        if not _find(pieces[piece], ord(separator), slots, found, sizes):
            return None
        for column, own in zip(words, found, strict=True):
            column[firsts[piece] : firsts[piece + 1]] = own
        return sizes

    measured = [sizes for sizes in each(measure, range(len(pieces))) if sizes is not None]
    if len(measured) < len(pieces):
        return None
    sizes = np.transpose(measured)
    offsets = np.concatenate([sizes[group].cumsum().reshape(len(group), -1) for group in groups]) - sizes
    kept = [np.empty(sizes[group].sum(), np.uint8) for group in groups]

    def copy(piece: int) -> None:
        for k, column in enumerate(words):
            _copy(pieces[piece], column[firsts[piece] : firsts[piece + 1]], kept[max(0, k - 1)], offsets[k, piece])

    each(copy, range(len(pieces)))
    arrays = list(map(from_raw, kept, ends))
    return [array[first : first + rows] for array in arrays for first in range(0, len(array), rows)]


def _cuts(data: bytes, start: int, end: int) -> Iterator[int]:
    """Each piece but the last ends with its line's end."""
    yield start
    while 0 < (start := data.find(b"\n", start + _PIECE_BYTES, end) + 1) < end:
        yield start
    yield end


@kernel
def _find(text: Bytes, separator: int, slots: Ints, found: MatrixOut, sizes: IntsOut) -> bool:
    """Note the start and length of each cell whose column has a slot. Tells whether all lines are regular."""
    stops = np.zeros(256, np.bool_)
    stops[separator] = stops[_QUOTE] = stops[_NEWLINE] = True
    at, end, one = np.uint64(0), np.uint64(len(text)), np.uint64(1)
    for row in range(found.shape[1]):
        for column in range(len(slots)):
            low, slot = at, slots[column]
            while at < end and not stops[text[at]]:
                at += one
            high = at
            if at < end and text[at] == _QUOTE and at == low:
                low += one
                while at < end and text[at] == _QUOTE and (slot < 0 or at < low):  # twice over, it is part of the cell
                    at += one
                    while at < end and text[at] != _QUOTE and text[at] != _NEWLINE:
                        at += one
                    if at == end or text[at] == _NEWLINE:
                        return False
                    high, at = at, at + one
            while slot < 0 and at < end and text[at] != separator and text[at] != _NEWLINE:  # other quotes are text
                at += one
            if (text[at] if at < end else _NEWLINE) != (separator if column < len(slots) - 1 else _NEWLINE):
                return False
            if slot >= 0:
                found[slot, row] = np.int64(low) << _LENGTH_BITS | np.int64(high - low)
                sizes[slot] += np.int64(high - low)
            at += one
    return True


@kernel
def _copy(text: Bytes, words: IntsOut, kept: BytesOut, offset: int) -> None:
    for row in range(len(words)):
        length = words[row] & (1 << _LENGTH_BITS) - 1
        source, target = np.uint64(words[row] >> _LENGTH_BITS), np.uint64(offset)
        for place in range(np.uint64(length)):
            kept[target + place] = text[source + place]
        offset += length
        words[row] = offset
