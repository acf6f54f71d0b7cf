"""Ways to make an instance smaller or plainer. A draft is the arguments of ``Tree.from_parents``, as arrays."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sdipt.numbers.arrays import Ints, Mask
from sdipt.numbers.scalars import Exact
from sdipt.problems.definitions import Problem
from sdipt.total.reduction import reduce
from sdipt.trees.tree import Tree, exact_arguments

Draft = dict[str, Any]
_NUMBERS = {"weight": 0, "lower": 0, "cost": 1, "node_cost": 1}  # with the plainest value of each
_STEPPED_BELOW = 12


def draft_of(tree: Tree) -> Draft:
    given = exact_arguments(tree)
    labels = {} if tree.labels is None else {"labels": np.array(given["labels"], object)}
    return {name: np.asarray(given[name]) for name in ("parent", *_NUMBERS)} | labels


def contracted(draft: Draft, gone: Ints) -> tuple[Draft, Mask]:
    """Take edges out, and hang what was below each on the node above it. Also tells which nodes are kept."""
    parent = draft["parent"].astype(np.int64)
    kept = np.ones(len(parent), np.bool_)
    kept[gone] = False
    while len(loose := np.flatnonzero((parent >= 0) & ~kept[parent])):
        parent[loose] = parent[parent[loose]]
    kept &= (parent >= 0) | (np.bincount(parent[kept & (parent >= 0)], minlength=len(parent)) > 0)
    smaller = {name: values[kept] for name, values in draft.items()}
    return smaller | {"parent": np.where(parent >= 0, kept.cumsum()[parent] - 1, -1)[kept]}, kept


def flattened(tree: Tree, problem: Problem, limit: Exact) -> tuple[Draft, Exact] | None:
    """Give a star, or for nodes a forest of single edges, that poses the same knapsack.

    There, taking one upgrade out leaves the profits of the others as they were.
    """
    knapsack = reduce(tree, problem).knapsack(limit)
    profit, cost = knapsack.profit[knapsack.profit > 0], knapsack.cost[knapsack.profit > 0]
    if problem.costs == "l1" or not len(profit):
        return None
    roots, ones = len(profit) if problem.on_nodes else 1, np.ones(len(profit), np.int64)
    at_roots = np.zeros(roots, np.int64)
    draft = {
        "parent": np.concatenate([at_roots - 1, np.arange(len(profit)) % roots]),
        "weight": np.concatenate([at_roots, profit]),
        "lower": np.concatenate([at_roots, ones - 1]),
        "cost": np.concatenate([at_roots, ones if problem.on_nodes else cost]),
        "node_cost": np.concatenate([cost if problem.on_nodes else at_roots + 1, ones]),
    }
    return draft, int(profit.sum()) - knapsack.limit if problem.covering else knapsack.limit


def plainer(draft: Draft) -> Iterator[Draft]:
    """Give drafts with smaller numbers: whole columns first, and then one number at a time."""
    for name, plainest in reversed(_NUMBERS.items()):
        values = draft[name]
        tried = [np.minimum(values, plainest), -(-values // 10), -(-values // 2)]
        for at, value in enumerate(values):
            for lesser in (plainest, -(-value // 2), value - 1 if value < _STEPPED_BELOW else value * 9 // 10):
                tried.append(values.copy())
                tried[-1][at] = max(lesser, min(value, plainest))
        seen = {tuple(values)}
        for column in tried:
            if (column <= values).all() and tuple(column) not in seen:
                seen.add(tuple(column))
                changed = draft | {name: column}
                yield changed | {"lower": np.minimum(changed["lower"], changed["weight"])}
