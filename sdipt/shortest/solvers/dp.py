"""The exact step functions: O(nK) under a budget, and O(n x greedy's cost) for a target."""

from sdipt.errors import TooLarge
from sdipt.knapsack.settings import TABLE_MEMORY_MB
from sdipt.numbers.arrays import LARGEST, Matrix
from sdipt.shortest.question import Answer, Question
from sdipt.shortest.solvers import greedy, steps
from sdipt.shortest.solvers.short_part import in_tree, short_part


def choose(question: Question, memory_mb: float = TABLE_MEMORY_MB) -> Answer:
    part = short_part(question)
    if (answer := choose_in(question, part, memory_mb)) is None:
        raise TooLarge(f"dp needs more than its limit of {memory_mb:,g} MB (memory_mb). Use fptas.")
    return answer


def choose_in(question: Question, part: Matrix, memory_mb: float, cells: int = LARGEST) -> Answer | None:
    found = steps.build(question, part, most_cost(question, part), memory_mb, cells=cells)
    if not len(found.cost):
        return None
    return Answer(in_tree(question, part, found.plan(question, part)), True, work={"cells": found.cells})


def most_cost(question: Question, part: Matrix) -> int:
    return greedy.cost_to_reach(question, part, question.ceiling) if question.problem.covering else int(question.limit)
