"""From a solver's answer to a ``Solution``, and what each of its upgrades is worth."""

import numpy as np

from sdipt.numbers.arrays import Ints, IntsOut, Mask, Nodes, Values
from sdipt.numbers.jit import in_python, kernel
from sdipt.numbers.scalars import Exact, plain, plain_total, ratio
from sdipt.problems.family import Effects
from sdipt.problems.solution import PartWay, Solution
from sdipt.shortest.question import Answer, Question, distance_with, l1_cost


def solution_of(question: Question, answer: Answer, solver: str, limit: Exact, feasible: bool = True) -> Solution:
    """Score an answer. An upgrade that raises nothing is dropped from it."""
    problem, scale, over = question.problem, question.distance_scale, answer.denominator
    upgraded, whole, units, cost = _applied(question, answer)
    distance = ratio(distance_with(question, units)[0], over)
    new_weight, part_way = np.where(whole, question.upper.values, question.weight.values), None
    if problem.costs == "l1" and len(nodes := upgraded[~whole[upgraded]]):
        part_way = PartWay(nodes, units[nodes], over * scale)
        new_weight = _with_parts(question, new_weight, part_way)

    def shown(units: Exact) -> int | float:
        """A distance too long for a float goes down, so that it can be passed back as a target."""
        return units if scale == 1 and type(units) is int else -plain_total(ratio(-units, scale))

    figures = {"distance": shown(distance), "cost": plain_total(ratio(cost, question.cost_scale * over))}
    bound = None
    if feasible and answer.optimal:
        bound = figures["cost" if problem.covering else "distance"]
    elif answer.bound is not None:
        bound = plain(ratio(answer.bound, question.cost_scale)) if problem.covering else shown(answer.bound)
    # A frozen class's constructor sets its fields one by one, which takes a tenth of a small solve.
    solution = object.__new__(Solution)
    vars(solution).update(
        figures,
        problem=problem.name,
        solver=solver,
        limit=limit,
        status="infeasible" if not feasible else "optimal" if answer.optimal else "feasible",
        distance_before=shown(question.before),
        reduction=plain(ratio(distance - question.before, scale)),
        least_distance=shown(question.greatest),
        bound=bound,
        upgraded=upgraded,
        new_weight=new_weight,
        partial=None,
        part_way=part_way,
        work=answer.work,
        notices=(),
    )
    return solution


def _applied(question: Question, answer: Answer) -> tuple[Ints, Mask, Ints, int]:
    """Give the upgrades, the edges that are wholly raised, and times the denominator the new weights and the cost."""
    weight, upper = question.weight.units, question.upper.units
    if question.problem.costs != "l1":
        return _apply(
            question.tree.parent, weight, upper, question.upgrade_cost, answer.upgrades, question.problem.on_nodes
        )
    rises = answer.upgrades
    if rises.dtype == object:
        weight, upper = weight.astype(object), upper.astype(object)
    units, raised = weight * answer.denominator + rises, rises != 0
    return (
        np.flatnonzero(raised),
        raised & (units == upper * answer.denominator),
        units,
        l1_cost(question.upgrade_cost, rises),
    )


def _with_parts(question: Question, new_weight: Values, part: PartWay) -> Values:
    if new_weight.dtype == np.int64 and not (part.numerators % part.denominator).any():
        new_weight[part.nodes] = part.numerators // part.denominator
        return new_weight
    floats = new_weight.astype(np.float64)
    near = np.asarray(part.numerators / part.denominator, np.float64)
    floats[part.nodes] = np.minimum(np.maximum(near, floats[part.nodes]), question.upper.values[part.nodes])
    return floats


def effects_of(question: Question, answer: Answer) -> Effects:
    """An upgrade's effect is how far the distance would fall without it. Several may each hold up the same gain."""
    parent, over, problem = question.tree.parent, answer.denominator, question.problem
    upgraded, _, units, _ = _applied(question, answer)
    distance, below = distance_with(question, units)
    rises, effects = units - question.weight.units.astype(units.dtype) * over, np.zeros_like(units)
    find = _find_effects if units.dtype == np.int64 else in_python(_find_effects)
    find(parent, question.order, units, rises, below, distance, problem.on_nodes, np.zeros_like(units), effects)
    upgrade_cost = question.upgrade_costs()

    def effect_and_cost(node: int) -> tuple[Exact, Exact]:
        cost = int(upgrade_cost[node]) * (int(rises[node]) if problem.costs == "l1" else 1)
        return ratio(int(effects[node]), over * question.distance_scale), ratio(cost, over * question.cost_scale)

    return upgraded[np.argsort(-effects[upgraded], kind="stable")].tolist(), effect_and_cost


@kernel
def _apply(
    parent: Nodes, weight: Ints, upper: Ints, upgrade_cost: Ints, chosen: Mask, on_nodes: bool
) -> tuple[Ints, Mask, Ints, int]:
    n = len(parent)
    useful, whole, units = np.zeros(n, np.bool_), np.zeros(n, np.bool_), weight.copy()
    for v in range(n):
        owner = parent[v] if on_nodes else v
        if owner >= 0 and chosen[owner] and upper[v] > weight[v]:
            useful[owner], whole[v], units[v] = True, True, upper[v]
    upgraded = np.flatnonzero(useful)
    return upgraded, whole, units, upgrade_cost[upgraded].sum() if len(upgrade_cost) else len(upgraded)


@kernel
def _find_effects(
    parent: Nodes,
    order: Nodes,
    weight: Ints,
    rises: Ints,
    below: Ints,
    distance: int,
    on_nodes: bool,
    depth: IntsOut,
    effects: IntsOut,
) -> None:
    for at in range(len(parent)):
        v = order[at] if len(order) else at
        if parent[v] >= 0:
            depth[v] = depth[parent[v]] + weight[v]
            owner = parent[v] if on_nodes else v
            effects[owner] = max(effects[owner], distance - (depth[v] + below[v] - rises[v]))
