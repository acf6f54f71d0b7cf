"""The Lagrangian relaxation, and each item's *loss*: what it costs a solution to treat that item otherwise.

Charge a ``rate`` for each unit of weight, and a ``price`` for each counted unit (see ``cardinality``). The *start*
takes the items that are worth their charges. Flipping one loses the difference, so

    a solution's profit  <=  the start's profit + height - the losses of its flips,

where the height refunds the capacity and the count that the start leaves unused. That holds for any rate, so floats
may find the best one. Rounding is allowed for only here: no loss is overstated, and no height understated.
"""

import math

import numpy as np

from sdipt.knapsack.exact.core.residual import gcd
from sdipt.numbers.arrays import LARGEST, FloatRowsOut, Ints, MaskOut
from sdipt.numbers.jit import kernel, step, summing

#: The rows of a problem's floats.
#: An item that no solution needs has zeros. It, and one of no weight, has an infinite loss.
PROFITS, WEIGHTS, UNITS, LOSSES = range(4)
#: In a list, losses are whole numbers, on a scale at which the first gap is this.
FIRST_GAP = 2.0**52

_ROUNDING = 2.0**-50  # more than the few roundings in any one expression here
# Losses lean by this much of the weight over the capacity, so that among ties the light items come first.
LEAN = 2.0**-30

_MOST_PRICES = 24
_FITTED = 256
# At the very best price, strongly correlated items all tie. Just short of it they keep their order, and the
# bound is less than this much higher.
_SHORT = 0.25


@kernel
def as_floats(profit: Ints, weight: Ints, capacity: int) -> FloatRowsOut:
    floats = np.empty((4, len(profit)))
    profits, weights = floats[PROFITS], floats[WEIGHTS]
    for i in range(len(profit)):
        useful = (profit[i] > 0) & (weight[i] <= capacity)
        profits[i], weights[i] = np.uint64(profit[i] * useful), np.uint64(weight[i] * useful)
    return floats


@summing
def _worthwhile(floats: FloatRowsOut, rate: float, price: float) -> tuple[float, float, float]:
    """Add up the profits, weights and units of the items that are worth their charges."""
    profits, weights, units = floats[PROFITS], floats[WEIGHTS], floats[UNITS]
    profit = weight = count = 0.0
    if price == 0:
        for i in range(len(profits)):
            p, w = profits[i], weights[i]
            profit += p if p > rate * w else 0.0
            weight += w if p > rate * w else 0.0
    else:
        for i in range(len(profits)):
            p, w, u = profits[i], weights[i], units[i]
            worth = p - price * u > rate * w
            profit += p if worth else 0.0
            weight += w if worth else 0.0
            count += u if worth else 0.0
    return profit, weight, count


@kernel
def best_rate(floats: FloatRowsOut, capacity: int, price: float) -> tuple[float, float, float]:
    """Give the critical item's rate, and the profit and the count of the linear relaxation at this price.

    Keep a set that is too heavy and one that fits. The mean rate of the items that tell them apart always splits
    those, unless they tie, which is the end. A secant through the last two passes usually splits them better.
    """
    heavy = _worthwhile(floats, 0.0, price)
    if heavy[1] <= capacity:
        return 0.0, heavy[0], heavy[2]
    light, low, high = (0.0, 0.0, 0.0), 0.0, np.inf
    rate, weight, secant = 0.0, heavy[1], -1.0
    for _ in range(200):
        last_rate, last_weight, by_mean = rate, weight, not low < secant < high
        mean = (heavy[0] - light[0] - price * (heavy[2] - light[2])) / (heavy[1] - light[1])
        rate = max(0.0, mean) if by_mean else secant
        found = _worthwhile(floats, rate, price)
        weight = found[1]
        splits = light[1] < weight < heavy[1] or (weight == 0 and found[0] > light[0])
        if by_mean and not splits:
            break
        if weight > capacity:
            heavy, low = found, rate
        else:
            light, high = found, rate
        secant = -1.0
        if splits and last_rate > 0:
            secant = rate + (capacity - weight) * (rate - last_rate) / (weight - last_weight)
    share = (capacity - light[1]) / (heavy[1] - light[1])
    return rate, light[0] + share * (heavy[0] - light[0]), light[2] + share * (heavy[2] - light[2])


@summing
def _take_worthwhile(
    profit: Ints, weight: Ints, floats: FloatRowsOut, rate: float, price: float, lean: float, taken: MaskOut
) -> tuple[int, int, float, float, float]:
    """Write the losses. Gives the profit, weight and count taken, the number of ties, and all doubt about those."""
    profits, weights, losses = floats[PROFITS], floats[WEIGHTS], floats[LOSSES]
    units = floats[UNITS if price else WEIGHTS]  # with no price, any finite numbers will do
    count = ties = doubts = 0.0
    for i in range(len(profits)):
        p, w, u = profits[i], weights[i], units[i]
        worth, doubt = p - price * u - rate * w, _ROUNDING * (p + abs(price * u) + rate * w)
        clear = abs(worth) - doubt
        taken[i] = worth > doubt
        losses[i] = (clear if clear > 0 else 0.0) + (lean * w if w > 0 else np.inf)
        count += u if worth > doubt else 0.0
        ties += 0.0 if clear > 0 else 1.0 if w > 0 else 0.0
        doubts += 0.0 if clear > 0 else doubt
    value = used = 0
    for i in range(len(profit)):
        mask = -np.int64(taken[i])
        value, used = value + (profit[i] & mask), used + (weight[i] & mask)
    return value, used, count, ties, 2 * doubts


@kernel
def find_start(
    profit: Ints,
    weight: Ints,
    floats: FloatRowsOut,
    capacity: int,
    rate: float,
    price: float,
    limit: float,
    taken: MaskOut,
) -> tuple[int, int, float]:
    """Write the start and the losses. Gives the start's profit, its spare capacity, and the height."""
    lean = LEAN / (capacity + 1.0)
    value, used, count, ties, doubts = _take_worthwhile(profit, weight, floats, rate, price, lean, taken)
    spare, losses, weights = capacity - used, floats[LOSSES], floats[WEIGHTS]
    for i in range(len(profit) if ties > 1 else 0):  # a lone tie is the critical item, which does not fit
        if weight[i] <= spare and losses[i] <= lean * weights[i] and not taken[i]:
            taken[i], value, spare = True, value + profit[i], spare - weight[i]
            count += floats[UNITS, i] if price else 0.0
    for_weight, for_count = rate * spare, price * (limit - count)
    # A solution's flips weigh at most twice the capacity, which limits what their losses lean by.
    margin = doubts + _ROUNDING * (abs(for_weight) + abs(for_count)) + 4 * LEAN
    return value, spare, for_weight + for_count + margin


@kernel
def bound_of(value: int, height: float) -> int:
    """Give the start's profit plus the height, in whole numbers that do not overflow."""
    return (
        LARGEST
        if height >= 2.0**62 or height >= (LARGEST - value) / 2
        else value + int(np.floor(max(height, -1.0 - value)))
    )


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
