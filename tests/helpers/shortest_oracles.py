"""Reference answers for the shortest distance, from the problems' definitions, with no code of the product's."""

import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from oracles import Forest, random_forest
from scipy.optimize import linprog

import sdipt


@dataclass
class Rising:
    forest: Forest
    upper: list

    def tree(self):
        f = self.forest
        return sdipt.Tree.from_parents(f.parent, f.weight, None, f.cost, f.node_cost, upper=self.upper)

    def paths(self):
        return [path for path in self.forest.paths() if path]

    def distance(self, weights):
        return min(sum(weights[v] for v in path) for path in self.paths())

    def plans(self, model):
        """The cost and distance of every subset of upgrades."""
        f, paths, on_nodes = self.forest, self.paths(), model.startswith("un")
        nodes = range(len(f.parent))
        upgrade_cost = {"ue-h": f.cost, "un": f.node_cost}.get(model, [1] * len(nodes))
        options = [v for v in nodes if (v in f.parent if on_nodes else f.parent[v] >= 0)]
        plans = []
        for subset in (set(chosen) for size in range(len(options) + 1) for chosen in combinations(options, size)):
            new = [self.upper[v] if (f.parent[v] if on_nodes else v) in subset else f.weight[v] for v in nodes]
            plans.append((sum(upgrade_cost[v] for v in subset), min(sum(new[v] for v in path) for path in paths)))
        return plans

    def l1_optimum(self, covering, limit):
        """Solve a linear programme with a row for each path, in the rises and the distance."""
        f, n = self.forest, len(self.upper)
        rows = [[-(v in path) for v in range(n)] + [1] for path in self.paths()]
        lengths, cost = [float(sum(f.weight[v] for v in path)) for path in self.paths()], [*map(float, f.cost), 0]
        bounds = [(0, float(u - w) * (p >= 0)) for p, w, u in zip(f.parent, f.weight, self.upper, strict=True)]
        if covering:
            return linprog(cost, rows, lengths, bounds=[*bounds, (float(limit), None)]).fun
        return -linprog(
            [0] * n + [-1], [*rows, cost], [*lengths, min(float(limit), 1e15)], bounds=[*bounds, (0, None)]
        ).fun

    def limits(self, covering, seed):
        """Limits at every edge of the feasible range, and a few inside it."""
        rng, f = random.Random(seed), self.forest
        shares = [Fraction(rng.randint(1, 19), 20) for _ in range(2)]
        if covering:
            before, greatest = self.distance(f.weight), self.distance(self.upper)
            return [before, before + 1, greatest, greatest + 1, *(before + (greatest - before) * s for s in shares)]
        return [0, 1, 2, 10**30, *(max(sum(f.cost), sum(f.node_cost)) * s for s in shares)]


def rising_forest(seed, most_nodes=9, top=None, denominator=1):
    """A shuffled forest with at least one edge. Zero weights, ties and edges that cannot rise are common."""
    forest, rng = random_forest(seed, most_nodes, top, denominator), random.Random(seed)
    if max(forest.parent) < 0:
        return rising_forest(seed + 10**6, most_nodes, top, denominator)
    rises = rng.sample(forest.weight, len(forest.weight))
    return Rising(forest, [w + rise * (rng.random() < 0.8) for w, rise in zip(forest.weight, rises, strict=True)])


def best_plan(plans, covering, limit):
    """The cost and distance of the cheapest plan that reaches a target, or that goes furthest within a budget."""
    if covering:
        return min((plan for plan in plans if plan[1] >= limit), default=None)
    return min((plan for plan in plans if plan[0] <= limit), key=lambda plan: (-plan[1], plan[0]))
