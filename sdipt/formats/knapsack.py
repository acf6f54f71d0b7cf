"""Knapsack files in the layouts of Pisinger, kplib, and Jooken, Leyman and De Causmaecker.

Each item becomes a tree of one edge, from ``hub<i>`` to ``item<i>``, whose weight is the item's profit. The
edge and its hub both cost the item's size, so edge and node problems alike have the knapsack's optimum.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdipt.errors import InputError
from sdipt.formats.assembly import Draft
from sdipt.formats.cells import Cells, Describe, decimal_mark, parse_numbers, to_cells
from sdipt.formats.options import ReadOptions
from sdipt.numbers.arrays import Ints
from sdipt.numbers.scalars import to_exact
from sdipt.trees.tree import check_size

_START = re.compile(r"(?:\s*#.*\n)*\s*\d+(?:[^\S\n]+[\d.,eE+-]+)?[^\S\n]*\n\s*[\d.+-]")


@dataclass(frozen=True)
class _Line:
    number: int
    cells: list[str]


def looks_like_knapsack(text: str) -> bool:
    return bool(_START.match(text[:10_000]))


def read_knapsack(text: str, options: ReadOptions, notices: list[str]) -> Draft:
    """With ``complement``, pose the covering problem of what to leave out: profits and sizes change places."""
    lines = [
        _Line(number, cells)
        for number, line in enumerate(text.split("\n"), 1)
        if (cells := line.partition("#")[0].split())
    ]
    capacity, items = _layout(lines)

    def column(at: int, what: str, among: list[_Line]) -> tuple[Cells, Describe]:
        return to_cells([line.cells[at] for line in among]), lambda i: f"line {among[i].number}: the {what}"

    texts = [column(-2, "profit", items), column(-1, "size", items), column(-1, "capacity", [capacity])]
    mark = options.decimal or decimal_mark(texts, ".")
    profit, size, room = (parse_numbers(cells, describe, mark) for cells, describe in texts)
    budget, target = to_exact(room.tolist()[0], "the capacity"), None
    if options.complement:
        profit, size, budget, target = size, profit, None, budget  # type: ignore[assignment]
    n = len(items)
    parent, columns = hub_forest(profit, size)
    labels = [f"{kind}{i}" for i in range(1, n + 1) for kind in ("hub", "item")]
    notices.append(f"read as a knapsack of {n:,} items with capacity {capacity.cells[-1]}.")
    return Draft(parent, columns, labels, lambda v: f"line {items[v // 2].number}", budget, target)


def hub_forest(profit: NDArray[Any], size: NDArray[Any]) -> tuple[Ints, dict[str, Any]]:
    """Give the parents and the columns of the forest, in which each hub is followed by its item."""
    parent = np.full(2 * len(size), -1)
    parent[1::2] = np.arange(0, len(parent), 2)
    cost, node_cost = np.repeat(size, 2), np.repeat(size, 2)
    node_cost[1::2] = 0
    return parent, {"weight": np.repeat(profit, 2), "cost": cost, "node_cost": node_cost}


def _layout(lines: list[_Line]) -> tuple[_Line, list[_Line]]:
    """Give the line that ends with the capacity, and the item lines."""
    if len(lines[0].cells[0]) > 12 or len(lines) < 2:
        raise InputError(f"line {lines[0].number}: not the start of a knapsack file")
    n = int(lines[0].cells[0])
    check_size(2 * n)
    if len(lines[0].cells) == 2:
        capacity, items, width = lines[0], lines[1:], 2
        if len(items) == n + 1 and len(items[-1].cells) == n and set(items[-1].cells) <= {"0", "1"}:
            items = items[:-1]  # a known solution
    elif len(lines[1].cells) == 1:
        capacity, items, width = lines[1], lines[2:], 2
    else:
        capacity, items, width = lines[-1], lines[1:-1], 3
        if len(capacity.cells) != 1:
            raise InputError(f"line {capacity.number}: expected the capacity alone. Is the file cut short?")
    for line in items[:n]:
        if len(line.cells) != width:
            expected = "id, profit and size" if width == 3 else "profit and size"
            raise InputError(f"line {line.number}: expected {expected}, but found {len(line.cells)} values")
    if len(items) != n:
        raise InputError(
            f"line {lines[0].number} announces a knapsack of {n} items, but {len(items)} follow. "
            "If this is an edge table, give it a header such as: parent child"
        )
    return capacity, items
