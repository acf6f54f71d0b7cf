"""``slopes`` under l1, and else ``dp``. Where only one path is short, that is a knapsack, which has faster solvers."""

import math
import time

import numpy as np

from sdipt.knapsack import auto as knapsacks
from sdipt.knapsack.items import Knapsack
from sdipt.knapsack.settings import STATE_MEMORY_MB
from sdipt.numbers.arrays import LARGEST, Matrix
from sdipt.shortest.question import Answer, Question
from sdipt.shortest.solvers import dp, fptas, greedy, slopes
from sdipt.shortest.solvers.short_paths import CHILDREN, RISE, UPGRADE_COST, in_tree, short_paths

_SLOW_CELLS_PER_SECOND = 1e8
_SHORT_PATH = 50  # on fewer rows, dp is done before the knapsack is posed


def choose(question: Question, time_limit: float | None = None, memory_mb: float = STATE_MEMORY_MB) -> Answer:
    """Give the optimum or, where either limit is too tight for it, the best approximation that fits, with a bound."""
    if question.problem.costs == "l1":
        return slopes.choose(question)
    part, deadline = short_paths(question), time.perf_counter() + (time_limit or math.inf)
    if len(part) > _SHORT_PATH and np.count_nonzero(part[:, CHILDREN]) == len(part) - 1:
        return _along_path(question, part, time_limit and time_limit / 2, memory_mb)

    def half_of_the_rest() -> int:
        if time_limit is None:
            return LARGEST
        return int(min(max(0, deadline - time.perf_counter()) / 2 * _SLOW_CELLS_PER_SECOND, LARGEST))

    answer = dp.choose_in(question, part, memory_mb, half_of_the_rest())
    for epsilon in (0.01, 0.1, 0.9):
        answer = answer or fptas.choose_in(question, part, epsilon, memory_mb, half_of_the_rest())
    return answer or greedy.choose_in(question, part)


def _along_path(question: Question, part: Matrix, seconds: float | None, memory_mb: float) -> Answer:
    """Under a budget, find the greatest gain first, and then the cheapest plan that has it."""
    problem, upgrade_cost = question.problem, part[:, UPGRADE_COST].copy()
    rise = np.roll(part[:, RISE], -1 if problem.on_nodes else 0)
    gain, packed = question.ceiling - question.before, None
    if not problem.covering:
        packed = knapsacks.choose(
            Knapsack(rise, upgrade_cost, question.limit, False, problem.costs), seconds, memory_mb
        )
        gain = min(gain, int(rise @ packed.chosen))
        if not packed.optimal or not gain:
            bound = None if packed.bound is None else min(question.before + packed.bound, question.greatest)
            return Answer(
                in_tree(question, part, packed.chosen & bool(gain)), packed.optimal, bound=bound, work=packed.work
            )
    found = knapsacks.choose(Knapsack(rise, upgrade_cost, gain, True, problem.costs), seconds, memory_mb)
    if packed and not found.optimal:
        return Answer(in_tree(question, part, packed.chosen), False, bound=question.before + gain, work=packed.work)
    return Answer(in_tree(question, part, found.chosen), found.optimal, bound=found.bound, work=found.work)
