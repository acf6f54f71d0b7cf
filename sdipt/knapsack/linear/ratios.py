"""Dantzig's greedy order: the items by falling profit per cost, and the longest prefix of them that fits.

A prefix fits if its *measure* is at most the *room*. The first item left over is the *critical* item. For packing, the
measure is the cost and the room is the budget. For covering, the measure is the profit and the room is just less than
the profit needed, so the critical item is the one that reaches the target.
"""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from sdipt.knapsack.items import Choice, Knapsack
from sdipt.numbers.arrays import Floats, Ints, IntsOut, Mask
from sdipt.numbers.intrinsics import exceeds
from sdipt.numbers.jit import kernel, step

# A float quotient is within three roundings of the true ratio. Keys that differ by more are in true order.
_NEAR_TIE = 1 + 2.0**-48


def ratio_order(profit: Ints, cost: Ints) -> Ints:
    """Give the exact order: sort by float ratios with NumPy's vectorised sort, then reorder the near ties exactly."""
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
        if at < len(order) and keys[order[at]] <= keys[order[at - 1]] * _NEAR_TIE:
            disordered |= ahead(profit, cost, order[at], order[at - 1])
        else:
            if disordered:
                _heapsort(order[start:at], profit, cost)
            start, disordered = at, False


def room_of(knapsack: Knapsack) -> int:
    return math.ceil(knapsack.limit) - 1 if knapsack.covering else math.floor(knapsack.limit)


def finish(knapsack: Knapsack, chosen: Mask, critical: int, spare: int, work: Mapping[str, int]) -> Choice:
    """Complete a prefix that leaves ``spare`` room with as much of the critical item as is allowed or needed."""
    if critical < 0:
        return Choice(chosen, True, work=work)
    if knapsack.costs != "l1":
        chosen[critical] = knapsack.covering
        return Choice(chosen, True, work=work)
    measure = knapsack.profit if knapsack.covering else knapsack.cost
    share = Fraction(knapsack.limit - (room_of(knapsack) - spare), int(measure[critical]))
    chosen[critical] = share == 1
    return Choice(chosen, True, (critical, share) if 0 < share < 1 else None, work=work)


@kernel
def take_down_to(profit: Ints, cost: Ints, measure: Ints, pivot: int, room: int) -> tuple[Mask, int, int]:
    """Take all that is ahead of the pivot (the paper's E1), then its equals (E2) by index while they fit.

    Gives the prefix, the critical item and the spare room. With pivot -1 every useful item is taken.
    """
    chosen = np.empty(len(profit), np.bool_)
    for i in range(len(profit)):
        chosen[i] = profit[i] > 0 if pivot < 0 else ahead(profit, cost, i, pivot)
        room -= measure[i] * chosen[i]
    if pivot >= 0:
        for i in range(len(profit)):
            if (profit[i] > 0) & (not chosen[i]) & (not ahead(profit, cost, pivot, i)):
                if measure[i] > room:
                    return chosen, i, room
                chosen[i] = True
                room -= measure[i]
    return chosen, -1, room
