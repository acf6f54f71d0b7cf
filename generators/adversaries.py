"""Knapsacks on which approximation matters, because greedy is poor or an exact answer is slow.

Each has its capacity as the budget, and as the target a reduction by that much.
"""

import numpy as np
from numpy.random import RandomState

from sdipt.errors import InputError
from sdipt.generators.knapsacks import between, knapsack_tree
from sdipt.numbers.arrays import Ints
from sdipt.trees.tree import Tree, with_limits


def few_large(n: int, rng: RandomState, large: int = 12, capacity: int = 10**10) -> Tree:
    """A few items of a fifth to a half of the capacity, and small ones that add up to a hundredth of it."""
    large = min(large, n)
    top = max(2, capacity // (50 * max(1, n - large)))
    size = np.concatenate([between(rng, capacity // 5, capacity // 2, large), between(rng, 1, top, n - large)])
    # The large items are worth their size, give or take 5%. A small one is worth from a half of it to all.
    per_mille = np.concatenate([between(rng, 950, 1050, large), between(rng, 500, 1000, n - large)])
    return _shuffled(rng, np.maximum(1, size * per_mille // 1000), size, capacity)


def jooken(
    n: int,
    rng: RandomState,
    capacity: int = 10**10,
    groups: int = 10,
    small_share: float = 0.1,
    shift: float = 0.01,
    noise: int = 200,
) -> Tree:
    """Groups of nearly equal items, of halving sizes, and small ones (Jooken, Leyman and De Causmaecker, 2022)."""
    if groups < 2:
        raise InputError("generator.jooken.groups must be at least 2: one of large items, and the small ones")
    sizes = np.array([int((0.5**group + shift) * capacity) for group in range(1, groups)])
    base = np.zeros(n, np.int64)
    base[int(n * small_share) :] = np.resize(sizes, n - int(n * small_share))
    return _shuffled(rng, base + between(rng, 1, noise, n), base + between(rng, 1, noise, n), capacity)


def _shuffled(rng: RandomState, profit: Ints, size: Ints, capacity: int) -> Tree:
    order = rng.permutation(len(profit))
    tree = knapsack_tree(profit[order], size[order], capacity)
    return with_limits(tree, capacity, max(0, int(profit.sum()) - capacity))
