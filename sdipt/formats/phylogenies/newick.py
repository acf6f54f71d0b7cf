"""Newick, with branch lengths as weights. No recursion, so any depth."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from sdipt.errors import InputError
from sdipt.formats.assembly import Draft, listing, written_columns
from sdipt.formats.cells import parse_numbers, to_cells
from sdipt.formats.options import ReadOptions
from sdipt.trees.tree import Tree, check_size

_COMMENT = r"\[(?:[^\[\]]++|\[[^\[\]]*+\])*+\]"
# A quote opens a label only at its start: GEBA's taxa have apostrophes inside unquoted names.
_TOKEN = re.compile(
    rf"""\s*+(?:(?P<mark>[(),:;])|(?P<comment>{_COMMENT})|'(?P<single>(?:[^']++|'')*+)'|"(?P<double>[^"]*+)\""""
    r"""|(?P<word>[^()\[\],:;'"][^()\[\],:;]*+)|(?P<stray>.))""",
    re.DOTALL,
)
_START = re.compile(rf"(?:\s*+(?:{_COMMENT}|#.*\n))*+\s*+(?=\()")
_OWN_COMMENT = re.compile(r"\[&sdipt:lower=([^,]*),cost=([^,]*),node_cost=([^\]]*)\]")
_UPPER_COMMENT = re.compile(r"\[&sdipt:upper=([^\]]*)\]")
_OWN_COLUMNS = {"lower": "0", "cost": "1", "node_cost": "1"}


@dataclass
class _Nodes:
    """One tree's nodes, parents first."""

    parent: list[int] = field(default_factory=list)
    label: list[str | None] = field(default_factory=list)
    length: list[str | None] = field(default_factory=list)
    own: dict[int, tuple[str, ...]] = field(default_factory=dict)
    upper: dict[int, str] = field(default_factory=dict)

    def add(self, parent: int) -> int:
        check_size(len(self.parent) + 1)
        self.parent.append(parent)
        self.label.append(None)
        self.length.append(None)
        return len(self.parent) - 1


def looks_like_newick(text: str) -> bool:
    return bool(_START.match(text))


def read_newick(text: str, options: ReadOptions, notices: list[str]) -> Draft:
    wanted, count, nodes = options.tree or 1, 0, None
    for count, tree in enumerate(_trees(text), 1):
        if count == wanted:
            nodes = tree
    if nodes is None:
        raise InputError(f"there is no tree {wanted}: the file holds {count}")
    if count > 1 and options.tree is None:
        notices.append(f"the file holds {count} trees; read the first. Pass --tree N for another.")
    labels, n = _distinct_labels(nodes), len(nodes.parent)
    texts = {}
    missing = [labels[v] for v in range(1, n) if nodes.length[v] is None]
    if len(missing) < n - 1:
        texts["weight"] = ["0", *(length or "1" for length in nodes.length[1:])]
        if missing:
            notices.append(f"there is no length above {listing(missing)}, so the weight there is 1.")
    if nodes.own:
        for at, (key, default) in enumerate(_OWN_COLUMNS.items()):
            texts[key] = [nodes.own[v][at] if v in nodes.own else default for v in range(n)]
    if nodes.upper:  # an edge with no bound of its own cannot be raised
        texts["upper"] = [nodes.upper.get(v) or nodes.length[v] or "1" for v in range(n)]
    columns = {
        key: parse_numbers(to_cells(cells), lambda v, key=key: f"node {labels[v]}: the {key}")  # type: ignore[misc]
        for key, cells in texts.items()
    }
    return Draft(np.array(nodes.parent), columns, labels, lambda v: f"node {labels[v]}")


