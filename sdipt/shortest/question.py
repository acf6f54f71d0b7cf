"""What a solver is given and what it gives back. All numbers are in whole units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from sdipt.errors import InputError
from sdipt.numbers.arrays import LARGEST, Ints, IntsOut, Nodes
from sdipt.numbers.columns import Column
from sdipt.numbers.jit import in_python, kernel
from sdipt.numbers.scalars import Exact
from sdipt.problems.definitions import Problem
from sdipt.trees.tree import Tree, missing_upper, parents_first_order, scaled


@dataclass(eq=False, slots=True)
class Question:
    """A target is above ``before`` and at most ``greatest``. Only under l1 can the limit be a fraction."""

    tree: Tree
    problem: Problem
    order: Nodes
    weight: Column
    upper: Column
    #: For each edge or node, the cost of its upgrade, or under l1 of one unit of it. Empty for unit costs.
    upgrade_cost: Ints
    #: How many units make one of the user's.
    distance_scale: int
    cost_scale: int
    #: For each node, the shortest distance to a leaf below it, or -1 for a lone node.
    below: Ints
    before: int
    greatest: int
    limit: Exact

    @property
    def ceiling(self) -> int:
        """A path this long needs no upgrade."""
        return math.ceil(self.limit) if self.problem.covering else self.greatest

    def fits(self, denominator: int) -> bool:
        """Tell whether weights times a denominator add up within 64 bits."""
        return max(1, int(self.upper.units.sum())) * denominator <= LARGEST

    def upgrade_costs(self) -> Ints:
        return self.upgrade_cost if len(self.upgrade_cost) else np.ones(len(self.below), np.int64)


@dataclass(eq=False, slots=True)
class Answer:
    """The upgraded edges or nodes, or under l1 each edge's rise times the ``denominator``.

    ``bound`` is what no plan can beat: a distance under a budget, a cost for a target.
    """

    upgrades: np.ndarray
    optimal: bool
    denominator: int = 1
    bound: int | None = None
    work: Mapping[str, int] = field(default_factory=dict)


_UNIT_COSTS = np.empty(0, np.int64)


def make_question(tree: Tree, problem: Problem, limit: Exact | None) -> Question:
    """Give the question in O(n). With no limit, it is that of a budget which buys everything."""
    numbers, order = scaled(tree), parents_first_order(tree)
    weight, upper = numbers.below_upper, numbers.upper
    if weight is None or upper is None:
        raise missing_upper(problem.name)
    below = np.empty(len(tree.parent), np.int64)
    greatest = shortest(tree.parent, order, upper.units, below)
    if (before := shortest(tree.parent, order, weight.units, below)) < 0:
        raise InputError("the tree has no edge, so it has no root-leaf distance")
    scale, upgrade_costs = 10**weight.places, numbers.node_cost if problem.on_nodes else numbers.cost
    upgrade_cost, cost_scale = (
        (_UNIT_COSTS, 1) if problem.costs == "unit" else (upgrade_costs.units, 10**upgrade_costs.places)
    )
    if problem.costs == "l1":
        cost_scale *= scale
        units = LARGEST**2 if limit is None else limit * (scale if problem.covering else cost_scale)
    elif limit is None:
        units = LARGEST
    else:
        units = math.ceil(limit * scale) if problem.covering else min(math.floor(limit * cost_scale), LARGEST)
    return Question(
        tree, problem, order, weight, upper, upgrade_cost, scale, cost_scale, below, before, greatest, units
    )


def interpolate(question: Question, low: Ints, high: Ints, share: Exact, work: Mapping[str, int]) -> Answer:
    """Give the optimal rises a share of the way between those for two neighbouring whole distances.

    The least cost is linear between them, since all its breakpoints are whole.
    """
    if not question.fits(share.denominator):
        low, high = low.astype(object), high.astype(object)
    return Answer(low * share.denominator + (high - low) * share.numerator, True, share.denominator, work=work)


def l1_cost(upgrade_cost: Ints, rises: Ints) -> int:
    """Give the cost of rises under l1, which may pass 64 bits."""
    if rises.dtype == np.int64 and float(upgrade_cost.sum()) * float(rises.max()) < 2**62:
        return int(upgrade_cost @ rises)
    used = np.flatnonzero(rises)
    return int(upgrade_cost[used].astype(object) @ rises[used].astype(object))


def distance_with(question: Question, weight: Ints) -> tuple[int, Ints]:
    """Give the distance at other weights, which may be Python's integers, and the same from each node down."""
    below = np.empty_like(weight)
    walk = shortest if weight.dtype == np.int64 else in_python(shortest)
    return walk(question.tree.parent, question.order, weight, below), below


@kernel
def shortest(parent: Nodes, order: Nodes, weight: Ints, below: IntsOut) -> int:
    """Fill in each node's shortest distance to a leaf, and give the least of the roots', or -1 if there is no edge."""
    below[:] = -1
    least = -1
    for at in range(len(parent) - 1, -1, -1):
        v = order[at] if len(order) else at
        above = parent[v]
        if above >= 0:
            below[v] = max(below[v], 0)
            through = below[v] + weight[v]
            below[above] = through if below[above] < 0 else min(below[above], through)
        elif below[v] >= 0:
            least = below[v] if least < 0 else min(least, below[v])
    return least
