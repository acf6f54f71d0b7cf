"""What follows a sprint that proved nothing, in ever longer spells.

1. Fix the items that the relaxation settles, merge identical ones, and drop those that too many others dominate.
2. Bound the count and the remainders. Start again whenever that fixes half of the items.
3. Try a band of the table, for about as long as the next spell will take.
4. Give the portfolio of searches its spell.
"""

import time
from collections import Counter
from collections.abc import Iterator

import numpy as np

from sdipt.knapsack.dominance import undominated
from sdipt.knapsack.exact.core.bounds.cases import fixed_by, tightest_cases
from sdipt.knapsack.exact.core.bounds.relaxation import Relaxation, relax, relax_sorted
from sdipt.knapsack.exact.core.residual import Residual
from sdipt.knapsack.exact.core.searches.band import finish_by_table
from sdipt.knapsack.exact.core.searches.portfolio import Portfolio
from sdipt.knapsack.exact.core.searches.search import Best

_FIRST_EFFORT = 100_000
_FIRST_CELLS = 30_000_000
_CELLS_PER_STATE = 40  # about how many cells of the table take as long as one state
_SLOW_CELLS_PER_SECOND = 2e9


def prove(problem: Residual, best: Best, deadline: float, memory_mb: float, work: Counter[str]) -> Iterator[None]:
    """Improve the best and lower its ceiling, until they meet or a limit is reached. Yields before each long step."""
    relaxed, portfolio, effort, bounded_at = _reduced(problem, best), None, _FIRST_EFFORT, None
    while not best.proven:
        yield
        in_time = (deadline - time.perf_counter()) * _SLOW_CELLS_PER_SECOND
        cells = int(min(_CELLS_PER_STATE * effort if portfolio else _FIRST_CELLS, in_time))
        work["cells"] += finish_by_table(relaxed, best, cells, memory_mb - (portfolio.megabytes if portfolio else 0))
        if bounded_at != best.value and not best.proven:
            cases, bounded_at = tightest_cases(relaxed, best.value + 1), best.value
            best.limit(max((case.ceiling for case in cases), default=0))
            if best.proven or (smaller := fixed_by(cases, relaxed.problem, best.value + 1)).capacity < 0:
                best.limit(0)
                break
            if 2 * len(smaller.profit) < len(relaxed.problem.profit):
                relaxed, portfolio, bounded_at = _reduced(smaller, best), None, None
                continue
            portfolio = portfolio or Portfolio(relaxed, cases, best, deadline, memory_mb)
        if best.proven or not portfolio or not portfolio.teams or time.perf_counter() > deadline:
            break
        yield
        work["states"] += portfolio.spell(effort)
        effort += effort // 2


def _reduced(problem: Residual, best: Best) -> Relaxation:
    """Give the relaxation of a smaller, sorted problem that holds a better solution if this one does."""
    relaxed = _noted(relax(problem), best)
    if best.proven:
        return relaxed
    if (smaller := relaxed.fixed(best.value)).capacity < 0:
        best.limit(0)
        return relaxed
    merged = smaller.merged()
    free = np.zeros(len(merged.profit), np.bool_)
    free[undominated(merged.profit, merged.weight, merged.weight, merged.capacity)] = True
    return _noted(relax_sorted(merged.restricted(free, np.zeros_like(free)).sorted()), best)


def _noted(relaxed: Relaxation, best: Best) -> Relaxation:
    best.offer(relaxed.value, relaxed.problem, relaxed.taken)
    best.limit(relaxed.bound)
    return relaxed
