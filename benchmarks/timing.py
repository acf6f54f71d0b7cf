"""Timing whole solves, once their code is compiled."""

import math
import resource
import time
from functools import cache
from typing import Any, NamedTuple

import sdipt

_LEAST_SECONDS = 0.01


class Timed(NamedTuple):
    #: The quickest of as many solves as fit in 10 ms, and infinite for a refusal.
    seconds: float
    solution: sdipt.Solution | None

    @property
    def is_optimal(self) -> bool:
        return self.solution is not None and self.solution.status == "optimal"


@cache
def _load(problem: str, solver: str) -> None:
    path = sdipt.Tree.from_parents(range(-1, 99), [0] + [5] * 99, cost=range(100), upper=[0] + [9] * 99)
    limit: dict[str, Any] = {"target" if problem.startswith("mc") else "budget": 300}
    sdipt.solve(path, problem, solver=solver, **limit)


def timed(tree: sdipt.Tree, problem: str, solver: str = "auto", **keywords: Any) -> Timed:
    """Without a limit, the tree's own is taken."""
    _load(problem, solver)
    times: list[float] = []
    try:
        while sum(times) < _LEAST_SECONDS:
            started = time.perf_counter()
            found = sdipt.solve(tree, problem, solver=solver, **keywords)
            times.append(time.perf_counter() - started)
    except sdipt.TooLarge:
        return Timed(math.inf, None)
    return Timed(min(times), found)


def peak_mb() -> float:
    """Give that of the whole process so far."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
