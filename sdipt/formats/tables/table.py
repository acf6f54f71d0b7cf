"""Tables, whatever file they came from, and the columns that are wanted of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from operator import itemgetter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sdipt.errors import InputError
from sdipt.formats.assembly import join_first_few
from sdipt.formats.cells import Cells, to_cells, trimmed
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


@dataclass(frozen=True, eq=False)
class Sheet:
    """The wanted columns, in chunks, and their titles, by role, and each row's number as a spreadsheet shows it."""

    cells: dict[str, Cells]
    titles: dict[str, str]
    rows: Nodes
    usual_mark: str

    def take(self, positions: np.ndarray) -> "Sheet":
        cells = {role: column.take(positions) for role, column in self.cells.items()}
        return replace(self, cells=cells, rows=self.rows[positions])


def sheet_of(table: Table, columns: dict[str, int], notices: list[str]) -> Sheet:
    """Gather the wanted columns. A row in which the first two of them are blank holds no data."""
    header = [cell.strip() for cell in table.header]
    cells, rows = _regular(table, header, columns) or _collect(table, header, columns, notices)
    table.release()
    if not len(rows):
        raise InputError("the table has a header but no rows")
    return Sheet(cells, {role: header[at] for role, at in columns.items()}, rows, table.usual_mark)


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
    table: Table, header: list[str], columns: dict[str, int], notices: list[str]
) -> tuple[dict[str, Cells], Nodes]:
    """Keep the wanted columns of the rows that hold data."""
    cells: dict[str, list[Cells]] = {role: [to_cells([])] for role in columns}
    numbers: list[Nodes] = [np.empty(0, np.int32)]
    odd: dict[str, list[int]] = {"repeat the header and were skipped": [], "are short; the rest is blank": []}
    odd["name no parent or child and were skipped"] = []
    child, start = list(columns.values())[1], table.first_row
    while chunk := list(islice(table.rows, _CHUNK)):
        rows = np.arange(start, start + len(chunk), dtype=np.int32)
        start += len(chunk)
        check_size(start - table.first_row)
        regular = set(map(len, chunk)) == {len(header)} and header[-1]
        if not regular or not {"", header[child]}.isdisjoint(map(str.strip, map(itemgetter(child), chunk))):
            keep = [i for i, row in enumerate(chunk) if _holds_data(row, int(rows[i]), header, columns, odd)]
            chunk, rows = [chunk[i] for i in keep], rows[keep]
        numbers.append(rows)
        for role, column in columns.items():
            cells[role].append(to_cells(list(map(itemgetter(column), chunk))))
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
    named = max(i for i, cell in enumerate(header) if cell) + 1
    if filled[-1] >= named:
        raise InputError(
            f"row {number} has {filled[-1] + 1} cells but the header names {named}. "
            "Name every column, and put quotes around cells that hold the separator."
        )
    if len(row) <= max(columns.values()):
        short.append(number)
    row += [""] * (len(header) - len(row))
    needed = list(columns.values())[:2]
    ends = [row[at].strip() for at in needed]
    if ends == [header[at] for at in needed]:
        repeats.append(number)
        return False
    if not any(ends):
        nameless.append(number)
    return any(ends)