def _trees(text: str) -> Iterator[_Nodes]:
    def fault(at: int, cause: str) -> InputError:
        line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
        return InputError(f"line {line}, column {column}: {cause}")

    nodes = _Nodes()
    v, fresh, after_colon, started = nodes.add(-1), True, False, False
    for token in _TOKEN.finditer(text.rstrip(), start.end() if (start := _START.match(text)) else 0):
        kind = token.lastgroup or ""
        value, at = token[kind], token.start(kind)
        if kind == "comment":
            if own := _OWN_COMMENT.fullmatch(value):
                nodes.own[v] = own.groups()
            elif upper := _UPPER_COMMENT.fullmatch(value):
                nodes.upper[v] = upper[1]
            continue
        if kind == "stray":
            raise fault(at, f"{value} is never closed or opened")
        if kind != "mark":
            if nodes.length[v] is not None or (not after_colon and nodes.label[v] is not None):
                raise fault(at, f"expected a comma or a bracket before {value[:30]!r}")
            if kind == "word":
                value = value.strip().replace("\n", "")
            (nodes.length if after_colon else nodes.label)[v] = value.replace("''", "'") if kind == "single" else value
        elif value == ":":
            if after_colon or nodes.length[v] is not None:
                raise fault(at, "a second colon. Put quotes around a label that holds one.")
        elif value == "(":
            if not fresh:
                raise fault(at, "expected a comma or a semicolon before this bracket")
            v = nodes.add(v)
        elif (value == ";") != (v == 0):
            raise fault(at, "a bracket is still open" if value == ";" else f"{value!r} is outside the tree's brackets")
        elif value == ";":
            if started:
                yield nodes
            nodes = _Nodes()
            nodes.add(-1)
        else:
            v = nodes.add(nodes.parent[v]) if value == "," else nodes.parent[v]
        mark = value if kind == "mark" else ""
        fresh, after_colon, started = mark in ("(", ",", ";"), mark == ":", mark != ";"
    if v != 0:
        raise fault(len(text.rstrip()), "a bracket is still open. Is the file cut short?")
    if len(nodes.parent) > 1:
        yield nodes


def _distinct_labels(nodes: _Nodes) -> list[str]:
    """Name unnamed inner nodes, and those that share a support value, by their first and last leaves."""
    n, uses = len(nodes.parent), Counter(nodes.label)
    labels = [label or f"node {v}" for v, label in enumerate(nodes.label)]
    first, last = list(range(n)), list(range(n))
    for v in range(n - 1, 0, -1):
        above = nodes.parent[v]
        first[above] = first[v]
        if last[above] == above:
            last[above] = last[v]
    for v, label in enumerate(nodes.label):
        if first[v] != v and (not label or uses[label] > 1):
            leaves = " and ".join(labels[leaf] for leaf in dict.fromkeys((first[v], last[v])))
            labels[v] = f"{label} (ancestor of {leaves})" if label else f"ancestor of {leaves}"
    uses = Counter(labels)
    return [label if uses[label] == 1 else f"{label} #{v}" for v, label in enumerate(labels)]


def write_newick(tree: Tree) -> str:
    """Write one tree. Bounds and costs go in comments that other programs pass over."""
    children: dict[int, list[int]] = {}
    for v, parent in enumerate(tree.parent.tolist()):
        children.setdefault(parent, []).append(v)
    if len(children[-1]) > 1:
        raise InputError("Newick holds one tree, and this is a forest. Write CSV or JSON.")
    weight, lower, cost, node_cost, *upper = written_columns(tree).values()
    parts: list[str] = []
    pending: list[int | str] = [";\n", children[-1][0]]
    while pending:
        entry = pending.pop()
        if isinstance(entry, str):
            parts.append(entry)
            continue
        label = tree.label(entry).replace("'", "''")
        own = f"[&sdipt:lower={lower[entry]},cost={cost[entry]},node_cost={node_cost[entry]}]"
        own += "".join(f"[&sdipt:upper={bounds[entry]}]" for bounds in upper)
        pending.append(f"{')' * (entry in children)}'{label}':{weight[entry]}{own}")
        for child in reversed(children.get(entry, [])):
            pending += [child, "(" if child == children[entry][0] else ","]
    return "".join(parts)
