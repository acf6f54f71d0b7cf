"""``sdipt.read``: tell the format by content, and hand over to its reader."""

import os
import warnings
from pathlib import Path
from typing import Any

from sdipt.errors import InputError, Notice
from sdipt.formats.assembly import Draft, assemble
from sdipt.formats.instance_json import read_json
from sdipt.formats.knapsack import looks_like_knapsack, read_knapsack
from sdipt.formats.options import ReadOptions
from sdipt.formats.phylogenies.newick import looks_like_newick, read_newick
from sdipt.formats.tables.delimited import open_delimited
from sdipt.formats.tables.objects import open_frame, open_graph
from sdipt.formats.tables.spreadsheet import open_workbook
from sdipt.formats.tables.table import read_table
from sdipt.formats.text import decode
from sdipt.trees.tree import Tree

MOST_BYTES = 4 << 30
NEWICK_SUFFIXES = (".nwk", ".newick", ".tree", ".tre")
_ROUTINE = ("columns used", "read as a knapsack")
_MOST_WARNINGS = 10


def read(source: Any, **options: Any) -> Tree:
    """Read a tree from a file, a pandas DataFrame or a NetworkX graph.

    The options are the fields of ``ReadOptions``. Whatever was assumed or changed is listed in the tree's
    ``notices``, and warned of. Raises ``InputError`` naming the file, the row and the cause.
    """
    chosen = ReadOptions.of(options)
    if isinstance(source, str | os.PathLike):
        tree = read_bytes(load(Path(source)), str(source), chosen)
    else:
        tree = _read_object(source, chosen)
    worrying = [notice for notice in tree.notices if not notice.startswith(_ROUTINE)]
    if len(worrying) > _MOST_WARNINGS:
        worrying[_MOST_WARNINGS:] = [f"{len(worrying) - _MOST_WARNINGS:,} more notices are in tree.notices."]
    for notice in worrying:
        warnings.warn(notice, Notice, stacklevel=2)
    return tree


def load(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > MOST_BYTES else file.read(size + 1 if size else MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if max(size, len(data)) > MOST_BYTES:
        raise InputError(f"{path}: the file is larger than {MOST_BYTES >> 30} GiB, which is the limit")
    return data


def read_bytes(data: bytes, name: str, options: ReadOptions) -> Tree:
    notices: list[str] = []
    try:
        return assemble(_draft(data, Path(name).suffix.lower(), options, notices), options, notices)
    except InputError as error:
        joint = ", " if str(error).startswith(("row", "line")) else ": "
        raise InputError(f"{name}{joint}{error}") from None


def _draft(data: bytes, suffix: str, options: ReadOptions, notices: list[str]) -> Draft:
    if data.startswith(b"PK\x03\x04"):
        options.refuse_except("a workbook", "column", "sheet")
        return read_table(open_workbook(data, options, notices), options, notices)
    text = decode(data, options.encoding, notices)
    start = text[:1000].lstrip() or text.lstrip()
    if not start:
        raise InputError("the file is empty")
    if start.upper().startswith("#NEXUS"):
        raise InputError("this is a NEXUS file. Export its tree as Newick.")
    end = (text[-1000:].rstrip() or text.rstrip())[-2:]
    table_by_name = suffix in (".csv", ".tsv") and not end.endswith(("}", ");"))
    if start.startswith("{") and not table_by_name:
        options.refuse_except("JSON")
        return read_json(text)
    if (looks_like_newick(text) and not table_by_name) or (suffix in NEWICK_SUFFIXES and end[-1] == ";"):
        options.refuse_except("Newick", "tree")
        return read_newick(text, options, notices)
    if looks_like_knapsack(text):
        options.refuse_except("a knapsack file", "complement")
        return read_knapsack(text, options, notices)
    if start.startswith("[") and suffix == ".json":
        raise InputError("expected a JSON object with the keys parent and weight, not a list")
    if suffix == ".json" and "{" in start:
        raise InputError("line 1: not valid JSON: there is text before the opening brace")
    options.refuse_except("a table", "column")
    return read_table(open_delimited(text, options), options, notices)


def _read_object(source: Any, options: ReadOptions) -> Tree:
    if hasattr(source, "is_directed"):
        options.refuse_except("a graph", "weight_column", "lower_column", "upper_column", "cost_column", "root")
        table = open_graph(source, options)
    elif hasattr(source, "columns") and hasattr(source, "reset_index"):
        options.refuse_except("a DataFrame", "column")
        table = open_frame(source)
    else:
        raise InputError(f"cannot read a {type(source).__name__}. Pass a path, a DataFrame or a NetworkX graph.")
    notices: list[str] = []
    return assemble(read_table(table, options, notices), options, notices)
