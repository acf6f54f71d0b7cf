"""Branching on the number of items: one subproblem or two, each with the relaxation that leaves the fewest free."""

from dataclasses import dataclass, replace

import numpy as np

from sdipt.knapsack.exact.core.group_relaxation import reduced_costs_by_unused
from sdipt.knapsack.exact.core.lagrangian import (
    REDUCED_COSTS,
    UNITS,
    as_floats,
    best_multiplier,
    bound_of,
    count_limit,
    count_units,
    find_start,
)
from sdipt.knapsack.exact.core.linear_relaxation import LinearRelaxation
from sdipt.knapsack.exact.core.residual import Residual
from sdipt.numbers.arrays import Floats, Mask

_STEEP = 1024.0


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Some of a problem's solutions, and a relaxation that holds for them. ``lagrangian`` explains the terms."""

    start: Mask
    reduced_costs: Floats
    rate: float
    #: The start's profit in the whole problem.
    value: int
    spare: int
    bound_offset: float
    #: An upper bound on the profit of those of its solutions that beat the incumbent.
    upper_bound: int

    def gap(self, wanted: int) -> float:
        """Give the greatest total reduced cost that a solution with a profit of ``wanted`` can have."""
        return self.bound_offset - (wanted - self.value) + 2.0**-50 * abs(self.bound_offset)

    def free(self, wanted: int) -> Mask:
        return self.reduced_costs <= self.gap(wanted)

    def search_size(self, wanted: int) -> float:
        """Count the free items, each by the share of the gap that its flip leaves. Time grows steeply with this."""
        gap = self.gap(wanted)
        return float(np.maximum(gap - self.reduced_costs, 0).sum() / gap) if gap > 0 else 0.0

    def bound(self, incurred: float = 0.0) -> int:
        """Give the greatest profit of a solution whose flips have a reduced cost of at least ``incurred``."""
        return min(self.upper_bound, bound_of(self.value, self.bound_offset - incurred * (1 - 2.0**-50)))


def tightest_subproblems(relaxed: LinearRelaxation, wanted: int) -> list[Subproblem]:
    """Give one subproblem of all solutions or, if that helps, one of those with at most k items and one of the rest.

    A subproblem that holds no solution with a profit of ``wanted`` is left out.
    """
    problem, plain_rate = relaxed.problem, relaxed.slope_profit / relaxed.slope_weight
    profit, weight, capacity = problem.profit, problem.weight, problem.capacity
    floats = as_floats(profit, weight, capacity)

    def subproblem(rate: float, multiplier: float, limit: float) -> Subproblem:
        start = np.empty(len(profit), np.bool_)
        value, spare, bound_offset = find_start(profit, weight, floats, capacity, rate, multiplier, limit, start)
        made = Subproblem(
            start, floats[REDUCED_COSTS].copy(), rate, problem.base + value, spare, bound_offset, relaxed.bound
        )
        incurred = reduced_costs_by_unused(weight, start, made.reduced_costs, made.gap(wanted), spare)
        return replace(made, upper_bound=made.bound(float((incurred + rate * np.arange(len(incurred))).min())))

    def least_unused(tilted: Subproblem, limit: float) -> int:
        """Give the least unused capacity at a fixed count.

        Flips then come in pairs, so only their weights' differences from the critical item's matter.
        """
        units = floats[UNITS].astype(np.int64)
        each = relaxed.slope_weight // int(units[relaxed.critical])
        if abs(each) * int(np.abs(units).max()) >= 2**62 or int(weight.max()) >= 2**62:
            return 0
        spare, gap = tilted.spare - each * (int(limit) - int(units @ tilted.start)), tilted.gap(wanted)
        return int(
            np.argmax(
                reduced_costs_by_unused(weight - each * units, tilted.start, tilted.reduced_costs, gap, spare) <= gap
            )
        )

    def with_best_multiplier(limit: float, sign: float) -> Subproblem:
        return subproblem(*best_multiplier(floats, capacity, limit, sign, *guess, wanted - problem.base), limit)

    def counted(limit: float, sign: float) -> Subproblem:
        """Give the subproblem whose count is at most the limit, or with a negative sign at least the limit.

        If the next count is ruled out too, the count is fixed, and a multiplier of the other sign is valid. The line
        through the critical item can then be tilted until only weight, or only profit, matters. That bounds the profit
        poorly, but may leave far fewer items free.
        """
        found, units = with_best_multiplier(limit, sign), float(floats[UNITS, relaxed.critical])
        if (
            found.upper_bound < wanted
            or units * sign * plain_rate == 0
            or with_best_multiplier(limit - sign, sign).upper_bound >= wanted
        ):
            return found
        rate = _STEEP * plain_rate if sign * units > 0 else 0.0
        tilted = subproblem(rate, (relaxed.slope_profit - rate * relaxed.slope_weight) / units, limit)
        fewest = min(found, tilted, key=lambda one: one.search_size(wanted))
        return replace(
            fewest, upper_bound=min(found.bound(found.rate * least_unused(tilted, limit)), tilted.upper_bound)
        )

    if (plain := subproblem(plain_rate, 0.0, 0.0)).upper_bound < wanted:
        return []
    guess, k = count_units(profit, weight, floats), count_limit(floats, capacity)
    by_count = [one for one in (counted(k, 1.0), counted(k + 1, -1.0)) if one.upper_bound >= wanted]
    upper_bound = min(plain.upper_bound, max((one.upper_bound for one in by_count), default=0))
    # Two subproblems need two searches, so each must be clearly smaller than the whole.
    narrower = all(
        one.search_size(wanted) < plain.search_size(wanted) * 0.75 ** (len(by_count) - 1) for one in by_count
    )
    return [replace(one, upper_bound=min(one.upper_bound, upper_bound)) for one in (by_count if narrower else [plain])]


def fixed_by(subproblems: list[Subproblem], problem: Residual, wanted: int) -> Residual:
    """Fix the items that have the same fixed value in every subproblem."""
    free = np.zeros(len(problem.profit), np.bool_)
    for subproblem in subproblems:
        free |= subproblem.free(wanted) | (subproblem.start != subproblems[0].start)
    return problem.restricted(free, subproblems[0].start)
