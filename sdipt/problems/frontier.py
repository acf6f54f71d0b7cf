"""``Frontier``: the best distance at every budget."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sdipt.errors import InputError
from sdipt.numbers.arrays import Ints, Values
from sdipt.numbers.scalars import Exact, Number, plain_total, ratio, to_budget, to_exact
from sdipt.problems.definitions import Problem


class Units(NamedTuple):
    """The distance with no upgrade, in units, and how many units make one of the user's for distances and for costs."""

    start: int
    per_distance: int
    per_cost: Exact


@dataclass(frozen=True, eq=False, repr=False)
class Frontier:
    """The points at which the best distance improves, as ``sdipt.frontier`` gives them.

    Attributes
    ----------
    cost
        An array of the points' costs, rising from 0.
    distance
        An array of their distances. ``distance[i]`` can be had for ``cost[i]``, and for no less.
    continuous
        True under l1 costs, where the distance moves in a straight line between two points. Otherwise it stays level.
    budget
        The budget up to which the frontier was worked out, or ``None`` if it is complete.

    Examples
    --------
    >>> import sdipt
    >>> tree = sdipt.Tree.from_parents([-1, 0, 0, 1, 1], weight=[0, 4, 9, 3, 2], cost=[0, 3, 2, 1, 1])
    >>> curve = sdipt.frontier(tree, "sdipt-ue-uh")
    >>> curve.cost.tolist(), curve.distance.tolist(), curve.continuous
    ([0, 1, 2, 3, 4], [22, 13, 5, 2, 0], False)
    """

    _problem: Problem
    _units: Units
    _spent: Ints
    _gained: Ints
    budget: Exact | None

    @property
    def continuous(self) -> bool:
        return self._problem.costs == "l1"

    @property
    def _sign(self) -> int:
        """A figure that is too long for a float is rounded towards the worse, so that it can be reached."""
        return 1 if self._problem.raises else -1

    @cached_property
    def cost(self) -> Values:
        return _unscaled(self._spent, self._units.per_cost)

    @cached_property
    def distance(self) -> Values:
        return np.abs(_unscaled(-self._sign * self._units.start - self._gained, self._units.per_distance))

    def distance_at(self, budget: Number) -> int | float:
        """Give the best distance within a budget, as ``sdipt.solve`` would.

        Parameters
        ----------
        budget
            The most that may be spent.

        Returns
        -------
        int or float
            The distance.

        Raises
        ------
        InputError
            If the budget is not a number, is negative, or is above the frontier's own ``budget``.

        Examples
        --------
        >>> import sdipt
        >>> tree = sdipt.Tree.from_parents([-1, 0, 0, 1, 1], weight=[0, 4, 9, 3, 2], cost=[0, 3, 2, 1, 1])
        >>> sdipt.frontier(tree, "sdipt-ue-uh").distance_at(2)
        5
        """
        limit = to_budget(budget)
        if self.budget is not None and limit > self.budget:
            raise InputError(f"the frontier was worked out up to a budget of {self.budget}, not {budget}")
        spent = min(limit * self._units.per_cost, int(self._spent[-1]))
        at = int(self._spent.searchsorted(math.floor(spent), side="right")) - 1
        gained: Exact = int(self._gained[at])
        if self.continuous and at + 1 < len(self._spent):
            gained += (spent - int(self._spent[at])) * self._slope(at)
        return -self._sign * plain_total(ratio(-self._sign * self._units.start - gained, self._units.per_distance))

    def cost_to_reach(self, target: Number) -> int | float | None:
        """Give the least cost of reaching a distance.

        Parameters
        ----------
        target
            The distance to reach.

        Returns
        -------
        int, float or None
            The cost, or ``None`` if no budget on the frontier reaches the target.

        Raises
        ------
        InputError
            If the target is not a finite number.

        Examples
        --------
        >>> import sdipt
        >>> tree = sdipt.Tree.from_parents([-1, 0, 0, 1, 1], weight=[0, 4, 9, 3, 2], cost=[0, 3, 2, 1, 1])
        >>> sdipt.frontier(tree, "sdipt-ue-uh").cost_to_reach(10)
        2
        """
        need = self._sign * (to_exact(target, "the target") * self._units.per_distance - self._units.start)
        if need > int(self._gained[-1]):
            return None
        at = int(self._gained.searchsorted(max(0, math.ceil(need))))
        spent: Exact = int(self._spent[at])
        if self.continuous and at > 0:
            spent -= (int(self._gained[at]) - need) / self._slope(at - 1)
        cost = ratio(spent, self._units.per_cost)
        return None if self.budget is not None and cost > self.budget else plain_total(cost)

    def _slope(self, at: int) -> Fraction:
        return Fraction(int(self._gained[at + 1] - self._gained[at]), int(self._spent[at + 1] - self._spent[at]))

    def __repr__(self) -> str:
        return f"<Frontier of {len(self._spent)} points>"


def spread(found: Frontier, most: int) -> Ints:
    """Pick at most this many points, evenly along the curve, with both of its ends."""
    if len(found.cost) <= most:
        return np.arange(len(found.cost))
    along = np.asarray(found._spent / found._spent[-1], float) + (found._gained - found._gained[0]) / np.ptp(
        found._gained
    )
    return np.unique([*along.searchsorted(np.linspace(0, 2, most)[:-1]), len(along) - 1])


def _unscaled(units: Ints, scale: Exact) -> Values:
    """Give the figures that ``solve`` would print, so that each can be passed back as a budget or a target."""
    if scale == 1 and units.dtype == np.int64:
        return units
    if isinstance(scale, int) and max(scale, int(abs(units).max())) < 10**15:
        return np.asarray(units / scale, np.float64)
    return np.array([plain_total(ratio(value, scale)) for value in units.tolist()], dtype=np.float64)
