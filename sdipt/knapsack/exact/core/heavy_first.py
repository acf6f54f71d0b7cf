"""A second search, which starts from nothing and adds items from the heaviest down.

Where a few heavy items decide the shape of a solution and many light ones fill it, as in the instances of
Jooken, Leyman and De Causmaecker, the expanding core meets the light ones first and smears every state into
thousands. Taken last, they are nearly all settled by the bound: the linear relaxation of the items still to come.

Invariant: every solution better than the best so far is matched or beaten by a state plus items still to come.
"""

import numpy as np

from sdipt.knapsack.exact.core.residual import Residual, can_improve
from sdipt.knapsack.exact.core.search import Best, Search
from sdipt.knapsack.exact.core.states import EPOCH, PROFIT, TRAIL, WEIGHT, archive_trails, branch
from sdipt.numbers.arrays import Ints, Mask, MatrixOut
from sdipt.numbers.jit import kernel, step


class HeavyFirst(Search):
    def __init__(self, problem: Residual, best: Best, ceiling: int) -> None:
        super().__init__(problem, best, np.zeros(len(problem.profit), np.bool_), 0, 0)
        self._item_of_step = np.argsort(-problem.weight, kind="stable")
        self._to_come = np.ones(len(problem.profit), np.bool_)
        self._bound = ceiling

    def advance(self, effort: int) -> None:
        problem, states, item = self.problem, self.states, self._item_of_step[self.steps]
        self._to_come[item] = False
        self.visited += 2 * states.count + len(self._to_come)
        states.count, states.archived, value, trail, prefix, reach = _add(
            problem.profit,
            problem.weight,
            self._to_come,
            np.array([problem.capacity, self._wanted(), item, self.steps, states.count, states.archived]),
            states.rows,
            states.spare_rows,
            states.archive,
        )
        states.rows, states.spare_rows = states.spare_rows, states.rows
        if problem.base + value > self.best.value and value >= 0:
            taken = self._solution(trail, self.steps // EPOCH * EPOCH)
            taken[np.flatnonzero(self._to_come)[:prefix]] = True
            self.best.offer(problem.base + value, problem, taken)
        self._bound = min(self._bound, problem.base + int(reach * (1 + 2.0**-50)))
        self.steps += 1
        if self.steps == len(self._to_come):
            states.count = 0

    def bound(self) -> int:
        return self._bound


@step
def _prefix_sums(profit: Ints, weight: Ints, to_come: Mask) -> tuple[Ints, int]:
    """Give per prefix of the items to come its weight and profit, and the next item's; past the last, a flat slope."""
    table = np.empty((len(profit) + 1, 4), np.int64)
    at = weights = profits = 0
    for i in range(len(profit)):
        if to_come[i]:
            table[at, 0], table[at, 1], table[at, 2], table[at, 3] = weights, profits, weight[i], profit[i]
            weights, profits, at = weights + weight[i], profits + profit[i], at + 1
    table[at, 0], table[at, 1], table[at, 2], table[at, 3] = weights, profits, 1, 0
    return table, at


@kernel
def _add(
    profit: Ints, weight: Ints, to_come: Mask, constants: Ints, rows: MatrixOut, merged: MatrixOut, archive: MatrixOut
) -> tuple[int, int, int, int, int, float]:
    """Take one step. Also gives the best state completed greedily (value, trail, items) and the highest bound."""
    capacity, wanted, item, steps, count, archived = constants
    change = (weight[item], profit[item], 1 << steps % EPOCH)
    count, _ = branch(rows, count, merged, change, (capacity, wanted), (1, 0, 1, 0))  # drops only what does not fit
    table, last = _prefix_sums(profit, weight, to_come)
    at, kept = np.uint64(last), np.uint64(0)
    best, best_trail, best_prefix, highest = -1, 0, 0, 0.0
    for state in range(count):
        used, gained, trail = merged[state, WEIGHT], merged[state, PROFIT], merged[state, TRAIL]
        while table[at, 0] > capacity - used:
            at -= np.uint64(1)
        value, room = gained + table[at, 1], capacity - used - table[at, 0]
        if value > best:
            best, best_trail, best_prefix = value, trail, int(np.int64(at))
        highest = max(highest, value + room * (table[at, 3] / table[at, 2]))
        merged[kept, WEIGHT], merged[kept, PROFIT], merged[kept, TRAIL] = used, gained, trail
        kept += np.uint64(can_improve(value - wanted, room, table[at, 3], table[at, 2]))
    count = int(np.int64(kept))
    if (steps + 1) % EPOCH == 0:
        archived = archive_trails(merged, count, archive, archived, steps + 1 - EPOCH)
    return count, archived, best, best_trail, best_prefix, highest
