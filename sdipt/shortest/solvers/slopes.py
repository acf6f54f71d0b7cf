"""The exact solver for l1 costs, in O(n log² n). A subtree's least cost is convex and piecewise linear in the gain.

An edge inserts a piece, whose slope is the edge's cost, into the function of the subtree below it. A node adds its
children's functions, the smaller into the larger. An edge rises by as much of the gain that is asked of it as falls on
its own piece.

A function is kept as its derivative, which is a staircase, in a splay tree (Sleator and Tarjan, 1985). Each stair goes
``UP`` by a rise in slope, and then ``ALONG`` by the length of its piece. A node of the splay tree is one stair, and
knows the totals of its subtree. Row 0 stands for no node.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sdipt.numbers.arrays import Ints, IntsOut, Matrix, MatrixOut
from sdipt.numbers.jit import kernel, step_without_refcounts
from sdipt.numbers.scalars import Exact
from sdipt.shortest.question import Answer, Question, interpolate
from sdipt.shortest.solvers.short_paths import CHILDREN, DEPTH, NODE, PARENT, RISE, UPGRADE_COST, short_paths

LEFT, RIGHT, STAIR_PARENT, ALONG, UP, ALL_ALONG, ALL_UP = range(7)
_TOTAL = ALL_ALONG - ALONG


@step_without_refcounts
def _update_totals(stairs: MatrixOut, a: int) -> None:
    left, right = stairs[a, LEFT], stairs[a, RIGHT]
    stairs[a, ALL_ALONG] = stairs[a, ALONG] + stairs[left, ALL_ALONG] + stairs[right, ALL_ALONG]
    stairs[a, ALL_UP] = stairs[a, UP] + stairs[left, ALL_UP] + stairs[right, ALL_UP]


@step_without_refcounts
def _rotate(stairs: MatrixOut, a: int) -> None:
    """Put a stair in its parent's place. Its own totals are left for the caller."""
    above = stairs[a, STAIR_PARENT]
    top, side = stairs[above, STAIR_PARENT], int(stairs[above, RIGHT] == a)
    inner = stairs[a, 1 - side]
    if top:
        stairs[top, int(stairs[top, RIGHT] == above)] = a
    stairs[above, side], stairs[a, 1 - side] = inner, above
    stairs[inner, STAIR_PARENT], stairs[above, STAIR_PARENT], stairs[a, STAIR_PARENT] = above, a, top
    _update_totals(stairs, above)


@step_without_refcounts
def _splay(stairs: MatrixOut, a: int, axis: int, amount: int) -> int:
    """Splay to the root the first stair at which the running total on an axis passes an amount. There must be one."""
    while True:
        before = stairs[stairs[a, LEFT], axis + _TOTAL]
        if amount < before:
            a = stairs[a, LEFT]
        elif amount < before + stairs[a, axis]:
            break
        else:
            amount, a = amount - before - stairs[a, axis], stairs[a, RIGHT]
    while stairs[a, STAIR_PARENT]:
        above = stairs[a, STAIR_PARENT]
        top = stairs[above, STAIR_PARENT]
        if top:
            _rotate(stairs, above if (stairs[top, LEFT] == above) == (stairs[above, LEFT] == a) else a)
        _rotate(stairs, a)
    return a


@step_without_refcounts
def _make_stair(stairs: MatrixOut, new: int, up: int, along: int, side: int, child: int, parent: int) -> None:
    """Fill in a stair with at most one child, and hang it on the same side of a parent, if any."""
    stairs[new, UP], stairs[new, ALONG], stairs[new, side], stairs[new, 1 - side] = up, along, child, 0
    stairs[child, STAIR_PARENT], stairs[new, STAIR_PARENT] = new, parent
    _update_totals(stairs, new)
    if parent:
        stairs[parent, side] = new
        _update_totals(stairs, parent)


