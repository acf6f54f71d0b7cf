"""Weighted selection by profit per cost, in O(n) comparisons in the worst case.

Quickselect with a three-way partition, so equal ratios cost one pass. After any round that fails to drop a
quarter of the items, the next pivot is their true median, found by Blum, Floyd, Pratt, Rivest and Tarjan's
median of medians (JCSS 7, 1973).

Invariant: the items left of the open range are ahead of it and fit the room, and the critical item is inside it.
"""

import numpy as np

from sdipt.knapsack.linear.ratios import ahead
from sdipt.numbers.arrays import Ints, IntsOut
from sdipt.numbers.jit import kernel, step


@step
def _middle_of_three(a: int, b: int, c: int, profit: Ints, cost: Ints) -> int:
    if ahead(profit, cost, b, a):
        a, b = b, a
    if not ahead(profit, cost, c, b):
        return b
    return a if ahead(profit, cost, c, a) else c


@step
def _partition(items: IntsOut, low: int, high: int, pivot: int, profit: Ints, cost: Ints) -> tuple[int, int]:
    """Arrange as ahead of, equal to, and behind the pivot; give where the last two begin. No branches."""
    equal = low
    for at in range(low, high):
        item = items[at]
        items[at], items[equal] = items[equal], item
        equal += ahead(profit, cost, item, pivot)
    behind = equal
    for at in range(equal, high):
        item = items[at]
        items[at], items[behind] = items[behind], item
        behind += not ahead(profit, cost, pivot, item)
    return equal, behind


@step
def _sort_few(items: IntsOut, low: int, high: int, profit: Ints, cost: Ints) -> int:
    comparisons = 0
    for end in range(low + 1, high):
        for at in range(end, low, -1):
            comparisons += 1
            if not ahead(profit, cost, items[at], items[at - 1]):
                break
            items[at], items[at - 1] = items[at - 1], items[at]
    return comparisons


@step
def _median(items: IntsOut, low: int, high: int, profit: Ints, cost: Ints) -> tuple[int, int]:
    """Find the median, with a stack in place of recursion. A frame is a range and the position wanted in it."""
    frames = np.empty((32, 3), np.int64)  # each frame is a fifth of the one below it
    frames[0, 0], frames[0, 1], frames[0, 2] = low, high, (low + high) // 2
    top = comparisons = 0
    found = -1  # the answer of the frame just finished, which is the pivot of the one below
    while top >= 0:
        low, high, wanted = frames[top, 0], frames[top, 1], frames[top, 2]
        if found >= 0:
            equal, behind = _partition(items, low, high, found, profit, cost)
            comparisons += high - low
            if wanted < equal:
                frames[top, 1], found = equal, -1
            elif wanted >= behind:
                frames[top, 0], found = behind, -1
            else:
                top -= 1
        elif high - low <= 5:
            comparisons += _sort_few(items, low, high, profit, cost)
            found = items[wanted]
            top -= 1
        else:
            end = low
            for group in range(low, high - 4, 5):
                comparisons += _sort_few(items, group, group + 5, profit, cost)
                items[end], items[group + 2] = items[group + 2], items[end]
                end += 1
            top += 1
            frames[top, 0], frames[top, 1], frames[top, 2] = low, end, (low + end) // 2
    return found, comparisons


@kernel
def weighted_select(profit: Ints, cost: Ints, measure: Ints, room: int) -> tuple[int, int]:
    """Give an item with the critical ratio, or -1 if all useful items fit, and the comparisons made."""
    items = np.empty(len(profit) + 1, np.int64)
    low = high = comparisons = 0
    for i in range(len(profit)):
        items[high] = i
        high += profit[i] > 0
    stalled = False
    while low < high:
        size = high - low
        if stalled:
            pivot, made = _median(items, low, high, profit, cost)
            comparisons += made
        else:
            pivot = _middle_of_three(items[low], items[low + size // 2], items[high - 1], profit, cost)
        equal, behind = _partition(items, low, high, pivot, profit, cost)
        comparisons += size
        better = same = 0
        for at in range(low, equal):
            better += measure[items[at]]
        for at in range(equal, behind):
            same += measure[items[at]]
        if better > room:
            high = equal
        elif better + same > room:
            return pivot, comparisons
        else:
            room -= better + same
            low = behind
        stalled = size > 32 and 4 * (high - low) > 3 * size
    return -1, comparisons
