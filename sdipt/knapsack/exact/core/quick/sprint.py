"""The first attempt, in one compiled call: relax, search a window, and bound the count where that matters."""

import numpy as np

from sdipt.knapsack.exact.core.bounds.cardinality import best_price, count_limit, count_units
from sdipt.knapsack.exact.core.bounds.losses import LOSSES, as_floats, best_rate, bound_of, find_start
from sdipt.knapsack.exact.core.quick.subset_sum import fills_exactly
from sdipt.knapsack.exact.core.quick.window import least_losing, search_window
from sdipt.knapsack.exact.core.residual import common_divisor
from sdipt.numbers.arrays import LARGEST, Ints, Mask
from sdipt.numbers.jit import kernel, step

_ALL, _AT_MOST, _MORE = range(3)
_GLANCE = 200  # states to visit before the count is bounded


@step
def _of_one_size(weight: Ints, items: Ints) -> bool:
    """Tell whether most of these items weigh about the same. Flips then help only in pairs, and the count matters."""
    alike = 0
    for probe in items[:: len(items) // 6 + 1]:
        near = 0
        for i in items:
            near += abs(weight[i] - weight[probe]) <= weight[probe] // 5
        alike = max(alike, near)
    return 2 * alike > len(items)


@kernel
def sprint(profit: Ints, weight: Ints, capacity: int, known: int, effort: int) -> tuple[Mask, int, int, int]:
    """Give the best set found, its profit, a profit that no set exceeds, and the states visited.

    Only sets worth more than ``known`` are sought. With none found, the set is empty and the profit is that.
    It looks at all solutions, and then if need be at those with at most k items, and with more.
    """
    capacity -= capacity % common_divisor(weight)
    start = np.empty(len(profit), np.bool_)
    if known < capacity and fills_exactly(profit, weight, capacity, start):
        return start, capacity, capacity, 0
    floats, divisor = as_floats(profit, weight, capacity), common_divisor(profit)
    taken = np.zeros(len(profit), np.bool_)
    best, visited = known - known % divisor, 0
    ceiling, by_count = LARGEST, 0
    rate = best_rate(floats, capacity, 0.0)[0]
    price = limit = guess = scatter = 0.0
    for case in range(_ALL, _MORE + 1):
        if case == _AT_MOST:
            guess, scatter = count_units(profit, weight, floats)
            limit = count_limit(floats, capacity)
        if case != _ALL:
            limit, sign = (limit, 1.0) if case == _AT_MOST else (limit + 1, -1.0)
            rate, price = best_price(floats, capacity, limit, sign, guess, scatter, best + divisor)
        figures = value, spare, height = find_start(profit, weight, floats, capacity, rate, price, limit, start)
        if spare >= 0 and value > best:
            best = value
            for i in range(len(start)):
                taken[i] = start[i]
        proved, counting = height < best + divisor - value, True
        if not proved:
            window = least_losing(floats[LOSSES], height - (best + divisor - value))
            counting = case != _ALL or _of_one_size(weight, window[0])
            allowed = _GLANCE if counting and case == _ALL else effort
            best, proved, states = search_window(
                profit, weight, floats[LOSSES], start, figures, window, divisor, allowed, best, taken
            )
            visited += states
        most = best if proved else bound_of(value, height)
        ceiling, by_count = (most, 0) if case == _ALL else (ceiling, max(by_count, most))
        if case == _ALL and (proved or not counting):
            return taken, best, ceiling, visited
    ceiling = min(ceiling, max(by_count, best))
    return taken, best, ceiling - ceiling % divisor, visited
