"""Bounds from the number of items in a solution.

Where profit is weight plus a constant, the plain bound is loose because its fractional item collects part of
that constant. But a solution has at most k items or at least k + 1. For either case, charge a price for each
item and pay the limit's worth back. Every price gives a valid bound, and the best equals the surrogate
relaxation's. Where profit less weight is always a multiple of one number, those multiples are counted instead.

The idea is from Martello and Toth (Operations Research 45, 1997).
"""

from dataclasses import dataclass

import numpy as np

from sdipt.knapsack.exact.core.relaxation import Relaxation, relax
from sdipt.knapsack.exact.core.residual import Residual, common_divisor
from sdipt.numbers.arrays import LARGEST, Ints
from sdipt.numbers.jit import kernel

_MOST_PRICES = 12


@dataclass(frozen=True, slots=True)
class _Tangent:
    """The bound, less the best value, as a function of the price. Floats only steer the search."""

    price: int
    height: float
    slope: float


def counts_matter(problem: Residual) -> bool:
    """Tell whether profit is nearly a line in weight that misses the origin, or a few such lines."""
    intercept, scatter = _fit_line(problem.profit, problem.weight)
    return abs(intercept) > 2 * scatter


def split_by_count(plain: Relaxation, best: int) -> list[Relaxation]:
    """Give relaxations that between them cover every solution."""
    problem = plain.problem
    surplus = problem.profit - problem.weight
    if (guess := common_divisor(np.abs(surplus))) > 1:
        units = surplus // guess
    else:
        units, guess = np.ones(len(surplus), np.int64), round(abs(_fit_line(problem.profit, problem.weight)[0]))
    dearest = (LARGEST // 2 - int(problem.profit.sum())) // max(1, int(np.abs(units).sum()))
    limit = int(_counted(plain, units) // 1)
    # At least k + 1 is at most -(k + 1) of the negated units.
    cases = ((units, limit), (-units, -limit - 1))
    return [_best_price(plain, signed, most, max(1, guess), dearest, best) for signed, most in cases]


def _counted(relaxed: Relaxation, units: Ints) -> float:
    part = relaxed.spare / relaxed.slope_weight * int(units[relaxed.critical]) if relaxed.critical >= 0 else 0.0
    return int(units @ relaxed.taken) + part


def _best_price(plain: Relaxation, units: Ints, most: int, guess: int, dearest: int, best: int) -> Relaxation:
    """Minimise a convex function of the price by crossing its tangents."""

    def tangent(price: int, relaxed: Relaxation) -> _Tangent:
        height = relaxed.value - best + relaxed.spare / relaxed.slope_weight * relaxed.slope_profit
        return _Tangent(price, height, most - _counted(relaxed, units))

    low, high, tightest, price = tangent(0, plain), None, plain, min(guess, dearest)
    for _ in range(_MOST_PRICES):
        if price <= low.price or (high and price >= high.price) or tightest.bound <= best:
            break
        relaxed = relax(plain.problem, price * units, price * most)
        tightest = min(tightest, relaxed, key=lambda relaxation: relaxation.bound)
        point = tangent(price, relaxed)
        low, high = (point, high) if point.slope < 0 else (low, point)
        if high is None:
            price = min(4 * price, dearest)
            continue
        rise = high.height - low.height + low.slope * low.price - high.slope * high.price
        crossing = rise / (low.slope - high.slope or -1)
        if low.height + low.slope * (crossing - low.price) >= tightest.bound - best:
            break  # no price can take another whole unit off
        price = min(max(round(crossing), low.price + 1), high.price - 1)
    return tightest


@kernel
def _fit_line(profit: Ints, weight: Ints) -> tuple[float, float]:
    """Give the intercept, which is close to the best price where the fit is good, and the scatter about the line."""
    n = len(profit)
    mean_profit, mean_weight = profit.sum() / n, weight.sum() / n
    weights = joint = profits = 0.0
    for i in range(n):
        weights += (weight[i] - mean_weight) ** 2
        joint += (weight[i] - mean_weight) * (profit[i] - mean_profit)
        profits += (profit[i] - mean_profit) ** 2
    slope = joint / weights if weights else 0.0
    return mean_profit - slope * mean_weight, (max(0.0, profits - slope * joint) / n) ** 0.5
