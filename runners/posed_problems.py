"""All that a sweep's planner and executor know of a problem, whether it is built in or a user's own."""

import copy
import json
import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Protocol

from sdipt.errors import InputError, TooLarge, WrongAnswer
from sdipt.problems.definitions import Problem, Sense
from sdipt.problems.registry import PROBLEMS
from sdipt.runners.plugins import Plugin
from sdipt.storage.records import OWN_LIMIT, RunKey, problem_key, split_problem

AUTO_BUDGETS = ("0.1", "0.5")
#: The keys of a problem's entry that name a function.
_FLOAT_TOLERANCE = 1e-9
_share = lru_cache(256)(Fraction)


class ProblemFault(Exception):
    """The code of a user's problem has failed. No solver is to blame, so the run is stored as ``unjudged``."""


class Loader:
    """Loads problems and generators. Functions of one file share its module, and so its classes, but no solver does."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._functions: dict[str, Callable[..., Any]] = {}
        self._modules: dict[str, Any] = {}

    def function(self, plugin: Plugin) -> Callable[..., Any]:
        if plugin.digest not in self._functions:
            module, _, name = str(plugin.function).partition(":")
            same = replace(plugin, function=module).digest
            if plugin.pickled or same not in self._modules:
                self._functions[plugin.digest] = plugin.load(self._scratch)
                self._modules |= {} if plugin.pickled else {same: sys.modules[module]}
            else:
                self._functions[plugin.digest] = getattr(self._modules[same], name)
        return self._functions[plugin.digest]

    def has(self, plugin: Plugin) -> bool:
        return plugin.digest in self._functions

    @contextmanager
    def importing_from(self, plugin: Plugin) -> Iterator[None]:
        """A function may import a helper only when it is called, by when a solver's folder has taken its place."""
        sys.path.insert(0, folder := str(plugin.unpack(self._scratch)))
        try:
            yield
        finally:
            with suppress(ValueError):
                sys.path.remove(folder)


