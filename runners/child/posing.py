"""A user's function or executable, or a built-in solver, as the whole solve that is timed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from sdipt.knapsack.index_lists import decode_choice, to_indices, useful_items
from sdipt.numbers.scalars import Exact
from sdipt.problems.family import Family, family_named
from sdipt.problems.registry import PROBLEMS, find_solver
from sdipt.problems.solution import Solution
from sdipt.problems.solve import run_solver
from sdipt.runners.child.executables import run_command
from sdipt.runners.child.progress import Progress
from sdipt.runners.messages import OwnSolver
from sdipt.trees.tree import Tree


@dataclass
class Question:
    tree: Tree
    problem: str
    limit: Exact
    params: dict[str, Any]

    def whole_solve(self, name: str, choose: Callable[..., Any]) -> Callable[[], Solution]:
        return partial(run_solver, self.tree, PROBLEMS[self.problem], self.limit, name, choose, self.params)

    @property
    def family(self) -> Family:
        return family_named(PROBLEMS[self.problem].family)

    def score(self, answer: Any) -> Solution:
        return self._scorer(answer)

    @cached_property
    def _scorer(self) -> Callable[[Any], Solution]:
        return self.family.scorer(self.tree, PROBLEMS[self.problem], self.limit)


class Loaded:
    """A solver that is ready to be called. With no ``own``, it is the built-in one for the problem."""

    def __init__(
        self, name: str, own: OwnSolver | None, problem: str | None, scratch: Path, in_place: bool = False
    ) -> None:
        self._name, self._own = name, own
        self._function: Callable[..., Any]
        if own is None:
            solver = find_solver(name, PROBLEMS[str(problem)])
            self._function, self._reports = solver.load_whole(), solver.reports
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
        family_named(PROBLEMS[question.problem].family)  # which may take long, so it is not left for the timed solve
        reports = self._reports and "report" not in question.params
        progress = follow() if reports and follow else None
        if self._own is not None:
            return question.whole_solve(self._name, partial(self._call_own, question, seed, reports, progress))
        if progress is None:
            return question.whole_solve(self._name, self._function)

        def report(choice: Any) -> None:
            progress.answer(partial(question.score, choice))

        return question.whole_solve(self._name, partial(self._function, report=report))

    def _call_own(
        self,
        question: Question,
        seed: int | None,
        reports: bool,
        progress: Progress | None,
        posed: Any,
        /,
        **params: Any,
    ) -> Any:
        own = self._own
        assert own is not None
        items, nodes = (None, None) if own.takes_tree else useful_items(posed)

        def choice(answer: object, optimal: bool) -> Any:
            if nodes is None:
                return question.family.decode_answer(posed, answer, optimal)
            return decode_choice(posed, nodes[to_indices(answer, len(nodes))], optimal)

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
    loaded = Loaded(name, solver, None, scratch)

    def pose(tree: Tree, problem: str, limit: Exact, params: dict[str, Any]) -> Callable[[], Solution]:
        return loaded.pose(Question(tree, problem, limit, params), None, None)

    return pose
