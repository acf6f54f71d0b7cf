"""From the text in a table's parent and child columns to numbered nodes.

Labels are text: ``007`` is not ``7``. Nodes are numbered in the order of their labels, shortest first, so the
order of the rows does not even decide a tie.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sdipt.errors import InputError
from sdipt.formats.assembly import listing
from sdipt.formats.cells import Cells, to_cells
from sdipt.formats.tables.links import Links
from sdipt.formats.tables.numbering import number
from sdipt.numbers.arrays import Ints

MISSING = frozenset({"", "NA"})
# These mark a root too, unless a case has that very name.
_USUALLY_MISSING = frozenset({"na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-1"})
_PLACEHOLDERS = frozenset({"unknown", "index", "imported", "missing", "?", "-", "\u2013", "\u2014", "."})
_LIST_MARKS = re.compile(r"\s*[,;|\n]\s*")
_LOOSE_LIST_MARKS = re.compile(r"(?:[\s/&+,;|]|\b(?:or|and)\b)+")
_WHOLE_FLOAT = re.compile(r"\d+[.,]0")


@dataclass(frozen=True, eq=False)
class _Coded:
    """Both columns as positions in an ordered list of distinct names."""

    names: Cells
    child: Ints
    parent: Ints


def link_names(
    children: Cells, parents: Cells, trees: Cells | None, rows: Ints, notices: list[str]
) -> tuple[Links, Ints]:
    """Give the links, and the position in the table that each came from."""
    if blank := rows[np.asarray(is_missing(children))].tolist():
        raise InputError(f"row{'s' * (len(blank) > 1)} {listing(blank)}: the child is missing")
    parents = pc.if_else(is_missing(parents), "", parents)
    coded, source = _encode(children, parents), np.arange(len(rows))
    if meaning := _meanings(coded, notices):
        meant = [meaning.get(cell) or (cell,) for cell in parents.to_pylist()]
        source = np.repeat(source, list(map(len, meant)))
        children, parents = children.take(source), to_cells([name for names in meant for name in names])
    if trees is not None:
        # A character that no cell holds keeps tree "a/b", case "c" apart from tree "a", case "b/c".
        trees, joint = trees.take(source), to_cells(["\0"])[0]
        children = pc.binary_join_element_wise(trees, children, joint)
        parents = pc.if_else(pc.equal(parents, ""), "", pc.binary_join_element_wise(trees, parents, joint))
    if meaning or trees is not None:
        coded = _encode(children, parents)
    blank_name = int(coded.names[0].as_py() == "")  # it comes first, and is no node
    labels = pc.replace_substring(coded.names[blank_name:], "\0", "/").to_pylist()
    return Links(coded.child - blank_name, coded.parent - blank_name, rows[source], labels), source


def is_missing(cells: Cells) -> Cells:
    return pc.is_in(cells, to_cells(sorted(MISSING)))


def _encode(children: Cells, parents: Cells) -> _Coded:
    names, codes = number(pa.concat_arrays([children, parents]))
    return _Coded(names, codes[: len(children)], codes[len(children) :])


def _meanings(coded: _Coded, notices: list[str]) -> dict[str, list[str]]:
    """Interpret the parent cells that name no child: no parent, several, or just a root."""
    is_child = np.zeros(len(coded.names), np.bool_)
    is_child[coded.child] = True
    strangers = sorted(filter(None, coded.names.filter(~is_child).to_pylist()))
    meaning = {cell: [""] for cell in strangers if cell.casefold() in _USUALLY_MISSING}
    strangers = [cell for cell in strangers if cell not in meaning]
    all_names = cache(lambda: set(coded.names.to_pylist()))
    if (
        not is_child[coded.parent].any()
        and all(map(_WHOLE_FLOAT.fullmatch, strangers))
        and any(cell[:-2] in all_names() for cell in strangers)
    ):
        notices.append(f"parents such as {strangers[0]} were saved as floats, and are read as {strangers[0][:-2]}.")
        return meaning | {cell: [cell[:-2]] for cell in strangers}
    meaning |= {cell: names for cell in strangers if (names := _several(cell, all_names))}
    _warn_of_doubtful_roots([cell for cell in strangers if cell not in meaning], coded.names.filter(is_child), notices)
    return meaning


def _several(cell: str, all_names: Callable[[], set[str]]) -> list[str]:
    """Split a list of parents. A name such as ``Smith, J.``, whose parts are no names, stays whole."""
    if cell.isalnum():
        return []
    inner = re.sub(r"^c?[(\[{](.*)[)\]}]$", r"\1", cell)
    for marks, enough in ((_LIST_MARKS, any), (_LOOSE_LIST_MARKS, all)):
        names = [name for part in marks.split(inner) if (name := part.strip("'\" "))]
        if len(names) > 1 and enough(name in all_names() for name in names):
            return names
    names = _LIST_MARKS.split(inner)
    return names if len(names) > 1 and all(map(str.isdigit, names)) else []


def _warn_of_doubtful_roots(roots: list[str], children: Cells, notices: list[str]) -> None:
    if placeholders := [repr(root) for root in roots if root.casefold() in _PLACEHOLDERS]:
        notices.append(
            f"the parent {listing(placeholders)} has no row and is read as a root with edges of its own. "
            "If it means no parent, leave those cells blank."
        )
    if roots:
        loose = (pc.utf8_ltrim(pc.utf8_lower(names), "0") for names in (children, to_cells(roots)))
        twin = pc.index_in(*loose)
        pairs = zip(twin.drop_null().to_pylist(), children.filter(twin.is_valid()).to_pylist(), strict=True)
        if alike := sorted(f"{roots[root]} and {child}" for root, child in pairs):
            notices.append(f"these look alike but are read as different nodes: {'; '.join(alike[:8])}.")
