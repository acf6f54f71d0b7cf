"""The solver adapters of the installed library: a built-in solver, and a user's function, library, server or command.

``meter.Adapter`` describes the interface. Each call is a whole solve from the tree, so all kinds are timed alike.
Within it, each adapter adds the time of the solver's own call to ``Usage.solver_ns``.
"""

import contextlib
import copy
import faulthandler
import json
import os
from collections.abc import Callable, Iterable, Iterator, Sized
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from sdipt.errors import TooLarge, WrongAnswer
from sdipt.knapsack.index_lists import useful_items
from sdipt.knapsack.items import Knapsack
from sdipt.problems.registry import PROBLEMS, find_solver
from sdipt.problems.solve import posed_question, run_solver
from sdipt.runners.config import Limits, Timing
from sdipt.runners.messages import Batch, OwnSolver
from sdipt.runners.solver_process.answers import Reporter, Scorer, take_line
from sdipt.runners.solver_process.evaluation import Progress
from sdipt.runners.solver_process.executables import Executable
from sdipt.runners.solver_process.inputs import IntegerTree, as_text, integer_tree
from sdipt.runners.solver_process.meter import Adapter, Meter, Question, Solve
from sdipt.runners.solver_process.servers import ServerProcess
from sdipt.trees.tree import Tree

# Passing over an item that gains nothing takes a nanosecond or two, which shows only in a call shorter than this for
# each item, and only if less than this share of the items is useful.
_SECONDS_PER_ITEM, _USEFUL_SHARE = 1e-7, 0.95
_LATER_WARM_UP = 0.1  # of a server's first, for each further problem and size
_ROUND_TRIPS = 4  # a server's overhead, with a margin: the reply to a solve finds colder caches


@dataclass
class Context:
    """What the adapters of one process share."""

    meter: Meter
    scratch: Path
    #: The current batch, for its settings.
    batch: Batch = field(default_factory=lambda: Batch([], Timing(), Limits(), {}))


def _whole_solve(
    name: str, question: Question, choose: Callable[..., Any], params: dict[str, Any], progress: Progress | None
) -> Solve:
    call = partial(run_solver, question.tree, PROBLEMS[question.problem], question.limit, name, choose, params)
    return Solve(call, progress.read if progress else lambda solution: (solution, None))


def _posed(question: Question) -> Any:
    return posed_question(question.tree, PROBLEMS[question.problem], question.limit)


class BuiltIn:
    own = randomised = False

    def __init__(self, name: str, problem: str, context: Context) -> None:
        solver = find_solver(name, PROBLEMS[problem])
        self._name, self._context, self._timed = name, context, context.meter.usage.timed
        self._choose, self._reports = solver.load_whole(), solver.reports

    def prepare(self, question: Question) -> Solve:
        params, batch, progress = json.loads(question.params), self._context.batch, None
        choose = partial(self._choose, **params)
        if self._reports:
            progress, score = Progress(self._context.meter, question.tree, batch.solutions, True), Scorer(question)
            choose = partial(choose, report=lambda choice: progress.answer(partial(score, choice)))
        solve = _whole_solve(self._name, question, partial(self._timed, choose), {}, progress)
        if (batch.beside_own_knapsack or batch.loops) and PROBLEMS[question.problem].is_knapsack:
            bare_call, is_larger = partial(self._bare_call, question, params), partial(_has_useless_items, question)
            return solve._replace(bare_call=bare_call, has_larger_input=is_larger)
        return solve

    def _bare_call(self, question: Question, params: dict[str, Any]) -> Callable[[], object]:
        posed = _posed(question)
        items, nodes = useful_items(posed)
        return partial(self._timed, self._choose, items if len(nodes) else posed, **params)


def _has_useless_items(question: Question, seconds: float) -> bool:
    """A built-in solver gets an item for every node. Tell whether those that gain nothing could show in its time."""
    size = len(question.tree.parent)
    return seconds < _SECONDS_PER_ITEM * size and bool(np.count_nonzero(_posed(question).profit) < _USEFUL_SHARE * size)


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


