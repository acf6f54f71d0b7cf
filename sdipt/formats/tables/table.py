"""Tables with one row per edge or per case, whatever file they came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sdipt.errors import InputError
from sdipt.formats.assembly import NUMBER_COLUMNS, Draft, listing, passed_over_upper
from sdipt.formats.cells import Cells, decimal_mark, matching, parse_numbers, to_cells
from sdipt.formats.options import ReadOptions
from sdipt.formats.tables.header import find_columns
from sdipt.formats.tables.links import one_link_each
from sdipt.formats.tables.names import is_missing, link_names
from sdipt.numbers.arrays import Ints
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
    #: The same rows as whole columns, where the file is regular enough for a faster parser.
    columns: Sequence[Cells] | None = None


def read_table(table: Table, options: ReadOptions, notices: list[str]) -> Draft:
    header = [cell.strip() for cell in table.header]
    columns = find_columns(header, options, notices)
    cells, rows = _regular(table, header, columns) or _collect(table, header, columns, notices)
    if not len(rows):
        raise InputError("the table has a header but no rows")
    if "tree" in cells and len(blank := matching(cells["tree"], "^$")):
        raise InputError(f"row {rows[blank[0]]}: the tree column is empty")
    links, source = link_names(cells["child"], cells["parent"], cells.get("tree"), rows, notices)
    hint = "" if "tree" in columns else " If names repeat between separate trees, pass --tree-column."
    kept = one_link_each(links, options.repair, notices, hint)
    parent = np.where(kept >= 0, links.parent[kept], -1)
    # A node whose links were all dropped still has its row, for its node cost.
    position = np.full(len(parent), -1)
    position[links.child[::-1]] = source[::-1]
    position[kept >= 0] = source[kept[kept >= 0]]

    def name(v: int) -> str:
        return f"node {links.labels[v]}" + (f" (row {rows[position[v]]})" if position[v] >= 0 else "")

    def describe(role: str, nodes: Ints, i: int) -> str:
        return f"row {rows[position[nodes[i]]]}: {header[columns[role]]}"

    wanted = {}
    for role in NUMBER_COLUMNS:
        if role in cells:
            nodes = np.flatnonzero(parent >= 0)
            if role == "node_cost":
                nodes = _priced_nodes(parent, position, cells[role], links.labels, notices)
            nodes = _by_row(nodes, position, len(rows))
            texts = cells.pop(role).take(position[nodes])
            wanted[role] = (nodes, texts, partial(describe, role, nodes))
    guessed = "upper" in wanted and options.upper_column is None
    sure = [entry[1:] for role, entry in wanted.items() if role != "upper" or not guessed]
    mark = options.decimal or decimal_mark(sure, table.usual_mark)
    numbers: dict[str, NDArray[Any]] = {}
    for role, (nodes, texts, describer) in wanted.items():
        try:
            if role == "upper" and guessed:
                mark = options.decimal or decimal_mark([*sure, (texts, describer)], table.usual_mark)
            values = parse_numbers(texts, describer, mark)
        except InputError as error:
            if role != "upper" or not guessed:
                raise
            notices.append(passed_over_upper(error))
            continue
        numbers[role] = np.ones(len(parent), values.dtype)
        numbers[role][nodes] = values
    return Draft(parent, numbers, links.labels, name, guessed_upper=guessed and "upper" in numbers)


def _by_row(nodes: Ints, position: Ints, rows: int) -> Ints:
    """Put nodes in the order of their rows, in which cells are read fastest and the first bad one is named."""
    placed = np.full(rows, -1)
    placed[position[nodes]] = nodes
    return placed[placed >= 0]


def _priced_nodes(parent: Ints, position: Ints, cells: Cells, labels: Sequence[str], notices: list[str]) -> Ints:
    """List the nodes whose node cost is read. A leaf may leave it blank, since upgrading one does nothing."""
    is_parent = np.zeros(len(parent), np.bool_)
    is_parent[parent[parent >= 0]] = True
    filled = ~np.asarray(is_missing(cells))[position]
    if rowless := [labels[v] for v in np.flatnonzero(position < 0).tolist()]:
        notices.append(f"no row gives the node cost of {listing(rowless)}, so it is 1. Add a row with no parent.")
    return np.flatnonzero((position >= 0) & (is_parent | filled))


def _regular(table: Table, header: list[str], columns: dict[str, int]) -> tuple[dict[str, Cells], Ints] | None:
    """Give the wanted columns at once, unless some row needs a closer look."""
    if table.columns is None or not header[-1]:
        return None
    cells = {role: pc.utf8_trim_whitespace(table.columns[column]) for role, column in columns.items()}
    if pc.any(pc.is_in(cells["child"], to_cells(["", header[columns["child"]]]))).as_py():
        return None
    check_size(len(cells["child"]))
    return cells, table.first_row + np.arange(len(cells["child"]))


def _collect(
    table: Table, header: list[str], columns: dict[str, int], notices: list[str]
) -> tuple[dict[str, Cells], Ints]:
    """Keep the wanted columns of the rows that hold data, with each row's number as a spreadsheet shows it."""
    cells: dict[str, list[Cells]] = {role: [to_cells([])] for role in columns}
    numbers: list[Ints] = [np.empty(0, np.int64)]
    odd: dict[str, list[int]] = {"repeat the header and were skipped": [], "are short; the rest is blank": []}
    odd["name no parent or child and were skipped"] = []
    child, start = columns["child"], table.first_row
    while chunk := list(islice(table.rows, _CHUNK)):
        rows = np.arange(start, start + len(chunk))
        start += len(chunk)
        check_size(start - table.first_row)
        regular = set(map(len, chunk)) == {len(header)} and header[-1]
        if not regular or not {"", header[child]}.isdisjoint(map(str.strip, map(itemgetter(child), chunk))):
            keep = [i for i, row in enumerate(chunk) if _holds_data(row, int(rows[i]), header, columns, odd)]
            chunk, rows = [chunk[i] for i in keep], rows[keep]
        numbers.append(rows)
        for role, column in columns.items():
            cells[role].append(to_cells(list(map(itemgetter(column), chunk))))
    notices += [f"rows {listing(found)} {what}." for what, found in odd.items() if found]
    joined = {role: pc.utf8_trim_whitespace(pa.concat_arrays(parts)) for role, parts in cells.items()}
    return joined, np.concatenate(numbers)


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
    ends = [row[columns[role]].strip() for role in ("parent", "child")]
    if ends == [header[columns["parent"]], header[columns["child"]]]:
        repeats.append(number)
        return False
    if not any(ends):
        nameless.append(number)
    return any(ends)
