"""The fastest exact solver for the instance: ``selection``, or ``core`` with ``dp``'s table as a fallback."""

from sdipt.knapsack.items import Choice, Knapsack
from sdipt.knapsack.linear import selection
from sdipt.knapsack.settings import STATE_MEMORY_MB


def choose(knapsack: Knapsack, time_limit: float | None = None, memory_mb: float = STATE_MEMORY_MB) -> Choice:
    if knapsack.costs == "weighted":
        from sdipt.knapsack.exact import core  # the easy problems need not wait for it to load

        return core.choose(knapsack, time_limit, memory_mb, tables=True)
    return selection.choose(knapsack)
