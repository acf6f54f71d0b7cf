"""Subset sums of many small items, which can usually be filled exactly with no search at all."""

from sdipt.numbers.arrays import Ints, MaskOut
from sdipt.numbers.jit import step

_SWAPS = 48  # this many items from each side give a few thousand differences


@step
def fills_exactly(profit: Ints, weight: Ints, capacity: int, taken: MaskOut) -> bool:
    """Tell whether every profit is its weight, and a greedy fill with at most one swap meets the capacity."""
    if len(profit) < 2 or profit[1] != weight[1]:
        return False
    differing = 0
    for i in range(len(profit)):
        differing |= profit[i] ^ weight[i]
    if differing:
        return False
    spare, first_left = capacity, len(weight)
    for i in range(len(weight)):
        taken[i] = weight[i] <= spare
        if taken[i]:
            spare -= weight[i]
        elif spare == 0:
            for rest in range(i, len(weight)):
                taken[rest] = False
            return True
        else:
            first_left = min(first_left, i)
    for added in range(first_left, min(first_left + _SWAPS, len(weight))):
        for removed in range(max(0, first_left - _SWAPS), first_left):
            if weight[added] - weight[removed] == spare and not taken[added]:
                taken[added], taken[removed] = True, False
                return True
    return spare == 0
