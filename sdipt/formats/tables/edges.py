"""From the columns of a table with a row per edge or per case to a tree."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from sdipt.errors import InputError
from sdipt.formats.assembly import Draft
from sdipt.formats.cells import is_number
from sdipt.formats.options import ReadOptions
from sdipt.formats.tables.header import key_of
from sdipt.formats.tables.links import Forest, Links, away_from, one_link_each
from sdipt.formats.tables.names import MISSING, link_names
from sdipt.formats.tables.table import Sheet
from sdipt.formats.tables.values import read_values


def draft_of(sheet: Sheet, options: ReadOptions, notices: list[str]) -> Draft:
    """The sheet's columns are used up, so that a large table is never held twice."""
    if options.format == "favites":
        sheet = _without_recoveries(sheet, notices)
    links = link_names(sheet, options, notices)
    is_ggtree = [key_of(sheet.titles[role]) for role in ("parent", "child")] == ["parent", "node"]
    if is_ggtree := is_ggtree and bool((links.parent == links.child).any()):
        links = _free_roots(links, options.repair)
    if options.root is not None:
        if {"node_cost", "date"} & set(sheet.cells):
            raise InputError("with --root an edge may turn, so no column can hold its child's date or node cost")
        links = away_from(str(options.root), links)
    hint = "" if "tree" in sheet.titles else " If names repeat between separate trees, pass --tree-column."
    if options.format == "edges":
        hint = (
            " If the child comes first, pass --parent-column 2 --child-column 1. If the edges have no direction, "
            "pass --root."
        )
    forest = one_link_each(links, options.repair, notices, hint)
    labels = _ggtree_labels(sheet, forest, notices) if is_ggtree and "label" in sheet.cells else links.labels

    def name(v: int) -> str:
        return f"node {labels[v]}" + (f" (row {sheet.rows[at]})" if (at := forest.position[v]) >= 0 else "")

    numbers = read_values(sheet, forest, options, notices)
    guessed = "upper" in numbers and options.upper_column is None
    return Draft(forest.parent, numbers, labels, name, guessed_upper=guessed, order=forest.order)


def _without_recoveries(sheet: Sheet, notices: list[str]) -> Sheet:
    """FAVITES writes a recovery as a link from a case to itself."""
    infections = np.flatnonzero(pc.not_equal(sheet.cells["parent"], sheet.cells["child"]))
    if not len(infections):
        raise InputError("the list holds no transmission")
    if recoveries := len(sheet.rows) - len(infections):
        notices.append(f"rows that link a case to itself are recoveries, and were passed over: {recoveries:,} in all.")
    return sheet.take(infections)


def _free_roots(links: Links, repair: bool) -> Links:
    """ggtree and tidytree give a root as its own parent. A root of another kind beside it is then a lost link."""
    blank, rowless = links.row[links.parent < 0], np.setdiff1d(links.parent[links.parent >= 0], links.child)
    if not repair and (len(blank) or len(rowless)):
        fault = f"row {blank[0]} has no parent" if len(blank) else f"the parent {links.labels[rowless[0]]!r} has no row"
        raise InputError(
            f"{fault}, and another node is its own parent. Correct that, or pass --repair to make both roots."
        )
    return replace(links, parent=np.where(links.parent == links.child, -1, links.parent))


def _ggtree_labels(sheet: Sheet, forest: Forest, notices: list[str]) -> Sequence[str]:
    """A node with no label, or with a support value, keeps its number."""
    notices.append(f"columns used: names = {sheet.titles['label']}. The root is its own parent, as ggtree writes it.")
    given, inner, numbers = sheet.cells["label"].to_pylist(), set(forest.parent.tolist()), list(forest.links.labels)
    labels = list(numbers)
    for v, at in enumerate(forest.position.tolist()):
        if at >= 0 and given[at] not in MISSING and not (v in inner and is_number(given[at].partition("/")[0])):
            labels[v] = numbers[v][: numbers[v].rfind("/") + 1] + given[at]
    uses = Counter(labels)
    return [label if uses[label] == 1 else f"{label} #{own}" for label, own in zip(labels, numbers, strict=True)]
