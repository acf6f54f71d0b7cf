"""Every subset of the useful upgrades, as a check on tiny instances."""

import numpy as np

from sdipt.errors import TooLarge
from sdipt.numbers.arrays import LARGEST, Ints, Mask, Matrix
from sdipt.numbers.jit import kernel
from sdipt.shortest.question import Answer, Question
from sdipt.shortest.solvers.short_paths import (
    CHILDREN,
    PARENT,
    RISE,
    UPGRADE_COST,
    WEIGHT,
    in_tree,
    short_paths,
    useful_rows,
)

_MOST_CELLS = 2**27


def choose(question: Question) -> Answer:
    part, on_nodes = short_paths(question), question.problem.on_nodes
    useful = useful_rows(part, on_nodes)
    if len(useful) > 62 or (cells := len(part) << len(useful)) > _MOST_CELLS:
        raise TooLarge(f"exhaustive would try 2^{len(useful)} subsets of upgrades, on {len(part) - 1:,} nodes. Use dp.")
    budget = LARGEST if question.problem.covering else int(question.limit)
    chosen = _best(part, on_nodes, useful, budget, question.ceiling)
    return Answer(in_tree(question, part, chosen), True, work={"cells": cells})


@kernel
def _best(part: Matrix, on_nodes: bool, useful: Ints, budget: int, ceiling: int) -> Mask:
    """Give the cheapest subset among those that come nearest to the ceiling within the budget."""
    chosen, depth = np.zeros(len(part), np.bool_), np.zeros(len(part), np.int64)
    best, furthest, cheapest = chosen.copy(), -1, 0
    for subset in range(1 << len(useful)):
        cost, distance = 0, ceiling
        for bit in range(len(useful)):
            chosen[useful[bit]] = subset >> bit & 1
            cost += part[useful[bit], UPGRADE_COST] * chosen[useful[bit]]
        for v in range(1, len(part)):
            above = part[v, PARENT]
            depth[v] = depth[above] + part[v, WEIGHT] + part[v, RISE] * chosen[above if on_nodes else v]
            if not part[v, CHILDREN]:
                distance = min(distance, depth[v])
        if cost <= budget and (distance > furthest or (distance == furthest and cost < cheapest)):
            best, furthest, cheapest = chosen.copy(), distance, cost
    return best
