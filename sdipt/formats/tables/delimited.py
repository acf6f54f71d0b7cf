"""CSV, TSV and their relatives. The separator is whichever one makes a header appear."""

import csv
import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from sdipt.errors import InputError
from sdipt.formats.cells import Cells
from sdipt.formats.options import ReadOptions
from sdipt.formats.tables.header import link_columns
from sdipt.formats.tables.table import HEADER_WITHIN_ROWS, Table
from sdipt.formats.text import tidy

# Each separator, with the decimal mark that goes with it.
_SEPARATORS = {",": ".", ";": ",", "\t": ".", "|": ".", " ": "."}


def open_delimited(text: str, options: ReadOptions) -> Table:
    text = tidy(text)
    lines = text[:1_000_000].split("\n")[:HEADER_WITHIN_ROWS]
    best = (-1, False, False), 0, ","
    for number, line in enumerate(lines):
        for separator in _SEPARATORS:
            cells = _split(line[:100_000], separator)
            found = link_columns(cells, options)
            # Prose in a title can hold "from" and "to", so a header split at spaces is the last resort.
            score = (found if separator != " " or found == 2 else 0, len(cells) > 1 and separator != " ", any(cells))
            if score > best[0]:
                best = score, number, separator
        if best[0][:2] == (2, True):
            break
    _, number, separator = best
    body = text[sum(len(line) + 1 for line in lines[:number]) :]
    if separator != " " and ('" ' in body or '"\t' in body):
        blank = " " if separator == "\t" else " \t"
        body = re.sub(rf'(?<!")"[{blank}]+(?=[{separator}\n]|\Z)', '"', body)
    rows = _rows(body, separator, number + 1)
    header = next(rows, [""])
    return Table(header, rows, number + 2, _SEPARATORS[separator], _columns(body, separator, len(header)))


def _columns(body: str, separator: str, width: int) -> list[Cells] | None:
    """Parse with Arrow, or give up where rows are ragged or quotes are used in any but the plainest way."""
    names = [str(i) for i in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(body.encode()),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=separator, newlines_in_values=True, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except (pa.ArrowInvalid, UnicodeError):
        return None
    columns = [column.combine_chunks() for column in table.columns]
    quotes = body.count('"')
    unusual = quotes % 2 or (quotes and any(pc.any(pc.match_substring_regex(c, '["\n]')).as_py() for c in columns))
    return None if unusual or separator == " " else [column[1:] for column in columns]


def _split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _rows(body: str, separator: str, first_line: int) -> Iterator[list[str]]:
    lines = (line[0] for line in re.finditer(r".*\n|.+", body))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    finished = 0
    try:
        for row in reader:
            finished = reader.line_num
            yield row
    except csv.Error as error:
        raise InputError(f"line {first_line + finished}: {error}. Look for a stray or missing quote.") from None
