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
from typing import Any

import numpy as np

from sdipt.errors import InputError, Notice
from sdipt.logs import log
from sdipt.numbers.arrays import Ints, Mask
from sdipt.numbers.scalars import Exact
from sdipt.problems.definitions import minimised
from sdipt.runners.config import Limits
from sdipt.runners.executor.executor import Executor
from sdipt.runners.executor.outcome import Result
from sdipt.runners.posed_problems import ProblemFault
from sdipt.runners.protocol import Answer
from sdipt.runners.replay.references import Reference
from sdipt.runners.replay.replayer import Replayer
from sdipt.storage.records import bound_sign, refuted_claim, ties
from sdipt.trees.tree import Tree, exact_arguments

#: The arguments of ``Tree.from_parents``, as arrays.
Columns = dict[str, Any]
_FEW_EDGES = 16  # from here on, pairs of edges are taken out too, and numbers are made plainer
_BRIEF_ATTEMPTS, _BRIEF_MOST_SECONDS = 10_000, 60.0
_SOME_EDGES = 200
_NUMBERS = {"weight": 0, "upper": 0, "lower": 0, "cost": 1, "node_cost": 1}  # with the plainest value of each
_STEPPED_BELOW = 12
WORSE, FALSE_BOUND, NO_ANSWER = "worse than optimal", "a false bound", "a false claim that there is no answer"


@dataclass(frozen=True)
class Attempt:
    """A question, and what the solver made of it."""

    question: Replayer
    result: Result
    #: That of the reference, which a user's problem may lack.
    best: Answer | None

    @property
    def fault(self) -> str | None:
        """Name the fault without the numbers that differ from tree to tree."""
        record, answer = self.result.record, self.result.answer
        if record.status == "crashed":
            raised = re.fullmatch(r"(\w+): .* (\([^(]*\))", str(record.message), re.DOTALL)
            return f"crashed: {raised[1]} {raised[2]}" if raised else f"crashed: {_without_sizes(record.message)}"
        # A verified answer is wrong only by a file's stated optimum, which no smaller tree has.
        if record.status == "wrong" and record.objective is None:
            return "wrong: " + re.sub(r"node .*?:|-?\d[\d.e+-]*", "_", str(record.message))
        if not (answer and self.best):
            return None
        if answer.objective is None:
            return NO_ANSWER
        sign, tolerance = (
            bound_sign(record.key.problem, answer.sense),
            max(answer.tolerance or 0, self.best.tolerance or 0),
        )
        if answer.status == "feasible" and refuted_claim(
            answer.status, answer.bound, sign * self.best.signed, sign, tolerance
        ):
            return FALSE_BOUND
        is_worse = minimised(answer.objective, answer.sense) > minimised(self.best.objective, answer.sense)
        return WORSE if is_worse and not ties(answer.objective, self.best.objective, tolerance) else None


def _without_sizes(message: str | None) -> str:
    """Keep a status and a line number, which tell one crash from another."""
    return re.sub(r"(?<!status )(?<!line )(?<!returned )\b\d+", "_", str(message))


def attempt(question: Replayer, executor: Executor, limits: Limits, reference: Reference) -> Attempt:
    return Attempt(question, question.solve(executor, limits), reference.best(question, executor, limits))


class _LimitReached(Exception):
    pass


