"""The fastest exact solver for the instance: ``selection``, or ``core`` with ``dp``'s table as a fallback."""

from sdipt.knapsack import Choice, Knapsack
from sdipt.solvers import selection
from sdipt.solvers.registry import STATE_MEMORY_MB


def choose(knapsack: Knapsack, time_limit: float | None = None, memory_mb: float = STATE_MEMORY_MB) -> Choice:
    if knapsack.costs == "weighted":
        from sdipt.solvers import core  # the easy problems need not wait for it to load

        return core.choose(knapsack, time_limit, memory_mb, tables=True)
    return selection.choose(knapsack)
