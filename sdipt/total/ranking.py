"""A solution as people read it: the upgrades by label, the most effective first."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sdipt.numbers.scalars import Exact, plain, ratio
from sdipt.problems.definitions import PROBLEMS
from sdipt.problems.solution import Solution
from sdipt.total.reduction import Reduction, reduce
from sdipt.trees.tree import Tree, scaled


@dataclass(frozen=True, slots=True)
class Upgrade:
    """One upgraded edge or node. For a node, the fields about the edge are ``None``."""

    node: int
    label: str
    reduction: int | float
    cost: int | float
    parent: str | None = None
    weight: int | float | None = None
    new_weight: int | float | None = None


def rank(tree: Tree, solution: Solution) -> tuple[list[int], Reduction]:
    """Order the upgraded nodes by falling reduction. Also gives the reduction that they were ranked from."""
    reduction = reduce(tree, PROBLEMS[solution.problem])
    effect = reduction.profit[solution.upgraded]
    if solution.partial is not None:
        at = np.searchsorted(solution.upgraded, solution.partial[0])
        effect[at] = int(int(effect[at]) * _share(tree, solution, solution.partial[0]))
    return solution.upgraded[np.argsort(-effect, kind="stable")].tolist(), reduction


def ranked_upgrades(tree: Tree, solution: Solution, most: int | None = None) -> list[Upgrade]:
    nodes, reduction = rank(tree, solution)
    upgrades = []
    for v in nodes[:most]:
        share = _share(tree, solution, v)
        gain = plain(ratio(share * int(reduction.profit[v]), reduction.profit_scale))
        cost = plain(ratio(share * int(reduction.cost[v]), reduction.cost_scale))
        if reduction.problem.on_nodes:
            upgrades.append(Upgrade(v, tree.label(v), gain, cost))
        else:
            parent, weight, new_weight = tree.label(int(tree.parent[v])), tree.weight[v], solution.new_weight[v]
            upgrades.append(Upgrade(v, tree.label(v), gain, cost, parent, weight.item(), new_weight.item()))
    return upgrades


def summary(tree: Tree, solution: Solution) -> dict[str, Any]:
    """Give the object that ``sdipt solve --json`` prints."""
    figures = ("status", "distance_before", "distance", "reduction", "cost", "least_distance", "bound", "gap")
    return {
        "problem": solution.problem,
        "solver": solution.solver,
        "target" if PROBLEMS[solution.problem].covering else "budget": plain(solution.limit),
        **{name: getattr(solution, name) for name in figures},
        "upgraded": [tree.label(v) for v in rank(tree, solution)[0]],
    }


def _share(tree: Tree, solution: Solution, node: int) -> Exact:
    if solution.partial is None or solution.partial[0] != node:
        return 1
    numbers = scaled(tree)
    high, low = int(numbers.weight.units[node]), int(numbers.lower.units[node])
    return ratio(high - solution.partial[1] * 10**numbers.weight.places, high - low)
