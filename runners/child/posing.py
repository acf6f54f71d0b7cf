"""A user's function or executable, or a built-in solver, as the whole solve that is timed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from sdipt.knapsack.index_lists import listed_choice, to_indices, useful_items
from sdipt.knapsack.items import Choice, Knapsack
from sdipt.numbers.scalars import Exact
from sdipt.problems.definitions import PROBLEMS
from sdipt.problems.solution import Solution
from sdipt.problems.solve import run_solver
from sdipt.problems.solvers import SOLVERS
from sdipt.runners.child.executables import run_command
from sdipt.runners.child.progress import Progress
from sdipt.runners.messages import OwnSolver
from sdipt.total.reduction import Reduction, reduce
from sdipt.trees.tree import Tree


@dataclass
class Question:
    tree: Tree
    problem: str
    limit: Exact
    params: dict[str, Any]

    def whole_solve(self, name: str, choose: Callable[..., Choice]) -> Callable[[], Solution]:
        return partial(run_solver, self.tree, PROBLEMS[self.problem], self.limit, name, choose, self.params)

    def score(self, choice: Choice) -> Solution:
        return self._reduction.solution(choice, "", self.limit)

    @cached_property
    def _reduction(self) -> Reduction:
        return reduce(self.tree, PROBLEMS[self.problem])


class Loaded:
    """A solver that is ready to be called. ``own`` is ``None`` for a built-in one."""

    def __init__(self, name: str, own: OwnSolver | None, scratch: Path, in_place: bool = False) -> None:
        self._name, self._own = name, own
        self._function: Callable[..., Any]
        if own is None:
            self._function, self._reports = SOLVERS[name].load_whole(), SOLVERS[name].reports
            return
        plugin = own.plugin
        if plugin.command:
            self._function = partial(run_command, plugin.command, plugin.unpack(scratch))
        else:
            self._function = plugin.load_in_place(scratch) if in_place else plugin.load(scratch)
        self._reports = plugin.takes("report", self._function)
        self._rng = np.random.RandomState() if plugin.takes("rng", self._function) else None

    def pose(
        self, question: Question, seed: int | None, follow: Callable[[], Progress] | None
    ) -> Callable[[], Solution]:
        """``follow`` is called if the solver reports as it goes. Without it, reports are passed over."""
        reports = self._reports and "report" not in question.params
        progress = follow() if reports and follow else None
        if self._own is not None:
            return question.whole_solve(self._name, partial(self._call_own, question, seed, reports, progress))
        if progress is None:
            return question.whole_solve(self._name, self._function)

        def report(choice: Choice) -> None:
            progress.answer(partial(question.score, choice))

        return question.whole_solve(self._name, partial(self._function, report=report))

    def _call_own(
        self,
        question: Question,
        seed: int | None,
        reports: bool,
        progress: Progress | None,
        knapsack: Knapsack,
        /,
        **params: Any,
    ) -> Choice:
        own = self._own
        assert own is not None
        items, nodes = (None, None) if own.takes_tree else useful_items(knapsack)

        def choice(answer: object, optimal: bool) -> Choice:
            listed = to_indices(answer, len(knapsack.profit if nodes is None else nodes))
            return listed_choice(knapsack, listed if nodes is None else nodes[listed], optimal)

        def report(answer: object = None, /, **counters: Any) -> None:
            if progress is None:
                return
            progress.pauses = not own.plugin.command
            if counters:
                progress.count(counters)
            if answer is not None:
                progress.answer(lambda: question.score(choice(answer, False)))

        if reports:
            params["report"] = report
        if self._rng is not None and "rng" not in params:
            seed = self._rng.randint(2**31) if seed is None else seed
            self._rng.seed(seed)
            params["rng"] = seed if own.plugin.command else self._rng
        if nodes is None:
            return choice(self._function(question.tree, question.problem, question.limit, **params), own.exact)
        return choice(self._function(items, **params) if len(nodes) else [], own.exact)


def own_poser(name: str, solver: OwnSolver, scratch: Path) -> Callable[..., Callable[[], Solution]]:
    """Load a solver for a paired comparison. That compares means over many solves, so each gets a new seed."""
    loaded = Loaded(name, solver, scratch)

    def pose(tree: Tree, problem: str, limit: Exact, params: dict[str, Any]) -> Callable[[], Solution]:
        return loaded.pose(Question(tree, problem, limit, params), None, None)

    return pose
