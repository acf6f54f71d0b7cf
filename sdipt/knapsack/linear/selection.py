"""The paper's Algorithms 1 and 3, in O(n) in the worst case, and the same idea for the other four easy problems.

The paper finds q, the K-th largest reduction (its line 5), then takes all that are above q and as many equal
to q as fit (line 6). Here K is a room and each item has a measure, which also covers targets and l1 costs.
A budget above the number of items, which the paper calls infeasible, takes all that help.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdipt.knapsack.items import Choice, Knapsack
from sdipt.knapsack.linear.median import weighted_select
from sdipt.knapsack.linear.ratios import finish, room_of, take_down_to
from sdipt.numbers.arrays import Ints, Mask
from sdipt.numbers.jit import kernel, step

_UNIT_COSTS = np.empty(0, np.int64)
_FEW = 400  # below this, clearing the histogram costs more than it saves
_BUCKETS = 128 * 64  # 64 to each doubling, for ratios from 2^-64 to 2^64
_FIRST_BUCKET = (1023 - 64) * 64


@dataclass(eq=False, slots=True)
class Prefix:
    chosen: Mask
    critical: int
    spare: int
    comparisons: int


def choose(knapsack: Knapsack) -> Choice:
    cost = _UNIT_COSTS if knapsack.costs == "unit" else knapsack.cost
    prefix = best_prefix(knapsack.profit, cost, knapsack.covering, room_of(knapsack))
    return finish(knapsack, prefix.chosen, prefix.critical, prefix.spare, {"comparisons": prefix.comparisons})


def best_prefix(profit: Ints, cost: Ints, covering: bool, room: int) -> Prefix:
    """Find the prefix that ``sdipt.knapsack.linear.ratios`` describes. Empty costs stand for all ones."""
    return Prefix(*_best_prefix(profit, cost, covering, room))


@step
def _bucket(ratio: float) -> int:
    """Give the leading bits of a ratio, which rise with it."""
    bits = int(np.float64(ratio).view(np.int64))
    return min(max((bits >> 46) - _FIRST_BUCKET, 0), _BUCKETS - 1)


@step
def _positions(flags: NDArray[np.uint8]) -> Ints:
    """List where flags are 1, quickly when few are: eight at a time, so their number is a multiple of 8."""
    words = flags.view(np.uint64)
    busy, count = np.empty(len(words) + 1, np.uint32), 0
    for word in range(len(words)):
        busy[np.uint64(count)] = word
        count += words[word] != 0
    positions, found = np.empty(8 * count + 1, np.int64), 0
    for word in busy[:count]:
        for i in range(8):
            positions[np.uint64(found)] = 8 * word + i
            found += flags[np.uint64(8 * word + i)]
    return positions[:found]


@step
def _narrow(profit: Ints, cost: Ints, covering: bool, room: int) -> tuple[Mask, Ints, int]:
    """Decide most items by a histogram of their ratios. Gives those taken, those undecided and the room left.

    Rounding can move a ratio into the next bucket, so the critical bucket's neighbours stay undecided too.
    """
    n, unit = len(profit), len(cost) == 0
    buckets = np.empty(n, np.uint16)
    totals = np.zeros(_BUCKETS, np.int64)
    if unit:
        for i in range(n):
            buckets[i] = _bucket(float(profit[i]))
    else:
        for i in range(n):
            buckets[i] = _bucket(profit[i] / cost[i] if profit[i] else 0.0)
    if unit and not covering:
        for i in range(n):
            totals[buckets[i]] += 1
    else:
        measure = profit if covering else cost
        for i in range(n):
            totals[buckets[i]] += measure[i]
    critical, left = _BUCKETS - 1, room
    while critical > 0 and totals[critical] <= left:
        left -= totals[critical]
        critical -= 1
    low, high = max(critical - 1, 1), critical + 1  # bucket 0 holds the useless items
    if high < _BUCKETS:
        left += totals[high]
    chosen, is_open = np.empty(n, np.bool_), np.zeros((n + 7) // 8 * 8, np.uint8)
    for i in range(n):
        chosen[i] = buckets[i] > high
        is_open[i] = (buckets[i] >= low) & (buckets[i] <= high)
    return chosen, _positions(is_open), left


@kernel
def _best_prefix(profit: Ints, cost: Ints, covering: bool, room: int) -> tuple[Mask, int, int, int]:
    n = len(profit)
    if n < _FEW:
        chosen, undecided = np.empty(n, np.bool_), np.arange(n)
    else:
        chosen, undecided, room = _narrow(profit, cost, covering, room)
    profits, costs = np.empty(len(undecided), np.int64), np.empty(len(undecided), np.int64)
    for at in range(len(undecided)):
        profits[at], costs[at] = profit[undecided[at]], cost[undecided[at]] if len(cost) else 1
    measure = profits if covering else costs
    pivot, comparisons = weighted_select(profits, costs, measure, room)  # line 5
    taken, critical, spare = take_down_to(profits, costs, measure, pivot, room)  # line 6
    for at in range(len(undecided)):
        chosen[undecided[at]] = taken[at]
    return chosen, undecided[critical] if critical >= 0 else -1, spare, n + comparisons
