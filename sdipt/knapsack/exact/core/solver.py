"""What follows a sprint that proved nothing, in ever longer spells.

1. Fix the items that the relaxation settles, merge identical ones, and drop those that too many others dominate.
2. Bound the count and the remainders. Start again whenever that fixes half of the items.
3. Try a band of the table, for about as long as the next spell will take.
4. Give the portfolio of searches its spell.
"""

import math
import time
from collections import Counter
from collections.abc import Iterator

import numpy as np

from sdipt.knapsack.dominance import undominated
from sdipt.knapsack.exact.core.fast_path import sprint
from sdipt.knapsack.exact.core.linear_relaxation import Relaxation, relax, relax_sorted
from sdipt.knapsack.exact.core.portfolio import Portfolio
from sdipt.knapsack.exact.core.residual import Residual
from sdipt.knapsack.exact.core.search import Best
from sdipt.knapsack.exact.core.subproblems import fixed_by, tightest_cases
from sdipt.knapsack.items import Choice, Knapsack, Reporter
from sdipt.knapsack.settings import STATE_MEMORY_MB
from sdipt.knapsack.table import Band, Table

_SPRINT_STATES = 200_000
_SPRINT_STATES_PER_MB = 20_000
_QUIET_SECONDS = 0.01  # a report is verified, which would disturb the timing of a short solve

_FIRST_EFFORT = 100_000
_FIRST_CELLS = 30_000_000
_CELLS_PER_STATE = 40  # about how many cells of the table take as long as one state
_SLOW_CELLS_PER_SECOND = 2e9


def choose(
    knapsack: Knapsack,
    time_limit: float | None = None,
    memory_mb: float = STATE_MEMORY_MB,
    report: Reporter | None = None,
) -> Choice:
    """Give the optimum or, at either limit, the best answer so far with a bound."""
    started = time.perf_counter()
    profit, weight, capacity = knapsack.profit, knapsack.cost, int(knapsack.limit)
    if knapsack.covering:  # to cover cheaply is to leave out as much cost as the spare profit allows
        profit, weight, capacity = weight, profit, int(profit.sum()) - capacity
    effort = min(_SPRINT_STATES, int(memory_mb * _SPRINT_STATES_PER_MB))
    taken, value, ceiling, states = sprint(profit, weight, capacity, 0, effort)
    if value >= ceiling:
        return Choice(~taken if knapsack.covering else taken, True, work={"states": states})
    whole = Residual(profit, weight, capacity)
    best, work = Best(value, whole, taken, ceiling), Counter(states=states)
    deadline = math.inf if time_limit is None else started + time_limit
    told = None
    for _ in prove(whole.restricted((profit > 0) & (weight > 0), profit > 0), best, deadline, memory_mb, work):
        if report and told != (best.value, best.ceiling) and time.perf_counter() > started + _QUIET_SECONDS:
            told = best.value, best.ceiling
            report(_choice(knapsack, best, work))
    return _choice(knapsack, best, work)


def _choice(knapsack: Knapsack, best: Best, work: Counter[str]) -> Choice:
    taken, bound = best.problem.lift(best.taken), best.ceiling
    if knapsack.covering:
        taken, bound = ~taken, int(knapsack.cost.sum()) - bound
    return Choice(taken, best.proven, bound=None if best.proven else bound, work=dict(+work))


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


def finish_by_table(relaxed: Relaxation, best: Best, most_cells: int, memory_mb: float) -> int:
    """Prove the best, unless that takes more than ``most_cells``. Gives the cells visited.

    A cell is live while its loss at the critical rate leaves room to beat the best. The items that lose most go
    first, since few of them can be flipped together, and the band stays narrow for longer.
    """
    problem, rate = relaxed.problem, relaxed.slope_profit / relaxed.slope_weight
    if best.proven or 8 * problem.capacity > most_cells:
        return 0
    worth = problem.profit - rate * problem.weight
    order = np.argsort(-np.abs(worth) / problem.weight, kind="stable")
    table = Table(problem.weight[order], problem.profit[order], problem.capacity, memory_mb)
    if table.least_mb > memory_mb:
        return 0
    to_come = np.append(np.maximum(worth[order], 0)[:0:-1].cumsum()[::-1], 0.0)
    rounding = 2.0**-50 * (len(order) + 4) * float(problem.profit.sum())
    band = Band(np.full(len(order), rate), best.value + 1 - problem.base - to_come - rounding)
    in_order = table.solve_band(band, lambda row: int(row.argmax()), most_cells)
    if in_order is not None:
        taken = np.empty(len(order), np.bool_)
        taken[order] = in_order
        best.offer(problem.base + int(problem.profit @ taken), problem, taken)
        best.limit(0)
    return table.cells
