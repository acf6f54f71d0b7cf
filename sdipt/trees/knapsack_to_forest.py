"""A knapsack as a forest.

Each item becomes a tree of one edge, from a root of its own to the item, whose weight is the item's profit. The edge
and its root both cost the item's size, so edge and node problems alike have the knapsack's optimum.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdipt.numbers.arrays import Ints


def knapsack_to_forest(profit: NDArray[Any], size: NDArray[Any]) -> tuple[Ints, dict[str, Any]]:
    """Give the parents and the columns of the forest, in which each root is followed by its item."""
    parent = np.full(2 * len(size), -1)
    parent[1::2] = np.arange(0, len(parent), 2)
    cost, node_cost = np.repeat(size, 2), np.repeat(size, 2)
    node_cost[1::2] = 0
    return parent, {"weight": np.repeat(profit, 2), "cost": cost, "node_cost": node_cost}
