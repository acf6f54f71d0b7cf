"""Searching under a limit on the loss, which rises from pass to pass.

A search's time grows steeply with the gap, and a poor best solution leaves the gap far wider than the optimum needs.
This is iterative deepening (Korf, Artificial Intelligence 27, 1985). Invariant: no solution better than the best
loses less than the last limit.
"""

from collections.abc import Callable

import numpy as np

from sdipt.knapsack.exact.core.bounds.cases import Case
from sdipt.knapsack.exact.core.residual import Residual
from sdipt.knapsack.exact.core.searches.search import STEP_STATES, Best, Search

_FIRST_ITEMS = 32
_GROWTH = 1.25


class Deepening(Search):
    def __init__(self, problem: Residual, best: Best, case: Case, begin: Callable[[float], Search]) -> None:
        super().__init__(problem, best, [])
        self._case, self._new_pass, self._losses = case, begin, np.sort(case.losses)
        self._items, self._growth = float(_FIRST_ITEMS), _GROWTH
        self._cleared, self._last_size = 0.0, 0
        self._begin()

    def _begin(self) -> None:
        self._limit = float(self._losses[int(self._items)]) if self._items < len(self._losses) else np.inf
        self._pass = self._new_pass(self._limit)
        self.lists = self._pass.lists
        self.visited += len(self._losses) // 8

    def advance(self, effort: int) -> None:
        before = self._pass.visited
        if not self._pass.done:
            self._pass.advance(effort)
        self.visited += self._pass.visited - before
        if not self._pass.done:
            return
        self._cleared = self._limit
        self.done = self._limit >= self._case.gap(self.wanted())
        if not self.done:
            # Each pass should be a few times as large as the last, so that all the earlier ones cost less than it does.
            size = self._pass.visited - STEP_STATES * sum(states.steps for states in self.lists)
            self._growth = self._growth**1.5 if size < 1.5 * self._last_size else _GROWTH
            tied = float(self._losses.searchsorted(self._limit, side="right"))
            self._items, self._last_size = max(self._items * self._growth, tied), size
            self._begin()

    def bound(self) -> int:
        return min(self._case.bound(self._cleared), max(self._case.bound(self._limit), self._pass.bound()))
