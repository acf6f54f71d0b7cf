"""The fastest exact solver for the instance: ``selection``, or for the NP-hard problems ``core``."""

from collections.abc import Callable
from functools import cache

from sdipt.knapsack.items import Choice, Knapsack, Reporter
from sdipt.knapsack.linear import selection
from sdipt.knapsack.settings import STATE_MEMORY_MB


def choose(
    knapsack: Knapsack,
    time_limit: float | None = None,
    memory_mb: float = STATE_MEMORY_MB,
    report: Reporter | None = None,
) -> Choice:
    if knapsack.costs == "weighted":
        return _core()(knapsack, time_limit, memory_mb, report)
    return selection.choose(knapsack)


@cache
def _core() -> Callable[[Knapsack, float | None, float, Reporter | None], Choice]:
    """Import it on first use: the easy problems need not wait for it to load."""
    from sdipt.knapsack.exact.core import solver

    return solver.choose