class PosedProblem(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def sense(self) -> Sense: ...

    @property
    def needs_upper_bounds(self) -> bool: ...

    @property
    def keys(self) -> Sequence[str]:
        """Give the ``problem`` of its runs' keys: one for each setting of its parameters."""

    def budgets(self, configured: Sequence[str] | None, has_budget: bool, has_target: bool) -> Sequence[str]:
        """Give the ``budget`` of its runs' keys, on an instance that brings these limits of its own."""

    def limit(self, instance: Any, key: RunKey, loader: Loader) -> Any:
        """Give a run's budget or target, or ``None`` if its question has neither."""


def _budgets(configured: Sequence[str] | None, has_own: bool) -> Sequence[str]:
    if configured is None:
        return [OWN_LIMIT] if has_own else AUTO_BUDGETS
    return [budget for budget in configured if has_own or budget != OWN_LIMIT]


@cache
def _library(family: str) -> tuple[Any, Any]:
    """Give the class ``Tree`` and a family's code. They load Numba, which a worker must be spared."""
    from sdipt.problems.family import family_named
    from sdipt.trees.tree import Tree

    return Tree, family_named(family)


@dataclass(frozen=True)
class BuiltInProblem:
    definition: Problem

    @property
    def name(self) -> str:
        return self.definition.name

    @property
    def sense(self) -> Sense:
        return self.definition.sense

    @property
    def needs_upper_bounds(self) -> bool:
        return self.definition.raises

    @property
    def keys(self) -> Sequence[str]:
        return [self.name]

    def budgets(self, configured: Sequence[str] | None, has_budget: bool, has_target: bool) -> Sequence[str]:
        return _budgets(configured, has_target if self.definition.covering else has_budget)

    def limit(self, instance: Any, key: RunKey, loader: Loader) -> Any:
        problem, (tree_class, family) = self.definition, _library(self.definition.family)
        if not isinstance(instance, tree_class):
            raise TooLarge(f"{problem.name} needs a tree, and this instance is a {type(instance).__name__}")
        if key.budget == OWN_LIMIT:
            return (instance.target if problem.covering else instance.budget) or 0
        return family.limit_at(instance, problem, _share(key.budget))


@dataclass(frozen=True)
class OwnProblem:
    name: str
    sense: Sense
    #: ``None`` means that integers are compared exactly, and floats to a billionth.
    tolerance: float | None
    hooks: Mapping[str, Plugin]
    #: Each setting of its parameters, as JSON.
    settings: Sequence[str]
    #: A digest of all that decides an answer's objective. With another, it is another problem.
    version: str = ""
    needs_upper_bounds: bool = False

    @property
    def keys(self) -> Sequence[str]:
        return [problem_key(self.name, params) for params in self.settings]

    @property
    def digest(self) -> str:
        return " ".join([self.version, *(f"{name} {plugin.digest}" for name, plugin in sorted(self.hooks.items()))])

    def for_instances(self) -> "OwnProblem":
        """Give only what is needed to make and describe its instances."""
        return replace(self, hooks={k: v for k, v in self.hooks.items() if k not in ("evaluate", "total")}, settings=())

    def budgets(self, configured: Sequence[str] | None, has_budget: bool, has_target: bool) -> Sequence[str]:
        return _budgets(configured, has_budget) if "total" in self.hooks else [OWN_LIMIT]

    def limit(self, instance: Any, key: RunKey, loader: Loader) -> Any:
        if "total" not in self.hooks:
            return None
        if key.budget == OWN_LIMIT:
            share = Fraction(instance.budget)
        elif math.isinf(total := self.number("total", loader, copy.deepcopy(instance))):
            raise ProblemFault(f"the total of the problem {self.name} is {total}, and must be finite")
        else:
            share = Fraction(key.budget) * Fraction(str(total))
        return int(share) if share.denominator == 1 else float(share)

    def question(self, key: str, limit: Any) -> dict[str, Any]:
        """Give the parameters of a run's question."""
        params: dict[str, Any] = json.loads(split_problem(key)[1])
        return params if limit is None else params | {"budget": limit}

    def load(self, loader: Loader) -> None:
        for hook, plugin in self.hooks.items():
            with self._blamed(hook):
                loader.function(plugin)

    def call(self, hook: str, loader: Loader, *arguments: Any, **keywords: Any) -> Any:
        plugin = self.hooks[hook]
        with self._blamed(hook):
            function = loader.function(plugin)
            with loader.importing_from(plugin):
                return function(*arguments, **keywords)

    @contextmanager
    def _blamed(self, hook: str) -> Iterator[None]:
        """Only ``evaluate`` may blame the solver, and only with ``WrongAnswer``."""
        try:
            yield
        except (Exception, SystemExit) as error:
            if hook == "evaluate" and isinstance(error, WrongAnswer):
                raise
            said = f"{type(error).__name__}: {str(error)[:2000]}"
            raise ProblemFault(f"the {hook} of the problem {self.name} raised {said}") from error

    def number(self, hook: str, loader: Loader, *arguments: Any) -> int | float:
        """Call a function that must give a number."""
        value = self.call(hook, loader, *arguments)
        value = value.item() if getattr(value, "shape", None) == () else value
        if isinstance(value, Integral) and abs(int(value)) < 2**1000:
            return int(value)
        with suppress(TypeError, OverflowError):
            if (isinstance(value, Real) or type(value).__name__ == "Decimal") and not math.isnan(value):
                return float(value)
        raise ProblemFault(f"the {hook} of the problem {self.name} returned {repr(value)[:200]}, which is not a number")

    def tolerance_of(self, objective: float | None) -> float:
        """An integer that no database holds exactly is compared as a float."""
        if self.tolerance is not None:
            return self.tolerance
        return 0.0 if objective is None or (isinstance(objective, int) and abs(objective) < 2**63) else _FLOAT_TOLERANCE


_BUILT_IN = {name: BuiltInProblem(problem) for name, problem in PROBLEMS.items()}


def problem_of(key: str, own: Mapping[str, OwnProblem]) -> PosedProblem:
    """Find the problem of a run's key."""
    if key in _BUILT_IN:
        return _BUILT_IN[key]
    if (name := split_problem(key)[0]) not in own:
        raise InputError(f"the problem {name} is not known here")
    return own[name]
