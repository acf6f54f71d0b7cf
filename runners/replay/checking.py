"""Checking a new solver on edge cases against enumeration, and showing a failure as the solver was given it."""

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from sdipt.knapsack.index_lists import useful_items
from sdipt.numbers.scalars import plain
from sdipt.problems.plans import unpack
from sdipt.problems.registry import PROBLEMS
from sdipt.problems.solve import posed_question
from sdipt.runners.config import Limits
from sdipt.runners.messages import Instance, OwnSolver, Source
from sdipt.runners.planning.grid import Variant
from sdipt.runners.protocol import Answer
from sdipt.runners.replay.edge_cases import EdgeCase, edge_cases
from sdipt.runners.replay.references import BuiltInReference
from sdipt.runners.replay.replayer import Replayer
from sdipt.runners.replay.shrinking import FALSE_BOUND, WORSE, Attempt, Shrinker, attempt
from sdipt.runners.solver_process.inputs import as_text, integer_tree
from sdipt.storage.records import FAILED, OWN_LIMIT, RunKey

_INSTANCE = Instance(Source("check", "check", {}), 0, None)
_MOST_SHOWN = 3

#: A group of edge cases, and whether it is that of the problems with a target.
Cell = tuple[str, bool]


@dataclass
class Checked:
    """What a check has found. A cell is tried no further after its first failure."""

    passed: Counter[Cell] = field(default_factory=Counter)
    refused: Counter[Cell] = field(default_factory=Counter)
    failed: dict[Cell, Attempt] = field(default_factory=dict)
    #: The smallest case for each different failure, the smallest first.
    smallest: list[Attempt] = field(default_factory=list)
    #: The answers that are worse than the optimum, but were not claimed to be optimal.
    inexact: int = 0
    #: The cases for which there was no time.
    untried: int = 0


def failure(tried: Attempt) -> str | None:
    """Say what is wrong. An answer that falls short is a failure only if it is claimed to be optimal."""
    record = tried.result.record
    if record.status in FAILED:
        return f"{record.status}: {record.message}"
    if tried.fault == FALSE_BOUND:
        return "wrong: the optimum beats its bound"
    return "wrong: its answer is not optimal" if tried.fault == WORSE and record.status == "optimal" else None


def check_solver(variant: Variant, own: OwnSolver | None, limits: Limits, seconds: float) -> Checked:
    """Try the cases from the smallest up, for about ``seconds`` at most."""
    cases = sorted(_cases(variant, own), key=lambda case: case.tree.n_edges)
    questions = [
        Replayer(_INSTANCE, RunKey(case.problem.name, OWN_LIMIT, variant.solver, variant.params), own, *case[2:], True)
        for case in cases
    ]
    executor, found, end = questions[0].executor_for_search(), Checked(), None
    hung: list[Attempt] = []
    try:
        for case, question in zip(cases, questions, strict=True):
            if (cell := (case.group, case.problem.covering)) in found.failed:
                continue
            if end and time.monotonic() > end:
                found.untried += 1
                continue
            started = time.monotonic()
            tried, end = attempt(question, executor, limits, _enumeration(question)), end or time.monotonic() + seconds
            if failure(tried):
                found.failed[cell] = tried
                if time.monotonic() - started > (limits.seconds or math.inf):
                    hung.append(tried)
                    if not found.passed:  # it would hang on all the others too
                        break
            else:
                (found.refused if tried.result.record.status == "skipped" else found.passed)[cell] += 1
                found.inexact += tried.fault == WORSE
        different = {tried.fault or failure(tried): tried for tried in sorted(found.failed.values(), key=_size)[::-1]}
        for tried in sorted(different.values(), key=_size)[:_MOST_SHOWN]:
            if tried.result.record.status != "out_of_memory" and not any(tried is other for other in hung):
                shrinker = Shrinker(tried.question, executor, limits, _enumeration(tried.question))
                if failure(shrinker.smallest):  # else it fails only now and then
                    shrinker.shrink_briefly()
                    tried = shrinker.smallest if failure(shrinker.smallest) else tried
            found.smallest.append(tried)
    finally:
        executor.stop()
    found.smallest.sort(key=_size)
    return found


def _enumeration(question: Replayer) -> BuiltInReference:
    return BuiltInReference(question.key.problem, enumerated=True)


def _cases(variant: Variant, own: OwnSolver | None) -> list[EdgeCase]:
    """To a solver that takes the knapsack, a problem on nodes is the same as that on edges."""
    takes_tree, problems = bool(own and own.takes_tree), {}
    for problem in sorted(map(PROBLEMS.__getitem__, variant.problems), key=lambda problem: not problem.on_nodes):
        as_knapsack = problem.is_knapsack and not takes_tree
        problems[(problem.covering, problem.costs) if as_knapsack else problem.name] = problem, not as_knapsack
    return [case for problem, deep in problems.values() for case in edge_cases(problem, deep)]


def _size(tried: Attempt) -> tuple[int, int]:
    tree = tried.question.tree
    return tree.n_edges, sum(int(column.max()) for column in (tree.weight, tree.cost, tree.node_cost))


def as_given(tried: Attempt) -> tuple[str, Callable[[Answer], str]]:
    """Give the question as the solver got it, and a function that describes an answer in the same terms."""
    question, own = tried.question, tried.question.own
    tree, problem = question.tree, PROBLEMS[question.key.problem]
    nodes, items = np.arange(len(tree.parent)), None
    posed = posed_question(tree, problem, question.limit) if problem.is_knapsack else None
    if posed is not None and not (own and own.takes_tree):
        items, nodes = useful_items(posed)
        text = as_text(items)
    elif own and own.kind != "function":
        given = integer_tree(tree, problem, question.limit)
        text, nodes = as_text(given), given.nodes
    else:
        names = (
            "parent",
            "weight",
            "upper" if problem.raises else "lower",
            "node_cost" if problem.on_nodes else "cost",
        )
        columns = ", ".join(f"{name}={getattr(tree, name).tolist()}" for name in names)
        text = (
            f"tree = sdipt.Tree.from_parents({columns})\nproblem, limit = {problem.name!r}, {plain(question.limit)}\n"
        )

    def describe(answer: Answer) -> str:
        taken = np.flatnonzero(unpack(answer.plan or b"").upgraded[nodes])
        gain = f"distance {answer.distance}" if items is None else f"profit {answer.reduction}"
        return f"chooses the indices {taken.tolist()}, for {gain} at cost {answer.cost}"

    return text, describe
