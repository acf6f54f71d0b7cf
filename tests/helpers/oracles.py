"""Reference answers worked out from the problems' definitions, with no code of the product's."""

import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from scipy.optimize import linprog

import sdipt

WORKED_EXAMPLE = sdipt.Tree.from_parents(
    parent=[-1, 0, 0, 1, 1, 2],
    weight=[0, 9, 5, 6, 7, 8],
    lower=[0, 3, 4, 2, 1, 3],
    cost=[0, 4, 1, 3, 5, 2],
    node_cost=[3, 2, 2, 1, 1, 1],
)  # Q = 12, 1, 4, 6, 5 and B = 13, 10, 5; the distance is 44, and at least 16


@dataclass
class Forest:
    parent: list
    weight: list
    lower: list
    cost: list
    node_cost: list

    def tree(self):
        return sdipt.Tree.from_parents(self.parent, self.weight, self.lower, self.cost, self.node_cost)

    def paths(self):
        """Every root-leaf path, as the nodes that name its edges."""
        for leaf in set(range(len(self.parent))) - set(self.parent):
            path, v = [], leaf
            while self.parent[v] >= 0:
                path.append(v)
                v = self.parent[v]
            yield path

    def distance(self, weights):
        return sum(weights[v] for path in self.paths() for v in path)

    def plans(self, model):
        """The cost and distance of every subset of upgrades."""
        nodes, paths = range(len(self.parent)), list(self.paths())
        on_nodes = model.startswith("un")
        upgrade_cost = {"ue-h": self.cost, "un": self.node_cost}.get(model, [1] * len(nodes))
        options = [v for v in nodes if (v in self.parent if on_nodes else self.parent[v] >= 0)]
        plans = []
        for size in range(len(options) + 1):
            for subset in combinations(options, size):
                new = [
                    self.lower[v] if (self.parent[v] if on_nodes else v) in subset else self.weight[v] for v in nodes
                ]
                plans.append((sum(upgrade_cost[v] for v in subset), sum(new[v] for path in paths for v in path)))
        return plans

    def l1_optimum(self, covering, limit):
        """Solve the paper's model (5.1) or (5.2) as a linear programme in the amounts lowered."""
        uses = [sum(v in path for path in self.paths()) for v in range(len(self.parent))]
        bounds = [(0, float(w - low) if p >= 0 else 0) for p, w, low in self.edges()]
        before, cost, minus = self.distance(self.weight), [float(c) for c in self.cost], [-u for u in uses]
        if covering:
            return linprog(cost, A_ub=[minus], b_ub=[float(limit - before)], bounds=bounds).fun
        return float(before) + linprog(minus, A_ub=[cost], b_ub=[float(limit)], bounds=bounds).fun

    def edges(self):
        return zip(self.parent, self.weight, self.lower, strict=True)


def best(plans, covering, limit):
    """The least cost within a distance, or the least distance within a cost; None if there is none."""
    if covering:
        return min((cost for cost, distance in plans if distance <= limit), default=None)
    return min(distance for cost, distance in plans if cost <= limit)


def random_forest(seed, most_nodes=9, top=None, denominator=1):
    """A shuffled forest. Small ranges make ties, zero costs and zero reductions common."""
    rng = random.Random(seed)
    n, top = rng.randint(1, most_nodes), top or rng.choice([1, 3, 10, 100])
    name = rng.sample(range(n), n)
    parent = [-1] * n
    for v in range(1, n):
        if rng.random() < 0.9:
            parent[name[v]] = name[rng.randrange(v)]
    weight = [rng.randint(0, top) for _ in range(n)]
    lower = [rng.randint(0, w) for w in weight]
    columns = [weight, lower, *([rng.randint(0, top) for _ in range(n)] for _ in range(2))]
    if denominator > 1:
        columns = [[Fraction(x, denominator) for x in column] for column in columns]
    return Forest(parent, *columns)


def star(profits, costs):
    """The star whose edge problems are the given knapsack."""
    n = len(profits)
    return Forest([-1] + [0] * n, [0, *profits], [0] * (n + 1), [0, *costs], [1] * (n + 1))


def telling_limits(forest, covering, seed):
    """Limits at every edge of the feasible range, and a few inside it."""
    rng = random.Random(seed)
    if covering:
        least, before = forest.distance(forest.lower), forest.distance(forest.weight)
        inside = [least + (before - least) * Fraction(rng.randint(1, 19), 20) for _ in range(3)]
        return [least - 1, least, before - 1, before, before + 1, *inside]
    total = max(sum(forest.cost), sum(forest.node_cost))
    return [0, 1, 2, 10**30, *(total * Fraction(rng.randint(1, 19), 20) for _ in range(3))]


def solve_checked(tree, problem, limit, **options):
    key = "target" if problem.startswith("mc") else "budget"
    solution = sdipt.solve(tree, problem, **{key: limit}, **options)
    sdipt.verify(tree, solution)
    return solution


def objective(solution):
    if solution.status == "infeasible":
        return None
    return solution.cost if solution.problem.startswith("mc") else solution.distance
