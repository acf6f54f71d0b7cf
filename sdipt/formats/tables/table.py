"""Tables, whatever file they came from, and the columns that are wanted of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from operator import itemgetter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sdipt.errors import InputError
from sdipt.formats.assembly import join_first_few
from sdipt.formats.cells import Cells, to_cells, trimmed
from sdipt.formats.csv_files import FORMULA
from sdipt.formats.plausibility import Facts
from sdipt.numbers.arrays import Nodes
from sdipt.trees.tree import check_size

HEADER_WITHIN_ROWS = 100
_CHUNK = 512  # rows this short-lived never reach the garbage collector's older generations


@dataclass(frozen=True, eq=False)
class Table:
    """Text cells. ``usual_mark`` is the decimal mark that this kind of file has unless it shows another."""

    header: Sequence[str]
    rows: Iterator[list[str]]
    first_row: int
    usual_mark: str = "."
    #: Gives the columns at some positions whole, where the file is regular enough for a faster parser.
    columns: Callable[[list[int]], list[Cells] | None] = lambda _: None
    #: Called once the file's bytes are no longer needed.
    release: Callable[[], None] = lambda: None
    #: For a workbook, by row and then by column, the text of each cell that is merged with the one above it.
    merged: dict[int, dict[int, str]] | None = None
    #: Whether a cell may have the apostrophe with which a CSV file keeps text from being a formula.
    may_be_guarded: bool = False


@dataclass(frozen=True, eq=False)
class Sheet:
    """The wanted columns, in chunks, and their titles, by role, and each row's number as a spreadsheet shows it."""

    cells: dict[str, Cells]
    titles: dict[str, str]
    rows: Nodes
    usual_mark: str
    facts: Facts = field(default_factory=Facts)

    def take(self, positions: np.ndarray) -> "Sheet":
        cells = {role: column.take(positions) for role, column in self.cells.items()}
        return replace(self, cells=cells, rows=self.rows[positions], facts=replace(self.facts))


def sheet_of(table: Table, columns: dict[str, int], notices: list[str]) -> Sheet:
    """Gather the wanted columns. A row in which the first two of them are blank holds no data."""
    header, facts = [cell.strip() for cell in table.header], Facts()
    cells, rows = _regular(table, header, columns) or _collect(table, header, columns, facts, notices)
    table.release()
    if not len(rows):
        raise InputError("the table has a header but no rows")
    if table.may_be_guarded:
        cells = {role: pc.replace_substring_regex(column, f"^'({FORMULA})", r"\1") for role, column in cells.items()}
    return Sheet(cells, {role: header[at] for role, at in columns.items()}, rows, table.usual_mark, facts)


def _regular(table: Table, header: list[str], columns: dict[str, int]) -> tuple[dict[str, Cells], Nodes] | None:
    """Give the wanted columns at once, unless some row needs a closer look."""
    first, second, *others = columns.values()
    positions = list(dict.fromkeys([second, first, *others]))  # children before parents, as they will be joined
    if not header[-1] or (whole := table.columns(positions)) is None:
        return None
    cells = {role: trimmed(whole[positions.index(at)]) for role, at in columns.items()}
    role = list(columns)[1]
    if any(pc.any(pc.equal(cells[role], odd)).as_py() for odd in to_cells(["", header[columns[role]]])):
        return None
    check_size(len(cells[role]))
    return cells, np.arange(table.first_row, table.first_row + len(cells[role]), dtype=np.int32)


def _collect(
    table: Table, header: list[str], columns: dict[str, int], facts: Facts, notices: list[str]
) -> tuple[dict[str, Cells], Nodes]:
    """Keep the wanted columns of the rows that hold data."""
    cells: dict[str, list[Cells]] = {role: [to_cells([])] for role in columns}
    numbers: list[Nodes] = [np.empty(0, np.int32)]
    odd: dict[str, list[int]] = {"repeat the header and were skipped": [], "are short; the rest is blank": []}
    odd["name no parent or child and were skipped"] = []
    parent, child, start = *list(columns.values())[:2], table.first_row
    named, overlong = max(at for at, cell in enumerate(header) if cell) + 1, dict[int, str]()
    while chunk := list(islice(table.rows, _CHUNK)):
        rows = np.arange(start, start + len(chunk), dtype=np.int32)
        start += len(chunk)
        check_size(start - table.first_row)
        for number, row in zip(rows.tolist(), chunk, strict=True) if table.merged is not None else ():
            row += [""] * (len(header) - len(row))
            if row[parent].strip() or row[child].strip():  # or else it only continues the row above
                row[:] = [(table.merged or {}).get(number, {}).get(at, cell) for at, cell in enumerate(row)]
            del row[named:]
        regular = set(map(len, chunk)) == {len(header)} and header[-1]
        if not regular or not {"", header[child]}.isdisjoint(map(str.strip, map(itemgetter(child), chunk))):
            keep = [i for i, row in enumerate(chunk) if _holds_data(row, int(rows[i]), header, columns, odd)]
            chunk, rows = [chunk[i] for i in keep], rows[keep]
            overlong |= {n: row[named] for n, row in zip(rows.tolist(), chunk, strict=True) if any(row[named:])}
        numbers.append(rows)
        for role, column in columns.items():
            cells[role].append(to_cells(list(map(itemgetter(column), chunk))))
    # Cells with no title in most rows are a column, unless they are the decimals of the numbers before them.
    is_split = named - 1 in columns.values() and all(map(str.isdigit, overlong.values()))
    facts.overlong_rows = list(overlong) if is_split or 2 * len(overlong) <= sum(map(len, numbers)) else []
    notices += [f"rows {join_first_few(found)} {what}." for what, found in odd.items() if found]
    return {role: trimmed(pa.concat_arrays(parts)) for role, parts in cells.items()}, np.concatenate(numbers)


def _holds_data(
    row: list[str], number: int, header: list[str], columns: dict[str, int], odd: dict[str, list[int]]
) -> bool:
    """Check one row, and pad it to the header's width."""
    repeats, short, nameless = odd.values()
    filled = [i for i, cell in enumerate(row) if cell.strip()]
    if not filled or (filled == [0] and len(row) == 1 and row[0].lstrip().startswith("#")):
        return False
    if filled[-1] >= len(header):
        raise InputError(
            f"row {number} has {filled[-1] + 1} cells but the header names {len(header)}. "
            "Name every column, and put quotes around cells that hold the separator."
        )
    if len(row) <= max(columns.values()):
        short.append(number)
    row[filled[-1] + 1 :] = [""] * (len(header) - filled[-1] - 1)
    needed = list(columns.values())[:2]
    ends = [row[at].strip() for at in needed]
    if ends == [header[at] for at in needed]:
        repeats.append(number)
        return False
    if not any(ends):
        nameless.append(number)
    return any(ends)
