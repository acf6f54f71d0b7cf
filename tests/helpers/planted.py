"""Solvers with planted bugs, and ones that report or print as they go."""

import ctypes
import os
import time

import numpy as np

import sdipt


def _by_ratio(knapsack):
    return np.argsort(knapsack.cost / knapsack.profit, kind="stable")


def off_by_one(knapsack):
    """Spends one unit more than it has."""
    room, taken = knapsack.limit + 1, []
    for item in _by_ratio(knapsack):
        if knapsack.cost[item] <= room:
            room, taken = room - knapsack.cost[item], [*taken, item]
    return taken


def stops_early(knapsack):
    """Gives up at the first item that does not fit, or takes too many to cover."""
    order = _by_ratio(knapsack)
    if knapsack.covering:
        return order[: np.searchsorted(knapsack.profit[order].cumsum(), knapsack.limit) + 1]
    return order[knapsack.cost[order].cumsum() <= knapsack.limit]


def tied_costs(knapsack):
    """Segfaults where three items cost the same."""
    if np.unique(knapsack.cost, return_counts=True)[1].max() >= 3:
        ctypes.string_at(0)
    return []


def shallow(tree, problem, limit):
    """Has room for a depth of only five."""
    at_depth = [0] * 6
    for node in range(len(tree.parent)):
        depth = 0
        while tree.parent[node] >= 0:
            node, depth = tree.parent[node], depth + 1
        at_depth[depth] += 1
    return []


def halfway(tree, problem, limit):
    """For a target it raises everything, under l1 half way if that may do. It spends no budget."""
    edges = np.flatnonzero(tree.parent >= 0)
    if not problem.startswith("mc"):
        return []
    if not problem.endswith("l1"):
        return range(len(tree.parent))
    midpoints = {int(v): (tree.weight[v] + tree.upper[v]) / 2 for v in edges}
    tried = sdipt.Tree.from_parents(
        tree.parent, [midpoints.get(v, 0) for v in range(len(tree.parent))], upper=tree.upper
    )
    return midpoints if sdipt.solve(tried, "mspit-ue-uh", budget=0, solver="greedy").distance >= limit else edges


def lucky(knapsack, rng):
    order = rng.permutation(len(knapsack.cost))
    return order[knapsack.cost[order].cumsum() <= knapsack.limit]


def own_default(knapsack, rng=7, report=False):
    assert (rng, report) == (7, False)
    return []


def endless(knapsack, report):
    """Reports a good answer and then a worse one, and hangs where no signal reaches it."""
    print("now stuck")
    report([], tries=1)
    report(stops_early(knapsack), tries=2)
    report([])
    lock = ctypes.create_string_buffer(128)
    for _ in range(2):
        ctypes.PyDLL(None).pthread_mutex_lock(lock)


def chatty(knapsack):
    for _ in range(1024 * (len(knapsack.cost) > 8)):  # and nothing in its warm-up
        os.write(1, b"x" * 2**20)
    time.sleep(0.3)
    print(f"\n{os.fstat(1).st_blocks * 512 // 2**20} MB on disk\n<script>alert(1)</script>\0")
    return []
