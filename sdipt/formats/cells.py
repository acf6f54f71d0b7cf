"""Numbers as people write them, read without losing a digit."""

import contextlib
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Context, Decimal
from functools import partial
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sdipt.errors import InputError
from sdipt.formats.parallel import in_blocks, least_byte
from sdipt.numbers.arrays import Bytes, Ints
from sdipt.numbers.columns import Column

#: An Arrow array of strings. A million Python strings would cost more than all the rest of a solve.
Cells: TypeAlias = Any
Describe = Callable[[int], str]

_NUMBER = r"^-?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?$"
_CHUNKS_AT_ONCE = 64
# Arrow imports pandas to convert any list or array, which takes longer than most files do. So the usual steps
# exchange buffers with it.
_FEW = 200
_WIDE = Context(prec=60)
_LONG = r"^.{16}|[eE][+-]?..."
_COULD_BE_THOUSANDS = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_GROUPED = {
    mark: re.compile(rf"-?[1-9]\d{{0,2}}(?:[{other} '\u2019\u202f]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


def to_cells(texts: Sequence[str]) -> Cells:
    try:
        if len(texts) > _FEW:
            return pa.array(texts, pa.large_string())
        encoded = [text.encode() for text in texts]
    except UnicodeError as error:
        raise InputError(f"the text is not valid Unicode: {error}") from None
    return from_raw(np.frombuffer(b"".join(encoded), np.uint8), np.cumsum([0, *map(len, encoded)]))


def taken(cells: Cells, positions: np.ndarray) -> Cells:
    indices = pa.py_buffer(np.ascontiguousarray(positions, np.int64))
    return cells.take(pa.Array.from_buffers(pa.int64(), len(positions), [None, indices]))


def as_numpy(array: Any, kind: type) -> NDArray[Any]:
    """Convert an Arrow array of numbers, truth values or their text. It has no gaps, and is not in chunks."""
    cast = array.cast(pa.from_numpy_dtype(np.uint8 if kind is np.bool_ else kind))
    return np.frombuffer(cast.buffers()[1] or b"", kind, len(cast), cast.offset * np.dtype(kind).itemsize)


def joined(*columns: Cells) -> Cells:
    """Give one array, from any that are in chunks."""
    return join_and_release([chunk for column in columns for chunk in getattr(column, "chunks", [column])])


def join_and_release(chunks: list[Cells]) -> Cells:
    """Join the chunks, emptying their list as it goes, so that the text is never held twice.

    The memory is NumPy's, which unlike Arrow's comes in huge pages. Those fill faster, and are faster to jump about in.
    """
    if len(chunks) == 1:
        return chunks.pop()
    if len(chunks) == 2 and _follows(*chunks):
        return pa.LargeStringArray.from_buffers(
            sum(map(len, chunks)), *chunks[0].buffers()[1:], offset=chunks[0].offset
        )
    firsts = [0, *accumulate(map(len, chunks))]
    starts = [0, *accumulate(len(characters(chunk)) for chunk in chunks)]
    data, ends = np.empty(starts[-1], np.uint8), np.zeros(firsts[-1] + 1, np.int64)

    def move(first: int, start: int, end: int) -> None:
        for at in range(first + start, first + end):
            own_data, own_ends = raw(chunks[at])
            data[starts[at] : starts[at + 1]] = own_data[own_ends[0] :]
            np.add(own_ends[1:], starts[at] - own_ends[0], out=ends[firsts[at] + 1 : firsts[at + 1] + 1])

    for first in range(0, len(chunks), _CHUNKS_AT_ONCE):
        count = len(chunks[first : first + _CHUNKS_AT_ONCE])
        in_blocks(count, partial(move, first), block=8)
        chunks[first : first + count] = [None] * count
        if count == _CHUNKS_AT_ONCE:
            pa.default_memory_pool().release_unused()
    return from_raw(data, ends)


def _follows(earlier: Cells, later: Cells) -> bool:
    same = len(earlier) and len(later) and earlier.buffers()[1].address == later.buffers()[1].address
    return bool(same and earlier.offset + len(earlier) == later.offset)


def from_raw(data: Bytes, ends: Ints) -> Cells:
    return pa.LargeStringArray.from_buffers(len(ends) - 1, pa.py_buffer(ends), pa.py_buffer(data))


def raw(cells: Cells) -> tuple[Bytes, Ints]:
    """Give the bytes of all cells, and where in them each starts and the last ends. Nothing is copied."""
    if not len(cells):
        return np.empty(0, np.uint8), np.zeros(1, np.int64)
    _, offsets, content = cells.buffers()
    ends = np.frombuffer(offsets, np.int64, len(cells) + 1, 8 * cells.offset)
    return np.frombuffer(content or b"", np.uint8, ends[-1]), ends


def characters(cells: Cells) -> Bytes:
    data, ends = raw(cells)
    return data[ends[0] :]


def trimmed(cells: Cells) -> Cells:
    """Take white space off each cell's ends. A chunk that has none is not copied."""
    chunks = getattr(cells, "chunks", [cells])
    plain = (least_byte(characters(chunk)) > ord(" ") for chunk in chunks)
    chunks = [chunk if keep else pc.utf8_trim_whitespace(chunk) for chunk, keep in zip(chunks, plain, strict=True)]
    return pa.chunked_array(chunks, pa.large_string())


def is_number(text: str) -> bool:
    """Tell whether it could be one, with either decimal mark."""
    return bool(re.match(_NUMBER, text.strip().removeprefix("+").replace(",", ".")))


def matching(cells: Cells, pattern: str) -> NDArray[np.intp]:
    return np.flatnonzero(as_numpy(pc.match_substring_regex(joined(cells), pattern), np.bool_))


def decimal_mark(columns: Iterable[tuple[Cells, Describe]], usual: str) -> str:
    """Tell the decimal mark from the first number that shows it. ``1,234`` does not.

    Where none does, the ``usual`` mark of this kind of file is assumed if no other occurs.
    """
    ambiguous = None
    for cells, describe in columns:
        if characters(cells).min(initial=255) > ord("."):
            continue
        for part in (cells[:100], cells):  # the first few usually tell
            marked = matching(part, "[.,]")
            unclear = matching(part, _COULD_BE_THOUSANDS) if len(marked) else marked
            if len(clear := np.setdiff1d(marked, unclear, assume_unique=True)):
                cell = cells[clear[0]].as_py()
                last = cell[max(cell.rfind("."), cell.rfind(","))]
                return str(last) if cell.count(last) == 1 else ".,".replace(last, "")
        if len(unclear) and ambiguous is None and len(odd := matching(cells, "," if usual == "." else r"\.")):
            ambiguous = f"{describe(int(odd[0]))} is {cells[odd[0]]}"
    if ambiguous:
        raise InputError(
            f"{ambiguous}, which could be a decimal or have a thousands separator. "
            "Pass --decimal . or --decimal , to name the decimal mark."
        )
    return usual


def parse_numbers(cells: Cells, describe: Describe, mark: str = ".") -> NDArray[Any]:
    """Give integers if all are, else floats if those keep every digit, else ``Decimal`` objects."""
    plain = cells if mark == "." else pc.replace_substring(pc.replace_substring(cells, ".", "?"), ",", ".")
    data = characters(plain)
    if len(data) and data.min() >= ord(".") and data.max() <= ord("9"):
        with contextlib.suppress(pa.ArrowInvalid):
            return _convert(plain, simple=True)
    if len(matching(plain, _NUMBER)) < len(cells):
        plain = to_cells([_clean(cell, mark, describe, i) for i, cell in enumerate(cells.to_pylist())])
    return _convert(plain, simple=False)


def _convert(plain: Cells, simple: bool) -> NDArray[Any]:
    """``simple`` cells hold only digits and points."""
    with contextlib.suppress(pa.ArrowInvalid):
        pc.cast(plain[:100], pa.int64())  # fail early: Arrow makes a message for every bad cell
        if not simple or characters(plain).min() > ord("."):
            return _cast(plain, np.int64)
    floats = _cast(plain, np.float64)
    long = _longer_than(plain, 15) if simple else matching(plain, _LONG)
    pairs = zip(taken(plain, long).to_pylist(), map(repr, floats[long].tolist()), strict=True)
    if floats.max(initial=0) < 2**53 and all(cell == short or Decimal(cell) == Decimal(short) for cell, short in pairs):
        return floats
    return np.array([Decimal(cell) for cell in plain.to_pylist()], dtype=object)


def _longer_than(cells: Cells, size: int) -> NDArray[np.intp]:
    ends = raw(cells)[1]
    return np.concatenate(in_blocks(len(cells), lambda a, b: a + np.flatnonzero(np.diff(ends[a : b + 1]) > size)))


def _cast(cells: Cells, kind: type) -> NDArray[Any]:
    numbers: NDArray[Any] = np.empty(len(cells), kind)
    in_blocks(len(cells), lambda start, end: np.copyto(numbers[start:end], as_numpy(cells[start:end], kind)))
    return numbers


def _clean(cell: str, mark: str, describe: Describe, i: int) -> str:
    text = cell.replace("\u2212", "-").removeprefix("'").removeprefix("+")
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^\d{mark}-]", "", text)
    stray = "." if mark == "," else ","
    if stray in text or not re.fullmatch(_NUMBER, text := text.replace(",", ".")):
        found = f"{cell[:40]!r}, which is not a number" if cell else "empty"
        hint = f" with the decimal mark {mark!r} (see --decimal)" if stray in cell else ""
        raise InputError(f"{describe(i)} is {found}{hint}")
    return text


def subtract(later: NDArray[Any], earlier: NDArray[Any]) -> NDArray[Any]:
    """Subtract parsed numbers exactly: 0.3 less 0.1 is 0.2."""
    if later.dtype == earlier.dtype == np.int64 and not (later.min(initial=0) < 0 or earlier.min(initial=0) < 0):
        return np.asarray(later - earlier)
    pairs = zip(later.tolist(), earlier.tolist(), strict=True)
    gaps = (_WIDE.subtract(Decimal(str(a)), Decimal(str(b))).normalize(_WIDE) for a, b in pairs)
    return parse_numbers(to_cells([f"{gap:f}" for gap in gaps]), lambda _: "a difference")


def write_numbers(column: Column) -> list[str]:
    """Give each number as text that reads back as the same value."""
    if column.rounded:
        return list(map(repr, column.values.tolist()))
    if not column.places:
        return list(map(str, column.units.tolist()))
    digits = (str(units).zfill(column.places + 1) for units in column.units.tolist())
    return [f"{d[: -column.places]}.{d[-column.places :]}".rstrip("0").rstrip(".") for d in digits]
