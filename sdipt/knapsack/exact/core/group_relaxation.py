"""A bound from remainders: Gomory's group relaxation (PNAS 53, 1965).

The items that lose least often share a divisor, as multiples of one item or of one leaf count do. They cannot change
the weight's remainder. So a solution must either flip other items, at their loss, or leave some capacity unused.
"""

import numpy as np

from sdipt.knapsack.exact.core.residual import common_divisor
from sdipt.numbers.arrays import Floats, Ints, Mask
from sdipt.numbers.jit import kernel

_SAMPLE = 8
_MOST_CELLS = 4_000_000


def losses_by_unused(weight: Ints, start: Mask, losses: Floats, gap: float, spare: int) -> Floats:
    """Give, for 0, 1, 2 ... units of unused capacity, the least loss of the flips that can leave just that.

    The list ends at the divisor, from which it would repeat.
    """
    free = np.flatnonzero(losses <= gap)
    divisor, others, shifts = _remainders(weight, start, free[losses[free].argsort()])
    if divisor == 1 or divisor * (len(others) + 1) > _MOST_CELLS:
        return np.zeros(1)
    by_remainder = _by_remainder(shifts, losses[others], divisor)
    return by_remainder[(spare % divisor - np.arange(divisor)) % divisor] * (1 - 2.0**-30)


def remainders_first(weight: Ints, start: Mask, by_loss: Ints) -> Ints:
    """Move the least losing item of each of a few remainders to the front, since an exact fill may need one."""
    _, others, shifts = _remainders(weight, start, by_loss)
    first = others[np.sort(np.unique(shifts, return_index=True)[1])[:_SAMPLE]]
    return np.concatenate((first, by_loss[~np.isin(by_loss, first)]))


def _remainders(weight: Ints, start: Mask, by_loss: Ints) -> tuple[int, Ints, Ints]:
    """Give the first items' common divisor, the items that it does not divide, and their flips' remainders."""
    divisor = common_divisor(np.abs(weight[by_loss[:_SAMPLE]]))
    others = by_loss[weight[by_loss] % divisor > 0]
    return divisor, others, np.where(start[others], -weight[others], weight[others]) % divisor


@kernel
def _by_remainder(shifts: Ints, losses: Floats, divisor: int) -> Floats:
    """Give the least loss of a set of flips with each remainder."""
    least, before = np.empty(divisor), np.empty(divisor)
    for r in range(divisor):
        least[r] = np.inf if r else 0.0
    for i in range(len(shifts)):
        least, before = before, least
        for r in range(divisor):
            least[r] = min(before[r], before[r - shifts[i]] + losses[i])  # a negative index wraps round
    return least