#: Calls a solver with what it is given and its parameters, and gives the indices of its choice.
_Call = Callable[[Reporter, dict[str, Any]], object]


class _Own:
    """A user's solver gets the useful items or the tree."""

    own = randomised = True

    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        self._name, self._solver, self._context = name, solver, context
        self._usage, self._rng = context.meter.usage, np.random.RandomState()

    def _seed(self, question: Question) -> int:
        return self._rng.randint(2**31) if question.seed is None else question.seed

    def _progress(self, question: Question, pauses: bool = True) -> Progress:
        return Progress(self._context.meter, question.tree, self._context.batch.solutions, pauses)

    def _integer_tree(self, question: Question) -> IntegerTree | None:
        takes_tree = self._solver.takes_tree
        return integer_tree(question.tree, PROBLEMS[question.problem], question.limit) if takes_tree else None

    def _is_called(self, given: object) -> bool:
        return not isinstance(given, Knapsack) or bool(len(given.profit)) or self._context.batch.calls_without_items

    def _solve(
        self, question: Question, tree: Tree | IntegerTree | None, progress: Progress | None, call: _Call
    ) -> Solve:
        def choose(posed: Any, /, **params: Any) -> Any:
            report = Reporter(question, posed, tree, progress)
            return report.decode(call(report, params) if self._is_called(report.given) else [], self._solver.exact)

        return _whole_solve(self._name, question, choose, json.loads(question.params), progress)


class Function(_Own):
    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        super().__init__(name, solver, context)
        load = solver.plugin.load_in_place if context.batch.in_place else solver.plugin.load
        self._function = load(context.scratch)
        self._reports, self.randomised = (solver.plugin.takes(word, self._function) for word in ("report", "rng"))
        self._solvers_rng, self._trees = np.random.RandomState(), _TreeCopies()

    def prepare(self, question: Question) -> Solve:
        reports = self._reports and "report" not in json.loads(question.params)
        # The answer is scored and verified on the original, so a solver that changes its tree harms only itself.
        tree = self._trees.copy_of(question.tree) if self._solver.takes_tree else None
        progress = self._progress(question) if reports else None
        solve = self._solve(question, tree, progress, partial(self._call, question))
        return solve._replace(bare_call=partial(self._bare_call, question, tree))

    def _bare_call(self, question: Question, tree: Tree | None) -> Callable[[], object]:
        report = Reporter(question, _posed(question), tree, None)
        return lambda: self._call(question, report, json.loads(question.params))

    def _call(self, question: Question, report: Reporter, params: dict[str, Any]) -> object:
        if self._reports:
            params.setdefault("report", report)
        if self.randomised and "rng" not in params:
            self._solvers_rng.seed(self._seed(question))
            params["rng"] = self._solvers_rng
        limit = (question.problem, question.limit) if self._solver.takes_tree else ()
        answer = self._usage.timed(self._function, report.given, *limit, **params)
        if isinstance(answer, Sized) or not isinstance(answer, Iterable):
            return answer
        return self._usage.timed(list, answer)  # a generator does its work only now


class Library(_Own):
    """It has a solver process to itself, whose working folder is therefore that of its files."""

    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        from sdipt.runners.solver_process import shared_libraries  # whose kernel no other solver need wait for

        super().__init__(name, solver, context)
        faulthandler.disable()  # Python's stack says nothing about a crash in the library
        file, _, symbol = str(solver.plugin.function).rpartition(":")
        os.chdir(folder := solver.plugin.unpack(context.scratch))
        self._make_call = partial(shared_libraries.Call, shared_libraries.load_function(folder / file, symbol))

    def prepare(self, question: Question) -> Solve:
        threads = self._context.batch.limits.threads
        call = self._make_call(json.loads(question.params), self._seed(question), threads, self._usage)
        tree, progress = self._integer_tree(question), self._progress(question)
        solve = self._solve(question, tree, progress, lambda report, _: call(report.given, report))
        return solve._replace(
            bare_call=lambda: call.bare(self._integer_tree(question) or useful_items(_posed(question))[0])
        )


