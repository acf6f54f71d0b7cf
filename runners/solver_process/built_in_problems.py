"""A built-in problem in the solver process: what its solvers are given, and how their answers are judged."""

import json
import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from typing import Any

import numpy as np

from sdipt.errors import WrongAnswer
from sdipt.generators.catalogue import GENERATORS, build
from sdipt.knapsack.index_lists import decode_choice, to_indices, useful_items
from sdipt.knapsack.items import Choice, Knapsack
from sdipt.numbers.arrays import LARGEST, Ints
from sdipt.numbers.scalars import Exact, plain, ratio, to_exact
from sdipt.problems.definitions import Problem, minimised
from sdipt.problems.family import family_named
from sdipt.problems.plans import pack, plan_of
from sdipt.problems.registry import PROBLEMS
from sdipt.problems.solution import Solution, objective
from sdipt.problems.solve import posed_question, run_solver, verify
from sdipt.runners.messages import OwnSolver
from sdipt.runners.protocol import Answer
from sdipt.runners.solver_process.answers import Reporter
from sdipt.runners.solver_process.evaluation import Progress
from sdipt.runners.solver_process.inputs import IntegerTree, as_text, identity, idle, integer_tree
from sdipt.runners.solver_process.meter import Question, Solve
from sdipt.runners.solver_process.problem_adapter import Asked
from sdipt.runners.solver_process.tree_copies import TreeCopies
from sdipt.runners.solver_process.warm_up import FIRST_SEED, LARGEST_REPEATED
from sdipt.trees.tree import Tree, mirrored

# A warm-up goes round more trees of a size than a processor can learn, each time with another limit.
_SMALL_TREES, _SHARES = 32, 997


class BuiltInJudge:
    def __init__(self, tree: Tree, problem: Problem) -> None:
        self._tree, self._problem = tree, problem
        self.bound_sign = -1 if problem.has_upper_bound else 1

    def figures(self, solution: Solution, with_plan: bool) -> Answer:
        return Answer(
            solution.status,
            " ".join(solution.notices) or None,
            plain(solution.limit),
            solution.distance_before,
            solution.distance,
            solution.reduction,
            solution.cost,
            solution.bound,
            objective(solution),
            self._problem.sense,
            dict(solution.work),
            None,
            pack(plan_of(solution)) if with_plan else None,
            signed=self.bound_sign * getattr(solution, self._problem.bounded),
        )

    def verify(self, solution: Solution) -> None:
        verify(self._tree, solution)

    def is_same(self, a: Solution, b: Solution) -> bool:
        names = ("status", "distance", "cost", "bound", "partial")
        same = all(getattr(a, name) == getattr(b, name) for name in names) and np.array_equal(a.upgraded, b.upgraded)
        return same and (a.part_way is b.part_way or np.array_equal(a.new_weight, b.new_weight))

    def rank(self, solution: Solution) -> tuple[float, float]:
        return minimised(objective(solution), self._problem.sense), math.inf if solution.gap is None else solution.gap

    def step(self, solution: Solution) -> list[Any]:
        return [solution.distance, solution.reduction, solution.cost]

    def with_bound(self, solution: Solution, bound: float) -> Solution:
        value = getattr(solution, figure := self._problem.bounded)
        if self.bound_sign * value < self.bound_sign * bound:
            raise WrongAnswer(f"its bound allows no better {figure} than {bound}, but its own answer has {value}")
        if value == bound or solution.status == "optimal":
            return replace(solution, status="optimal", bound=value)
        return replace(solution, bound=bound)


class Scorer:
    """Scores the answers that one solve reports. The reduction is made on the first, in time that is not counted."""

    def __init__(self, question: Question) -> None:
        self._question = question
        self._score: Callable[[Any], Solution] | None = None

    def __call__(self, choice: Any) -> Solution:
        if self._score is None:
            problem = PROBLEMS[self._question.problem]
            self._score = family_named(problem.family).scorer(self._question.tree, problem, self._question.limit)
        return self._score(choice)


