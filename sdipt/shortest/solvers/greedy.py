"""From the roots down, make each upgrade below which some path is still too short. A budget takes a binary search."""

import numpy as np

from sdipt.numbers.arrays import Ints, Matrix
from sdipt.numbers.jit import kernel
from sdipt.shortest.question import Answer, Question, l1_cost
from sdipt.shortest.solvers.short_paths import BELOW, PARENT, RISE, UPGRADE_COST, WEIGHT, in_tree, short_paths


def choose(question: Question) -> Answer:
    return choose_in(question, short_paths(question))


def choose_in(question: Question, part: Matrix) -> Answer:
    low, high, passes = question.ceiling if question.problem.covering else question.before, question.ceiling, 1
    while low < high:  # a greater distance only adds upgrades, so its cost is no less
        middle, passes = (low + high + 1) // 2, passes + 1
        low, high = (middle, high) if cost_to_reach(question, part, middle) <= question.limit else (low, middle - 1)
    amounts = _raise(part, question.problem.on_nodes, question.problem.costs == "l1", low)[0]
    upgrades = in_tree(question, part, amounts if question.problem.costs == "l1" else amounts > 0)
    bound = None if question.problem.covering else question.greatest
    return Answer(upgrades, False, bound=bound, work={"cells": passes * len(part)})


def cost_to_reach(question: Question, part: Matrix, distance: int) -> int:
    amounts, cost = _raise(part, question.problem.on_nodes, question.problem.costs == "l1", distance)
    return l1_cost(part[:, UPGRADE_COST], amounts) if question.problem.costs == "l1" else cost


@kernel
def _raise(part: Matrix, on_nodes: bool, in_part: bool, distance: int) -> tuple[Ints, int]:
    """Give for each row 1 if it is upgraded, or under l1 its rise, and the costs of those rows added up."""
    amounts, needed, cost = np.zeros(len(part), np.int64), np.empty(len(part), np.int64), 0
    needed[0] = distance
    for v in range(1, len(part)):
        above = part[v, PARENT]
        short = needed[above] - part[v, WEIGHT] - part[v, BELOW]
        rise = min(short, part[v, RISE]) if in_part else part[v, RISE]
        if short > 0 and rise > 0:
            owner = above if on_nodes else v
            cost += part[owner, UPGRADE_COST] * (amounts[owner] == 0)
            amounts[owner] = rise if in_part else 1
        needed[v] = needed[above] - part[v, WEIGHT] - rise * (short > 0)
    return amounts, cost