class Shrinker:
    """``smallest`` always has the first attempt's fault, or ``is_as_bad``, so the search may be broken off."""

    def __init__(
        self,
        question: Replayer,
        executor: Executor,
        limits: Limits,
        reference: Reference,
        is_as_bad: Callable[[Attempt], bool] | None = None,
    ) -> None:
        self._reference = reference
        self._executor, self._solve_limits = executor, limits
        self._deadline = self._most_attempts = math.inf
        self.attempts = 0
        executor.start(limits)
        self._said = started = time.monotonic()
        self.smallest = self._attempt(question)
        fault, self._columns = self.smallest.fault, _columns_of(question.tree)
        self._is_as_bad = is_as_bad or (lambda tried: tried.fault == fault)
        patience = 2 + 5 * (time.monotonic() - started)  # a smaller tree that takes far longer is not worth waiting for
        self._solve_limits = replace(limits, seconds=min(limits.seconds or math.inf, patience))

    def shrink_briefly(self) -> None:
        """Shrink what a check or a search has found. Unless the solver is slow, every machine gives the same result."""
        self.shrink(_BRIEF_MOST_SECONDS, _BRIEF_ATTEMPTS)

    def shrink(self, seconds: float, attempts: float = math.inf) -> bool:
        """Tell whether the search came to its end within both limits."""
        self._most_attempts = attempts
        self._deadline, question = time.monotonic() + seconds, self.smallest.question
        with suppress(_LimitReached):
            if flat := self._reference.flattened(question):
                self._try(_columns_of(flat[0]), lambda _: [flat[1]])
            while self._cut(wide=False) or self._cut(wide=True) or self._cut_pairs() or self._simplify():
                pass
            if (limit := self.smallest.question.limit) and limit != math.floor(limit):
                self._try(self._columns, lambda _: [math.floor(limit), math.ceil(limit)])
            return True
        return False

    def _edges(self) -> np.ndarray:
        return np.flatnonzero(self._columns["parent"] >= 0)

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
        changed, kept = False, np.ones(len(self._columns["parent"]), np.bool_)
        while len(self._edges()) <= _FEW_EDGES and any(
            self._try(columns, lambda tree: self._limits(tree, kept, False)) for columns in _plainer(self._columns)
        ):
            changed = True
        return changed

    def _without(self, gone: np.ndarray, wide: bool) -> bool:
        columns, kept = _contracted(self._columns, gone)
        return self._try(columns, lambda tree: self._limits(tree, kept, wide))

    def _limits(self, tree: Tree, kept: Mask, wide: bool) -> Iterator[Any]:
        answers = [answer for answer in (self.smallest.result.answer, self.smallest.best) if answer]
        return self._reference.limits(self.smallest.question, answers, tree, kept, wide)

    def _try(self, columns: Columns, limits: Callable[[Tree], Iterable[Exact]]) -> bool:
        with (
            suppress(InputError, ProblemFault),
            warnings.catch_warnings(action="ignore", category=Notice),
        ):  # a total may overflow
            tree = Tree.from_parents(**columns)
            for limit in _distinct(limits(tree)):
                if self.attempts >= self._most_attempts or time.monotonic() > self._deadline:
                    raise _LimitReached
                if self._is_as_bad(tried := self._attempt(self.smallest.question.asking(tree, limit))):
                    self.smallest, self._columns = tried, columns
                    if time.monotonic() > self._said + 5:
                        self._said = time.monotonic()
                        log.info(f"down to {tree.n_edges:,} edges")
                    return True
        return False

    def _attempt(self, question: Replayer) -> Attempt:
        self.attempts += 1
        return attempt(question, self._executor, self._solve_limits, self._reference)


def _distinct(limits: Iterable[Any]) -> Iterator[Any]:
    seen = set()
    for limit in limits:
        if (limit is None or limit >= 0) and limit not in seen:
            seen.add(limit)
            yield int(limit) if limit is not None and limit == int(limit) else limit


def _columns_of(tree: Tree) -> Columns:
    given = exact_arguments(tree)
    labels = {} if tree.labels is None else {"labels": np.array(given["labels"], object)}
    return {name: np.asarray(given[name]) for name in ("parent", *_NUMBERS) if name in given} | labels


def _contracted(columns: Columns, gone: Ints) -> tuple[Columns, Mask]:
    """Take edges out, and hang what was below each on the node above it. Also tells which nodes are kept."""
    parent = columns["parent"].astype(np.int64)
    kept = np.ones(len(parent), np.bool_)
    kept[gone] = False
    while len(loose := np.flatnonzero((parent >= 0) & ~kept[parent])):
        parent[loose] = parent[parent[loose]]
    kept &= (parent >= 0) | (np.bincount(parent[kept & (parent >= 0)], minlength=len(parent)) > 0)
    smaller = {name: values[kept] for name, values in columns.items()}
    return smaller | {"parent": np.where(parent >= 0, kept.cumsum()[parent] - 1, -1)[kept]}, kept


def _plainer(columns: Columns) -> Iterator[Columns]:
    """Give trees with smaller numbers: whole columns first, and then one number at a time."""
    for name, plainest in reversed(_NUMBERS.items()):
        values = columns.get(name, np.empty(0))
        tried = [np.minimum(values, plainest), -(-values // 10), -(-values // 2)]
        for at, value in enumerate(values.tolist()):
            for lesser in (plainest, -(-value // 2), value - 1 if value < _STEPPED_BELOW else value * 9 // 10):
                tried.append(values.copy())
                tried[-1][at] = max(lesser, min(value, plainest))
        seen = {tuple(values)}
        for column in tried:
            if (column <= values).all() and tuple(column) not in seen:
                seen.add(tuple(column))
                changed = columns | {name: column}
                if "upper" in columns:
                    changed["weight"] = np.minimum(changed["weight"], changed["upper"])
                yield changed | {"lower": np.minimum(changed["lower"], changed["weight"])}
