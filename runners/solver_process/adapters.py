"""The solver adapters of the installed library: a built-in solver, and a user's function, library, server or command.

``meter.Adapter`` describes the interface. Each call is a whole solve from the tree, so all kinds are timed alike.
Within it, each adapter adds the time of the solver's own call to ``Usage.solver_ns``.
"""

import contextlib
import faulthandler
import json
import os
from collections.abc import Callable, Iterable, Iterator, Sized
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sdipt.errors import TooLarge, WrongAnswer
from sdipt.knapsack.index_lists import on_useful_items
from sdipt.knapsack.items import Knapsack
from sdipt.problems.registry import PROBLEMS, find_solver
from sdipt.runners.config import Limits, Timing
from sdipt.runners.messages import Batch, OwnSolver
from sdipt.runners.solver_process.answers import Reporter, take_line
from sdipt.runners.solver_process.built_in_problems import BuiltInJudge, Scorer, whole_solve
from sdipt.runners.solver_process.evaluation import Progress
from sdipt.runners.solver_process.executables import Executable
from sdipt.runners.solver_process.meter import Adapter, Meter, Question, SeenBefore, Solve
from sdipt.runners.solver_process.problem_adapter import Call, Posed, ProblemAdapter
from sdipt.runners.solver_process.servers import ServerProcess
from sdipt.trees.tree import Tree

_LATER_WARM_UP = 0.1  # of a server's first, for each further problem
_OVERHEAD_MARGIN = 2  # since the machine's speed changes, and a solve leaves the caches colder
_MOST_SEEN = 20_000  # inputs, after which the process is renewed, lest their memory count as the solver's


@dataclass
class Context:
    """What the adapters of one process share."""

    meter: Meter
    scratch: Path
    #: The current batch, for its settings.
    batch: Batch = field(default_factory=lambda: Batch([], Timing(), Limits(), {}))
    #: The problem of the current run.
    problem_adapter: ProblemAdapter = field(init=False)


class BuiltIn:
    own = randomised = False
    warm_up_seconds = 0.0

    def __init__(self, name: str, problem: str, context: Context) -> None:
        solver = find_solver(name, PROBLEMS[problem])
        self._name, self._context, self._usage, self.warm = name, context, context.meter.usage, set[str]()
        self._choose, self._reports = solver.load_whole(), solver.reports

    def prepare(self, question: Question) -> Solve:
        params, progress = json.loads(question.params), None
        if self._reports:
            judge, score = BuiltInJudge(question.tree, PROBLEMS[question.problem]), Scorer(question)
            progress = Progress(self._context.meter, judge, self._context.batch.solutions, True)
            params["report"] = lambda choice: progress.answer(partial(score, choice))
        return whole_solve(self._name, question, partial(self._call, question.role == "warm-up"), params, progress)

    def _call(self, is_warm_up: bool, posed: Any, /, **params: Any) -> Any:
        """It gets the items that a user's solver gets. ``sdipt.solve`` does not pick them out, so that is not timed."""
        usage, started = self._usage, self._usage.clocks()
        given, on_all = on_useful_items(posed) if isinstance(posed, Knapsack) else (posed, _unchanged)
        report = params.pop("report", None)
        if is_warm_up:
            self._context.meter.bare_call = partial(self._choose, given, **params)
        if report:
            params["report"] = lambda choice: report(on_all(choice))
        usage.exclude_since(started)
        choice = usage.timed(self._choose, given, **params)
        started = usage.clocks()
        choice = on_all(choice)
        usage.exclude_since(started)
        return choice


def _unchanged(choice: Any) -> Any:
    return choice


class _Own:
    """What a user's solver gets is for the problem to say. It has a solver process to itself."""

    own = randomised = True

    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        self._name, self._solver, self._context = name, solver, context
        self._usage, self._rng = context.meter.usage, np.random.RandomState()
        self.warm, self._seen, self._first_solves = set[str](), set[int](), 0

    @property
    def warm_up_seconds(self) -> float:
        return self._solver.warm_up_seconds * (_LATER_WARM_UP if self.warm else 1)

    def _solve(self, posed: Posed, question: Question, call: Call) -> Solve:
        """Different questions may come to one knapsack, so an input is known only as the solver is about to get it."""

        def if_unseen(report: Reporter, params: dict[str, Any]) -> object:
            started, identity = self._usage.clocks(), report.identity()
            self._first_solves += question.role == "first"
            if question.role == "first" and (identity in self._seen or self._first_solves > _MOST_SEEN):
                raise SeenBefore
            self._seen.add(identity)
            self._usage.exclude_since(started)
            return call(report, params)

        return posed.solve(self._name, call if question.role == "repeat" or question.digest is None else if_unseen)

    def _seed(self, question: Question) -> int:
        return self._rng.randint(2**31) if question.seed is None else question.seed

    def _progress(self, question: Question, pauses: bool = True) -> Progress:
        context = self._context
        return Progress(context.meter, context.problem_adapter.judge(question), context.batch.solutions, pauses)

    def _pose(self, question: Question, progress: Progress | None) -> Posed:
        return self._context.problem_adapter.pose(question, self._solver, progress)


