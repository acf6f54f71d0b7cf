"""The solver adapters of the installed library: a built-in solver, and a user's function or executable.

``meter.Adapter`` describes the interface. Each call is a whole solve from the tree, so all kinds are timed alike.
"""

import copy
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from sdipt.knapsack.index_lists import decode_choice, to_indices, useful_items
from sdipt.problems.family import family_named
from sdipt.problems.registry import PROBLEMS, find_solver
from sdipt.problems.solution import Solution
from sdipt.problems.solve import run_solver
from sdipt.runners.messages import OwnSolver
from sdipt.runners.solver_process.evaluation import Progress
from sdipt.runners.solver_process.executables import Executable
from sdipt.runners.solver_process.meter import Meter, Question, Solve
from sdipt.trees.tree import Tree


@dataclass
class Context:
    """What the adapters of one process share."""

    meter: Meter
    scratch: Path
    #: Whether the current batch keeps the upgrades of each answer, and whether it imports a user's own files.
    with_plan: bool = False
    in_place: bool = False


class _Scorer:
    """Scores the answers that one solve reports. The reduction is made on the first, in time that is not counted."""

    def __init__(self, question: Question) -> None:
        self._question = question
        self._score: Callable[[Any], Solution] | None = None

    def __call__(self, choice: Any) -> Solution:
        if self._score is None:
            problem = PROBLEMS[self._question.problem]
            self._score = family_named(problem.family).scorer(self._question.tree, problem, self._question.limit)
        return self._score(choice)


def _whole_solve(
    name: str, question: Question, choose: Callable[..., Any], params: dict[str, Any], progress: Progress | None
) -> Solve:
    call = partial(run_solver, question.tree, PROBLEMS[question.problem], question.limit, name, choose, params)
    return Solve(call, progress.read if progress else lambda solution: (solution, None))


class BuiltIn:
    own = randomised = False

    def __init__(self, name: str, problem: str, context: Context) -> None:
        solver = find_solver(name, PROBLEMS[problem])
        self._name, self._context = name, context
        self._choose, self._reports = solver.load_whole(), solver.reports

    def prepare(self, question: Question) -> Solve:
        params = json.loads(question.params)
        if not self._reports:
            return _whole_solve(self._name, question, self._choose, params, None)
        progress, score = Progress(self._context.meter, question.tree, self._context.with_plan, True), _Scorer(question)
        choose = partial(self._choose, report=lambda choice: progress.answer(partial(score, choice)))
        return _whole_solve(self._name, question, choose, params, progress)


class _TreeCopies:
    """Read-only copies of trees for one solver. A copy is used again until the solver is seen to change one."""

    def __init__(self) -> None:
        self._copies: WeakKeyDictionary[Tree, tuple[Tree, list[tuple[np.ndarray, np.ndarray]]]] = WeakKeyDictionary()
        self._changes_them = False

    def copy_of(self, tree: Tree) -> Tree:
        if not self._changes_them and tree in self._copies:
            copied, arrays = self._copies[tree]
            same_labels = "labels" not in vars(copied) or copied.labels == tree.labels
            if same_labels and all(ours.tobytes() == theirs.tobytes() for ours, theirs in arrays):
                return copied
            self._changes_them = True
        memo: dict[int, Any] = {}
        copied = copy.deepcopy(tree, memo)
        arrays = [(part, memo[id(part)]) for part in memo[id(memo)] if isinstance(part, np.ndarray)]
        for _, theirs in arrays:
            theirs.flags.writeable = False
        self._copies[tree] = copied, arrays
        return copied


class _Own:
    """A user's solver gets the useful items or the tree, and gives the indices of its choice."""

    own = True

    def __init__(self, name: str, solver: OwnSolver, context: Context, function: Callable[..., Any]) -> None:
        self._name, self._solver, self._context, self._function = name, solver, context, function
        self._reports, self.randomised = (solver.plugin.takes(word, function) for word in ("report", "rng"))
        self._rng, self._trees = np.random.RandomState(), _TreeCopies()

    def _seed_argument(self, seed: int) -> object:
        """Give what the solver gets as ``rng``."""
        raise NotImplementedError

    def _report_argument(self, report: Callable[..., None], progress: Progress) -> object:
        """Give what the solver gets as ``report``."""
        return report

    def prepare(self, question: Question) -> Solve:
        params, context, progress = json.loads(question.params), self._context, None
        if self._reports and "report" not in params:
            progress = Progress(context.meter, question.tree, context.with_plan, not self._solver.plugin.command)
        # The answer is scored and verified on the original, so a solver that changes its tree harms only itself.
        tree = self._trees.copy_of(question.tree) if self._solver.takes_tree else None
        return _whole_solve(self._name, question, partial(self._choose, question, tree, progress), params, progress)

    def _choose(
        self, question: Question, tree: Tree | None, progress: Progress | None, posed: Any, /, **params: Any
    ) -> Any:
        """``posed`` is the family's own form of the question, such as a knapsack with an item for every node."""
        items, nodes = useful_items(posed) if tree is None else (None, None)

        def decode(answer: object, optimal: bool) -> Any:
            if nodes is None:
                return family_named(PROBLEMS[question.problem].family).decode_answer(posed, answer, optimal)
            return decode_choice(posed, nodes[to_indices(answer, len(nodes))], optimal)

        if progress:
            score = _Scorer(question)

            def report(answer: object = None, /, **counters: Any) -> None:
                if counters:
                    progress.count(counters)
                if answer is not None:
                    progress.answer(lambda: score(decode(answer, False)))

            params["report"] = self._report_argument(report, progress)
        if self.randomised and "rng" not in params:
            params["rng"] = self._seed_argument(self._rng.randint(2**31) if question.seed is None else question.seed)
        if nodes is None:
            return decode(self._function(tree, question.problem, question.limit, **params), self._solver.exact)
        return decode(self._function(items, **params) if len(nodes) else [], self._solver.exact)


class Function(_Own):
    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        load = solver.plugin.load_in_place if context.in_place else solver.plugin.load
        super().__init__(name, solver, context, load(context.scratch))
        self._solvers_rng = np.random.RandomState()

    def _seed_argument(self, seed: int) -> object:
        self._solvers_rng.seed(seed)
        return self._solvers_rng


class Command(_Own):
    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        folder = solver.plugin.unpack(context.scratch)
        super().__init__(name, solver, context, Executable(solver.plugin.command, folder, context.meter.usage))

    def _seed_argument(self, seed: int) -> object:
        return seed

    def _report_argument(self, report: Callable[..., None], progress: Progress) -> object:
        def relay(words: list[str]) -> None:
            """Take a line that the program has written to its named pipe."""
            match words:
                case ["answer", *indices] if all(map(str.isdecimal, indices)):
                    report([int(index) for index in indices])
                case ["count", name, value] if value.isdecimal():
                    report(**{name: int(value)})
                case [_, *_]:
                    line = " ".join(words)[:80]
                    raise progress.refuse(f"a reported line must be 'answer INDEX ...' or 'count NAME N', not {line!r}")

        return relay


def load_adapter(name: str, own: OwnSolver | None, problem: str, context: Context) -> BuiltIn | Function | Command:
    if own is None:
        return BuiltIn(name, problem, context)
    return (Command if own.plugin.command else Function)(name, own, context)
