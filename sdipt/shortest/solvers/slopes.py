"""Under l1, a subtree's least cost is convex and piecewise linear in the gain. O(n log² n), and exact.

An edge puts a piece of its own price into the function below it, and a node adds its children's functions, the smaller
into the larger. An edge rises by as much of the gain that is asked of it as falls on its own piece.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sdipt.numbers.arrays import Ints, Matrix
from sdipt.numbers.jit import kernel
from sdipt.numbers.scalars import Exact
from sdipt.shortest.question import Answer, Question, blend
from sdipt.shortest.solvers.short_part import CHILDREN, DEPTH, NODE, PARENT, PRICE, RISE, short_part
from sdipt.shortest.solvers.staircases import ALL_UP, ALONG, LEFT, UP, add, in_order, make, stretch


class Curve(NamedTuple):
    """The whole forest's function at its corners, from no gain to the greatest, and where each row's piece starts."""

    cost: Ints
    gain: Ints
    starts: Ints


def curve(question: Question, part: Matrix) -> Curve:
    slope, gain, starts = _build(part, question.before, question.ceiling - question.before)
    lengths = gain[1:] - gain[:-1]
    if len(slope) and int(slope[-1]) * int(gain[-1]) >= 2**63:
        slope, lengths = slope.astype(object), lengths.astype(object)
    cost = np.zeros(len(gain), slope.dtype)
    cost[1:] = (slope * lengths).cumsum()
    return Curve(cost, gain, starts)


def choose(question: Question) -> Answer:
    part = short_part(question)
    found = curve(question, part)
    gain = question.limit - question.before if question.problem.covering else _affordable(found, question.limit)
    whole, n, work = math.floor(gain), len(question.below), {"pieces": len(part)}
    low = _rises(part, found.starts, whole, n)
    if gain == whole:
        return Answer(low, True, work=work)
    return blend(question, low, _rises(part, found.starts, whole + 1, n), gain - whole, work)


def _affordable(found: Curve, budget: Exact) -> Exact:
    if budget >= int(found.cost[-1]):
        return int(found.gain[-1])
    at = int(found.cost.searchsorted(math.floor(budget), "right"))
    (cheaper, dearer), (less, more) = found.cost[at - 1 : at + 1].tolist(), found.gain[at - 1 : at + 1].tolist()
    return int(less) + Fraction((budget - cheaper) * (more - less), dearer - cheaper)


@kernel
def _build(part: Matrix, before: int, most: int) -> tuple[Ints, Ints, Ints]:
    """Give the slopes, the gains at their ends from 0 up to the most, and where each row's piece starts."""
    rows = len(part)
    stairs, listed = np.zeros((2 * rows + 1, ALL_UP + 1), np.int64), np.empty(2 * rows + 1, np.int64)
    roots, sizes, starts = np.zeros(rows, np.int64), np.zeros(rows, np.int64), np.zeros(rows, np.int64)
    for v in range(rows - 1, 0, -1):
        root, above, size = roots[v], part[v, PARENT], sizes[v] + 1
        if not part[v, CHILDREN]:  # a leaf has this much gain for nothing, and no more at any price
            root = rows + v
            make(stairs, root, 0, part[v, DEPTH] - before, LEFT, 0, 0)
        if part[v, RISE]:
            root, starts[v] = stretch(stairs, root, part[v, PRICE], part[v, RISE], v)
        if roots[above]:
            large, small = (root, roots[above]) if size > sizes[above] else (roots[above], root)
            root = add(stairs, large, small, listed)
        roots[above], sizes[above] = root, sizes[above] + size
    count = in_order(stairs, roots[0], listed)
    slopes, gains = np.empty(count, np.int64), np.zeros(count + 1, np.int64)
    slope = pieces = 0
    for at in range(count):
        slope += stairs[listed[at], UP]
        end = min(gains[pieces] + stairs[listed[at], ALONG], most)
        if end > gains[pieces]:
            pieces += pieces == 0 or slopes[pieces - 1] < slope
            slopes[pieces - 1], gains[pieces] = slope, end
    return slopes[:pieces], gains[: pieces + 1], starts


@kernel
def _rises(part: Matrix, starts: Ints, gain: int, nodes: int) -> Ints:
    rises, needed = np.zeros(nodes, np.int64), np.empty(len(part), np.int64)
    needed[0] = gain
    for v in range(1, len(part)):
        asked = needed[part[v, PARENT]]
        rise = min(max(asked - starts[v], 0), part[v, RISE])
        rises[part[v, NODE]], needed[v] = rise, asked - rise
    return rises
