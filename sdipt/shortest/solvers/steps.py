"""The least cost of each distance, as a step function for each subtree, from the leaves up.

A function is a list of (cost, distance), both rising: each distance up to that one can be had for that cost. A node
adds its children's functions, and an upgrade takes the better of two shifted copies. Lists lie on one stack.

No list is kept for recovering the plan. For each upgrade, only the distances are kept at which its decision flips.
"""

from typing import NamedTuple

import numpy as np

from sdipt.numbers.arrays import LARGEST, Ints, IntsOut, Mask, Matrix, MatrixOut
from sdipt.numbers.jit import kernel, step
from sdipt.shortest.question import Question
from sdipt.shortest.solvers.short_part import BELOW, CHILDREN, DEPTH, PARENT, PRICE, RAISED_DEPTH, RISE, WEIGHT

_COST, _DISTANCE = 0, 1
_WORDS_PER_MB = 2**17 // 3  # a buffer that grows is held twice for a moment, with room to spare


class Steps(NamedTuple):
    """The whole forest's function, which is empty if the memory or the work allowed did not suffice."""

    cost: Ints
    distance: Ints
    #: The flips of row v's decision are ``flips[ends[v + 1] : ends[v]]``.
    flips: Ints
    ends: Ints
    cells: int

    def plan(self, question: Question, part: Matrix) -> Mask:
        """Give the upgrades, by row, behind the last step: the best within the budget, or the one at the target."""
        return _recover(part, question.problem.on_nodes, self.flips, self.ends, int(self.distance[-1]))


def build(
    question: Question, part: Matrix, most_cost: int, memory_mb: float, thinning: float = 0.0, cells: int = LARGEST
) -> Steps:
    """Each upgrade may lose the share ``thinning``: of the cost for a target, and under a budget of the gain."""
    covering, words = question.problem.covering, min(int(memory_mb * _WORDS_PER_MB), LARGEST)
    reach = (question.before, question.ceiling if covering else question.before, question.ceiling)
    slack = (thinning, 0.0) if covering else (0.0, thinning)
    return Steps(*_build(part, question.problem.on_nodes, most_cost, *reach, *slack, words, cells))


@step
def _add_two(stack: MatrixOut, a: int, b: int, end: int, out: int, most_cost: int) -> int:
    """Add the lists from a to b and from b to the end. Gives the end of the sum, which is written from ``out``."""
    middle = b
    while a < middle and b < end and stack[a, _COST] + stack[b, _COST] <= most_cost:
        first, second = stack[a, _DISTANCE], stack[b, _DISTANCE]
        stack[out, _COST], stack[out, _DISTANCE] = stack[a, _COST] + stack[b, _COST], min(first, second)
        out, a, b = out + 1, a + (first <= second), b + (second <= first)
    return out