class Function(_Own):
    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        super().__init__(name, solver, context)
        load = solver.plugin.load_in_place if context.batch.in_place else solver.plugin.load
        self._usage.memory.mark_solver(solver.plugin.files.values())
        self._function = load(context.scratch)
        self._reports, self.randomised = (solver.takes(word, self._function) for word in ("report", "rng"))
        self._solvers_rng = np.random.RandomState()

    def prepare(self, question: Question) -> Solve:
        reports = self._reports and "report" not in json.loads(question.params)
        posed = self._pose(question, self._progress(question) if reports else None)
        return self._solve(posed, question, partial(self._call, question))

    def _call(self, question: Question, report: Reporter, params: dict[str, Any]) -> object:
        if self._reports:
            params.setdefault("report", report)
        if self.randomised and "rng" not in params:
            self._solvers_rng.seed(self._seed(question))
            params["rng"] = self._solvers_rng
        answer = self._usage.timed(self._function, report.given, *report.arguments, **params)
        if isinstance(answer, Iterable) and not isinstance(answer, Sized):
            return self._usage.timed(list, answer)  # a generator does its work only now
        if question.role == "warm-up" and isinstance(report.given, Knapsack | Tree):  # which it cannot have changed
            report.close()
            params |= {"rng": self._rng} if params.get("rng") is self._solvers_rng else {}
            self._context.meter.bare_call = partial(self._function, report.given, *report.arguments, **params)
        return answer


class Library(_Own):
    """Its working folder is that of its files."""

    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        super().__init__(name, solver, context)
        with self._usage.memory.for_harness():
            from sdipt.runners.solver_process import shared_libraries  # whose kernel no other solver need wait for
        self._usage.memory.mark_solver(solver.plugin.files.values())
        faulthandler.disable()  # Python's stack says nothing about a crash in the library
        file, _, symbol = str(solver.plugin.function).rpartition(":")
        os.chdir(folder := solver.plugin.unpack(context.scratch))
        self._make_call = partial(shared_libraries.Call, shared_libraries.load_function(folder / file, symbol))

    def prepare(self, question: Question) -> Solve:
        threads = self._context.batch.limits.threads
        call = self._make_call(json.loads(question.params), self._seed(question), threads, self._usage)

        def solve(report: Reporter, _: dict[str, Any]) -> object:
            if question.role == "warm-up":
                self._context.meter.bare_call = call.bare(report.given)
            return call(report.given, report)

        return self._solve(self._pose(question, self._progress(question)), question, solve)


class Server(_Own):
    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        super().__init__(name, solver, context)
        self._folder = solver.plugin.unpack(context.scratch)
        self._process: ServerProcess | None = None

    def prepare(self, question: Question) -> Solve:
        posed, batch = self._pose(question, self._progress(question)), self._context.batch
        solve = self._solve(posed, question, self._call)
        if (given := posed.reporter()) is None:
            return solve
        params = {name: value for name, value in json.loads(question.params).items() if value is not None}
        self._context.meter.enter("reading the instance")
        with self._running() as process:
            settings = {"threads": batch.limits.threads, "seed": self._seed(question), **params}
            process.load(given.as_text(), settings, batch.limits.seconds)

        def calibrate(seconds: float) -> tuple[float, float]:
            return seconds, _OVERHEAD_MARGIN * process.round_trip_ns / 1e9

        return solve._replace(calibrate=calibrate, alone=True)

    def _call(self, report: Reporter, _: dict[str, Any]) -> object:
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
                self._process, self.warm, self._seen = None, set(), set()
            raise


class Command(_Own):
    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        super().__init__(name, solver, context)
        self._executable = Executable(solver.plugin.command, solver.plugin.unpack(context.scratch), self._usage)
        self.randomised = solver.takes("rng", None)
        #: By problem and setting, and by the length of the input to a power of two.
        self._overheads: dict[tuple[str, str, int], float] = {}

    def prepare(self, question: Question) -> Solve:
        progress, batch = self._progress(question, False), self._context.batch
        solve = self._pose(question, progress).solve(self._name, partial(self._call, question, progress))
        is_raced = batch.warm_up and not batch.paced
        return solve._replace(calibrate=partial(self._calibrate, question)) if is_raced else solve

    def _call(self, question: Question, progress: Progress, report: Reporter, params: dict[str, Any]) -> object:
        def take(line: str) -> None:
            try:
                take_line(line, report)
            except WrongAnswer as error:
                raise progress.refuse(str(error)) from None

        supplied = {"threads": self._context.batch.limits.threads}
        supplied |= {"rng": self._seed(question)} if self.randomised else {}
        return self._executable(report, supplied | params, take)

    def _calibrate(self, question: Question, seconds: float) -> tuple[float, float | None]:
        if not seconds:  # there was nothing to decide
            return seconds, None
        kind = question.problem, question.params, self._executable.input_bytes.bit_length()
        if kind not in self._overheads:
            self._context.meter.enter("calibrating")
            self._overheads[kind] = _OVERHEAD_MARGIN * self._executable.idle_seconds(seconds)
        return seconds, self._overheads[kind]


_ADAPTERS: dict[str, Callable[[str, OwnSolver, Context], Adapter]] = {
    "function": Function,
    "library": Library,
    "server": Server,
    "command": Command,
}


def load_adapter(name: str, own: OwnSolver | None, problem: str, context: Context) -> Adapter:
    return BuiltIn(name, problem, context) if own is None else _ADAPTERS[own.kind](name, own, context)