class Server(_Own):
    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        super().__init__(name, solver, context)
        self._folder = solver.plugin.unpack(context.scratch)
        self._process: ServerProcess | None = None
        #: The problems and sizes to which the running server has warmed.
        self._warm: set[tuple[str, int]] = set()

    def prepare(self, question: Question) -> Solve:
        tree, posed, batch = self._integer_tree(question), _posed(question), self._context.batch
        solve = self._solve(question, tree, self._progress(question), self._call)
        if posed is None or not self._is_called(given := tree or useful_items(posed)[0]):
            return solve
        params = {name: value for name, value in json.loads(question.params).items() if value is not None}
        self._context.meter.enter("reading the instance")
        with self._running() as process:
            settings = {"threads": batch.limits.threads, "seed": self._seed(question), **params}
            process.load(as_text(given), settings, batch.limits.seconds)
        kind, least = (question.problem, len(given.cost).bit_length() // 2), self._solver.warm_up_seconds
        warm_up = None if kind in self._warm or not batch.warm_up else least * (_LATER_WARM_UP if self._warm else 1)
        self._warm.add(kind)

        def calibrate(seconds: float) -> tuple[float, float]:
            return seconds, _ROUND_TRIPS * process.round_trip_ns / 1e9

        return solve._replace(calibrate=calibrate, warm_up_seconds=warm_up, alone=True)

    def _call(self, report: Reporter, _: dict[str, Any]) -> list[int]:
        with self._running() as process:
            return process.solve(report)

    @contextlib.contextmanager
    def _running(self) -> Iterator[ServerProcess]:
        """Start the server if need be. After an error nobody knows what it is doing, so it is ended."""
        process = self._process = self._process or ServerProcess(
            self._solver.plugin.command, self._folder, self._context.meter
        )
        try:
            yield process
        except Exception as error:
            if not isinstance(error, TooLarge):  # a refusal is a reply like any other
                process.stop()
                self._process, self._warm = None, set()
            raise


class Command(_Own):
    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        super().__init__(name, solver, context)
        self._executable = Executable(solver.plugin.command, solver.plugin.unpack(context.scratch), self._usage)
        self.randomised = solver.plugin.takes("rng", None)

    def prepare(self, question: Question) -> Solve:
        tree, progress, batch = self._integer_tree(question), self._progress(question, False), self._context.batch
        solve = self._solve(question, tree, progress, partial(self._call, question, progress))
        return solve._replace(calibrate=self._calibrate) if batch.warm_up and not batch.paced else solve

    def _call(self, question: Question, progress: Progress, report: Reporter, params: dict[str, Any]) -> list[int]:
        def take(words: list[str]) -> None:
            try:
                take_line(words, report)
            except WrongAnswer as error:
                raise progress.refuse(str(error)) from None

        supplied = {"threads": self._context.batch.limits.threads}
        supplied |= {"rng": self._seed(question)} if self.randomised else {}
        return self._executable(report.given, supplied | params, take)

    def _calibrate(self, seconds: float) -> tuple[float, float | None]:
        if not seconds:  # there was nothing to decide
            return seconds, None
        if self._executable.start is None:
            self._context.meter.enter("calibrating")
            self._executable.measure_start(seconds)
        return seconds, self._executable.overhead()


_ADAPTERS: dict[str, Callable[[str, OwnSolver, Context], Adapter]] = {
    "function": Function,
    "library": Library,
    "server": Server,
    "command": Command,
}


def load_adapter(name: str, own: OwnSolver | None, problem: str, context: Context) -> Adapter:
    return BuiltIn(name, problem, context) if own is None else _ADAPTERS[own.kind](name, own, context)
