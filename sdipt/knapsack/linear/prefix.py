"""What ``selection`` and ``sort`` share. Both take the longest prefix of the items, in order of falling profit
per cost, whose *measure* fits the *room*. The first item left over is the *critical* one.

Packing measures cost against the budget. Covering measures profit against just less than the need, so the
critical item is the one that reaches the target.
"""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from sdipt.knapsack.items import Choice, Knapsack
from sdipt.knapsack.linear.ratios import ahead
from sdipt.numbers.arrays import Ints, Mask
from sdipt.numbers.jit import kernel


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
