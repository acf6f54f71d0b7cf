"""Reading what a solver says, in the indices and the units of what it was given: its answers, bounds and counters."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from sdipt.errors import TooLarge, WrongAnswer
from sdipt.knapsack.index_lists import decode_choice, to_indices, useful_items
from sdipt.knapsack.items import Choice, Knapsack
from sdipt.numbers.arrays import LARGEST, Ints
from sdipt.numbers.scalars import Exact, plain, ratio, to_exact
from sdipt.problems.family import family_named
from sdipt.problems.registry import PROBLEMS
from sdipt.problems.solution import Solution
from sdipt.runners.solver_process.evaluation import Progress
from sdipt.runners.solver_process.inputs import IntegerTree
from sdipt.runners.solver_process.meter import Question
from sdipt.trees.tree import Tree

#: The words with which a line of a program's report begins.
REPORT_WORDS = ("answer", "bound", "count", "refuse")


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


class Reporter:
    """What a solver was given in one solve, and how to read what it says. A function gets this as ``report``."""

    def __init__(self, question: Question, posed: Any, tree: Tree | IntegerTree | None, progress: Progress | None):
        """``posed`` is the family's own form of the question, such as a knapsack with an item for every node.

        With no ``progress``, what is reported is dropped.
        """
        self._question, self._posed, self._progress, self._score = question, posed, progress, Scorer(question)
        #: What the solver is given, and the node for which each of its indices stands.
        self.given: Any = tree
        self._nodes: Ints | None = tree.nodes if isinstance(tree, IntegerTree) else None
        if tree is None:
            self.given, self._nodes = useful_items(posed)

    def decode(self, answer: object, optimal: bool) -> Any:
        if self._nodes is not None:
            answer = nodes = self._nodes[to_indices(answer, len(self._nodes))]
            if isinstance(self.given, Knapsack):
                return decode_choice(self._posed, nodes, optimal)
        return family_named(PROBLEMS[self._question.problem].family).decode_answer(self._posed, answer, optimal)

    def __call__(self, answer: object = None, /, **counters: Any) -> None:
        if self._progress is None:
            return
        if counters:
            self._progress.count(counters)
        if answer is not None:
            self._progress.answer(lambda: self._score(self.decode(answer, False)))

    def bound(self, value: Any) -> None:
        if self._progress is not None:
            self._progress.bound(self._question.problem, partial(self._converted, to_exact(value, "a bound")))

    def _converted(self, bound: Exact) -> float:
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


def read_indices(words: list[str]) -> list[int]:
    try:
        return [int(word) for word in words]
    except ValueError as error:
        raise WrongAnswer(f"its answer is no list of indices: {error}") from None


def take_line(words: list[str], report: Reporter) -> None:
    """Pass on one line of a program's report."""
    match words:
        case ["answer", *indices] if all(map(str.isdecimal, indices)):
            report([int(index) for index in indices])
        case ["count", name, value] if value.isdecimal():
            report(**{name: int(value)})
        case ["bound", text] if (bound := _number(text)) is not None:
            report.bound(bound)
        case ["refuse", *_]:
            raise refusal(words)
        case [_, *_]:
            forms = "'answer INDEX ...', 'bound VALUE', 'count NAME N' or 'refuse REASON'"
            raise WrongAnswer(f"a reported line must be {forms}, not {' '.join(words)[:80]!r}")


def refusal(words: list[str]) -> TooLarge:
    return TooLarge(" ".join(words[1:])[:500] or "it refused the instance")


def _number(text: str) -> Exact | None:
    try:
        return Fraction(text) if "/" in text else to_exact(text, "a bound")
    except (ValueError, ZeroDivisionError):
        return None
