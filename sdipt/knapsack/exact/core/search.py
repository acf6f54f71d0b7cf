"""What the two searches have in common, and the best solution that they share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from sdipt.knapsack.exact.core.residual import Residual, common_divisor
from sdipt.knapsack.exact.core.states import States, follow
from sdipt.numbers.arrays import Mask


@dataclass(eq=False, slots=True)
class Best:
    value: int
    problem: Residual
    taken: Mask

    def offer(self, value: int, problem: Residual, taken: Mask) -> None:
        if value > self.value:
            self.value, self.problem, self.taken = value, problem, taken


class Search(ABC):
    """Looks for solutions better than the best, one item a step. When no state is left, there are none."""

    def __init__(self, problem: Residual, best: Best, start: Mask, weight: int, profit: int) -> None:
        self.problem, self.best = problem, best
        self.states = States(weight, profit)
        self.visited = self.steps = 0
        self._start = start
        self._item_of_step = np.empty(len(start), np.int64)
        self._divisor = common_divisor(problem.profit)

    @abstractmethod
    def advance(self, effort: int) -> None:
        """Take at least one step, and go on for about ``effort`` states or until the buffers are full."""

    @abstractmethod
    def bound(self) -> int:
        """Give the most that any remaining state could lead to."""

    def _wanted(self) -> int:
        """Give the least profit that these items can form and that beats the best."""
        return ((self.best.value - self.problem.base) // self._divisor + 1) * self._divisor

    def _solution(self, trail: int, first_step: int) -> Mask:
        taken = self._start.copy()
        follow(trail, first_step, self.states.archive, self._item_of_step, taken)
        return taken
