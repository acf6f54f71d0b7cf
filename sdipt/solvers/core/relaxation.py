"""Linear relaxations: the plain one, and one that also holds the number of items.

Where profit is weight plus a constant, the plain bound is loose because its fractional item collects part of
that constant. If no better solution can have more (or fewer) than k items, charge a price for each item and
pay k prices back. Every price gives a valid bound, and the best equals the surrogate relaxation's.
"""

from dataclasses import dataclass

import numpy as np

from sdipt.arrays import LARGEST, Ints, Mask
from sdipt.jit import kernel
from sdipt.solvers.core.residual import Residual, common_divisor, flippable
from sdipt.solvers.selection import best_prefix

_UNIT_COSTS = np.empty(0, np.int64)
_MOST_PRICES = 12


@dataclass(eq=False, slots=True)
class Relaxation:
    """Takes ``taken`` whole, for ``value``, and fills the ``spare`` capacity at the critical item's ratio."""

    problem: Residual
    #: The profits less the price of an item.
    profit: Ints
    taken: Mask
    count: int
    value: int
    spare: int
    slope_profit: int
    slope_weight: int

    @property
    def bound(self) -> int:
        """The most that a solution can be worth. Its profit is a multiple of the profits' common divisor."""
        most = self.value + self.spare * self.slope_profit // self.slope_weight
        return most - (most - self.problem.base) % common_divisor(self.problem.profit)

    def free(self, best: int) -> Mask:
        """Mark the items on which a solution better than ``best`` may differ from this relaxation."""
        divisor = common_divisor(self.problem.profit)
        gain = self.value - (best + divisor - (best - self.problem.base) % divisor)
        return flippable(self.profit, self.problem.weight, self.taken, gain, self.spare, self.slope_profit, self.slope_weight)

    def window(self, size: int) -> Residual:
        """Fix all but the items that are cheapest to treat otherwise. No rounding here can harm exactness."""
        loss = np.abs(self.profit - self.slope_profit / self.slope_weight * self.problem.weight)
        free = np.zeros(len(loss), np.bool_)
        free[loss.argpartition(size)[:size] if size < len(loss) else slice(None)] = True
        return self.problem.restricted(free, self.taken)


def relax_sorted(problem: Residual) -> Relaxation:
    taken, count, value, spare = _greedy_prefix(problem.profit, problem.weight, problem.capacity)
    slope = (int(problem.profit[count]), int(problem.weight[count])) if count < len(taken) else (0, 1)
    return Relaxation(problem, problem.profit, taken, count, problem.base + value, spare, *slope)


def relax(problem: Residual, price: int = 0, items: int = 0) -> Relaxation:
    """Relax in O(n), with a price on each item and ``items`` prices paid back."""
    profit = problem.profit - price if price else problem.profit
    prefix = best_prefix(np.maximum(profit, 0) if price > 0 else profit, problem.weight, False, problem.capacity)
    value, count = _total(profit, prefix.chosen)
    slope = (int(profit[prefix.critical]), int(problem.weight[prefix.critical])) if prefix.critical >= 0 else (0, 1)
    return Relaxation(problem, profit, prefix.chosen, count, problem.base + value + price * items, prefix.spare, *slope)


def hold_count(plain: Relaxation, best: int) -> Relaxation | None:
    """Give a tighter relaxation where the number of items in a solution better than ``best`` is limited."""
    problem, n = plain.problem, len(plain.taken)
    # One item more than the prefix has: do the lightest fit? As many as it has: can the richest beat the best?
    if int(np.partition(problem.weight, plain.count)[: plain.count + 1].sum()) > problem.capacity:
        direction, items = 1, plain.count
    elif problem.base + int(np.partition(problem.profit, n - plain.count - 1)[n - plain.count :].sum()) <= best:
        direction, items = -1, plain.count + 1
    else:
        return None
    return _best_price(plain, direction, items, best)


def _best_price(plain: Relaxation, direction: int, items: int, best: int) -> Relaxation | None:
    """Minimise a convex function of the price by crossing its tangents. Floats only steer the search."""
    problem = plain.problem

    def tangent(price: int, relaxed: Relaxation) -> tuple[int, float, float]:
        share = relaxed.spare / relaxed.slope_weight if relaxed.slope_profit else 0.0
        return price, relaxed.value - best + share * relaxed.slope_profit, direction * (items - relaxed.count - share)

    dearest = (LARGEST // 2 - int(problem.profit.sum())) // len(problem.profit)
    low, high, tightest = tangent(0, plain), None, plain
    price = min(max(1, round(direction * _intercept(problem.profit, problem.weight))), dearest)
    for _ in range(_MOST_PRICES):
        if price <= low[0] or (high and price >= high[0]) or tightest.bound <= best:
            break
        relaxed = relax(problem, direction * price, items)
        tightest = min(tightest, relaxed, key=lambda relaxation: relaxation.bound)
        point = tangent(price, relaxed)
        low, high = (point, high) if point[2] < 0 else (low, point)
        if high is None:
            price = min(2 * price, dearest)
            continue
        crossing = (high[1] - low[1] + low[2] * low[0] - high[2] * high[0]) / (low[2] - high[2] or -1)
        if low[1] + low[2] * (crossing - low[0]) >= tightest.bound - best:
            break  # no price can take another whole unit off
        price = min(max(round(crossing), low[0] + 1), high[0] - 1)
    return None if tightest is plain else tightest


@kernel
def _greedy_prefix(profit: Ints, weight: Ints, capacity: int) -> tuple[Mask, int, int, int]:
    taken = np.zeros(len(profit), np.bool_)
    count = value = 0
    while count < len(profit) and weight[count] <= capacity:
        taken[count] = True
        capacity -= weight[count]
        value += profit[count]
        count += 1
    return taken, count, value, capacity


@kernel
def _total(profit: Ints, taken: Mask) -> tuple[int, int]:
    value = count = 0
    for i in range(len(profit)):
        value += profit[i] * taken[i]
        count += taken[i]
    return value, count


@kernel
def _intercept(profit: Ints, weight: Ints) -> float:
    """Fit profit as a line in weight. Where the fit is good, the intercept is close to the best price."""
    n = len(profit)
    mean_profit = mean_weight = spread = joint = 0.0
    for i in range(n):
        mean_profit += profit[i] / n
        mean_weight += weight[i] / n
    for i in range(n):
        spread += (weight[i] - mean_weight) ** 2
        joint += (weight[i] - mean_weight) * (profit[i] - mean_profit)
    return mean_profit - joint / spread * mean_weight if spread else mean_profit
