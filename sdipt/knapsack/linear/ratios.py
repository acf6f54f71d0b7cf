"""Putting items in exact order of falling profit per cost."""

import numpy as np

from sdipt.numbers.arrays import Floats, Ints, IntsOut
from sdipt.numbers.intrinsics import exceeds
from sdipt.numbers.jit import kernel, step

# A float quotient is within three roundings of the true ratio. Keys further apart than this are in true order.
_DOUBT = 1 + 2.0**-48


def ratio_order(profit: Ints, cost: Ints) -> Ints:
    """Sort by floats with NumPy's vectorised sort, then put right what floats cannot tell apart."""
    keys = _keys(profit, cost)
    order = keys.argsort()
    _settle_near_ties(order, keys, profit, cost)
    return order


@step
def ahead(profit: Ints, cost: Ints, i: int, j: int) -> bool:
    """Tell whether item i has strictly more profit per cost than item j."""
    return exceeds(profit[i], cost[j], profit[j], cost[i])


@kernel
def _keys(profit: Ints, cost: Ints) -> Floats:
    """Give cost per profit, infinite for a useless item."""
    keys = np.empty(len(profit))
    for i in range(len(profit)):
        keys[i] = cost[i] / profit[i] if profit[i] else np.inf
    return keys


@step
def _heapsort(items: IntsOut, profit: Ints, cost: Ints) -> None:
    size, root = len(items), len(items) // 2
    while size > 1:
        if root > 0:
            root -= 1
        else:
            size -= 1
            items[0], items[size] = items[size], items[0]
        at = root
        while 2 * at + 1 < size:
            child = 2 * at + 1
            if child + 1 < size and ahead(profit, cost, items[child], items[child + 1]):
                child += 1
            if not ahead(profit, cost, items[at], items[child]):
                break
            items[at], items[child] = items[child], items[at]
            at = child


@kernel
def _settle_near_ties(order: IntsOut, keys: Floats, profit: Ints, cost: Ints) -> None:
    start, disordered = 0, False
    for at in range(1, len(order) + 1):
        if at < len(order) and keys[order[at]] <= keys[order[at - 1]] * _DOUBT:
            disordered |= ahead(profit, cost, order[at], order[at - 1])
        else:
            if disordered:
                _heapsort(order[start:at], profit, cost)
            start, disordered = at, False
