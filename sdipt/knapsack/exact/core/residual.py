"""The packing problem that is left after fixing, sorting and merging items, and the way back from it."""

from dataclasses import dataclass

import numpy as np

from sdipt.knapsack.linear.ratios import ratio_order
from sdipt.numbers.arrays import Ints, Mask
from sdipt.numbers.intrinsics import exceeds
from sdipt.numbers.jit import kernel, step

OUT, IN = -1, -2


@dataclass(eq=False, slots=True)
class Residual:
    """Pack ``weight`` into ``capacity``; a set's value in the whole problem is ``base`` plus its profit.

    ``owner`` gives, for each item of the ``source`` problem, the item here that stands for it, or IN or OUT.
    """

    profit: Ints
    weight: Ints
    capacity: int
    base: int = 0
    source: "Residual | None" = None
    owner: Ints | None = None

    def lift(self, taken: Mask) -> Mask:
        """Give the set of original items that a set of these stands for."""
        problem = self
        while problem.source is not None and problem.owner is not None:
            taken, problem = _lift(taken, problem.owner), problem.source
        return taken

    def sorted(self) -> "Residual":
        profit, weight, owner = _arrange(self.profit, self.weight, ratio_order(self.profit, self.weight))
        return Residual(profit, weight, self.capacity, self.base, self, owner)

    def restricted(self, free: Mask, taken: Mask) -> "Residual":
        """Keep the free items that still fit, in their order, and fix the others as ``taken`` says.

        The capacity is rounded down to a multiple of the weights' common divisor. It is negative if the fixed
        items do not fit.
        """
        profit, weight, owner, capacity, gained = _restrict(self.profit, self.weight, self.capacity, free, taken)
        return Residual(profit, weight, capacity, self.base + gained, self, owner)

    def merged(self) -> "Residual":
        """Replace m identical items by O(log m) bundles that can form every count from 0 to m."""
        profit, weight, owner = _merge(self.profit, self.weight)
        return Residual(profit, weight, self.capacity, self.base, self, owner)


@step
def gcd(a: int, b: int) -> int:
    while b:
        a, b = b, a % b
    return a


@kernel
def common_divisor(values: Ints) -> int:
    divisor = 0
    for value in values:
        divisor = gcd(value, divisor)
        if divisor == 1:
            break
    return max(divisor, 1)


@step
def can_improve(gain: int, room: int, slope_profit: int, slope_weight: int) -> bool:
    """Tell whether ``gain + room * slope >= 0``: Dembo and Hammer's bound, with no division and no overflow."""
    return not exceeds(-room, slope_profit, gain, slope_weight)


@kernel
def flippable(
    profit: Ints, weight: Ints, taken: Mask, gain: int, spare: int, slope_profit: int, slope_weight: int
) -> Mask:
    """Mark the items that a better solution could treat otherwise than the relaxation does.

    The relaxation takes ``taken``, leaves ``spare`` capacity, and has ``gain`` over the value to reach.
    """
    free = np.empty(len(profit), np.bool_)
    for i in range(len(profit)):
        sign = 1 - 2 * taken[i]
        free[i] = can_improve(gain + sign * profit[i], spare - sign * weight[i], slope_profit, slope_weight)
    return free


@kernel
def _lift(taken: Mask, owner: Ints) -> Mask:
    # IN and OUT are -2 and -1, so with two flags in front every owner is an index.
    flags = np.empty(len(taken) + 2, np.bool_)
    flags[IN + 2], flags[OUT + 2] = True, False
    for i in range(len(taken)):
        flags[i + 2] = taken[i]
    lifted = np.empty(len(owner), np.bool_)
    for i in range(len(owner)):
        lifted[i] = flags[np.uint64(owner[i] + 2)]
    return lifted


@kernel
def _arrange(profit: Ints, weight: Ints, order: Ints) -> tuple[Ints, Ints, Ints]:
    n = len(order)
    profits, weights, owner = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    for at in range(n):
        i = np.uint64(order[at])
        profits[at], weights[at], owner[i] = profit[i], weight[i], at
    return profits, weights, owner


@kernel
def _restrict(profit: Ints, weight: Ints, capacity: int, free: Mask, taken: Mask) -> tuple[Ints, Ints, Ints, int, int]:
    gained = count = 0
    for i in range(len(profit)):
        packed = taken[i] & (not free[i])
        capacity -= weight[i] * packed
        gained += profit[i] * packed
        count += free[i]
    profits, weights = np.empty(count + 1, np.int64), np.empty(count + 1, np.int64)
    owner = np.empty(len(profit), np.int64)
    count = 0
    for i in range(len(profit)):
        stays = free[i] & (weight[i] <= capacity)
        profits[np.uint64(count)], weights[np.uint64(count)] = profit[i], weight[i]
        fixed_as = IN if taken[i] & (not free[i]) else OUT
        owner[i] = count if stays else fixed_as
        count += stays
    if capacity > 0:
        capacity -= capacity % common_divisor(weights[:count])
    return profits[:count], weights[:count], owner, capacity, gained


@kernel
def _merge(profit: Ints, weight: Ints) -> tuple[Ints, Ints, Ints]:
    """Keep at most two of a kind: a third joins the second as one of double size, which may carry on likewise.

    A bundle stays in the place of one of its members, so an order by ratio is kept.
    """
    n = len(profit)
    profits, weights, owner = profit.copy(), weight.copy(), np.arange(n)
    bits = 2
    while 1 << bits < 2 * n:
        bits += 1
    first, second = np.full(1 << bits, -1, np.int32), np.full(1 << bits, -1, np.int32)
    for i in range(n):
        while True:
            mixed = np.uint64(profits[i]) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(weights[i])
            slot = np.int64(mixed * np.uint64(0xD6E8FEB86659FD93) >> np.uint64(64 - bits))
            while first[slot] >= 0 and (profits[first[slot]] != profits[i] or weights[first[slot]] != weights[i]):
                slot = (slot + 1) & ((1 << bits) - 1)
            if first[slot] < 0 or second[slot] < 0:
                (first if first[slot] < 0 else second)[slot] = i
                break
            owner[second[slot]], second[slot] = i, -1
            profits[i] *= 2
            weights[i] *= 2
    count = 0
    for i in range(n):
        if owner[i] == i:
            profits[count], weights[count], owner[i] = profits[i], weights[i], ~count
            count += 1
    for i in range(n - 1, -1, -1):  # an item only ever joins a later one
        owner[i] = ~owner[i] if owner[i] < 0 else owner[owner[i]]
    return profits[:count], weights[:count], owner
