"""The built-in solvers: what each supports and takes. Importing this compiles nothing."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from numbers import Real
from typing import Any

from sdipt.errors import InputError, unknown
from sdipt.knapsack.settings import EPSILON, ORTOOLS_METHODS, STATE_MEMORY_MB, TABLE_MEMORY_MB, Costs
from sdipt.problems.definitions import Problem

_ALL: tuple[Costs, ...] = ("l1", "weighted", "unit")
_EASY: tuple[Costs, ...] = ("l1", "unit")
_HARD: tuple[Costs, ...] = ("weighted",)
_WHOLE: tuple[Costs, ...] = ("weighted", "unit")


@dataclass(frozen=True)
class Solver:
    name: str
    module: str
    costs: tuple[Costs, ...]
    summary: str
    defaults: Mapping[str, float | str | None] = field(default_factory=dict)
    #: The outside package that it needs, if any.
    package: str | None = None
    #: A module that it imports only on the first problem that needs it.
    deferred: str | None = None

    @property
    def reports(self) -> bool:
        """Tell whether it takes ``report``, to which it gives the answers that it finds on its way."""
        return self.name in ("auto", "core", "highs", "cp-sat")

    def supports(self, problem: Problem) -> bool:
        return problem.costs in self.costs

    def check(self, problem: Problem | None, params: Mapping[str, Any]) -> None:
        """Raise ``InputError`` unless the solver can run on the problem with these parameters."""
        if problem is not None and not self.supports(problem):
            able = ", ".join(s.name for s in SOLVERS.values() if s.supports(problem))
            raise InputError(f"solver {self.name} does not solve {problem.name}. These do: {able}.")
        for key, value in params.items():
            if key not in self.defaults:
                raise unknown(f"parameter of solver {self.name}:", key, self.defaults)
            if key == "method":
                if value not in ORTOOLS_METHODS:
                    raise unknown("method", value, ORTOOLS_METHODS)
            elif value is not None or self.defaults[key] is not None:
                most = 1 if key == "epsilon" else math.inf
                if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < most:
                    wanted = "between 0 and 1" if key == "epsilon" else "above 0"
                    raise InputError(f"{key} of solver {self.name} must be a number {wanted}, not {value!r}")
        if self.package and not _installed(self.package):
            raise InputError(
                f"solver {self.name} needs the package {self.package}. "
                "Install the peers extra: pip install '.[peers]' in the sdipt folder."
            )

    def load(self) -> Callable[..., Any]:
        """Import the solver, which compiles it or loads it from the cache."""
        return _load(self.module)

    def load_whole(self) -> Callable[..., Any]:
        """Leave nothing to be loaded during a timed solve."""
        _load(self.deferred or self.module)
        return self.load()


_TABLE = {"memory_mb": TABLE_MEMORY_MB}
_TIMED = {"time_limit": None}
_STATES = {**_TIMED, "memory_mb": STATE_MEMORY_MB}
_ORTOOLS: dict[str, str | None] = {**_TIMED, "method": ORTOOLS_METHODS[0]}
_SCHEME = {"epsilon": EPSILON, **_TABLE}

SOLVERS = {
    solver.name: solver
    for solver in (
        Solver("auto", "auto", _ALL, "the fastest exact solver for the instance", _STATES, deferred="exact.core"),
        Solver("selection", "linear.selection", _EASY, "O(n) selection: the paper's Algorithms 1 and 3"),
        Solver("sort", "linear.sort", _EASY, "O(n log n) sort and search: the paper's Algorithms 2 and 4"),
        Solver("dp", "exact.dp", _HARD, "the exact O(nK) table", _TABLE),
        Solver("core", "exact.core", _HARD, "lists of undominated states; exact at any K", _STATES),
        Solver(
            "fptas", "approximate.fptas", _HARD, "Ibarra-Kim and Lawler's scheme, with a large/small split", _SCHEME
        ),
        Solver("fptas-scaling", "approximate.fptas_scaling", _HARD, "the textbook profit-scaling scheme", _SCHEME),
        Solver("greedy", "approximate.greedy", _HARD, "within a factor of 2"),
        Solver("exhaustive", "exact.exhaustive", _WHOLE, "enumeration, for tiny instances"),
        Solver("highs", "peers.highs", _ALL, "HiGHS, as a MIP or an LP", _TIMED, "highspy"),
        Solver("ortools", "peers.ortools", _WHOLE, "OR-Tools' knapsack solver", _ORTOOLS, "ortools"),
        Solver("cp-sat", "peers.cp_sat", _WHOLE, "OR-Tools' CP-SAT", _TIMED, "ortools"),
    )
}


def find_solver(name: str) -> Solver:
    if not isinstance(name, str) or name not in SOLVERS:
        raise unknown("solver", name, SOLVERS)
    return SOLVERS[name]


@cache
def _load(module: str) -> Callable[..., Any]:
    choose: Callable[..., Any] = import_module(f"sdipt.knapsack.{module}").choose
    return choose


@cache
def _installed(package: str) -> bool:
    return find_spec(package) is not None
