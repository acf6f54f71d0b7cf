"""Numbering distinct names in order: shortest first, then by their bytes."""

import numpy as np
import pyarrow.compute as pc

from sdipt.formats.cells import Cells
from sdipt.numbers.arrays import Ints

_MOST_BYTES = 64


def number(cells: Cells) -> tuple[Cells, Ints]:
    """Give the distinct names in order, and each cell's position among them."""
    packed = _as_integers(cells)
    if packed is None:
        encoded = cells.dictionary_encode()
        order = np.asarray(pc.sort_indices(encoded.dictionary)).astype(np.int64)
        order = order[np.argsort(np.asarray(pc.utf8_length(encoded.dictionary))[order], kind="stable")]
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order))
        return encoded.dictionary.take(order), rank[np.asarray(encoded.indices)]
    keys, span = packed
    shift = len(keys).bit_length()
    if span << shift < 2**63:  # with each position in its key's low bits, a plain sort does an argsort's job
        keys = np.sort(keys << shift | np.arange(len(keys)))
        order, keys = keys & (1 << shift) - 1, keys >> shift
    else:
        order = np.argsort(keys)
        keys = keys[order]
    first = np.concatenate(([True], keys[1:] != keys[:-1]))
    codes = np.empty_like(order)
    codes[order] = np.cumsum(first) - 1
    return cells.take(order[first]), codes


def _as_integers(cells: Cells) -> tuple[Ints, int] | None:
    """Give integers that compare as the names do, and a bound on them, if they fit in 64 bits.

    Most ids do, and integers sort several times as fast as text. The length is the first digit. Each byte is a
    further one, in a base just large enough for the bytes that occur at its place.
    """
    _, offsets, content = cells.buffers()
    ends = np.frombuffer(offsets, np.int64)[cells.offset : cells.offset + len(cells) + 1]
    sizes = np.diff(ends)
    if not 0 < sizes.max() <= _MOST_BYTES:
        return None
    data, keys = np.frombuffer(content, np.uint8), np.array(pc.utf8_length(cells), np.int64)
    span = int(keys.max()) + 1
    for place in range(sizes.max()):
        column, present = data[place:].take(ends[:-1], mode="clip"), sizes > place
        found = column[present]
        base = int(found.max() - found.min()) + 1
        if (span := span * base) >= 2**63:
            return None
        if base > 1:
            keys *= base
            keys += (column - found.min()) * present
    return keys, span
