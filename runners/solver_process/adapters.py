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
from sdipt.knapsack.index_lists import useful_items
from sdipt.problems.registry import PROBLEMS, find_solver
from sdipt.runners.config import Limits, Timing
from sdipt.runners.messages import Batch, OwnSolver
from sdipt.runners.solver_process.answers import Reporter, take_line
from sdipt.runners.solver_process.built_in_problems import BuiltInJudge, Scorer, familys_form, whole_solve
from sdipt.runners.solver_process.evaluation import Progress
from sdipt.runners.solver_process.executables import Executable
from sdipt.runners.solver_process.meter import Adapter, Meter, Question, Solve
from sdipt.runners.solver_process.problem_adapter import Posed, ProblemAdapter
from sdipt.runners.solver_process.servers import ServerProcess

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
    #: The problem of the current run.
    problem_adapter: ProblemAdapter = field(init=False)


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
            judge = BuiltInJudge(question.tree, PROBLEMS[question.problem])
            progress, score = Progress(self._context.meter, judge, batch.solutions, True), Scorer(question)
            choose = partial(choose, report=lambda choice: progress.answer(partial(score, choice)))
        solve = whole_solve(self._name, question, partial(self._timed, choose), {}, progress)
        if (batch.beside_own_knapsack or batch.loops) and PROBLEMS[question.problem].is_knapsack:
            bare_call, is_larger = partial(self._bare_call, question, params), partial(_has_useless_items, question)
            return solve._replace(bare_call=bare_call, has_larger_input=is_larger)
        return solve

    def _bare_call(self, question: Question, params: dict[str, Any]) -> Callable[[], object]:
        posed = familys_form(question)
        items, nodes = useful_items(posed)
        return partial(self._timed, self._choose, items if len(nodes) else posed, **params)


def _has_useless_items(question: Question, seconds: float) -> bool:
    """A built-in solver gets an item for every node. Tell whether those that gain nothing could show in its time."""
    size = len(question.tree.parent)
    return seconds < _SECONDS_PER_ITEM * size and bool(
        np.count_nonzero(familys_form(question).profit) < _USEFUL_SHARE * size
    )


class _Own:
    """What a user's solver gets is for the problem to say."""

    own = randomised = True

    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        self._name, self._solver, self._context = name, solver, context
        self._usage, self._rng = context.meter.usage, np.random.RandomState()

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
        self._function = load(context.scratch)
        self._reports, self.randomised = (solver.takes(word, self._function) for word in ("report", "rng"))
        self._solvers_rng = np.random.RandomState()

    def prepare(self, question: Question) -> Solve:
        reports = self._reports and "report" not in json.loads(question.params)
        posed = self._pose(question, self._progress(question) if reports else None)
        solve, bare = posed.solve(self._name, partial(self._call, question)), posed.bare_reporter()
        return solve._replace(bare_call=partial(self._bare_call, question, bare)) if bare else solve

    def _bare_call(self, question: Question, reporter: Callable[[], Reporter]) -> Callable[[], object]:
        report = reporter()
        return lambda: self._call(question, report, json.loads(question.params))

    def _call(self, question: Question, report: Reporter, params: dict[str, Any]) -> object:
        if self._reports:
            params.setdefault("report", report)
        if self.randomised and "rng" not in params:
            self._solvers_rng.seed(self._seed(question))
            params["rng"] = self._solvers_rng
        answer = self._usage.timed(self._function, report.given, *report.arguments, **params)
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
        posed = self._pose(question, self._progress(question))
        solve, bare = posed.solve(self._name, lambda report, _: call(report.given, report)), posed.bare_reporter()
        return solve._replace(bare_call=lambda: call.bare(bare().given)) if bare else solve


class Server(_Own):
    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        super().__init__(name, solver, context)
        self._folder = solver.plugin.unpack(context.scratch)
        self._process: ServerProcess | None = None
        #: The problems and sizes to which the running server has warmed.
        self._warm: set[tuple[str, int]] = set()

    def prepare(self, question: Question) -> Solve:
        posed, batch = self._pose(question, self._progress(question)), self._context.batch
        solve = posed.solve(self._name, self._call)
        if (given := posed.reporter()) is None:
            return solve
        params = {name: value for name, value in json.loads(question.params).items() if value is not None}
        self._context.meter.enter("reading the instance")
        with self._running() as process:
            settings = {"threads": batch.limits.threads, "seed": self._seed(question), **params}
            process.load(given.as_text(), settings, batch.limits.seconds)
        kind, least = (question.problem, given.size().bit_length() // 2), self._solver.warm_up_seconds
        warm_up = None if kind in self._warm or not batch.warm_up else least * (_LATER_WARM_UP if self._warm else 1)
        self._warm.add(kind)

        def calibrate(seconds: float) -> tuple[float, float]:
            return seconds, _ROUND_TRIPS * process.round_trip_ns / 1e9

        return solve._replace(calibrate=calibrate, warm_up_seconds=warm_up, alone=True)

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
                self._process, self._warm = None, set()
            raise


class Command(_Own):
    def __init__(self, name: str, solver: OwnSolver, context: Context) -> None:
        super().__init__(name, solver, context)
        self._executable = Executable(solver.plugin.command, solver.plugin.unpack(context.scratch), self._usage)
        self.randomised = solver.takes("rng", None)

    def prepare(self, question: Question) -> Solve:
        progress, batch = self._progress(question, False), self._context.batch
        solve = self._pose(question, progress).solve(self._name, partial(self._call, question, progress))
        return solve._replace(calibrate=self._calibrate) if batch.warm_up and not batch.paced else solve

    def _call(self, question: Question, progress: Progress, report: Reporter, params: dict[str, Any]) -> object:
        def take(line: str) -> None:
            try:
                take_line(line, report)
            except WrongAnswer as error:
                raise progress.refuse(str(error)) from None

        supplied = {"threads": self._context.batch.limits.threads}
        supplied |= {"rng": self._seed(question)} if self.randomised else {}
        return self._executable(report, supplied | params, take)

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
