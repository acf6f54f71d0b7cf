"""The linear relaxation: its bound, and the items that it settles."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sdipt.knapsack.exact.core.residual import Residual, common_divisor, flippable
from sdipt.knapsack.linear.selection import best_prefix
from sdipt.numbers.arrays import Ints, Mask
from sdipt.numbers.jit import kernel


@dataclass(eq=False, slots=True)
class Relaxation:
    """Takes ``taken`` whole, for ``value``, and fills the ``spare`` capacity with part of the critical item."""

    problem: Residual
    #: The profits, less any charges.
    profit: Ints
    taken: Mask
    value: int
    spare: int
    #: -1 if every item with a profit fits.
    critical: int
    slope_profit: int = 0
    slope_weight: int = 1
    #: The most that a solution can be worth.
    bound: int = field(init=False)

    def __post_init__(self) -> None:
        if self.critical >= 0:
            self.slope_profit = int(self.profit[self.critical])
            self.slope_weight = int(self.problem.weight[self.critical])
        most = self.value + self.spare * self.slope_profit // self.slope_weight
        self.bound = most - (most - self.problem.base) % common_divisor(self.problem.profit)

    def free(self, best: int) -> Mask:
        """Mark the items on which a solution better than ``best`` may differ from this relaxation."""
        problem, divisor = self.problem, common_divisor(self.problem.profit)
        gain = self.value - (best + divisor - (best - problem.base) % divisor)
        return flippable(
            self.profit, problem.weight, self.taken, gain, self.spare, self.slope_profit, self.slope_weight
        )

    def window(self, size: int) -> Residual:
        """Fix all but the items that are cheapest to treat otherwise. No rounding here can harm exactness."""
        loss = np.abs(self.profit - self.slope_profit / self.slope_weight * self.problem.weight)
        free = np.zeros(len(loss), np.bool_)
        free[loss.argpartition(size)[:size] if size < len(loss) else slice(None)] = True
        return self.problem.restricted(free, self.taken)


def relax_sorted(problem: Residual) -> Relaxation:
    taken, count, value, spare = _greedy_prefix(problem.profit, problem.weight, problem.capacity)
    return Relaxation(problem, problem.profit, taken, problem.base + value, spare, count if count < len(taken) else -1)


def relax(problem: Residual, charges: Ints | None = None, refund: int = 0) -> Relaxation:
    """Relax in O(n). With a charge on each item, the bound holds for solutions charged at most ``refund``."""
    profit = problem.profit if charges is None else problem.profit - charges
    prefix = best_prefix(profit if charges is None else np.maximum(profit, 0), problem.weight, False, problem.capacity)
    value = problem.base + _total(profit, prefix.chosen) + refund
    return Relaxation(problem, profit, prefix.chosen, value, prefix.spare, prefix.critical)


def fix_items(cases: Sequence[Relaxation], best: int) -> Residual | None:
    """Fix the items that every case settles alike. Gives ``None`` if no solution is better than ``best``."""
    if not (live := [case for case in cases if case.bound > best]):
        return None
    first, free = live[0], live[0].free(best)
    for other in live[1:]:
        free |= other.free(best) | (other.taken != first.taken)
    smaller = first.problem.restricted(free, first.taken)
    return smaller if smaller.capacity >= 0 else None


@kernel
def _greedy_prefix(profit: Ints, weight: Ints, capacity: int) -> tuple[Mask, int, int, int]:
    taken = np.zeros(len(profit), np.bool_)
    count = value = 0
    while count < len(profit) and weight[count] <= capacity:
        taken[count] = True
        capacity -= weight[count]
        value += profit[count]
        count += 1
    return taken, count, value, capacity


@kernel
def _total(profit: Ints, taken: Mask) -> int:
    value = 0
    for i in range(len(profit)):
        value += profit[i] * taken[i]
    return value
