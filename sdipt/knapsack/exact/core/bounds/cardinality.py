"""Bounds from the number of items in a solution (Martello and Toth, Operations Research 45, 1997).

Where profit is weight plus a constant, the plain bound is loose because its fractional item collects part of
that constant. But a solution has at most k items or at least k + 1. For the first case charge a price for each
item, and for the second pay one; then settle up for the limit. Every price gives a valid bound. Where profit less
weight is always a multiple of one number, those multiples are counted instead of the items.
"""

import math

import numpy as np

from sdipt.knapsack.exact.core.bounds.losses import PROFITS, UNITS, WEIGHTS, best_rate
from sdipt.knapsack.exact.core.residual import gcd
from sdipt.numbers.arrays import FloatRowsOut, Ints
from sdipt.numbers.jit import kernel, step

_MOST_PRICES = 24
_FITTED = 256
# At the very best price, strongly correlated items all tie. Just short of it they keep their order, and the
# bound is less than this much higher.
_SHORT = 0.25


@step
def _fit_line(floats: FloatRowsOut) -> tuple[float, float]:
    """Fit profit to weight on a sample. Gives the intercept, and the scatter about the line."""
    n = mean_p = mean_w = weights = joint = profits = 0.0
    for i in range(0, floats.shape[1], floats.shape[1] // _FITTED | 1):
        if floats[WEIGHTS, i] > 0:
            n += 1
            dp, dw = floats[PROFITS, i] - mean_p, floats[WEIGHTS, i] - mean_w
            mean_p, mean_w, share = mean_p + dp / n, mean_w + dw / n, (n - 1) / n
            weights, joint, profits = weights + share * dw * dw, joint + share * dw * dp, profits + share * dp * dp
    slope = joint / weights if weights else 0.0
    return mean_p - slope * mean_w, math.sqrt(max(0.0, profits - slope * joint) / max(n, 1))


@kernel
def count_units(profit: Ints, weight: Ints, floats: FloatRowsOut) -> tuple[float, float]:
    """Write what each item counts for. Gives a guess at the best price, and how far off it may be."""
    weights, units, unit = floats[WEIGHTS], floats[UNITS], 0
    for i in range(len(profit)):
        if weights[i] > 0:
            unit = gcd(abs(profit[i] - weight[i]), unit)
            if unit == 1:
                break
    if unit > 1 and (floats[PROFITS].sum() + weights.sum()) / unit < 2.0**52:  # so that every count is exact
        for i in range(len(profit)):
            units[i] = (profit[i] - weight[i]) // unit if weights[i] > 0 else 0
        return unit, 0.0
    for i in range(len(profit)):
        units[i] = weights[i] > 0
    intercept, scatter = _fit_line(floats)
    return abs(intercept), scatter


@kernel
def count_limit(floats: FloatRowsOut, capacity: int) -> float:
    """Give k, the whole part of the plain relaxation's count. A price too small to matter gets it counted."""
    return np.floor(best_rate(floats, capacity, 1e-100)[2])  # type: ignore[no-any-return]


@kernel
def best_price(
    floats: FloatRowsOut, capacity: int, limit: float, sign: float, guess: float, scatter: float, wanted: int
) -> tuple[float, float]:
    """Give the rate and the price for counts up to the limit, or with a negative sign from it up.

    The bound is convex in the price. Step away from the guess until two tangents hold its least value between
    them, and then go to where they cross. Each tangent is a size of price, the bound there, and its slope.
    """
    falling = rising = (-1.0, 0.0, 0.0)
    size, stride = max(guess - _SHORT, _SHORT), max(4 * scatter, 2 * _SHORT)
    best, chosen_rate, least = 0.0, 0.0, math.inf
    for _ in range(_MOST_PRICES):
        rate, profit, count = best_rate(floats, capacity, sign * size)
        slope = sign * (limit - count)
        bound = profit + size * slope
        if bound < least - _SHORT:
            best, chosen_rate, least = size, rate, bound
        if bound < wanted - _SHORT:
            return rate, sign * size
        if slope < 0:
            falling = size, bound, slope
        else:
            rising = size, bound, slope
        if rising[0] < 0 or falling[0] < 0:
            if size <= _SHORT and slope >= 0:
                break
            size, stride = max(size - math.copysign(stride, slope), _SHORT), 6 * stride
            continue
        size = (rising[1] - falling[1] + falling[2] * falling[0] - rising[2] * rising[0]) / (falling[2] - rising[2])
        if not falling[0] < size < rising[0] or least - (falling[1] + falling[2] * (size - falling[0])) < 2 * _SHORT:
            break
    if best == falling[0]:
        return chosen_rate, sign * best
    best = max(best - _SHORT, best / 2)
    return best_rate(floats, capacity, sign * best)[0], sign * best
