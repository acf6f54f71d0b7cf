"""Cutting an instance down while a solver's fault stays, by delta debugging (Zeller and Hildebrandt, IEEE TSE 2002).

A fault often turns on how the limit falls among the upgrades. So each smaller tree is tried at several limits.
"""

import math
import re
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from sdipt.errors import InputError, Notice
from sdipt.numbers.arrays import Mask
from sdipt.numbers.scalars import Exact, to_exact
from sdipt.problems.plans import plan_of, score
from sdipt.problems.registry import PROBLEMS
from sdipt.problems.solution import Plan, Solution, objective
from sdipt.problems.solve import solve
from sdipt.runners.child.posing import Question
from sdipt.runners.replay import edits
from sdipt.runners.replay.attempts import Apart, Outcome
from sdipt.trees.tree import Tree

_OPTIMUM_SECONDS = 2.0
_FEW_EDGES = 16  # from here on, pairs of edges are taken out too, and numbers are made plainer
_SOME_EDGES = 200
_RANDOM_PLANS = 8
_WORSE = "worse than optimal"


@dataclass(frozen=True)
class Case:
    question: Question
    outcome: Outcome
    #: The optimum, or the best that ``auto`` finds in a few seconds.
    best: Solution

    @property
    def fault(self) -> str | None:
        """Name the fault without the numbers that differ from tree to tree."""
        record, solution = self.outcome.record, self.outcome.solution
        if record.status == "crashed":
            raised = re.fullmatch(r"(\w+): .* (\([^(]*\))", str(record.message), re.DOTALL)
            return f"crashed: {raised[1]} {raised[2]}" if raised else f"crashed: {record.message}"
        if record.status == "wrong":
            return "wrong: " + re.sub(r"node .*?:|-?\d[\d.e+-]*", "_", str(record.message))
        return _WORSE if solution and objective(solution) > objective(self.best) else None


def best_answer(question: Question) -> Solution:
    limit = {"target" if PROBLEMS[question.problem].covering else "budget": question.limit}
    with warnings.catch_warnings(action="ignore", category=Notice):
        return solve(question.tree, question.problem, time_limit=_OPTIMUM_SECONDS, **limit)  # type: ignore[arg-type]


class _Enough(Exception):
    pass


class Shrinker:
    """``smallest`` always has the fault of the first case, so the search may be broken off at any time."""

    def __init__(self, apart: Apart, question: Question, notify: Callable[[str], None]) -> None:
        self._apart, self._notify, self._problem = apart, notify, PROBLEMS[question.problem]
        self._rng, self._deadline, self.attempts = np.random.default_rng(0), math.inf, 0
        self._said = started = time.monotonic()
        self.smallest = self._case(question)
        self._fault, self._draft = self.smallest.fault, edits.draft_of(question.tree)
        patience = 2 + 5 * (time.monotonic() - started)  # a smaller tree that takes far longer is not worth waiting for
        apart.limits = replace(apart.limits, seconds=min(apart.limits.seconds or math.inf, patience))

    def shrink(self, seconds: float) -> bool:
        """Tell whether the search came to its end in time."""
        self._deadline, question = time.monotonic() + seconds, self.smallest.question
        with suppress(_Enough):
            if flat := question.family.flattened(question.tree, self._problem, question.limit):
                self._try(edits.draft_of(flat[0]), lambda _: [flat[1]])
            while self._cut(wide=False) or self._cut(wide=True) or self._cut_pairs() or self._simplify():
                pass
            if (limit := self.smallest.question.limit) != math.floor(limit):
                self._try(self._draft, lambda _: [math.floor(limit), math.ceil(limit)])
            return True
        return False

    def _edges(self) -> np.ndarray:
        return np.flatnonzero(self._draft["parent"] >= 0)

    def _cut(self, wide: bool) -> bool:
        """Take out halves, then quarters, and so on down to single edges."""
        before = size = len(self._edges())
        while size > 1 and not (wide and before > _SOME_EDGES):
            size, at = (min(size, len(self._edges())) + 1) // 2, 0
            while at < len(edges := self._edges()) and size < len(edges):
                at += 0 if self._without(edges[at : at + size], wide) else size
        return len(self._edges()) < before

    def _cut_pairs(self) -> bool:
        edges = self._edges()
        pairs = combinations(edges, 2) if 2 < len(edges) <= _FEW_EDGES else ()
        return any(self._without(np.array(pair), wide=True) for pair in pairs)

    def _simplify(self) -> bool:
        changed, kept = False, np.ones(len(self._draft["parent"]), np.bool_)
        while len(self._edges()) <= _FEW_EDGES and any(
            self._try(draft, lambda tree: self._limits(tree, kept, False)) for draft in edits.plainer(self._draft)
        ):
            changed = True
        return changed

    def _without(self, gone: np.ndarray, wide: bool) -> bool:
        draft, kept = edits.contracted(self._draft, gone)
        return self._try(draft, lambda tree: self._limits(tree, kept, wide))

    def _limits(self, tree: Tree, kept: Mask, wide: bool) -> Iterator[Exact]:
        """First keep the slack that each answer had, then the limit itself. A ``wide`` search adds random plans'."""
        case = self.smallest
        for solution in filter(None, (case.outcome.solution, case.best)):
            plan = plan_of(solution).upgraded
            yield self._used(tree, plan[kept]) + case.question.limit - self._used(case.question.tree, plan)
        yield case.question.limit
        for _ in range(_RANDOM_PLANS if wide else 1):
            used = self._used(tree, self._rng.random(len(tree.parent)) < self._rng.random())
            yield from (used, used + (1 if self._problem.covering and self._problem.raises else -1))

    def _used(self, tree: Tree, upgraded: Mask) -> Exact:
        """Give the limit that a plan meets exactly."""
        solution = score(tree, self._problem, 0, Plan(upgraded, {}))
        return to_exact(solution.distance if self._problem.covering else solution.cost, "the limit")

    def _try(self, draft: edits.Draft, limits: Callable[[Tree], Iterable[Exact]]) -> bool:
        with suppress(InputError), warnings.catch_warnings(action="ignore", category=Notice):  # a total may overflow
            tree = Tree.from_parents(**draft)
            for limit in _distinct(limits(tree)):
                if time.monotonic() > self._deadline:
                    raise _Enough
                if (case := self._case(replace(self.smallest.question, tree=tree, limit=limit))).fault == self._fault:
                    self.smallest, self._draft = case, draft
                    if time.monotonic() > self._said + 5:
                        self._said = time.monotonic()
                        self._notify(f"down to {tree.n_edges:,} edges")
                    return True
        return False

    def _case(self, question: Question) -> Case:
        self.attempts += 1
        return Case(question, self._apart.attempt(question), best_answer(question))


def _distinct(limits: Iterable[Exact]) -> Iterator[Exact]:
    seen: set[Exact] = set()
    for limit in limits:
        if limit >= 0 and limit not in seen:
            seen.add(limit)
            yield int(limit) if limit.denominator == 1 else limit
