"""``sdipt.frontier``: the least distance at every budget, from one pass."""

import math
import warnings
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from sdipt.errors import InputError, Notice
from sdipt.knapsack.exact.pareto import undominated
from sdipt.knapsack.linear.ratios import ratio_order
from sdipt.numbers.arrays import LARGEST, Ints, Values
from sdipt.numbers.scalars import Exact, Number, plain_total, ratio, to_budget, to_exact
from sdipt.problems.definitions import find_problem
from sdipt.total.reduction import L1_ROUNDED, Reduction, reduce
from sdipt.trees.tree import Tree, check_tree


@dataclass(frozen=True, eq=False, repr=False)
class Frontier:
    """The points at which the least distance falls: ``distance[i]`` can be had for ``cost[i]`` and no less.

    Between two points the distance stays level, except under l1 costs, where it falls in a straight line.
    """

    _reduction: Reduction
    _spent: Ints
    _gained: Ints
    #: The budget up to which it is known, if one was given.
    budget: Exact | None

    @property
    def continuous(self) -> bool:
        return self._reduction.problem.costs == "l1"

    @cached_property
    def cost(self) -> Values:
        return _unscaled(self._spent, self._reduction.cost_scale)

    @cached_property
    def distance(self) -> Values:
        return _unscaled(self._reduction.distance - self._gained, self._reduction.profit_scale)

    def distance_at(self, budget: Number) -> int | float:
        """Give the least distance within a budget, as ``solve`` would."""
        limit = to_budget(budget)
        if self.budget is not None and limit > self.budget:
            raise InputError(f"the frontier was worked out up to a budget of {self.budget}, not {budget}")
        spent = min(limit * self._reduction.cost_scale, LARGEST)
        at = int(self._spent.searchsorted(math.floor(spent), side="right")) - 1
        gained: Exact = int(self._gained[at])
        if self.continuous and at + 1 < len(self._spent):
            gained += (spent - int(self._spent[at])) * self._slope(at)
        return plain_total(ratio(self._reduction.distance - gained, self._reduction.profit_scale))

    def cost_to_reach(self, target: Number) -> int | float | None:
        """Give the least cost of a target distance, or ``None`` if no budget on the frontier reaches it."""
        need = self._reduction.distance - to_exact(target, "the target") * self._reduction.profit_scale
        if need > int(self._gained[-1]):
            return None
        at = int(self._gained.searchsorted(max(0, math.ceil(need))))
        spent: Exact = int(self._spent[at])
        if self.continuous and at > 0:
            spent -= (int(self._gained[at]) - need) / self._slope(at - 1)
        cost = ratio(spent, self._reduction.cost_scale)
        return None if self.budget is not None and cost > self.budget else plain_total(cost)

    def _slope(self, at: int) -> Fraction:
        return Fraction(int(self._gained[at + 1] - self._gained[at]), int(self._spent[at + 1] - self._spent[at]))

    def __repr__(self) -> str:
        return f"<Frontier of {len(self._spent)} points>"


def frontier(tree: Tree, problem: str, *, budget: Number | None = None) -> Frontier:
    """Give the whole trade-off, or its part up to a budget. A problem and its ``mc`` twin have the same one.

    For the NP-hard problems it raises ``TooLarge`` if the points are too many. Under l1 the last point may lie
    past the budget.
    """
    check_tree(tree)
    reduction = reduce(tree, find_problem(problem))
    if reduction.cost_rounded:
        warnings.warn(L1_ROUNDED, Notice, stacklevel=2)
    limit = None if budget is None else to_budget(budget)
    room = LARGEST if limit is None else min(math.floor(limit * reduction.cost_scale), LARGEST)
    paid = (reduction.profit > 0) & (reduction.cost > 0)
    profit, cost = reduction.profit[paid], reduction.cost[paid]
    if reduction.problem.costs == "weighted":
        spent, gained = undominated(profit[cost <= room], cost[cost <= room], room)
    else:
        order = ratio_order(profit, cost)
        spent, gained = (np.concatenate(([0], values[order].cumsum())) for values in (cost, profit))
        count = spent.searchsorted(room, side="right") + (reduction.problem.costs == "l1")
        spent, gained = spent[:count], gained[:count]
    return Frontier(reduction, spent, gained + (reduction.total_profit - int(profit.sum())), limit)


def spread(found: Frontier, most: int) -> Ints:
    """Pick at most this many points, evenly along the curve, with both of its ends."""
    if len(found.cost) <= most:
        return np.arange(len(found.cost))
    along = found._spent / found._spent[-1] + (found._gained - found._gained[0]) / np.ptp(found._gained)
    return np.unique([*along.searchsorted(np.linspace(0, 2, most)[:-1]), len(along) - 1])


def _unscaled(units: Ints, scale: Exact) -> Values:
    """Give the figures that ``solve`` would print, so that each can be passed back as a budget or a target."""
    if scale == 1:
        return units
    if isinstance(scale, int) and max(scale, int(units.max())) < 10**15:
        return units / scale
    return np.array([plain_total(ratio(value, scale)) for value in units.tolist()], dtype=np.float64)
