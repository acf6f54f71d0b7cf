"""The part of a forest that matters: the root-leaf paths that are still too short."""

import numpy as np

from sdipt.numbers.arrays import Ints, Matrix, Nodes
from sdipt.numbers.jit import kernel
from sdipt.shortest.question import Question

# A part has a row for each node, in preorder. Row 0 is a made-up node above all roots, whose edges have no weight.
#: The node's index in the tree, its parent's row, and its number of children.
NODE, PARENT, CHILDREN = range(3)
#: The weight of the edge above it, how far that can rise, and the cost of that edge or of this node.
WEIGHT, RISE, UPGRADE_COST = range(3, 6)
#: Its shortest distance to a leaf, its distance from the root, and the same with all upgraded.
BELOW, DEPTH, RAISED_DEPTH = range(6, 9)


def short_paths(question: Question) -> Matrix:
    """Give the nodes on the paths that are too short, one to a row. The shortest path is always among them."""
    asked = question
    longest = max(asked.ceiling - 1, asked.before)
    return _gather(
        asked.tree.parent, asked.order, asked.weight.units, asked.upper.units, asked.upgrade_cost, asked.below, longest
    )


def in_tree(question: Question, part: Matrix, values: np.ndarray) -> np.ndarray:
    """Spread a value for each row over the tree's nodes."""
    spread = np.zeros(len(question.below), values.dtype)
    spread[part[1:, NODE]] = values[1:]
    return spread


def useful_rows(part: Matrix, on_nodes: bool) -> Ints:
    rising = np.flatnonzero(part[:, RISE])
    return np.unique(part[rising, PARENT]) if on_nodes else rising


@kernel
def _gather(
    parent: Nodes, order: Nodes, weight: Ints, upper: Ints, upgrade_cost: Ints, below: Ints, longest: int
) -> Matrix:
    n = len(parent)
    kept, depth, count = np.empty(n, np.int32), np.empty(n, np.int64), 0
    for at in range(n):
        v = order[at] if len(order) else at
        depth[v] = weight[v] + (depth[parent[v]] if parent[v] >= 0 else 0)
        kept[count] = v
        count += (below[v] >= 0) & (depth[v] + below[v] <= longest)
    size, free, row = np.empty(n + 1, np.int32), np.empty(n + 1, np.int32), np.empty(n + 1, np.int32)
    for at in range(count):
        size[kept[at]] = 1
    size[-1], free[-1], row[-1] = 0, 1, 0  # a root's parent is -1, so these are the made-up node's
    for at in range(count - 1, -1, -1):
        size[parent[kept[at]]] += size[kept[at]]
    part = np.zeros((count + 1, RAISED_DEPTH + 1), np.int64)
    for at in range(count):
        v = kept[at]
        here, above = free[parent[v]], row[parent[v]]
        row[v], free[v] = here, here + 1
        free[parent[v]] += size[v]
        part[above, CHILDREN] += 1
        part[here, NODE], part[here, PARENT], part[here, BELOW], part[here, DEPTH] = v, above, below[v], depth[v]
        part[here, WEIGHT], part[here, RISE] = weight[v], upper[v] - weight[v]
        part[here, UPGRADE_COST] = upgrade_cost[v] if len(upgrade_cost) else 1
        part[here, RAISED_DEPTH] = part[above, RAISED_DEPTH] + upper[v]
    return part
