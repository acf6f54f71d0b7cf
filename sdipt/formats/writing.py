"""``sdipt.write``: save an instance in the format that the file's suffix names."""

import io
import os
from collections import Counter
from collections.abc import Iterator

from sdipt.errors import InputError
from sdipt.formats.assembly import written_columns
from sdipt.formats.csv_files import csv_text
from sdipt.formats.files.content import normalise_text
from sdipt.formats.instance_json import write_json
from sdipt.formats.phylogenies.newick import NEWICK_SUFFIXES, write_newick
from sdipt.formats.saving import file_type, save
from sdipt.formats.tables.node_names import MISSING
from sdipt.trees.tree import Tree

SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", *NEWICK_SUFFIXES)
_EXCEL_ROWS = 2**20


def write(tree: Tree, path: str | os.PathLike[str]) -> None:
    """Save a tree, so that ``sdipt.read`` gives the same instance back.

    Only JSON keeps the order of the nodes, and the tree's own budget and target.

    Parameters
    ----------
    tree
        The instance.
    path
        The file, which is replaced if it exists. Its suffix names the format: ``.json``, ``.csv``, ``.tsv``, ``.xlsx``,
        or for Newick ``.nwk``, ``.newick``, ``.tree`` or ``.tre``.

    Raises
    ------
    InputError
        If the suffix is unknown, the file cannot be written, or the format cannot hold the tree. For example, Newick
        holds no forest, and only JSON holds two nodes with one label.

    Examples
    --------
    >>> import sdipt
    >>> sdipt.write(sdipt.Tree.from_parents([-1, 0, 0], weight=[0, 4, 9], budget=1), "small.json")
    >>> sdipt.read("small.json").budget
    1
    """
    suffix = file_type(path, SUFFIXES)
    if suffix == ".json":
        return save(path, write_json(tree))
    for label, uses in Counter(tree.labels or ()).items():
        if uses > 1 or label in MISSING or label != normalise_text(label).strip() or not label.isprintable():
            raise InputError(f"the label {label!r} would not read back from {suffix}. Write .json instead.")
    if suffix in NEWICK_SUFFIXES:
        return save(path, write_newick(tree))
    if suffix == ".xlsx":
        return save(path, _workbook(tree))
    rows = _rows(tree)
    return save(path, csv_text(next(rows), rows, "," if suffix == ".csv" else "\t"))


def _rows(tree: Tree) -> Iterator[list[str]]:
    columns = written_columns(tree)
    yield ["parent", "child", *columns]
    numbers = zip(*columns.values(), strict=True)
    for v, (parent, values) in enumerate(zip(tree.parent.tolist(), numbers, strict=True)):
        yield [tree.label(parent) if parent >= 0 else "", tree.label(v), *values]


def _workbook(tree: Tree) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if len(tree.parent) >= _EXCEL_ROWS:
        raise InputError(f"a worksheet holds {_EXCEL_ROWS:,} rows. Write .csv instead.")
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet("tree")
    for number, row in enumerate(_rows(tree)):
        cells = []
        for at, text in enumerate(row):
            # Excel keeps 15 digits. Longer numbers stay text, as labels do, even those that start with "=".
            numeric = number > 0 and at >= 2 and len(text) <= 15
            cells.append(WriteOnlyCell(sheet, float(text) if numeric else text))
            if not numeric:
                cells[-1].data_type = "s"
        sheet.append(cells)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()
