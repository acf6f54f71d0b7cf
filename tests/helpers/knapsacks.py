"""Knapsacks built to trip solvers, and their optima by a plain dynamic programme over sets."""

import random
from functools import cache


def frontier(profits, costs):
    """Every undominated (cost, profit), in Python's unbounded integers."""
    return _frontier(tuple(zip(profits, costs, strict=True)))


@cache
def _frontier(items):
    points = [(0, 0)]
    for profit, cost in items:
        merged = sorted(points + [(c + cost, p + profit) for c, p in points], key=lambda point: (point[0], -point[1]))
        points = []
        for point in merged:
            if not points or point[1] > points[-1][1]:
                points.append(point)
    return points


def tricky(seed, most_items):
    """Give profits and costs of one of several awkward kinds."""
    rng = random.Random(seed)
    n, top = rng.randint(2, most_items), rng.choice([10, 1000, 10**6, 10**12])
    costs = [rng.randint(1, top) for _ in range(n)]
    kind = seed % 9
    if kind == 0:  # greedy takes the crumbs, and then the large item does not fit
        costs = [rng.choice([1, 2, top]) for _ in range(n)]
        return [2 * c if c < 3 else c + rng.randint(0, 2) for c in costs], costs
    if kind == 1:  # profits just under a round number, all lost to rounding alike
        return [rng.choice([1, 2, 4]) * top - 1 for _ in range(n)], costs
    if kind == 2:  # one giant, beside which the remaining distance is tiny
        return [10**13, *(rng.randint(1, 50) for _ in range(n - 1))], costs
    if kind == 3:  # every scale at once
        return [rng.randint(1, 10 ** rng.randint(0, 12)) for _ in range(n)], costs
    if kind == 4:  # few distinct items
        pairs = [(rng.randint(1, top), rng.randint(1, top)) for _ in range(3)]
        return tuple(map(list, zip(*(rng.choice(pairs) for _ in range(n)), strict=True)))
    if kind == 5:  # ratios that differ only in the last digit
        costs = [top + rng.randint(0, 9) for _ in range(n)]
        return [c + rng.randint(0, 2) for c in costs], costs
    if kind == 6:
        return [c + top // 10 * rng.choice([2, 3]) for c in costs], costs
    if kind == 7:
        return costs, [c + top // 10 for c in costs]
    return [rng.randint(1, top) for _ in range(n)], costs


def jooken(seed, n, capacity, groups, small_share=0.2, shift=0.001, noise=100):
    """The family of Jooken, Leyman and De Causmaecker: groups of halving size, and a group of small items."""
    rng, small = random.Random(seed), int(n * small_share)
    bases = [int((0.5 ** (i % (groups - 1) + 1) + shift) * capacity) for i in range(n - small)] + [0] * small
    return tuple([base + rng.randint(1, noise) for base in bases] for _ in range(2))
