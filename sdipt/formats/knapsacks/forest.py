"""A knapsack as a forest.

Each item becomes a tree of one edge, from ``hub<i>`` to ``item<i>``, whose weight is the item's profit. The
edge and its hub both cost the item's size, so edge and node problems alike have the knapsack's optimum.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdipt.formats.assembly import Draft
from sdipt.formats.cells import Cells, Describe, decimal_mark, parse_numbers
from sdipt.formats.options import ReadOptions
from sdipt.numbers.arrays import Ints
from sdipt.numbers.scalars import to_exact


@dataclass(frozen=True, eq=False)
class Items:
    """The cells of the ``profit`` and the ``size``, and if they are known, of the ``capacity`` and the ``optimum``."""

    cells: dict[str, tuple[Cells, Describe]]
    place: Callable[[int], str]
    names: Sequence[str] | None = None
    usual_mark: str = "."

    def draft(self, options: ReadOptions, notices: list[str]) -> Draft:
        """With ``complement``, pose the covering problem of what to leave out: profits and sizes change places."""
        mark = options.decimal or decimal_mark(self.cells.values(), self.usual_mark)
        numbers = {key: parse_numbers(cells, describe, mark) for key, (cells, describe) in self.cells.items()}
        profit, size = numbers.pop("profit"), numbers.pop("size")
        stated = {key: to_exact(values.tolist()[0], f"the {key}") for key, values in numbers.items()}
        budget, target, optimum = stated.get("capacity"), None, stated.get("optimum")
        if options.complement:
            profit, size, budget, target = size, profit, None, budget
            optimum = None if optimum is None else sum(to_exact(v, "a profit") for v in size.tolist()) - optimum
        names = self.names or [f"item{i}" for i in range(1, len(size) + 1)]
        hubs = [f"hub of {name}" if self.names else f"hub{i}" for i, name in enumerate(names, 1)]
        labels = [label for pair in zip(hubs, names, strict=True) for label in pair]
        facts = " and ".join(f"{key} {self.cells[key][0][0]}" for key in stated) or "no capacity"
        notices.append(f"read as a knapsack of {len(size):,} items with {facts}.")
        return Draft(*hub_forest(profit, size), labels, lambda v: self.place(v // 2), budget, target, optimum=optimum)


def hub_forest(profit: NDArray[Any], size: NDArray[Any]) -> tuple[Ints, dict[str, Any]]:
    """Give the parents and the columns of the forest, in which each hub is followed by its item."""
    parent = np.full(2 * len(size), -1)
    parent[1::2] = np.arange(0, len(parent), 2)
    cost, node_cost = np.repeat(size, 2), np.repeat(size, 2)
    node_cost[1::2] = 0
    return parent, {"weight": np.repeat(profit, 2), "cost": cost, "node_cost": node_cost}
