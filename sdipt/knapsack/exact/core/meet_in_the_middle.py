"""The search with two lists, for as long as it takes. ``window`` is its short form.

Invariant: the lists hold every set of flips, of the items so far, that loses at most the gap. Each item joins the
shorter list, and they come in one of three orders:

- *Rising* loss. Good solutions come early, even where all the losses tie.
- By *loss* from both ends. One list takes the few items that combine freely, and the other the many that seldom do.
- By *weight* from both ends. Where a few huge items shape a solution and many small ones fill it, as leaf counts
  make them do, neither kind then multiplies the states of the other.
"""

import math
from collections import deque
from typing import Literal

import numpy as np

from sdipt.knapsack.exact.core.group_relaxation import remainders_first
from sdipt.knapsack.exact.core.lagrangian import FIRST_GAP
from sdipt.knapsack.exact.core.residual import Residual
from sdipt.knapsack.exact.core.search import STEP_STATES, Best, Search
from sdipt.knapsack.exact.core.states import EPOCH, WEIGHT, States, best_outsider, extend, match
from sdipt.knapsack.exact.core.subproblems import Case
from sdipt.numbers.arrays import LARGEST

Order = Literal["rising", "loss", "weight"]


class Halves(Search):
    """With ``most_loss``, it looks only at the solutions that lose at most that."""

    def __init__(self, problem: Residual, best: Best, case: Case, order: Order, most_loss: float = math.inf) -> None:
        super().__init__(problem, best, [])
        self._case, self._rising, self._most_loss = case, order == "rising", most_loss
        items = np.flatnonzero(case.losses <= self._gap())
        self.lists += [States(len(items), 0, 0, columns=4) for _ in range(2)]
        keys = -problem.weight[items] if order == "weight" else case.losses[items]
        items = items[np.argsort(keys, kind="stable")]
        self._waiting = deque((remainders_first(problem.weight, case.start, items) if self._rising else items).tolist())
        self._removable = int(problem.weight[items] @ case.start[items])
        self._scale = FIRST_GAP / max(self._gap(), 1e-9)
        self._next_match = 0
        #: The losses of the items in neither list, and 0 for the others.
        self._outside = case.losses.copy()

    def _gap(self) -> float:
        return min(self._case.gap(self.wanted()), self._most_loss)

    def advance(self, effort: int) -> None:
        if self._waiting:
            side = int(self.lists[1].count < self.lists[0].count)
            self._add(side, self._waiting.pop() if side and not self._rising else self._waiting.popleft())
        gap = self._gap()
        while self._waiting and self._rising and self._case.losses[self._waiting[-1]] > gap:
            self._waiting.pop()
        if self.visited >= self._next_match or not self._waiting:
            self._match()
            self._next_match = self.visited + (2 if self._rising else 20) * sum(side.count for side in self.lists)
        self.done = not self._waiting or self._gap() < 0 or not all(side.count for side in self.lists)

    def bound(self) -> int:
        return self._case.bound()

    def _add(self, side: int, item: int) -> None:
        case, states, gap = self._case, self.lists[side], self._gap()
        sign = -1 if case.start[item] else 1
        weight, profit = sign * int(self.problem.weight[item]), sign * int(self.problem.profit[item])
        self._removable += min(0, weight)
        self._outside[item] = 0.0
        if case.losses[item] > gap:
            return
        # A state is lost if it stays too heavy beside the other list's lightest, with all else removed.
        heaviest = min(case.spare - int(self.lists[1 - side].rows[0, WEIGHT]) + self._removable, LARGEST - 1)
        change = (weight, profit, int(case.losses[item] * self._scale), 1 << states.steps % EPOCH)
        count = extend(states.rows, states.count, states.spare_rows, *change, int(gap * self._scale) + 2, heaviest)
        self.visited += 2 * states.count + STEP_STATES
        if count < 0:
            return
        states.rows, states.spare_rows, states.count = states.spare_rows, states.rows, count
        states.item_of_step[states.steps] = item
        states.end_step()

    def _match(self) -> None:
        """Match the lists as they are, and then with the waiting item flipped that best completes one of them."""
        problem, case, (left, right) = self.problem, self._case, self.lists
        outsiders = [-1]
        if self._waiting and self._rising:
            arrays = problem.profit, problem.weight, case.start, self._outside
            outsiders.append(best_outsider(*arrays, 0.0, left.rows, left.count, case.spare))
        for item in dict.fromkeys(outsiders):
            sign = 0 if item < 0 else -1 if case.start[item] else 1
            room = case.spare - sign * int(problem.weight[item])
            gain, *trails = match(left.rows, left.count, right.rows, right.count, room)
            value = case.value + sign * int(problem.profit[item]) + gain
            self.visited += (left.count + right.count) // 2
            if gain > -LARGEST and value > self.best.value:
                taken = case.start.copy()
                taken[item] ^= item >= 0
                for states, trail in zip(self.lists, trails, strict=True):
                    states.flip(taken, trail, states.steps)
                self.best.offer(value, problem, taken)
