"""Two solvers and a generator, each joined to sweeps by a file in conf/."""

from fractions import Fraction

import numpy as np
from numpy.random import RandomState

import sdipt


def by_ratio(knapsack: sdipt.Knapsack, power: float = 1.0) -> list[int]:
    """Take the reduced knapsack, and give the indices of the chosen items."""
    order = np.argsort(knapsack.cost / knapsack.profit**power)
    if knapsack.covering:
        enough = np.searchsorted(knapsack.profit[order].cumsum(), int(knapsack.limit)) + 1
        return [int(item) for item in order[:enough]]
    return [int(item) for item in order[knapsack.cost[order].cumsum() <= knapsack.limit]]


def busiest_first(tree: sdipt.Tree, problem: str, budget: int | Fraction) -> list[int]:
    """Take the tree, and give the nodes to upgrade: here, the cases that infected the most others."""
    children = np.bincount(tree.parent[tree.parent >= 0], minlength=len(tree.parent))
    return [int(node) for node in np.argsort(-children)[: int(budget)]]


def broom(n: int, rng: RandomState, handle: float = 0.5) -> list[int]:
    """Give the parents of n + 1 nodes: a path that ends in a star."""
    return [min(node - 1, int(handle * n)) for node in range(n + 1)]
