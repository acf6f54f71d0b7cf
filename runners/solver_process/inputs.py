"""What a solver in another language is given: whole numbers, as arrays or as text.

docs/languages.md gives the formats.
"""

import json
import math
from dataclasses import dataclass, replace
from zlib import crc32

import numpy as np

from sdipt.knapsack.items import Knapsack
from sdipt.numbers.arrays import LARGEST, Ints
from sdipt.numbers.scalars import Exact
from sdipt.problems.definitions import Problem
from sdipt.trees.tree import Tree, parents_first_order, scaled

_COLUMNS = ("parent", "weight", "new_weight", "cost")


@dataclass(frozen=True, eq=False)
class IntegerTree:
    """A question on a tree, in whole units, with parents before their children. Its arrays are copies."""

    problem: Problem
    parent: Ints
    weight: Ints
    #: Each edge's weight once it is upgraded.
    new_weight: Ints
    #: The cost of each upgrade, or under l1 of one unit of it.
    cost: Ints
    limit: Exact
    #: Each node's index in the original tree.
    nodes: Ints
    #: How many units of the objective, a distance or a cost, make one of the user's.
    objective_scale: int

    @property
    def columns(self) -> tuple[Ints, ...]:
        return tuple(getattr(self, name) for name in _COLUMNS)


def integer_tree(tree: Tree, problem: Problem, limit: Exact) -> IntegerTree:
    numbers, order = scaled(tree), parents_first_order(tree)
    weight, new = (numbers.below_upper, numbers.upper) if problem.raises else (numbers.weight, numbers.lower)
    assert weight is not None and new is not None
    nodes = order.astype(np.int64) if len(order) else np.arange(len(tree.parent))
    place = np.full(len(nodes) + 1, -1)  # the last entry is that of a root's parent
    place[nodes] = np.arange(len(nodes))
    costs, distance_scale = numbers.node_cost if problem.on_nodes else numbers.cost, 10**weight.places
    cost, cost_scale = (np.ones_like(nodes), 1) if problem.costs == "unit" else (costs.units[nodes], 10**costs.places)
    cost_scale *= distance_scale if problem.costs == "l1" else 1
    units = limit * (distance_scale if problem.covering else cost_scale)
    if problem.costs != "l1":
        units = min(math.ceil(units) if problem.covering and problem.raises else math.floor(units), LARGEST)
    columns = place[tree.parent[nodes]], weight.units[nodes], new.units[nodes], cost
    return IntegerTree(problem, *columns, units, nodes, cost_scale if problem.covering else distance_scale)


def as_text(given: Knapsack | IntegerTree) -> str:
    if isinstance(given, Knapsack):
        items = "".join(f"{p} {c}\n" for p, c in zip(given.profit.tolist(), given.cost.tolist(), strict=True))
        return f"{'cover' if given.covering else 'pack'} {len(given.profit)} {given.limit}\n{items}"
    rows = zip(*(column.tolist() for column in given.columns), strict=True)
    nodes = "".join(f"{parent} {weight} {new} {cost}\n" for parent, weight, new, cost in rows)
    return f"{given.problem.name} {len(given.parent)} {given.limit}\n{nodes}"


def idle(given: Knapsack | IntegerTree, n: int | None) -> Knapsack | IntegerTree:
    """Give the first n items or nodes, or all, with a limit that leaves next to nothing to decide."""
    if isinstance(given, Knapsack):
        return replace(given, profit=given.profit[:n], cost=given.cost[:n], limit=int(given.covering))
    is_met = LARGEST if given.problem.covering and not given.problem.raises else 0
    return replace(given, limit=is_met, **{name: getattr(given, name)[:n] for name in _COLUMNS})


def identity(given: Knapsack | IntegerTree) -> int:
    if isinstance(given, Knapsack):
        return hash((crc32(given.profit.data), crc32(given.cost.data)))
    return hash(tuple(crc32(column.data) for column in given.columns))


def parameter_text(value: object) -> str:
    """Give a parameter on one line: text as it is, and anything else as JSON."""
    return value if isinstance(value, str) and value.isprintable() else json.dumps(value)
