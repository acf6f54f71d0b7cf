"""An exact solver over undominated states, with bounds. Its time does not depend on K.

One compiled ``sprint`` settles most problems, and ``strategy`` takes over the rest. They may import ``linear`` and
the table. They are written from the ideas in Pisinger's minknap (Operations Research 45, 1997), Martello, Pisinger
and Toth's COMBO (Management Science 45, 1999), da Silva, de Queiroz and Schouery's RECORD (arXiv 2604.05232), and
the papers that each file names.
"""

import math
import time
from collections import Counter

from sdipt.knapsack.exact.core.quick.sprint import sprint
from sdipt.knapsack.exact.core.residual import Residual
from sdipt.knapsack.exact.core.searches.search import Best
from sdipt.knapsack.exact.core.strategy import prove
from sdipt.knapsack.items import Choice, Knapsack, Reporter
from sdipt.knapsack.settings import STATE_MEMORY_MB

_SPRINT_STATES = 200_000
_SPRINT_STATES_PER_MB = 20_000
_QUIET_SECONDS = 0.01  # a report is verified, which would disturb the timing of a short solve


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
