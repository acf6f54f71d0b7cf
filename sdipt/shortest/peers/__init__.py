"""Outside solvers, as checks. They get the whole forest, as a programme with a depth for each node that branches.

A chain of edges says that its lower end is at most as deep as its upper end, plus its weights and its rises. Every
leaf's depth is one variable, the distance. Under a budget a peer solves twice: for the greatest distance, and for its
cheapest plan.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sdipt.errors import TooLarge
from sdipt.numbers.arrays import Ints, Mask
from sdipt.shortest.question import Answer, Question, distance_with

#: The variable of the distance, and that of every root's depth, which is 0.
DISTANCE, ROOT = 0, 1


class Programme(NamedTuple):
    """``matrix @ x <= weight``, with a row for each chain. Node v's upgrade, or its rise, is ``x[first + v]``."""

    matrix: "csr_array[np.int64]"
    weight: Ints
    first: int
    #: Which nodes have an upgrade that raises anything.
    useful: Mask


def programme(question: Question, name: str, most: int) -> Programme:
    if (total := max(int(question.upper.units.max()), question.greatest, int(question.upgrade_costs().max()))) > most:
        raise TooLarge(f"{name} is exact only for distances and prices up to {most:.1e}, and here one is {total:.1e}")
    parent = question.tree.parent.astype(np.int64)
    edges = np.flatnonzero(parent >= 0)
    through = (np.bincount(parent[edges], minlength=len(parent)) == 1) & (parent >= 0)
    bottom, continuing = np.arange(len(parent)), edges[through[parent[edges]]]
    bottom[parent[continuing]] = continuing
    for _ in range(len(parent).bit_length()):  # each pass doubles the distance jumped
        bottom = bottom[bottom]
    ends, row = np.unique(bottom[edges], return_inverse=True)
    branches = np.isin(np.arange(len(parent)), parent) & (parent >= 0) & ~through
    depth = np.where(branches, ROOT + branches.cumsum(), np.where(parent < 0, ROOT, DISTANCE))
    weight, first, starts = question.weight.units[edges], ROOT + 1 + int(branches.sum()), ~through[parent[edges]]
    rise, owner = question.upper.units[edges] - weight, parent[edges] if question.problem.on_nodes else edges
    rows = np.concatenate([np.arange(len(ends)), row[starts], row])
    columns = np.concatenate([depth[ends], depth[parent[edges[starts]]], first + owner])
    ones = np.ones(len(ends), np.int64)
    values = np.concatenate([ones, -ones, -np.sign(rise) if question.problem.costs == "l1" else -rise])
    matrix, totals = csr_array((values, (rows, columns)), (len(ends), first + len(parent))), 0 * ones
    matrix.eliminate_zeros()
    np.add.at(totals, row, weight)
    return Programme(matrix, totals, first, np.bincount(owner[rise > 0], minlength=len(parent)) > 0)


def reached(question: Question, chosen: Mask) -> int:
    raised = chosen[question.tree.parent] if question.problem.on_nodes else chosen
    return distance_with(question, np.where(raised, question.upper.units, question.weight.units))[0]


def allowed(question: Question, chosen: Mask) -> bool:
    if question.problem.covering:
        return reached(question, chosen) >= question.limit
    return int(question.upgrade_costs() @ chosen) <= question.limit


#: Solves for the cheapest plan that reaches a distance, or with ``None`` for the greatest distance, within some
#: seconds. Gives its plan, if it has one, and whether that is proven.
Stage = Callable[[int | None, float], tuple[Mask | None, bool]]


def in_stages(question: Question, name: str, stage: Stage, time_limit: float | None, work: dict[str, int]) -> Answer:
    """Solve for a target, or under a budget first for the greatest distance and then for its cheapest plan.

    A peer's own bound is worked out in floats and proves nothing. So the only bound of an unfinished answer is the
    distance with everything upgraded.
    """
    deadline, covering = time.perf_counter() + (time_limit or math.inf), question.problem.covering
    chosen, proven = stage(question.ceiling if covering else None, time_limit or math.inf)
    if chosen is None:
        chosen = np.full(len(question.below), covering)
    if proven and not covering:
        distance = reached(question, chosen)
        cheapest, proven = stage(distance, max(1e-3, deadline - time.perf_counter()))
        if proven and cheapest is not None and reached(question, cheapest) >= distance:
            chosen = cheapest
    if not allowed(question, chosen):
        raise TooLarge(f"{name} misses the {'target' if covering else 'budget'}, by no more than its tolerance")
    return Answer(chosen, proven, bound=None if covering else question.greatest, work=work)
