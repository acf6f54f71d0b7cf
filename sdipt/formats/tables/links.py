"""From parent-child links, as dirty as contact tracing gets, to one parent per node."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdipt.errors import InputError
from sdipt.formats.assembly import listing
from sdipt.numbers.arrays import Ints
from sdipt.trees.topology import parents_first

_MOST_FAULTS_SHOWN = 20


@dataclass(frozen=True, eq=False)
class Links:
    """In file order: each link's child, its parent (-1 for none) and its row."""

    child: Ints
    parent: Ints
    row: Ints
    labels: Sequence[str]


def one_link_each(links: Links, repair: bool, notices: list[str], hint: str = "") -> Ints:
    """Give per node the link that defines it, or -1. Faults are refused, or repaired and reported."""
    n = len(links.labels)
    kept = np.full(n, -1)
    kept[links.child] = np.arange(len(links.child))
    parent = np.full(n, -1, np.int32)
    parent[links.child] = links.parent
    if np.count_nonzero(kept >= 0) == len(links.child) and parents_first(parent)[1] < 0:
        return kept
    kept, faults = _repair(links, trace_cycles=not repair)
    if not repair:
        shown = [cause for cause, _ in faults[:_MOST_FAULTS_SHOWN]]
        if len(faults) > len(shown):
            shown.append(f"... and {len(faults) - len(shown):,} more")
        raise InputError(
            "the links do not form a tree.\n  " + "\n  ".join(shown) + "\nCorrect these rows, or pass --repair "
            f"to keep each case's first parent and drop self-links and links that close a cycle.{hint}"
        )
    notices += [f"repair: {cause}; {cure}." for cause, cure in faults]
    return kept


def _repair(links: Links, trace_cycles: bool) -> tuple[Ints, list[tuple[str, str]]]:
    """Accept links in file order, each unless it is faulty. Gives those kept, and each fault with its cure."""
    labels, rows, parents = links.labels, links.row.tolist(), links.parent.tolist()
    kept = [-1] * len(labels)
    above = [-1] * len(labels)
    top = list(range(len(labels)))  # union-find: leads to the root of each node's tree so far
    faults: list[tuple[str, str]] = []
    for link, (child, parent) in enumerate(zip(links.child.tolist(), parents, strict=True)):
        first = kept[child]
        if parent == child:
            faults.append((f"row {rows[link]}: {labels[child]} is its own parent", "dropped the link"))
        elif above[child] >= 0 or (first >= 0 and parent < 0):
            faults.append(_second_link(links, first, link, keep=first))
        elif parent >= 0 and _root(top, parent) == child:
            others = ""
            if trace_cycles and len(faults) < _MOST_FAULTS_SHOWN:
                others, v, on_cycle = " with row", parent, []
                while v != child:
                    on_cycle.append(rows[kept[v]])
                    v = above[v]
                others += f"{'s' * (len(on_cycle) > 1)} {listing(sorted(on_cycle))}"
            cause = f"row {rows[link]}: the link from {labels[parent]} to {labels[child]} closes a cycle{others}"
            faults.append((cause, "dropped the link"))
        else:
            if first >= 0:
                faults.append(_second_link(links, first, link, keep=link))
            kept[child], above[child] = link, parent
            if parent >= 0:
                top[child] = _root(top, parent)
    return np.array(kept), faults


def _root(top: list[int], v: int) -> int:
    while top[v] != v:
        top[v] = top[top[v]]
        v = top[v]
    return v


def _second_link(links: Links, first: int, second: int, keep: int) -> tuple[str, str]:
    a, b = (links.labels[p] if (p := links.parent[link]) >= 0 else "none" for link in (first, second))
    child, row_a, row_b = links.labels[links.child[first]], links.row[first], links.row[second]
    where = f"row {row_a}" if row_a == row_b else f"rows {row_a} and {row_b}"
    if links.parent[first] == links.parent[second]:
        return f"{where}: {child} is repeated", "kept the first"
    return f"{where}: {child} has two parents ({a}, {b})", f"kept {a if keep == first else b}"
