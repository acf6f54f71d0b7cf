"""Passes over a parent array, none of them recursive.

An ``order`` lists the nodes with parents before children. It is empty when the indices already are one.
"""

import numpy as np

from sdipt.numbers.arrays import LARGEST, Ints, Nodes, NodesOut
from sdipt.numbers.intrinsics import AHEAD, exceeds, prefetch
from sdipt.numbers.jit import kernel


def parents_first(parent: Nodes) -> tuple[Nodes, int]:
    """Give an order and -1, or, where there is a cycle, a node on it in place of the -1. O(n)."""
    if _in_order(parent):
        return np.empty(0, np.int32), -1
    order = np.empty(len(parent), np.int32)
    return order, _peel(parent, np.zeros(len(parent), np.int32), order)


@kernel
def _in_order(parent: Nodes) -> bool:
    in_order = True
    for v in range(len(parent)):
        in_order &= parent[v] < v
    return in_order


@kernel
def _peel(parent: Nodes, waiting: NodesOut, order: NodesOut) -> int:
    """Peel leaves off, filling the order from its end. What is never peeled lies on a cycle."""
    n = free = at = len(parent)
    for v in range(n):
        prefetch(waiting, parent[min(v + AHEAD, n - 1)])
        if parent[v] >= 0:
            waiting[parent[v]] += 1
    for v in range(n):
        order[free - 1] = v
        free -= waiting[v] == 0
    while at > free:
        at -= 1
        prefetch(parent, order[max(at - 2 * AHEAD, free)])
        prefetch(waiting, parent[order[max(at - AHEAD, free)]])
        above = parent[order[at]]
        if above >= 0:
            waiting[above] -= 1
            order[free - 1] = above  # it is not yet placed, so there is a free slot
            free -= waiting[above] == 0
    return int(np.argmax(waiting > 0)) if free else -1


def leaves_below(parent: Nodes, order: Nodes) -> Nodes:
    """Count the leaves under each node, |L(e)| in the paper, in O(n). A leaf counts itself.

    Parents precede their children, so one backward pass sees every subtree complete.
    """
    leaves = np.zeros(len(parent), np.int32)
    _count_leaves(parent, order, leaves)
    return leaves


@kernel
def _count_leaves(parent: Nodes, order: Nodes, leaves: NodesOut) -> None:
    for at in range(len(parent) - 1, -1, -1):
        if len(order):
            later = order[max(at - 2 * AHEAD, 0)]
            prefetch(parent, later)
            prefetch(leaves, later)
            prefetch(leaves, parent[order[max(at - AHEAD, 0)]])
        v = np.uint32(order[at] if len(order) else at)
        count = max(leaves[v], np.int32(1))
        leaves[v] = count
        if parent[v] >= 0:
            leaves[np.uint32(parent[v])] += count


@kernel
def first_overflow(values: Ints, times: Nodes) -> int:
    """Give the index at which the running sum of ``values * times`` leaves 64 bits, or -1.

    Empty ``times`` stands for all ones.
    """
    room = LARGEST
    for v in range(len(values)):
        factor = times[v] if len(times) else 1
        if exceeds(values[v], factor, room, 1):
            return v
        room -= values[v] * factor
    return -1
