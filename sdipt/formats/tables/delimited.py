"""CSV, TSV and their relatives. The separator is whichever one splits some line into a known header.

Regular text is split into columns on all cores: one pass finds the cells, and a second copies each to its final place.
Arrow's parser gives pieces that must then be joined, which is slower. Whatever is irregular is left to Python's
``csv``.
"""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from sdipt.errors import InputError
from sdipt.formats.cells import Cells, from_raw
from sdipt.formats.files.content import Content, normalise_text
from sdipt.formats.options import ReadOptions
from sdipt.formats.parallel import parallel_map
from sdipt.formats.tables.header import header_marks
from sdipt.formats.tables.table import HEADER_WITHIN_ROWS, Table
from sdipt.numbers.arrays import Bytes, BytesOut, Ints, IntsOut, MatrixOut
from sdipt.numbers.jit import kernel

# Each separator, with the decimal mark that goes with it.
SEPARATORS = {",": ".", ";": ",", "\t": ".", "|": ".", " ": "."}
COMMENT_MARKS = ("#", "%")

_PIECE_BYTES = 1 << 19
_LENGTH_BITS = 31
_QUOTE, _NEWLINE = b'"\n'


class Header(NamedTuple):
    marks: int
    line: int
    separator: str


def first_lines(content: Content) -> list[str]:
    return [
        line[:100_000] for line in normalise_text(content.head).split("\n", HEADER_WITHIN_ROWS)[:HEADER_WITHIN_ROWS]
    ]


def find_header(lines: list[str], options: ReadOptions) -> Header:
    best = (-1, False, False), 0, ","
    for number, line in enumerate(lines):
        for separator in SEPARATORS:
            cells = split(line, separator)
            found = header_marks(cells, options)
            # Prose in a title can hold "from" and "to", so a header split at spaces is the last resort.
            if separator == " " and (found < 2 or _is_remark(lines, number)):
                found = 0
            score = (found, len(cells) > 1 and separator != " ", any(cells))
            if score > best[0]:
                best = score, number, separator
        if best[0][:2] == (2, True):
            break
    return Header(best[0][0], *best[1:])


def _is_remark(lines: list[str], number: int) -> bool:
    """Tell whether a line is only a comment. A comment that has a word for each column may be the header."""
    below = next((line for line in lines[number + 1 :] if line.strip() and not line.startswith(COMMENT_MARKS)), "")
    return lines[number].startswith(COMMENT_MARKS) and len(split(lines[number][1:].strip(), " ")) != len(below.split())


def open_delimited(content: Content, options: ReadOptions) -> Table:
    lines = first_lines(content)
    _, number, separator = find_header(lines, options)
    start = prepare(content, number, separator)
    header = next(rows(content, start, separator, number + 1), [""])
    while separator == " " and len(header) > 1 and not header[-1]:
        header.pop()
    below = [
        split(line.rstrip(" "), separator) for line in lines[number + 1 : -1] or lines[number + 1 :] if line.strip()
    ]
    if separator == " " and header[0] in COMMENT_MARKS and below and len(below[0]) < len(header):
        header = header[1:]
    elif _has_row_names(header, below, separator, lines[number].startswith('"')):
        header = ["", *header]
    return body(content, start, number + 1, separator, header, skip=1)


def _has_row_names(header: list[str], below: list[list[str]], separator: str, quoted: bool) -> bool:
    """Tell whether the rows start with names that have no title, as R's ``write.table`` writes them.

    Each row is then one cell longer than the header, but a decimal comma has that effect too.
    """
    if not below or {*map(len, below)} != {len(header) + 1} or not any(row[-1].strip() for row in below):
        return False
    names = [row[0] for row in below]
    split_number = separator == "," and all("".join(row[-2:]).isdigit() for row in below)
    counted = names == [str(number) for number in range(1, len(names) + 1)]
    settled = quoted or separator == "\t" or all(map(str.isdigit, names))
    return len(set(names)) == len(names) and (counted and quoted if split_number else settled)


def prepare(content: Content, line: int, separator: str) -> int:
    """Tidy the text in place, and give the offset of a line."""
    if not content.is_ascii:
        content.data = normalise_text(content.text()).encode()
    if separator != " " and b'"' in content.data:
        blank = " " if separator == "\t" else " \t"
        if any(f'"{mark}'.encode() in content.data for mark in blank):
            content.data = re.sub(rf'(?<!")"[{blank}]+(?=[{separator}\n]|\Z)'.encode(), b'"', content.data)
    start = 0
    for _ in range(line):
        start = content.data.index(b"\n", start) + 1
    return start


def body(content: Content, start: int, line: int, separator: str, header: list[str], skip: int = 0) -> Table:
    """Give the table whose rows start at an offset, on a line, after a row of header if ``skip`` is 1."""
    remaining = rows(content, start, separator, line, skip)
    columns = partial(_columns, content, start, separator, len(header), skip)
    mark, has_apostrophe = SEPARATORS[separator], b"'" in content.data
    return Table(header, remaining, line + skip, mark, columns, content.release, may_be_guarded=has_apostrophe)


def _columns(content: Content, start: int, separator: str, width: int, skip: int, at: list[int]) -> list[Cells] | None:
    data = content.data
    end = len(data) - len(tail := data[-1000:]) + len(tail.rstrip(b"\n"))
    if separator == " " and (b"  " in data or b"\n " in data or data[start : start + 1] == b" "):
        return None
    first = data.find(b"\n", start, end) + 1 if skip else start
    if first < start + skip or first >= end or data.count(b'"', start, first) % 2:
        return None
    return split_columns(data, first, end, separator, width, at)


def split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def rows(content: Content, start: int, separator: str, first_line: int, skip: int = 0) -> Iterator[list[str]]:
    stream = io.BytesIO(content.data)
    stream.seek(start)
    reader = csv.reader(map(bytes.decode, stream), delimiter=separator, skipinitialspace=True, strict=True)
    finished = 0
    try:
        for number, row in enumerate(reader):
            finished = reader.line_num
            if number >= skip:
                yield row
    except csv.Error as error:
        raise InputError(f"line {first_line + finished}: {error}. Look for a stray or missing quote.") from None


def split_columns(data: bytes, start: int, end: int, separator: str, width: int, at: list[int]) -> list[Cells] | None:
    """Give some columns of the lines in a span, unless rows are ragged or span lines, or those cells hold a quote.

    The first two follow each other in one array, so that joining them copies nothing.
    """
    text, slots = np.frombuffer(data, np.uint8), np.full(width, -1)
    slots[at] = np.arange(len(at))
    pieces = [text[first:last] for first, last in pairwise(_cuts(data, start, end))]
    lines = parallel_map(lambda piece: 1 + int(np.count_nonzero(piece[:-1] == _NEWLINE)), pieces)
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

    measured = [sizes for sizes in parallel_map(measure, range(len(pieces))) if sizes is not None]
    if len(measured) < len(pieces):
        return None
    sizes = np.transpose(measured)
    offsets = np.concatenate([sizes[group].cumsum().reshape(len(group), -1) for group in groups]) - sizes
    kept = [np.empty(sizes[group].sum(), np.uint8) for group in groups]

    def copy(piece: int) -> None:
        for k, column in enumerate(words):
            _copy(pieces[piece], column[firsts[piece] : firsts[piece + 1]], kept[max(0, k - 1)], offsets[k, piece])

    parallel_map(copy, range(len(pieces)))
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
