"""What the long searches have in common, and the best solution that they share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from sdipt.knapsack.exact.core.residual import Residual, common_divisor
from sdipt.knapsack.exact.core.states import States
from sdipt.numbers.arrays import Mask

#: About how many states take as long as the Python around one step.
STEP_STATES = 2000


@dataclass(eq=False, slots=True)
class Best:
    """The best solution so far, and a worth that none exceeds."""

    value: int
    problem: Residual
    taken: Mask
    ceiling: int

    @property
    def proven(self) -> bool:
        return self.value >= self.ceiling

    def limit(self, bound: int) -> None:
        """Take a bound on the solutions that are better than this one. 0 says that there are none."""
        self.ceiling = max(self.value, min(self.ceiling, bound))

    def offer(self, value: int, problem: Residual, taken: Mask) -> None:
        if value > self.value:
            self.value, self.problem, self.taken = value, problem, taken


class Search(ABC):
    """Looks for solutions better than the best, one item a step. Once it is ``done``, there are none."""

    def __init__(self, problem: Residual, best: Best, lists: list[States]) -> None:
        self.problem, self.best, self.lists = problem, best, lists
        self.visited, self.done = 0, False
        self._divisor = common_divisor(problem.profit)

    @property
    def megabytes(self) -> float:
        return sum(states.megabytes for states in self.lists)

    def make_room(self, memory_mb: float) -> bool:
        """Make sure of room for one more step, if the memory allows."""
        return all(states.make_room(memory_mb - self.megabytes + states.megabytes) for states in self.lists)

    @abstractmethod
    def advance(self, effort: int) -> None:
        """Take at least one step, and at most about ``effort`` states."""

    @abstractmethod
    def bound(self) -> int:
        """Give the most that any remaining state could lead to."""

    def wanted(self) -> int:
        """Give the least worth that these items can form and that beats the best."""
        return self.best.value + self._divisor - (self.best.value - self.problem.base) % self._divisor
