"""The slope of a convex, piecewise linear function, as a staircase in a splay tree (Sleator and Tarjan, 1985).

Each stair goes up and then along. A node of the tree is a stair, and knows the totals of its subtree. Row 0 is no node.
"""

from sdipt.numbers.arrays import IntsOut, MatrixOut
from sdipt.numbers.jit import lean

LEFT, RIGHT, PARENT, ALONG, UP, ALL_ALONG, ALL_UP = range(7)
_TOTAL = ALL_ALONG - ALONG


@lean
def _total(stairs: MatrixOut, a: int) -> None:
    left, right = stairs[a, LEFT], stairs[a, RIGHT]
    stairs[a, ALL_ALONG] = stairs[a, ALONG] + stairs[left, ALL_ALONG] + stairs[right, ALL_ALONG]
    stairs[a, ALL_UP] = stairs[a, UP] + stairs[left, ALL_UP] + stairs[right, ALL_UP]


@lean
def _rotate(stairs: MatrixOut, a: int) -> None:
    """Put a stair in its parent's place. Its own totals are left for the caller."""
    above = stairs[a, PARENT]
    top, side = stairs[above, PARENT], int(stairs[above, RIGHT] == a)
    inner = stairs[a, 1 - side]
    if top:
        stairs[top, int(stairs[top, RIGHT] == above)] = a
    stairs[above, side], stairs[a, 1 - side] = inner, above
    stairs[inner, PARENT], stairs[above, PARENT], stairs[a, PARENT] = above, a, top
    _total(stairs, above)


@lean
def _find(stairs: MatrixOut, a: int, axis: int, amount: int) -> int:
    """Make the root that stair which first takes the total on an axis past an amount. There must be one."""
    while True:
        before = stairs[stairs[a, LEFT], axis + _TOTAL]
        if amount < before:
            a = stairs[a, LEFT]
        elif amount < before + stairs[a, axis]:
            break
        else:
            amount, a = amount - before - stairs[a, axis], stairs[a, RIGHT]
    while stairs[a, PARENT]:
        above = stairs[a, PARENT]
        top = stairs[above, PARENT]
        if top:
            _rotate(stairs, above if (stairs[top, LEFT] == above) == (stairs[above, LEFT] == a) else a)
        _rotate(stairs, a)
    return a


@lean
def make(stairs: MatrixOut, new: int, up: int, along: int, side: int, child: int, parent: int) -> None:
    """Fill in a stair with at most one child, and hang it on the same side of a parent, if any."""
    stairs[new, UP], stairs[new, ALONG], stairs[new, side], stairs[new, 1 - side] = up, along, child, 0
    stairs[child, PARENT], stairs[new, PARENT] = new, parent
    _total(stairs, new)
    if parent:
        stairs[parent, side] = new
        _total(stairs, parent)


@lean
def stretch(stairs: MatrixOut, root: int, slope: int, length: int, new: int) -> tuple[int, int]:
    """Put in a piece of a slope, after all that are no steeper. Gives the root, and where the piece starts."""
    if stairs[root, ALL_UP] <= slope:
        make(stairs, new, slope - stairs[root, ALL_UP], length, LEFT, root, 0)
        return new, stairs[root, ALL_ALONG]
    root = _find(stairs, root, UP, slope)
    left = stairs[root, LEFT]
    up = slope - stairs[left, ALL_UP]
    stairs[root, UP] -= up
    make(stairs, new, up, length, LEFT, left, root)
    return root, stairs[left, ALL_ALONG]


@lean
def _steepen(stairs: MatrixOut, root: int, place: int, up: int, new: int) -> int:
    root = _find(stairs, root, ALONG, place)
    along = place - stairs[stairs[root, LEFT], ALL_ALONG]
    if along == 0:
        stairs[root, UP] += up
        _total(stairs, root)
    else:
        rest, stairs[root, ALONG] = stairs[root, ALONG] - along, along
        make(stairs, new, up, rest, RIGHT, stairs[root, RIGHT], root)
    return root


@lean
def in_order(stairs: MatrixOut, a: int, listed: IntsOut) -> int:
    """List a tree's stairs from left to right, and give their number. The end of the list serves as a stack."""
    count, top = 0, len(listed)
    while a or top < len(listed):
        if a:
            top -= 1
            listed[top], a = a, stairs[a, LEFT]
        else:
            a, top = listed[top], top + 1
            listed[count], count, a = a, count + 1, stairs[a, RIGHT]
    return count


@lean
def add(stairs: MatrixOut, large: int, small: int, listed: IntsOut) -> int:
    """Add two functions as far as both reach, and give the root. The small one's stairs are used up."""
    end, place = min(stairs[large, ALL_ALONG], stairs[small, ALL_ALONG]), 0
    if end < stairs[large, ALL_ALONG]:
        large = _find(stairs, large, ALONG, end)
        stairs[large, ALONG], stairs[large, RIGHT] = end - stairs[stairs[large, LEFT], ALL_ALONG], 0
        _total(stairs, large)
    for at in range(in_order(stairs, small, listed)):
        stair = listed[at]
        up, along = stairs[stair, UP], stairs[stair, ALONG]
        if up and place < end:
            large = _steepen(stairs, large, place, up, stair)
        place += along
    return large
