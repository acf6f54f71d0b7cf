"""An independent check of a solution.

It shares no code with the reduction, and never counts leaves: it walks from the roots down, and adds up the
depths of the leaves, as the problem's definition does. It reads only the tree's parents and numbers.
"""

from fractions import Fraction
from functools import partial

import numpy as np

from sdipt.errors import WrongAnswer
from sdipt.numbers.arrays import Ints, IntsOut, Mask, Nodes, NodesOut
from sdipt.numbers.intrinsics import AHEAD, prefetch
from sdipt.numbers.jit import kernel
from sdipt.problems.definitions import Problem
from sdipt.problems.registry import PROBLEMS
from sdipt.problems.solution import SharedPlan, Solution, check_exclusions, check_figures, show
from sdipt.trees.tree import Tree, grouping_of, scaled


def verify(tree: Tree, solution: Solution) -> None:
    problem, numbers = PROBLEMS[solution.problem], scaled(tree)
    high, low, scale = numbers.weight.units, numbers.lower.units, 10**numbers.weight.places
    lowered = _lowered_edges(tree, problem, solution)
    new = np.where(lowered, low, high)
    order, depth = np.empty(len(new), np.int32), np.empty(len(new), np.int64)
    is_leaf, paid = _order_top_down(tree.parent, order), solution.upgraded
    walk = partial(_walk, tree.parent, order, is_leaf, depth)
    if solution.shared is not None:
        paid = _one_node_for_each_case(tree, problem, solution, solution.shared)
        walk(high - new)
        _check_each_tree(tree, solution.shared, depth * is_leaf, scale)
        scale *= len(grouping_of(tree).tree_names)
    after: int | Fraction = walk(new)
    cost = _cost(tree, problem, paid, high - new)
    if solution.partial is not None:
        # The distance is linear in one edge's weight, so two walks in whole numbers give the exact value.
        node, weight = solution.partial
        rise = weight * scale - int(low[node])
        new[node] += 1
        after += rise * (walk(new) - after)
        cost -= rise * Fraction(int(numbers.cost.units[node]), scale * 10**numbers.cost.places)
    if solution.excluded:
        low = np.where(check_exclusions(tree, solution), high, low)
    before, least = walk(high), walk(low) if np.count_nonzero(low) else 0
    if scale > 1:
        before, least, after = Fraction(before, scale), Fraction(least, scale), Fraction(after, scale)  # type: ignore[assignment]
    check_figures(
        solution, distance_before=before, distance=after, reduction=before - after, cost=cost, least_distance=least
    )
    _check_limit(problem, solution, after, cost, least)


def _check_limit(
    problem: Problem, solution: Solution, after: int | Fraction, cost: int | Fraction, least: int | Fraction
) -> None:
    limit = solution.limit
    if solution.status == "infeasible":
        if not problem.covering or least <= limit:
            raise WrongAnswer("the problem is claimed infeasible, but it has a solution")
        return
    if problem.covering and after > limit:
        raise WrongAnswer(f"the distance {show(after)} misses the target {show(limit)}")
    if not problem.covering and cost > limit:
        raise WrongAnswer(f"the cost {show(cost)} is over the budget {show(limit)}")
    value = solution.cost if problem.covering else solution.distance
    if solution.bound is not None and not solution.bound <= value:
        raise WrongAnswer(f"the claimed lower bound {solution.bound} is above the answer's own value {value}")


def _lowered_edges(tree: Tree, problem: Problem, solution: Solution) -> Mask:
    """Check that the new weights are within bounds and are those that the solution's upgrades give."""
    n, upgraded, new = len(tree.parent), np.asarray(solution.upgraded), np.asarray(solution.new_weight)
    if new.shape != (n,):
        raise WrongAnswer(f"there are {new.size} new weights for {n} nodes")
    if len(upgraded) and (upgraded[0] < 0 or upgraded[-1] >= n or np.count_nonzero(upgraded[1:] <= upgraded[:-1])):
        raise WrongAnswer("the upgrades are not distinct node indices in rising order")
    _refuse(tree, ~((tree.lower <= new) & (new <= tree.weight)), "its new weight is outside its bounds")
    is_upgraded = np.zeros(n, np.bool_)
    is_upgraded[upgraded] = True
    numbers = scaled(tree)
    helps = numbers.lower.units < numbers.weight.units
    lowered = is_upgraded
    if problem.on_nodes:
        lowered = is_upgraded.take(tree.parent) & (tree.parent >= 0)
        helps, above = np.zeros(n, np.bool_), tree.parent[helps & lowered]
        helps[above] = True
    _refuse(tree, is_upgraded & ~helps, "it is upgraded but reduces nothing")
    differs = new != np.where(lowered, tree.lower, tree.weight)
    if solution.partial is not None:
        node, weight = solution.partial
        units = weight * 10**numbers.weight.places
        if problem.costs != "l1" or not is_upgraded[node]:
            raise WrongAnswer(f"node {tree.label(node)}: it cannot be lowered part way")
        if not int(numbers.lower.units[node]) <= units <= int(numbers.weight.units[node]):
            raise WrongAnswer(f"node {tree.label(node)}: its new weight is outside its bounds")
        differs[node] = new[node] != min(max(float(weight), tree.lower[node]), tree.weight[node])
    _refuse(tree, differs, "its new weight is not what the listed upgrades give")
    return lowered


