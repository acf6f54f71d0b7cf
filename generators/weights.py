"""Weights and costs for a shape.

An edge's weight is a lower bound from 0 to ``max_lower`` plus a drop from 1 to ``max_drop``. The correlated
costs follow an upgrade's *reduction*, Q(e) or B(v), as Pisinger's classes follow profit, with an offset of a
tenth of ``max_drop``. Correlation with the weight alone would not make the knapsack hard.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import RandomState

from sdipt.numbers.arrays import Ints
from sdipt.problems.registry import PROBLEMS
from sdipt.total.reduction import reduce
from sdipt.trees.tree import Tree


def uncorrelated(
    parent: Ints, rng: RandomState, max_drop: int = 100, max_lower: int = 100, max_cost: int = 100
) -> Tree:
    """Costs uniform from 1 to max_cost."""
    weight, lower = _weights(len(parent), rng, 0, max_drop, max_lower)
    cost, node_cost = (rng.randint(1, max_cost + 1, len(parent), dtype=np.int64) for _ in range(2))
    return Tree.from_parents(parent, weight, lower, cost, node_cost)


def weak(parent: Ints, rng: RandomState, max_drop: int = 100, max_lower: int = 100) -> Tree:
    """Cost within the offset of the reduction."""
    offset = _offset(max_drop)
    weights = _weights(len(parent), rng, 0, max_drop, max_lower)
    return _with_costs(
        parent, *weights, lambda gain: gain + rng.randint(-offset, offset + 1, len(gain), dtype=np.int64)
    )


def strong(parent: Ints, rng: RandomState, max_drop: int = 100, max_lower: int = 100) -> Tree:
    """Cost is the reduction less the offset, by which every drop is raised."""
    offset = _offset(max_drop)
    return _with_costs(parent, *_weights(len(parent), rng, offset, max_drop, max_lower), lambda gain: gain - offset)


def inverse(parent: Ints, rng: RandomState, max_drop: int = 100, max_lower: int = 100) -> Tree:
    """Cost is the reduction plus the offset."""
    return _with_costs(
        parent, *_weights(len(parent), rng, 0, max_drop, max_lower), lambda gain: gain + _offset(max_drop)
    )


def subset_sum(parent: Ints, rng: RandomState, max_drop: int = 100, max_lower: int = 100) -> Tree:
    """Cost equals the reduction."""
    return _with_costs(parent, *_weights(len(parent), rng, 0, max_drop, max_lower), lambda gain: gain)


def level(parent: Ints, rng: RandomState, max_drop: int = 100, max_lower: int = 100, max_cost: int = 100) -> Tree:
    """As uncorrelated, but leaf edges are stretched until all root-leaf paths are equally long."""
    tree = uncorrelated(parent, rng, max_drop, max_lower, max_cost)
    above, depth = np.append(tree.parent, -1), np.append(tree.weight, 0)  # the last entry stands for "no parent"
    while (above >= 0).any():  # each pass doubles the distance jumped
        depth, above = depth + depth[above], above[above]
    is_leaf = np.bincount(tree.parent[tree.parent >= 0], minlength=len(parent)) == 0
    stretch = (depth.max() - depth[:-1]) * is_leaf
    return Tree.from_parents(parent, tree.weight + stretch, tree.lower + stretch, tree.cost, tree.node_cost)


def _offset(max_drop: int) -> int:
    return max(1, max_drop // 10)


def _weights(nodes: int, rng: RandomState, raised: int, max_drop: int, max_lower: int) -> tuple[Ints, Ints]:
    lower = rng.randint(0, max_lower + 1, nodes, dtype=np.int64)
    return lower + raised + rng.randint(1, max_drop + 1, nodes, dtype=np.int64), lower


def _with_costs(parent: Ints, weight: Ints, lower: Ints, cost_of: Callable[[Ints], Ints]) -> Tree:
    bare = Tree.from_parents(parent, weight, lower)
    cost, node_cost = (np.maximum(1, cost_of(reduce(bare, PROBLEMS[p]).profit)) for p in ("sdipt-ue-h", "sdipt-un"))
    return Tree.from_parents(parent, weight, lower, cost, node_cost)
