"""From the text in a table's parent and child columns to numbered nodes.

Labels are text: ``007`` is not ``7``. Nodes are numbered in the order of their labels, shortest first, so the
order of the rows does not even decide a tie.
"""

import re
from collections.abc import Container
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from sdipt.errors import InputError
from sdipt.formats.assembly import in_rows
from sdipt.formats.cells import Cells, drained, joined, to_cells
from sdipt.formats.options import ReadOptions
from sdipt.formats.tables.doubts import plainly, warn_of_roots
from sdipt.formats.tables.links import Links
from sdipt.formats.tables.numbering import Names, number
from sdipt.formats.tables.table import Sheet
from sdipt.numbers.arrays import Nodes

MISSING = frozenset({"", "NA"})
# These mark a root too, unless a case has that very name.
_USUALLY_MISSING = frozenset({"na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-1"})
_LIST_MARKS = re.compile(r"\s*[,;|\n]\s*")
_LOOSE_LIST_MARKS = re.compile(r"(?:[\s/&+,;|]|\b(?:or|and)\b)+")
_WHOLE_FLOAT = re.compile(r"\d+[.,]0")
_EXPONENT_OR_ROUND = re.compile(r"\d(?:\.\d+)?[eE]\+\d\d|[1-9]\d{0,9}00000")


@dataclass(frozen=True, eq=False)
class _Coded:
    """Both columns as positions in an ordered list of distinct names, whose cells are the children and the parents."""

    names: Names
    child: Nodes
    parent: Nodes


def link_names(sheet: Sheet, options: ReadOptions, notices: list[str]) -> Links:
    coded = _encode(drained([*sheet.cells.pop("child").chunks, *sheet.cells.pop("parent").chunks]))
    names, count = coded.names, len(sheet.rows)
    is_child = names.index < count  # a name's first cell is a child's, if any is
    if blank := [code for code in map(names.find, MISSING) if code >= 0 and is_child[code]]:
        raise InputError(f"{in_rows(sheet.rows[np.isin(coded.child, blank)].tolist())}: the child is missing")
    strangers: list[str] = names[np.flatnonzero(~is_child)]
    absent = {*MISSING, *(cell for cell in strangers if cell.casefold() in _USUALLY_MISSING)}
    if options.no_parent is not None:
        absent |= {form.format(cell.strip()) for cell in str(options.no_parent).split(",") for form in ("{}", "{}.0")}
    strangers = sorted(set(strangers) - absent)
    children, parents, source = names.cells[:count], names.cells[count:], np.arange(count, dtype=np.int32)
    if strangers and all(map(_WHOLE_FLOAT.fullmatch, strangers)) and _saved_as_floats(coded, is_child, strangers):
        notices.append(f"parents such as {strangers[0]} were saved as floats, and are read as {strangers[0][:-2]}.")
        meaning = {cell: [cell[:-2]] for cell in strangers}
        roots = [cell[:-2] for cell in strangers if cell[:-2] not in names]
    else:
        meaning = {cell: several for cell in strangers if (several := _several(cell, names))}
        meaning |= _with_exponents(strangers, names, is_child, notices)
        roots = [cell for cell in strangers if cell not in meaning]
    warn_of_roots(roots, children, sheet.titles, notices)
    if not meaning and "tree" not in sheet.cells:
        return _links(coded, absent, is_child, source, sheet.rows)
    parents = pc.if_else(pc.is_in(parents, to_cells(sorted(absent))), "", parents)
    if meaning:
        meant = [meaning.get(cell) or (cell,) for cell in parents.to_pylist()]
        source = np.repeat(source, list(map(len, meant)))
        children, parents = children.take(source), to_cells([name for several in meant for name in several])
    if "tree" in sheet.cells:
        # A character that no cell holds keeps tree "a/b", case "c" apart from tree "a", case "b/c".
        trees, joint = joined(sheet.cells.pop("tree")).take(source), to_cells(["\0"])[0]
        children = pc.binary_join_element_wise(trees, children, joint)
        parents = pc.if_else(pc.equal(parents, ""), "", pc.binary_join_element_wise(trees, parents, joint))
    links = _links(_encode(joined(children, parents)), {""}, None, source, sheet.rows[source])
    return replace(links, labels=Names(pc.replace_substring(links.labels.cells, "\0", "/"), links.labels.index))


def _encode(both: Cells) -> _Coded:
    names, codes = number(both)
    return _Coded(names, codes[: len(both) // 2], codes[len(both) // 2 :])


def _links(coded: _Coded, absent: set[str], is_child: np.ndarray | None, source: Nodes, rows: Nodes) -> Links:
    """Take out the names that mean no parent. One that a case has too stays a node."""
    child, parent, index = coded.child, coded.parent, coded.names.index
    for code in sorted({*map(coded.names.find, absent)} - {-1}, reverse=True):
        parent[parent == code] = -1
        if is_child is None or not is_child[code]:
            child, parent, index = child - (child > code), parent - (parent > code), np.delete(index, code)
    return Links(child, parent, source, rows, Names(coded.names.cells, index))


def _saved_as_floats(coded: _Coded, is_child: np.ndarray, strangers: list[str]) -> bool:
    return not is_child[coded.parent].any() and any(cell[:-2] in coded.names for cell in strangers)


def _with_exponents(
    strangers: list[str], names: Names, is_child: np.ndarray, notices: list[str]
) -> dict[str, list[str]]:
    """R writes 100000 as 1e+05 in a column of doubles, but in full in one of integers. Match such parents to cases."""
    meaning = {}
    for cell in filter(_EXPONENT_OR_ROUND.fullmatch, strangers):
        other = np.format_float_scientific(float(cell), trim="-") if cell.isdigit() else plainly(cell)
        if (code := names.find(other)) >= 0 and is_child[code]:
            meaning[cell] = [other]
    if meaning:
        cell, [other] = next(iter(meaning.items()))
        notices.append(f"parents such as {cell} are read as the case with the same number, {other}.")
    return meaning


def _several(cell: str, all_names: Container[str]) -> list[str]:
    """Split a list of parents. A name such as ``Smith, J.``, whose parts are no names, stays whole."""
    if cell.isalnum():
        return []
    inner = re.sub(r"^c?[(\[{](.*)[)\]}]$", r"\1", cell)
    for marks, enough in ((_LIST_MARKS, any), (_LOOSE_LIST_MARKS, all)):
        names = [name for part in marks.split(inner) if (name := part.strip("'\" "))]
        if len(names) > 1 and enough(name in all_names for name in names):
            return names
    names = _LIST_MARKS.split(inner)
    return names if len(names) > 1 and all(map(str.isdigit, names)) else []