def _one_node_for_each_case(tree: Tree, problem: Problem, solution: Solution, shared: SharedPlan) -> Ints:
    """Check that each case is upgraded wherever it helps, or nowhere. Gives the nodes whose costs are paid."""
    if not problem.is_shareable:
        raise WrongAnswer(f"{problem.name} has no shared plan")
    grouping, numbers, nodes = grouping_of(tree), scaled(tree), np.arange(len(tree.parent))
    is_upgraded, helps = np.isin(nodes, solution.upgraded), numbers.lower.units < numbers.weight.units
    is_chosen, has_cost = np.isin(grouping.case, grouping.case[is_upgraded]), tree.parent >= 0
    if problem.on_nodes:
        helps, has_cost = np.isin(nodes, tree.parent[helps]), ~np.isin(nodes, grouping.without_node_cost)
    _refuse(tree, is_chosen & helps & ~is_upgraded, "its case is upgraded in other trees, but not in this one")
    paying = np.full(len(grouping.case_names), -1)
    for some in (is_upgraded, is_chosen & has_cost):
        paying[grouping.case[some]] = nodes[some]
    if problem.costs != "unit":
        costs = (numbers.node_cost if problem.on_nodes else numbers.cost).units
        _refuse(tree, is_chosen & has_cost & (costs != costs[paying[grouping.case]]), "its case has several costs")
    if sorted(shared.cases) != sorted(grouping.case_names[case] for case in np.flatnonzero(paying >= 0).tolist()):
        raise WrongAnswer("the cases that the shared plan names are not those that it upgrades")
    return paying[paying >= 0]


def _check_each_tree(tree: Tree, shared: SharedPlan, falls: Ints, scale: int) -> None:
    """``falls`` says how much nearer to its root each leaf has come."""
    grouping = grouping_of(tree)
    totals = np.bincount(grouping.tree, falls) / float(scale)
    if shared.trees != list(grouping.tree_names) or not np.allclose(shared.tree_reductions, totals, 1e-9, 0):
        raise WrongAnswer("the claimed reductions of the single trees are not those that the plan gives")


def _cost(tree: Tree, problem: Problem, upgraded: Ints, drop: Ints) -> int | Fraction:
    if problem.costs == "unit":
        return len(upgraded)
    numbers = scaled(tree)
    upgrade_costs = numbers.node_cost if problem.on_nodes else numbers.cost
    paid, places = upgrade_costs.units[upgraded], upgrade_costs.places
    if problem.costs == "weighted":
        total = int(paid.sum())
    else:
        places += numbers.weight.places
        fits = float(paid.sum()) * float(drop.max()) < 2**62
        total = int(paid @ drop[upgraded] if fits else paid.astype(object) @ drop[upgraded].astype(object))
    return Fraction(total, 10**places) if places else total


def _refuse(tree: Tree, faulty: Mask, cause: str) -> None:
    if np.count_nonzero(faulty):
        raise WrongAnswer(f"node {tree.label(int(faulty.argmax()))}: {cause}")


@kernel
def _order_top_down(parent: Nodes, order: NodesOut) -> Mask:
    """From each node, climb to one that is in the order, and append the way back down. Gives which are leaves."""
    n, count = len(parent), 0
    placed, is_leaf = np.zeros(n, np.bool_), np.ones(n, np.bool_)
    for start in range(n):
        soon, later = parent[min(start + AHEAD, n - 1)], parent[min(start + 2 * AHEAD, n - 1)]
        prefetch(placed, later)
        prefetch(parent, later)
        prefetch(placed, parent[soon])
        prefetch(parent, parent[soon])
        v, first = start, count
        while v >= 0 and not placed[v]:
            placed[v], order[count] = True, v
            v, count = parent[v], count + 1
        for at in range((count - first) // 2):
            order[first + at], order[count - 1 - at] = order[count - 1 - at], order[first + at]
    for v in range(n):
        if parent[v] >= 0:
            is_leaf[parent[v]] = False
    return is_leaf


@kernel
def _walk(parent: Nodes, order: Nodes, is_leaf: Mask, depth: IntsOut, weight: Ints) -> int:
    """Sum the leaves' depths."""
    n, total = len(parent), 0
    for at in range(n):
        later = order[min(at + 2 * AHEAD, n - 1)]
        prefetch(parent, later)
        prefetch(weight, later)
        prefetch(depth, later)
        prefetch(depth, parent[order[min(at + AHEAD, n - 1)]])
        v = order[at]
        depth[v] = depth[parent[v]] + weight[v] if parent[v] >= 0 else 0
    for v in range(n):
        total += depth[v] * is_leaf[v]
    return total
