"""Two lists of undominated states, over different items, and the best pair from them.

A state is a set of flips: its change in weight and in profit, its trail (see ``states``), and its loss as a whole
number. A list rises in both weight and profit. Two lists of a thousand states stand for a million solutions, and one
pass finds the best (Horowitz and Sahni, J. ACM 21, 1974).
"""

import numpy as np

from sdipt.knapsack.exact.core.states import LOSS, PROFIT, TRAIL, WEIGHT
from sdipt.numbers.arrays import LARGEST, Floats, Ints, Mask, MatrixOut
from sdipt.numbers.jit import kernel, step


@kernel
def extend(
    rows: MatrixOut, count: int, merged: MatrixOut, weight: int, profit: int, loss: int, bit: int, gap: int, most: int
) -> int:
    """Merge the list with its copy that has one more flip, within a loss of ``gap`` and a weight of ``most``.

    Gives the new count, or -1 and no list if the flip helps no state. ``merged`` needs 2 x count + 2 rows. Neither
    loop has a branch that depends on a state.
    """
    one = np.uint64(1)
    first = fresh = np.uint64(count + 1)  # the copy waits at the far end, which the merge never catches up with
    for at in range(count):
        w, total = rows[at, WEIGHT] + weight, rows[at, LOSS] + loss
        merged[fresh, WEIGHT], merged[fresh, PROFIT] = w, rows[at, PROFIT] + profit
        merged[fresh, TRAIL], merged[fresh, LOSS] = rows[at, TRAIL] | bit, total
        fresh += np.uint64((total <= gap) & (w <= most))
    if fresh == first:
        return -1
    rows[count, WEIGHT] = merged[fresh, WEIGHT] = LARGEST
    rows[count, PROFIT] = merged[fresh, PROFIT] = -LARGEST
    a, b, kept, top = np.uint64(0), first, np.uint64(0), -LARGEST
    for _ in range(count + np.int64(fresh - first)):
        w, p, trail, total = rows[a, WEIGHT], rows[a, PROFIT], rows[a, TRAIL], rows[a, LOSS]
        w2, p2, trail2, total2 = merged[b, WEIGHT], merged[b, PROFIT], merged[b, TRAIL], merged[b, LOSS]
        copy = w2 - ((p2 > p) | ((p2 == p) & (total2 < total))) < w
        w, p, trail, total = (w2, p2, trail2, total2) if copy else (w, p, trail, total)
        a, b = a + one - np.uint64(copy), b + np.uint64(copy)
        merged[kept, WEIGHT], merged[kept, PROFIT], merged[kept, TRAIL], merged[kept, LOSS] = w, p, trail, total
        kept += np.uint64((p > top) & (total <= gap) & (w <= most))
        top = max(top, p)
    return int(np.int64(kept))


@kernel
def match(left: MatrixOut, lefts: int, right: MatrixOut, rights: int, room: int) -> tuple[int, int, int]:
    """Give the most profit of a state from each list within the room, and their two trails."""
    best, best_a, best_b, a, b = -LARGEST, 0, 0, 0, rights - 1
    while (a < lefts) & (b >= 0):
        fits = left[np.uint64(a), WEIGHT] + right[np.uint64(b), WEIGHT] <= room
        profit = left[np.uint64(a), PROFIT] + right[np.uint64(b), PROFIT]
        if fits & (profit > best):
            best, best_a, best_b = profit, a, b
        a, b = a + fits, b - 1 + fits
    return best, left[best_a, TRAIL], right[best_b, TRAIL]


@step
def _heaviest_within(rows: MatrixOut, count: int, room: int) -> int:
    """Give the index of the last state that weighs at most the room, or -1."""
    at, span = np.uint64(0), np.uint64(count)
    while span > 1:
        half = span >> np.uint64(1)
        at += half * np.uint64(rows[at + half, WEIGHT] <= room)
        span -= half
    return int(np.int64(at)) if count and rows[at, WEIGHT] <= room else -1


@kernel
def best_outsider(
    profit: Ints, weight: Ints, start: Mask, losses: Floats, inside: float, rows: MatrixOut, count: int, spare: int
) -> int:
    """Of a sample of the items that lose more than ``inside``, give the one that best completes a state, or -1."""
    best, best_item, stride = -LARGEST, -1, len(profit) // max(256, count) | 1
    for item in range(count % stride, len(profit), stride):
        if inside < losses[item] < np.inf:
            sign = 1 - 2 * start[item]
            at = _heaviest_within(rows, count, spare - sign * weight[item])
            if at >= 0 and rows[at, PROFIT] + sign * profit[item] > best:
                best, best_item = rows[at, PROFIT] + sign * profit[item], item
    return best_item