class IndexReporter(Reporter):
    """A solver gets the useful items or the tree, and answers with indices into that."""

    def __init__(self, question: Question, posed: Any, tree: Tree | IntegerTree | None, progress: Progress | None):
        """``posed`` is the family's own form of the question, such as a knapsack with an item for every node."""
        super().__init__(progress)
        self._question, self._posed, self._score, self.given = question, posed, Scorer(question), tree
        #: The node for which each of the solver's indices stands.
        self._nodes: Ints | None = tree.nodes if isinstance(tree, IntegerTree) else None
        if tree is None:
            self.given, self._nodes = useful_items(posed)
        else:
            self.arguments = question.problem, question.limit

    def decode(self, answer: object, optimal: bool) -> Any:
        if self._nodes is not None:
            answer = nodes = self._nodes[to_indices(answer, len(self._nodes))]
            if isinstance(self.given, Knapsack):
                return decode_choice(self._posed, nodes, optimal)
        return family_named(PROBLEMS[self._question.problem].family).decode_answer(self._posed, answer, optimal)

    def _solution(self, answer: object) -> Solution:
        return self._score(self.decode(answer, False))

    def bound(self, value: Any) -> None:
        super().bound(value if self._progress is None else to_exact(value, "a bound"))

    def _bound(self, bound: Exact) -> float:
        """Give a bound as a distance or a cost of the user's. One on whole numbers is first rounded to a whole."""
        problem, given = PROBLEMS[self._question.problem], self.given
        is_upper = not problem.covering and (isinstance(given, Knapsack) or problem.raises)
        bound = min(max(bound, 0), int(given.profit.sum()) if isinstance(given, Knapsack) and is_upper else LARGEST)
        if problem.costs != "l1" and not isinstance(given, Tree):
            bound = math.floor(bound) if is_upper else math.ceil(bound)
        if isinstance(given, Knapsack):
            nothing = np.zeros(len(self._posed.profit), np.bool_)
            return self._score(Choice(nothing, False, bound=bound)).bound or 0  # type: ignore[arg-type]
        return plain(bound if isinstance(given, Tree) else ratio(bound, given.objective_scale))

    def as_text(self) -> str:
        return as_text(self.given)

    def idle_text(self, whole: bool) -> str:
        return as_text(idle(self.given, None if whole else 3))

    def identity(self) -> int:
        return hash(self._question.digest) if isinstance(self.given, Tree) else identity(self.given)

    def read_answer(self, text: str) -> list[int]:
        try:
            return [int(word) for word in text.split()]
        except ValueError as error:
            raise WrongAnswer(f"its answer is no list of indices: {error}") from None


def whole_solve(
    name: str, question: Question, choose: Callable[..., Any], params: dict[str, Any], progress: Progress | None
) -> Solve:
    call = partial(run_solver, question.tree, PROBLEMS[question.problem], question.limit, name, choose, params)
    return Solve(call, progress.read if progress else lambda solution: (solution, None))


def familys_form(question: Question) -> Any:
    return posed_question(question.tree, PROBLEMS[question.problem], question.limit)


class BuiltInPosed:
    def __init__(
        self, problem_adapter: "BuiltInProblemAdapter", question: Question, solver: OwnSolver, progress: Progress | None
    ) -> None:
        self._adapter, self._question, self._solver, self._progress = problem_adapter, question, solver, progress
        # The answer is scored and verified on the original.
        self._tree = self._copied_tree()

    def _copied_tree(self) -> Tree | IntegerTree | None:
        tree = self._question.tree
        if self._solver.takes_tree and self._solver.kind == "function":
            return self._adapter.copies.copy_of(tree)
        return integer_tree(tree, self._adapter.problem, self._question.limit) if self._solver.takes_tree else None

    def _is_called(self, report: Reporter) -> bool:
        given = report.given
        return not isinstance(given, Knapsack) or bool(len(given.profit)) or self._adapter.calls_without_items()

    def reporter(self) -> Reporter | None:
        if (posed := familys_form(self._question)) is None:
            return None
        return report if self._is_called(report := IndexReporter(self._question, posed, self._tree, None)) else None

    def solve(self, name: str, call: Callable[[Reporter, dict[str, Any]], object]) -> Solve:
        def choose(posed: Any, /, **params: Any) -> Any:
            report = IndexReporter(self._question, posed, self._tree, self._progress)
            return report.decode(call(report, params) if self._is_called(report) else [], self._solver.exact)

        return whole_solve(name, self._question, choose, json.loads(self._question.params), self._progress)


class BuiltInProblemAdapter:
    def __init__(self, problem: Problem, copies: TreeCopies, calls_without_items: Callable[[], bool]) -> None:
        self.problem, self.copies, self.calls_without_items = problem, copies, calls_without_items
        self._family = family_named(problem.family)

    def judge(self, question: Question) -> BuiltInJudge:
        return BuiltInJudge(question.tree, self.problem)

    def pose(self, question: Question, solver: OwnSolver, progress: Progress | None) -> BuiltInPosed:
        return BuiltInPosed(self, question, solver, progress)

    def other(self, asked: Asked, size: int, number: int) -> Question:
        make = _kept_tree if size <= LARGEST_REPEATED else _random_tree
        tree = make(size, number % _SMALL_TREES, self.problem.raises)
        share = Fraction(_SHARES // 8 + number * 379 % _SHARES * 3 // 4, _SHARES)
        limit = self._family.limit_at(tree, self.problem, share)
        return asked.question._replace(tree=tree, limit=limit, digest=None, role="warm-up")


def _random_tree(size: int, number: int, with_upper: bool) -> Tree:
    tree: Tree = build(GENERATORS["random"], size, FIRST_SEED + number, {}, "uncorrelated", {})
    return mirrored(tree) if with_upper else tree


_kept_tree = cache(_random_tree)