@step
def _add_all(
    stack: MatrixOut, starts: Ints, shifts: Ints, cuts: IntsOut, here: int, most_cost: int
) -> tuple[int, int, int]:
    """Add shifted lists in rounds of pairs, in twice their room from ``here``. Gives the sum's place and the work."""
    count, size = len(shifts), starts[len(shifts)] - starts[0]
    for at in range(count):
        cuts[at] = here + starts[at] - starts[0]
        for cell in range(starts[at], starts[at + 1]):
            to = here + cell - starts[0]
            stack[to, _COST], stack[to, _DISTANCE] = stack[cell, _COST], stack[cell, _DISTANCE] + shifts[at]
    cuts[count], other, cells = here + size, here + size, 0
    while count > 1:
        cells, out = cells + cuts[count] - cuts[0], other
        for at in range(0, count, 2):
            first, cuts[at // 2] = cuts[at], out
            if at + 1 < count:
                out = _add_two(stack, first, cuts[at + 1], cuts[at + 2], out, most_cost)
            else:
                for cell in range(first, cuts[count]):
                    stack[out, _COST], stack[out, _DISTANCE] = stack[cell, _COST], stack[cell, _DISTANCE]
                    out += 1
        count, here, other = (count + 1) // 2, other, here
        cuts[count] = out
    return cuts[0], cuts[1], cells


@step
def _better(
    stack: MatrixOut,
    plain: tuple[int, int, int],
    raised: tuple[int, int, int],
    price: int,
    window: tuple[int, int, int, int],
    slack: tuple[float, float],
    out: int,
) -> int:
    """Merge two lists, each given as start, end and shift. An entry of the raised one has its cost's bits inverted.

    The window is the most cost, the distance that gains nothing, and the least and the most that can be asked for.
    """
    (a, a_end, a_shift), (b, b_end, b_shift), (most_cost, no_gain, least, most) = plain, raised, window
    first, last, bucket = out, 0, 0
    while a < a_end or b < b_end:
        is_raised = a == a_end or (b < b_end and stack[b, _COST] + price < stack[a, _COST])
        cell = b if is_raised else a
        cost = stack[cell, _COST] + price * is_raised
        distance = min(stack[cell, _DISTANCE] + (b_shift if is_raised else a_shift), most)
        a, b = a + (not is_raised), b + is_raised
        if cost > most_cost:
            break
        if distance >= least and (out == first or distance - last > (last - no_gain) * slack[1]):
            if out > first and cost - bucket <= bucket * slack[0]:
                out -= 1
            else:
                bucket = cost
            stack[out, _COST], stack[out, _DISTANCE] = ~cost if is_raised else cost, distance
            out, last = out + 1, distance
        if distance == most:
            break
    return out


@step
def _settle(stack: MatrixOut, start: int, end: int, to: int, flips: IntsOut, count: int) -> int:
    """Move a merged list down the stack, and note after which distances its decision flips. It starts as "no"."""
    was_raised = False
    for at in range(end - start):
        cost = stack[start + at, _COST]
        flips[count] = stack[to + at - 1, _DISTANCE] if at else -1
        count += (cost < 0) != was_raised
        was_raised = cost < 0
        stack[to + at, _COST], stack[to + at, _DISTANCE] = max(cost, ~cost), stack[start + at, _DISTANCE]
    return count


@kernel
def _build(
    part: Matrix,
    on_nodes: bool,
    most_cost: int,
    before: int,
    floor: int,
    ceiling: int,
    cost_slack: float,
    gain_slack: float,
    most_words: int,
    most_cells: int,
) -> tuple[Ints, Ints, Ints, Ints, int]:
    rows = len(part)
    stack, flips, ends = np.empty((256, 2), np.int64), np.empty(256, np.int64), np.zeros(rows + 1, np.int64)
    starts, owners = np.zeros(rows + 2, np.int64), np.empty(rows, np.int64)
    shifts, cuts = np.empty(rows, np.int64), np.empty(rows + 1, np.int64)
    lists = cells = 0
    for v in range(rows - 1, -1, -1):
        children = part[v, CHILDREN]
        if not children:
            starts[lists + 1], lists = starts[lists] + 1, lists + 1
        first = lists - max(children, 1)
        start, top = starts[first], starts[lists]
        size = top - start
        room, more_flips = top + size * (2 if children < 2 else 6) + 1, ends[v + 1] + 2 * size + 1
        if cells > most_cells or 2 * room + more_flips > most_words:
            return shifts[:0], shifts[:0], flips, ends, cells
        if room > len(stack):
            stack = np.concatenate((stack, np.empty((max(room - len(stack), len(stack) // 2), 2), np.int64)))
        if more_flips > len(flips):
            flips = np.concatenate((flips, np.empty(max(2 * size + 1, len(flips) // 2), np.int64)))
        if not children:
            stack[start, _COST] = stack[start, _DISTANCE] = 0

        # The result counts distances from this node where nodes are upgraded, and else from its parent.
        origin, edge = (v, v + 1) if on_nodes else (part[v, PARENT], v)
        weight, rise = (0, 0) if on_nodes and children != 1 else (part[edge, WEIGHT], part[edge, RISE])
        a, a_end, b, b_end, out = start, top, start, top, top
        if children > 1:
            for at in range(children):
                shifts[at] = part[owners[first + at], WEIGHT] * on_nodes
            a, a_end, work = _add_all(stack, starts[first:], shifts[:children], cuts, top, most_cost)
            b, b_end, out, cells = a, a_end, top + 4 * size, cells + work
            if on_nodes:
                for at in range(children):
                    shifts[at] += part[owners[first + at], RISE]
                b, b_end, work = _add_all(stack, starts[first:], shifts[:children], cuts, top + 2 * size, most_cost)
                cells += work
        depth = part[origin, DEPTH]
        window = (most_cost, before - depth, floor - part[origin, RAISED_DEPTH], ceiling - depth)
        plain, raised = (a, a_end, weight), (b, b_end, weight + rise)
        end = _better(stack, plain, raised, part[v, PRICE], window, (cost_slack, gain_slack), out)
        ends[v] = _settle(stack, out, end, start, flips, ends[v + 1])
        cells += a_end - a + b_end - b
        owners[first], starts[first + 1], lists = v, start + end - out, first + 1
    return stack[: starts[1], _COST].copy(), stack[: starts[1], _DISTANCE].copy(), flips, ends, cells


@kernel
def _recover(part: Matrix, on_nodes: bool, flips: Ints, ends: Ints, distance: int) -> Mask:
    chosen, needed = np.zeros(len(part), np.bool_), np.empty(len(part), np.int64)
    needed[0] = distance
    for v in range(1, len(part)):
        above = part[v, PARENT]
        needed[v] = needed[above] - part[v, WEIGHT] - part[v, RISE] * (on_nodes and chosen[above])
        if needed[v] > part[v, BELOW]:
            asked = needed[v] if on_nodes else needed[above]
            chosen[v] = np.searchsorted(flips[ends[v + 1] : ends[v]], asked) % 2 == 1
            needed[v] -= part[v, RISE] * (chosen[v] and not on_nodes)
    return chosen
