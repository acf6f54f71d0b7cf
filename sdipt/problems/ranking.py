"""A solution as people read it: the upgrades by label, the most effective first."""

from dataclasses import dataclass
from typing import Any

from sdipt.numbers.scalars import plain
from sdipt.problems.family import family_named
from sdipt.problems.registry import PROBLEMS
from sdipt.problems.solution import Solution
from sdipt.trees.tree import Tree


@dataclass(frozen=True, slots=True)
class Upgrade:
    """One upgraded edge or node. For a node, the fields about the edge are ``None``.

    ``reduction`` is how much worse the distance would be without it.
    """

    node: int
    label: str
    reduction: int | float
    cost: int | float
    parent: str | None = None
    weight: int | float | None = None
    new_weight: int | float | None = None


def rank(tree: Tree, solution: Solution) -> list[int]:
    """Order the upgraded nodes by falling effect."""
    return family_named(PROBLEMS[solution.problem].family).effects(tree, solution)[0]


def ranked_upgrades(tree: Tree, solution: Solution, most: int | None = None) -> list[Upgrade]:
    problem, upgrades = PROBLEMS[solution.problem], []
    nodes, effect_and_cost = family_named(problem.family).effects(tree, solution)
    for v in nodes[:most]:
        gain, cost = map(plain, effect_and_cost(v))
        if problem.on_nodes:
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
        "upgraded": [tree.label(v) for v in rank(tree, solution)],
    }
