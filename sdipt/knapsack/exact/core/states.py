"""Lists of undominated states: adding an item to a list, matching two lists, and recovering a state's items.

A state is a weight, a profit and a *history*, and in meet in the middle also its reduced cost as a whole number. A list
rises in both weight and profit. Two lists of a thousand states, over different items, stand for a million solutions,
and one pass finds the best of those (Horowitz and Sahni, J. ACM 21, 1974).

The history's low 32 bits record which of the latest steps flipped their item. Its high bits point into an archive, to
which the low bits move every 32 steps. An archive entry is an older history and the number of its first step. Entry 0
ends every history.
"""

import numpy as np

from sdipt.knapsack.exact.core.residual import can_improve
from sdipt.numbers.arrays import LARGEST, Floats, Ints, Mask, MaskOut, MatrixOut
from sdipt.numbers.jit import kernel, step

WEIGHT, PROFIT, HISTORY, REDUCED_COST = range(4)
HISTORY_BITS = 32
_LOW = (1 << HISTORY_BITS) - 1


class States:
    """One list of states, a second buffer into which the next step merges it, and the archive of its histories."""

    def __init__(self, items: int, weight: int, profit: int, columns: int = 3) -> None:
        self.rows, self.spare_rows = np.zeros((1024, columns), np.int64), np.empty((1024, columns), np.int64)
        self.rows[0, :2] = weight, profit
        self.archive = np.empty((1024, 2), np.int64)
        self.count = self.archived = 1
        self.steps = 0
        self.item_of_step = np.empty(items, np.int64)

    def flip(self, taken: Mask, history: int, at_step: int) -> Mask:
        """Flip the items in the history that a state had at that step."""
        _follow(history, at_step // HISTORY_BITS * HISTORY_BITS, self.archive, self.item_of_step, taken)
        return taken

    def end_step(self) -> None:
        self.steps += 1
        if self.steps % HISTORY_BITS == 0:
            self.archived = archive_histories(
                self.rows, self.count, self.archive, self.archived, self.steps - HISTORY_BITS
            )

    @property
    def megabytes(self) -> float:
        return (self.rows.nbytes + self.spare_rows.nbytes + self.archive.nbytes) / 2**20

    def make_room(self, memory_mb: float) -> bool:
        """Make sure of room for one more step, if the memory allows. This renumbers the archive."""
        if self.archived + 2 * self.count > len(self.archive):
            self.archived = _collect_garbage(self.rows, self.count, self.archive, self.archived)
            if (wanted := 2 * self.archived + 3 * self.count) > len(self.archive):
                if self.megabytes + wanted * 16 / 2**20 > memory_mb or wanted >= 2**31:
                    return False
                self.archive = _grown(self.archive, self.archived, wanted)
        if len(self.spare_rows) <= 2 * self.count + 2:
            # Pages that are never touched cost nothing, so a small list may as well grow in long strides.
            wanted = self.count * (16 if self.count < 2**14 else 3)
            if (
                self.megabytes + (2 * wanted - len(self.rows) - len(self.spare_rows)) * self.rows[0].nbytes / 2**20
                > memory_mb
            ):
                return False
            self.spare_rows = np.empty((wanted, self.rows.shape[1]), np.int64)
            self.rows = _grown(self.rows, self.count, wanted)
        return True


def _grown(table: Ints, used: int, size: int) -> Ints:
    grown = np.empty((size, table.shape[1]), np.int64)
    grown[:used] = table[:used]
    return grown


@step
def branch(
    rows: MatrixOut,
    count: int,
    merged: MatrixOut,
    change: tuple[int, int, int],
    goal: tuple[int, int],
    slopes: tuple[int, int, int, int],
) -> tuple[int, int]:
    """Merge the list with its copy shifted by ``change``, dropping dominated and hopeless states.

    ``goal`` is the capacity and the profit to reach. A state can still gain at the first slope (profit, weight)
    if it fits, and must lose at the second if not. Gives how many states remain and how many of them fit.
    """
    more_weight, more_profit, bit = change
    capacity, wanted = goal
    end, one = np.uint64(count), np.uint64(1)
    a = b = kept = np.uint64(0)
    top = -1
    fitting = 0
    for _ in range(2 * count):
        # Row `count` is never used as a state, but may be read, which spares the loop any branch.
        weight, profit = rows[a, WEIGHT], rows[a, PROFIT]
        other_weight, other_profit = rows[b, WEIGHT] + more_weight, rows[b, PROFIT] + more_profit
        before = (other_weight < weight) | ((other_weight == weight) & (other_profit > profit))
        shifted = (a == end) | ((b < end) & before)
        history = rows[b if shifted else a, HISTORY] | (bit if shifted else 0)
        weight, profit = (other_weight, other_profit) if shifted else (weight, profit)
        b += np.uint64(shifted)
        a += one - np.uint64(shifted)
        fits = weight <= capacity
        slope_profit, slope_weight = (slopes[0], slopes[1]) if fits else (slopes[2], slopes[3])
        keep = (profit > top) & can_improve(profit - wanted, capacity - weight, slope_profit, slope_weight)
        top = max(top, profit)
        merged[kept, WEIGHT], merged[kept, PROFIT], merged[kept, HISTORY] = weight, profit, history
        kept += np.uint64(keep)
        fitting += keep & fits
    return int(np.int64(kept)), fitting


@kernel
def archive_histories(rows: MatrixOut, count: int, archive: MatrixOut, archived: int, first_step: int) -> int:
    for at in range(count):
        if rows[at, HISTORY] & _LOW:
            archive[archived, 0], archive[archived, 1] = rows[at, HISTORY], first_step
            rows[at, HISTORY] = archived << HISTORY_BITS
            archived += 1
    return archived


@kernel
def _follow(history: int, first_step: int, archive: MatrixOut, item_of_step: Ints, taken: MaskOut) -> None:
    """Flip the items that a history records. ``first_step`` is the step that its lowest bit stands for."""
    while True:
        for bit in range(HISTORY_BITS):
            if history >> bit & 1:
                taken[item_of_step[first_step + bit]] ^= True
        entry = history >> HISTORY_BITS
        if entry == 0:
            return
        history, first_step = archive[entry, 0], archive[entry, 1]


@kernel
def _collect_garbage(rows: MatrixOut, count: int, archive: MatrixOut, archived: int) -> int:
    """Drop the entries that no state leads to. Entries point only to earlier ones, so two passes do it."""
    place = np.zeros(archived, np.int32)
    for at in range(count):
        place[rows[at, HISTORY] >> HISTORY_BITS] = 1
    for entry in range(archived - 1, 0, -1):
        if place[entry]:
            place[archive[entry, 0] >> HISTORY_BITS] = 1
    place[0], kept = 0, 1
    for entry in range(1, archived):
        if place[entry]:
            history = archive[entry, 0]
            archive[kept, 0] = np.int64(place[history >> HISTORY_BITS]) << HISTORY_BITS | history & _LOW
            archive[kept, 1], place[entry] = archive[entry, 1], kept
            kept += 1
    for at in range(count):
        rows[at, HISTORY] = (
            np.int64(place[rows[at, HISTORY] >> HISTORY_BITS]) << HISTORY_BITS | rows[at, HISTORY] & _LOW
        )
    return kept


@kernel
def extend(
    rows: MatrixOut,
    count: int,
    merged: MatrixOut,
    weight: int,
    profit: int,
    reduced_cost: int,
    bit: int,
    gap: int,
    most: int,
) -> int:
    """Merge the list with its copy that has one more flip, within a reduced cost of ``gap`` and a weight of ``most``.

    Gives the new count, or -1 and no list if the flip helps no state. ``merged`` needs 2 x count + 2 rows. Neither loop
    has a branch that depends on a state.
    """
    one = np.uint64(1)
    first = fresh = np.uint64(count + 1)  # the copy waits at the far end, which the merge never catches up with
    for at in range(count):
        w, total = rows[at, WEIGHT] + weight, rows[at, REDUCED_COST] + reduced_cost
        merged[fresh, WEIGHT], merged[fresh, PROFIT] = w, rows[at, PROFIT] + profit
        merged[fresh, HISTORY], merged[fresh, REDUCED_COST] = rows[at, HISTORY] | bit, total
        fresh += np.uint64((total <= gap) & (w <= most))
    if fresh == first:
        return -1
    rows[count, WEIGHT] = merged[fresh, WEIGHT] = LARGEST
    rows[count, PROFIT] = merged[fresh, PROFIT] = -LARGEST
    a, b, kept, top = np.uint64(0), first, np.uint64(0), -LARGEST
    for _ in range(count + np.int64(fresh - first)):
        w, p, history, total = rows[a, WEIGHT], rows[a, PROFIT], rows[a, HISTORY], rows[a, REDUCED_COST]
        w2, p2, history2, total2 = merged[b, WEIGHT], merged[b, PROFIT], merged[b, HISTORY], merged[b, REDUCED_COST]
        copy = w2 - ((p2 > p) | ((p2 == p) & (total2 < total))) < w
        w, p, history, total = (w2, p2, history2, total2) if copy else (w, p, history, total)
        a, b = a + one - np.uint64(copy), b + np.uint64(copy)
        merged[kept, WEIGHT], merged[kept, PROFIT], merged[kept, HISTORY], merged[kept, REDUCED_COST] = (
            w,
            p,
            history,
            total,
        )
        kept += np.uint64((p > top) & (total <= gap) & (w <= most))
        top = max(top, p)
    return int(np.int64(kept))


@kernel
def match(left: MatrixOut, lefts: int, right: MatrixOut, rights: int, room: int) -> tuple[int, int, int]:
    """Give the most profit of a state from each list within the room, and their two histories."""
    best, best_a, best_b, a, b = -LARGEST, 0, 0, 0, rights - 1
    while (a < lefts) & (b >= 0):
        fits = left[np.uint64(a), WEIGHT] + right[np.uint64(b), WEIGHT] <= room
        profit = left[np.uint64(a), PROFIT] + right[np.uint64(b), PROFIT]
        if fits & (profit > best):
            best, best_a, best_b = profit, a, b
        a, b = a + fits, b - 1 + fits
    return best, left[best_a, HISTORY], right[best_b, HISTORY]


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
def best_outside_item(
    profit: Ints,
    weight: Ints,
    start: Mask,
    reduced_costs: Floats,
    inside: float,
    rows: MatrixOut,
    count: int,
    spare: int,
) -> int:
    """Of a sample of the items whose reduced cost exceeds ``inside``, give that which best completes a state, or -1."""
    best, best_item, stride = -LARGEST, -1, len(profit) // max(256, count) | 1
    for item in range(count % stride, len(profit), stride):
        if inside < reduced_costs[item] < np.inf:
            sign = 1 - 2 * start[item]
            at = _heaviest_within(rows, count, spare - sign * weight[item])
            if at >= 0 and rows[at, PROFIT] + sign * profit[item] > best:
                best, best_item = rows[at, PROFIT] + sign * profit[item], item
    return best_item
