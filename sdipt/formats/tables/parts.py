"""From a table to the trees in it: one, or one for each value of the tree column, or a knapsack."""

from dataclasses import replace
from functools import partial
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from sdipt.errors import InputError
from sdipt.formats.assembly import Draft, Part
from sdipt.formats.cells import Cells, Describe, joined, matching
from sdipt.formats.knapsacks.forest import Items
from sdipt.formats.options import ReadOptions
from sdipt.formats.tables.doubts import could_be_settings, refuse_settings
from sdipt.formats.tables.edges import draft_of
from sdipt.formats.tables.header import find_columns, item_columns, key_of, weights_hint
from sdipt.formats.tables.table import Sheet, Table, sheet_of

_SAMPLE_ROWS = 500


def table_parts(table: Table, options: ReadOptions, notices: list[str]) -> list[Part]:
    header = [cell.strip() for cell in table.header]
    if columns := item_columns(header, options):
        options.refuse_except("a table of items", "complement", "weight_column", "cost_column", "sheet")
        notices.append(f"columns used: {', '.join(f'{role} = {header[at]}' for role, at in columns.items())}.")
        return [partial(_items(sheet_of(table, columns, notices)).draft, options)]
    if options.format == "knapsack":
        raise InputError(
            "no columns of profits and sizes were found. Name them with --weight-column and --cost-column."
        )
    if options.complement:
        raise InputError("--complement does not apply to a table")
    found = find_columns(header, options, notices)
    columns = {"parent": found["parent"], "child": found["child"]} | found
    keys, sample = [key_of(cell) for cell in header], None
    if (keys[found["parent"]], keys[found["child"]]) == ("parent", "node") and "label" in keys:
        columns["label"] = keys.index("label")
    if options.parent_column is None and could_be_settings(keys[found["parent"]], keys[found["child"]]):
        sample = list(islice(table.rows, _SAMPLE_ROWS))
        table = replace(table, rows=chain(sample, table.rows))
    sheet = sheet_of(table, columns, notices)
    if sample is not None:
        others = {name: at for at, name in enumerate(header) if at not in columns.values()}
        refuse_settings(
            sheet, {name: [row[at].strip() for row in sample if at < len(row)] for name, at in others.items()}
        )
    if "tree" in columns and len(blank := matching(joined(sheet.cells["tree"]), "^$")):
        raise InputError(f"row {sheet.rows[blank[0]]}: the tree column is empty")

    def read(positions: np.ndarray | None, notices: list[str]) -> Draft:
        draft = draft_of(sheet if positions is None else sheet.take(positions), options, notices)
        return replace(draft, weights_hint="" if options.weight_column else weights_hint(header))

    if options.tree is None or "tree" not in columns:
        return [partial(read, None)]
    sheet.cells.update({role: pa.chunked_array([joined(cells)]) for role, cells in sheet.cells.items()})
    trees = np.asarray(joined(sheet.cells["tree"]).dictionary_encode().indices)
    return [partial(read, own) for own in np.split(trees.argsort(kind="stable"), np.bincount(trees).cumsum()[:-1])]


def _items(sheet: Sheet) -> Items:
    cells = {role: joined(column) for role, column in sheet.cells.items()}
    names = cells.pop("name").to_pylist() if "name" in cells else []
    if len(names) > 1 and key_of(names[-1]) in ("total", "totals", "sum", "grandtotal"):
        raise InputError(f"row {sheet.rows[-1]}: {names[-1]} seems to add up the items. Remove or rename it.")
    if "capacity" in cells:
        given = set(cells["capacity"].to_pylist()) - {""}
        if len(given) != 1 or not str(cells["capacity"][0]):
            raise InputError("the capacity must stand in the first row, and be the same or blank in the others")
        cells["capacity"] = cells["capacity"][:1]

    def described(role: str) -> tuple[Cells, Describe]:
        return cells[role], lambda i: f"row {sheet.rows[i]}: {sheet.titles[role]}"

    distinct = names if all(names) and len(set(names)) == len(names) else None
    return Items(
        {role: described(role) for role in cells}, lambda i: f"row {sheet.rows[i]}", distinct, sheet.usual_mark
    )
