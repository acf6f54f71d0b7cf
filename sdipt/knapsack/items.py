"""What a solver is given and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from sdipt.knapsack.settings import Costs
from sdipt.numbers.arrays import LARGEST, Ints, Mask, MaskOut
from sdipt.numbers.jit import kernel
from sdipt.numbers.scalars import Exact


@dataclass(frozen=True, eq=False)
class Knapsack:
    """Items with whole, non-negative profits and costs, whose totals fit in 64 bits.

    Packing: gain the most profit at a cost of at most ``limit``. Covering: gain at least ``limit``, which is
    positive and within reach, at the least cost. Under l1 costs an item may be taken in part, and only then
    can the limit be a fraction.
    """

    profit: Ints
    cost: Ints
    limit: Exact
    covering: bool
    costs: Costs
    #: The distance that remains when every item is taken, in units of profit.
    least_distance: int = 0


@dataclass(eq=False, slots=True)
class Choice:
    """The items taken whole, and at most one more with the share of it that is taken.

    ``bound`` is a proven limit on the optimum: on its profit for packing, on its cost for covering.
    """

    chosen: Mask
    optimal: bool
    part: tuple[int, Fraction] | None = None
    bound: int | None = None
    work: Mapping[str, int] = field(default_factory=dict)


#: Takes an answer that a solver has found on its way.
Reporter = Callable[[Choice], None]


@dataclass(frozen=True, eq=False)
class OpenItems:
    """The items of a 0-1 knapsack that need a decision, all of positive profit and cost.

    Free items are already taken. Useless ones, and those that cost more than the budget, are left out.
    """

    profit: Ints
    cost: Ints
    limit: int
    covering: bool
    index: Ints
    free: Mask
    free_profit: int

    def choice(self, taken: Mask, bound: int | None, work: Mapping[str, int]) -> Choice:
        """Turn a decision on these items into a choice. With no bound, the decision is proven optimal."""
        chosen = self.free.copy()
        value = _mark(chosen, self.index, taken, self.cost if self.covering else self.profit)
        if bound is None or bound == value:
            return Choice(chosen, True, work=work)
        return Choice(chosen, False, bound=bound + (0 if self.covering else self.free_profit), work=work)


def open_items(knapsack: Knapsack) -> OpenItems:
    limit = int(knapsack.limit)
    dearest = LARGEST if knapsack.covering else limit
    cost = np.ascontiguousarray(knapsack.cost)
    profit, cost, index, free, free_profit = _compact(knapsack.profit, cost, dearest)
    if knapsack.covering:
        limit = max(0, limit - free_profit)
    return OpenItems(profit, cost, limit, knapsack.covering, index, free, free_profit)


@kernel
def _compact(profit: Ints, cost: Ints, dearest: int) -> tuple[Ints, Ints, Ints, Mask, int]:
    n = len(profit)
    free = np.empty(n, np.bool_)
    free_profit = count = 0
    for i in range(n):
        free[i] = (profit[i] > 0) & (cost[i] == 0)
        free_profit += profit[i] * free[i]
        count += (profit[i] > 0) & (cost[i] > 0) & (cost[i] <= dearest)
    # The spare slot lets the loop write every item, and so run without a branch.
    profits, costs = np.empty(count + 1, np.int64), np.empty(count + 1, np.int64)
    index = np.empty(count + 1, np.int64)
    at = 0
    for i in range(n):
        profits[at], costs[at], index[at] = profit[i], cost[i], i
        at += (profit[i] > 0) & (cost[i] > 0) & (cost[i] <= dearest)
    return profits[:count], costs[:count], index[:count], free, free_profit


@kernel
def _mark(chosen: MaskOut, index: Ints, taken: Mask, values: Ints) -> int:
    total = 0
    for i in range(len(index)):
        chosen[index[i]] = taken[i]
        total += values[i] * taken[i]
    return total
