"""A problem's solutions in one case or two, each with the relaxation that leaves the fewest items to search."""

from dataclasses import dataclass, replace

import numpy as np

from sdipt.knapsack.exact.core.group_relaxation import losses_by_unused
from sdipt.knapsack.exact.core.lagrangian import (
    LOSSES,
    UNITS,
    as_floats,
    best_price,
    bound_of,
    count_limit,
    count_units,
    find_start,
)
from sdipt.knapsack.exact.core.linear_relaxation import Relaxation
from sdipt.knapsack.exact.core.residual import Residual
from sdipt.numbers.arrays import Floats, Mask

_STEEP = 1024.0


@dataclass(frozen=True, eq=False)
class Case:
    """Some of a problem's solutions, and a relaxation that holds for them. ``losses`` explains the terms."""

    start: Mask
    losses: Floats
    rate: float
    #: The start's worth in the whole problem.
    value: int
    spare: int
    height: float
    #: The most that a solution of this case, if better than the best, is worth.
    ceiling: int

    def gap(self, wanted: int) -> float:
        """Give the most that a solution worth this much may lose."""
        return self.height - (wanted - self.value) + 2.0**-50 * abs(self.height)

    def free(self, wanted: int) -> Mask:
        return self.losses <= self.gap(wanted)

    def breadth(self, wanted: int) -> float:
        """Count the free items, each by the share of the gap that it leaves. Searches grow steeply with this."""
        gap = self.gap(wanted)
        return float(np.maximum(gap - self.losses, 0).sum() / gap) if gap > 0 else 0.0

    def bound(self, lost: float = 0.0) -> int:
        """Give the most that a solution which loses at least this much is worth."""
        return min(self.ceiling, bound_of(self.value, self.height - lost * (1 - 2.0**-50)))


def tightest_cases(relaxed: Relaxation, wanted: int) -> list[Case]:
    """Give one case of all solutions or, if that helps, those of at most k items and of more.

    A case that holds no solution worth ``wanted`` is left out.
    """
    problem, plain_rate = relaxed.problem, relaxed.slope_profit / relaxed.slope_weight
    profit, weight, capacity = problem.profit, problem.weight, problem.capacity
    floats = as_floats(profit, weight, capacity)

    def case(rate: float, price: float, limit: float) -> Case:
        start = np.empty(len(profit), np.bool_)
        value, spare, height = find_start(profit, weight, floats, capacity, rate, price, limit, start)
        made = Case(start, floats[LOSSES].copy(), rate, problem.base + value, spare, height, relaxed.bound)
        lost = losses_by_unused(weight, start, made.losses, made.gap(wanted), spare)
        return replace(made, ceiling=made.bound(float((lost + rate * np.arange(len(lost))).min())))

    def least_unused(tilted: Case, limit: float) -> int:
        """With the count fixed, flips come in pairs, so only their differences from the critical item matter."""
        units = floats[UNITS].astype(np.int64)
        each = relaxed.slope_weight // int(units[relaxed.critical])
        if abs(each) * int(np.abs(units).max()) >= 2**62 or int(weight.max()) >= 2**62:
            return 0
        spare, gap = tilted.spare - each * (int(limit) - int(units @ tilted.start)), tilted.gap(wanted)
        return int(np.argmax(losses_by_unused(weight - each * units, tilted.start, tilted.losses, gap, spare) <= gap))

    def priced(limit: float, sign: float) -> Case:
        return case(*best_price(floats, capacity, limit, sign, *guess, wanted - problem.base), limit)

    def counted(limit: float, sign: float) -> Case:
        """If the next count is ruled out too, the count is fixed, and a price of the other sign is valid.

        The line through the critical item can then be tilted until only weight, or only profit, matters. That
        bounds the profit poorly, but may leave far fewer items free.
        """
        found, units = priced(limit, sign), float(floats[UNITS, relaxed.critical])
        if found.ceiling < wanted or units * sign * plain_rate == 0 or priced(limit - sign, sign).ceiling >= wanted:
            return found
        rate = _STEEP * plain_rate if sign * units > 0 else 0.0
        tilted = case(rate, (relaxed.slope_profit - rate * relaxed.slope_weight) / units, limit)
        fewest = min(found, tilted, key=lambda one: one.breadth(wanted))
        return replace(fewest, ceiling=min(found.bound(found.rate * least_unused(tilted, limit)), tilted.ceiling))

    if (plain := case(plain_rate, 0.0, 0.0)).ceiling < wanted:
        return []
    guess, k = count_units(profit, weight, floats), count_limit(floats, capacity)
    by_count = [one for one in (counted(k, 1.0), counted(k + 1, -1.0)) if one.ceiling >= wanted]
    ceiling = min(plain.ceiling, max((one.ceiling for one in by_count), default=0))
    # Two cases are two searches, so each must be clearly narrower.
    narrower = all(one.breadth(wanted) < plain.breadth(wanted) * 0.75 ** (len(by_count) - 1) for one in by_count)
    return [replace(one, ceiling=min(one.ceiling, ceiling)) for one in (by_count if narrower else [plain])]


def fixed_by(cases: list[Case], problem: Residual, wanted: int) -> Residual:
    """Fix the items that every case settles alike."""
    free = np.zeros(len(problem.profit), np.bool_)
    for case in cases:
        free |= case.free(wanted) | (case.start != cases[0].start)
    return problem.restricted(free, cases[0].start)
