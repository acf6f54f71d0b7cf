"""The Lagrangian relaxation, and each item's *loss*: what it costs a solution to treat that item otherwise.

Charge a ``rate`` for each unit of weight, and a ``price`` for each counted unit (see ``cardinality``). The *start*
takes the items that are worth their charges. Flipping one loses the difference, so

    a solution's profit  <=  the start's profit + height - the losses of its flips,

where the height refunds the capacity and the count that the start leaves unused. That holds for any rate, so floats
may find the best one. Rounding is allowed for only here: no loss is overstated, and no height understated.
"""

import numpy as np

from sdipt.numbers.arrays import LARGEST, FloatRowsOut, Ints, MaskOut
from sdipt.numbers.jit import kernel, summing

#: The rows of a problem's floats.
#: An item that no solution needs has zeros. It, and one of no weight, has an infinite loss.
PROFITS, WEIGHTS, UNITS, LOSSES = range(4)
#: In a list, losses are whole numbers, on a scale at which the first gap is this.
FIRST_GAP = 2.0**52

_ROUNDING = 2.0**-50  # more than the few roundings in any one expression here
# Losses lean by this much of the weight over the capacity, so that among ties the light items come first.
LEAN = 2.0**-30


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
