"""Ways to make an instance smaller or plainer. A draft is the arguments of ``Tree.from_parents``, as arrays."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sdipt.numbers.arrays import Ints, Mask
from sdipt.trees.tree import Tree, exact_arguments

Draft = dict[str, Any]
_NUMBERS = {"weight": 0, "upper": 0, "lower": 0, "cost": 1, "node_cost": 1}  # with the plainest value of each
_STEPPED_BELOW = 12


def draft_of(tree: Tree) -> Draft:
    given = exact_arguments(tree)
    labels = {} if tree.labels is None else {"labels": np.array(given["labels"], object)}
    return {name: np.asarray(given[name]) for name in ("parent", *_NUMBERS) if name in given} | labels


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


def plainer(draft: Draft) -> Iterator[Draft]:
    """Give drafts with smaller numbers: whole columns first, and then one number at a time."""
    for name, plainest in reversed(_NUMBERS.items()):
        values = draft.get(name, np.empty(0))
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
                if "upper" in draft:
                    changed["weight"] = np.minimum(changed["weight"], changed["upper"])
                yield changed | {"lower": np.minimum(changed["lower"], changed["weight"])}
