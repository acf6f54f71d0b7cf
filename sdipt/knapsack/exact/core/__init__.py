"""An exact solver over undominated states, with bounds. Its time does not depend on K.

One compiled ``sprint`` settles most problems, and ``strategy`` takes over the rest. They may import ``linear`` and
the table. They are written from the ideas in Pisinger's minknap (Operations Research 45, 1997), Martello, Pisinger
and Toth's COMBO (Management Science 45, 1999), da Silva, de Queiroz and Schouery's RECORD (arXiv 2604.05232), and
the papers that each file names.
"""

import math
import time

from sdipt.knapsack.exact.core.quick.sprint import sprint
from sdipt.knapsack.exact.core.residual import Residual
from sdipt.knapsack.exact.core.searches.search import Best
from sdipt.knapsack.exact.core.strategy import prove
from sdipt.knapsack.items import Choice, Knapsack
from sdipt.knapsack.settings import STATE_MEMORY_MB
from sdipt.numbers.arrays import Ints, Mask

_SPRINT_STATES = 200_000
_SPRINT_STATES_PER_MB = 20_000


def choose(knapsack: Knapsack, time_limit: float | None = None, memory_mb: float = STATE_MEMORY_MB) -> Choice:
    """Give the optimum or, at either limit, the best answer so far with a bound."""
    deadline = math.inf if time_limit is None else time.perf_counter() + time_limit
    profit, cost = knapsack.profit, knapsack.cost
    if not knapsack.covering:
        taken, bound, work = _pack(profit, cost, int(knapsack.limit), deadline, memory_mb)
        return Choice(taken, bound is None, bound=bound, work=work)
    # To cover cheaply is to leave out as much cost as the spare profit allows.
    left_out, bound, work = _pack(cost, profit, int(profit.sum()) - int(knapsack.limit), deadline, memory_mb)
    return Choice(~left_out, bound is None, bound=None if bound is None else int(cost.sum()) - bound, work=work)


def _pack(
    profit: Ints, weight: Ints, capacity: int, deadline: float, memory_mb: float
) -> tuple[Mask, int | None, dict[str, int]]:
    """Give the best set found, a bound unless it is proven optimal, and the work done."""
    effort = min(_SPRINT_STATES, int(memory_mb * _SPRINT_STATES_PER_MB))
    taken, value, ceiling, states = sprint(profit, weight, capacity, 0, effort)
    if value >= ceiling:
        return taken, None, {"states": states}
    whole = Residual(profit, weight, capacity)
    best = Best(value, whole, taken, ceiling)
    work = prove(whole.restricted((profit > 0) & (weight > 0), profit > 0), best, deadline, memory_mb)
    work["states"] += states
    return best.problem.lift(best.taken), None if best.proven else best.ceiling, dict(+work)