@step_without_refcounts
def _insert_piece(stairs: MatrixOut, root: int, slope: int, length: int, new: int) -> tuple[int, int]:
    """Put in a piece of a slope, after all that are no steeper. Gives the root, and where the piece starts."""
    if stairs[root, ALL_UP] <= slope:
        _make_stair(stairs, new, slope - stairs[root, ALL_UP], length, LEFT, root, 0)
        return new, stairs[root, ALL_ALONG]
    root = _splay(stairs, root, UP, slope)
    left = stairs[root, LEFT]
    up = slope - stairs[left, ALL_UP]
    stairs[root, UP] -= up
    _make_stair(stairs, new, up, length, LEFT, left, root)
    return root, stairs[left, ALL_ALONG]


@step_without_refcounts
def _steepen(stairs: MatrixOut, root: int, place: int, up: int, new: int) -> int:
    root = _splay(stairs, root, ALONG, place)
    along = place - stairs[stairs[root, LEFT], ALL_ALONG]
    if along == 0:
        stairs[root, UP] += up
        _update_totals(stairs, root)
    else:
        rest, stairs[root, ALONG] = stairs[root, ALONG] - along, along
        _make_stair(stairs, new, up, rest, RIGHT, stairs[root, RIGHT], root)
    return root


@step_without_refcounts
def _in_order(stairs: MatrixOut, a: int, ordered: IntsOut) -> int:
    """List a tree's stairs from left to right, and give their number. The end of the list serves as a stack."""
    count, top = 0, len(ordered)
    while a or top < len(ordered):
        if a:
            top -= 1
            ordered[top], a = a, stairs[a, LEFT]
        else:
            a, top = ordered[top], top + 1
            ordered[count], count, a = a, count + 1, stairs[a, RIGHT]
    return count


@step_without_refcounts
def _add_functions(stairs: MatrixOut, large: int, small: int, ordered: IntsOut) -> int:
    """Add two functions as far as both reach, and give the root. The small one's stairs are used up."""
    end, place = min(stairs[large, ALL_ALONG], stairs[small, ALL_ALONG]), 0
    if end < stairs[large, ALL_ALONG]:
        large = _splay(stairs, large, ALONG, end)
        stairs[large, ALONG], stairs[large, RIGHT] = end - stairs[stairs[large, LEFT], ALL_ALONG], 0
        _update_totals(stairs, large)
    for at in range(_in_order(stairs, small, ordered)):
        stair = ordered[at]
        up, along = stairs[stair, UP], stairs[stair, ALONG]
        if up and place < end:
            large = _steepen(stairs, large, place, up, stair)
        place += along
    return large


class Curve(NamedTuple):
    """The forest's function at its breakpoints, from no gain to the greatest, and where each row's piece starts."""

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
    part = short_paths(question)
    found = curve(question, part)
    gain = question.limit - question.before if question.problem.covering else _affordable(found, question.limit)
    whole, n, work = math.floor(gain), len(question.below), {"pieces": len(part)}
    low = _rises(part, found.starts, whole, n)
    if gain == whole:
        return Answer(low, True, work=work)
    return interpolate(question, low, _rises(part, found.starts, whole + 1, n), gain - whole, work)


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
    stairs, ordered = np.zeros((2 * rows + 1, ALL_UP + 1), np.int64), np.empty(2 * rows + 1, np.int64)
    roots, sizes, starts = np.zeros(rows, np.int64), np.zeros(rows, np.int64), np.zeros(rows, np.int64)
    for v in range(rows - 1, 0, -1):
        root, above, size = roots[v], part[v, PARENT], sizes[v] + 1
        if not part[v, CHILDREN]:  # a leaf has this much gain for nothing, and can buy no more
            root = rows + v
            _make_stair(stairs, root, 0, part[v, DEPTH] - before, LEFT, 0, 0)
        if part[v, RISE]:
            root, starts[v] = _insert_piece(stairs, root, part[v, UPGRADE_COST], part[v, RISE], v)
        if roots[above]:
            large, small = (root, roots[above]) if size > sizes[above] else (roots[above], root)
            root = _add_functions(stairs, large, small, ordered)
        roots[above], sizes[above] = root, sizes[above] + size
    count = _in_order(stairs, roots[0], ordered)
    slopes, gains = np.empty(count, np.int64), np.zeros(count + 1, np.int64)
    slope = pieces = 0
    for at in range(count):
        slope += stairs[ordered[at], UP]
        end = min(gains[pieces] + stairs[ordered[at], ALONG], most)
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
