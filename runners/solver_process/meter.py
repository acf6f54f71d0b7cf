"""One run, in every mode and for every kind of solver: prepare, time, verify, and tell the executor of each step."""

import os
import time
import traceback
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal, NamedTuple, Protocol

from sdipt.runners.child_subreaper import children_cpu_ns
from sdipt.runners.protocol import Answer, Doing, Done, Fault, Message, Phase, Sample
from sdipt.runners.solver_process.reference import Speedometer, time_reference
from sdipt.runners.solver_process.usage import Times, Usage

# By name, since the errors may be the classes of another revision.
_STATUSES = {"TooLarge": "skipped", "WrongAnswer": "wrong", "OutOfTime": "timeout"}
_CALLERS = ("sdipt.runners.solver_process", "sdipt.runners", "sdipt.problems")
_TRACEBACK_CHARACTERS = 8000
# A scheduler signals a job's processes one by one. This is long enough for its signal to reach this one too.
_SIGNAL_SECONDS = 0.1
# Whatever runs between two solves cools the caches, which shows in solves that are shorter than this.
_SHORT_SECONDS = 0.001


class SeenBefore(Exception):
    """The solver has had this input in this process, so a first solve of it needs another."""


class Crashed(Exception):
    """A solver in another language has failed. No line of Python is to blame, so no traceback is stored."""


class Question(NamedTuple):
    """What a solver is asked."""

    tree: Any
    problem: str
    #: The budget or the target.
    limit: Any
    #: The solver's parameters as JSON, so that each solve gets its own copy.
    params: str
    #: The seed of a randomised solver, or ``None`` for a new one in each solve.
    seed: int | None
    #: Tells its instance from others, by their content.
    digest: Hashable = None
    #: A user's solver must not have seen the input of a first solve. A replay's solve counts as a repeat.
    role: Literal["first", "repeat", "warm-up"] = "repeat"


class Solve(NamedTuple):
    """One prepared solve."""

    #: Timed: the whole solve from the tree, with the reduction before the solver and the scoring after it.
    call: Callable[[], Any]
    #: Not timed: turns what ``call`` returned into the solution that is evaluated.
    read: Callable[[Any], Any]
    #: Not timed: from the seconds of the solver's own call, gives those to store, and the most of them that may have
    #: gone to reaching the solver and not to solving.
    calibrate: Callable[[float], tuple[float | None, float | None]] | None = None
    #: Whether it must be called before the next is prepared.
    alone: bool = False


class Adapter(Protocol):
    """How one kind of solver is called. Making an adapter loads its solver, once in a process.

    For each solve the meter calls ``prepare``, then the ``call`` that this gives, and then its ``read``. Several short
    solves may be prepared before the first is called. An error in any of the three fails the run.
    """

    #: Whether the code is a user's. It may then start processes, change what it is given, or keep what it works out.
    own: bool
    #: Whether the solver takes a seed.
    randomised: bool
    #: The problems to which the solver's code is warm.
    warm: set[str]

    @property
    def warm_up_seconds(self) -> float:
        """Give the time for which its next first warm-up should last, if it needs longer than usual."""

    def prepare(self, question: Question) -> Solve:
        """Not timed: copy whatever the solver could change, and bind its arguments."""


@dataclass(slots=True)
class Measurement:
    """A run for the meter to do."""

    adapter: Adapter
    question: Question
    #: Verifies a solution, and gives its figures.
    evaluate: Callable[[Any], Answer]
    #: The number of timed solves, or ``None`` for a paced run, whose executor asks for each sample.
    repeats: int | None
    #: Whether nothing has warmed the solver's code. The first solve is then not among the repeats.
    cold: bool = False
    reference: bool = False
    #: The calls that go right before that of the first solve.
    run_up: Sequence[Callable[[], object]] = ()
    #: The meter's notes: the own time of the latest sample, the number of repeats, and the memory before the latest.
    latest_seconds: float | None = None
    repeated: int = 0
    baseline_bytes: int = 0


class Meter:
    """``log`` is the file that the process prints to, unless that is a terminal."""

    def __init__(
        self, send: Callable[..., None], receive: Callable[[], Message], usage: Usage, log: int | None
    ) -> None:
        self._send, self.usage, self._receive, self._log = send, usage, receive, log
        #: The samples and answers of short solves, which wait for the next message that is not the start of a solve.
        self._unsent: list[Message] = []
        self._pid, self.speed = os.getpid(), Speedometer()
        #: In a warm-up, an adapter leaves here a way to make the solver's call again, with little else.
        self.bare_call: Callable[[], object] | None = None
        #: Is told of each error that fails a run, for a debugger.
        self.on_error: Callable[[BaseException], None] = lambda _: None

    def send(self, *messages: Message) -> None:
        unsent, self._unsent = self._unsent, []
        self._send(*unsent, *messages)

    def report(self, message: Message) -> None:
        """Send something that the solver has reported during a solve."""
        self._send(message)

    def enter(self, doing: Doing) -> None:
        self.send(Phase(doing, time.monotonic(), self._printed()))

    def await_executor(self, *messages: Message) -> Any:
        """Send these, and wait for the next. Other solvers run meanwhile, so this one's processes stop."""
        self.usage.descendants.suspend()
        self.send(*messages)
        message = self._receive()
        self.usage.descendants.resume()
        return message

    def fail(self, error: BaseException, context: str = "") -> None:
        """End a run that did not get as far as solving."""
        self.send(self.fault_of(error, context), Done(self._printed()))

    def rehearse(self, adapter: Adapter, question: Question) -> bool:
        """Solve a question for a warm-up, and tell whether that ended without an error, which is no run's fault."""
        usage, printed = self.usage, self._printed()
        self.bare_call, usage.run_up = None, ()
        try:
            self._send(
                Phase("warming up", time.monotonic(), 0, baseline := usage.memory.not_the_solvers(), 1, adapter.own)
            )
            solve = adapter.prepare(question)
            if solve.alone:  # its server has had other phases
                self._send(Phase("warming up", time.monotonic(), 0, baseline, 1, adapter.own))
            usage.solver_ns, usage.excluded_ns, usage.started_ns = 0, 0, time.perf_counter_ns()
            solve.call()
        except (Exception, SystemExit) as error:
            self._end_if_forked(error)
            return False
        self._end_if_forked(None)
        if self._printed() != printed:  # made again, the call would print into a run's log
            self.bare_call = None
        return True

    def measure(self, run: Measurement) -> bool:
        """Do a run, and tell whether its solver was called and has answered. Raises ``SeenBefore``."""
        own, usage, started = run.adapter.own, self.usage, time.monotonic()
        references: list[float] = []
        children_cpu = children_cpu_ns() if own else 0
        try:
            for solves in self._samples(run):
                if run.reference:
                    references.append(time_reference())
                if not self._sample(run, solves):
                    self.send(Done(self._printed(), keeps_processes=self._keeps_processes(run)))
                    return False
        except SeenBefore:
            raise
        except (Exception, SystemExit) as error:
            fault, peak_mb = self.fault_of(error), usage.memory.peak_mb(own)
            keeps = self._keeps_processes(run, rescan=True)
            has_children = own and (keeps or usage.descendants.helpers or children_cpu_ns() != children_cpu)
            if has_children and fault.status != "skipped":
                time.sleep(_SIGNAL_SECONDS)  # the error may come of a signal that has ended a child
            self.send(fault, Done(self._printed(), peak_mb, keeps_processes=keeps))
            return False
        reference = min(references, default=None)
        if reference is None and run.repeats:
            reference = self.speed.reading(time.monotonic() - started)
        self.send(Done(self._printed(), None, reference, self._keeps_processes(run), run.cold))
        return usage.solver_ns > 0

    def _keeps_processes(self, run: Measurement, rescan: bool = False) -> bool:
        if run.adapter.own and rescan:
            self.usage.descendants.scan()
        return run.adapter.own and bool(self.usage.descendants.pids)

    def _samples(self, run: Measurement) -> Iterator[int]:
        """Give the number of solves to time together next."""
        yield 1
        while run.repeats is not None and run.repeated < run.repeats:
            yield 1
        while run.repeats is None:
            if not (solves := self.await_executor(Phase("waiting", time.monotonic(), self._printed())).solves):
                return
            yield solves

    def _sample(self, run: Measurement, count: int) -> bool:
        """Time some solves, and tell whether their answers hold.

        Memory is read on a run's first solve, since later ones start with its answer and its verification behind them.
        """
        first, own, memory = run.latest_seconds is None, run.adapter.own, self.usage.memory
        if first:
            memory.note_kept()
        elif run.question.role == "first":
            run.question = run.question._replace(role="repeat")
        solves = [solve := run.adapter.prepare(run.question)]
        if count > 1 and not solve.alone:
            solves += [run.adapter.prepare(run.question) for _ in range(count - 1)]
        times, returned = self._time(run, solves)
        peak_mb = memory.peak_mb(own) if first else memory.program_peak / 2**20
        called = self.usage.solver_ns / 1e9 / len(solves)
        solver_times = solve.calibrate(called) if solve.calibrate else (called, None)
        is_repeat = not (first and (run.cold or run.repeats is None))
        run.latest_seconds, run.repeated = times.own, run.repeated + is_repeat
        self._unsent.append(Sample(*times, peak_mb, is_repeat, time.monotonic(), self._printed(), *solver_times))
        if times.elapsed > _SHORT_SECONDS:
            self.send()  # so that verifying does not count towards the limit of the solve
        answers = (run.evaluate(solve.read(value)) for solve, value in zip(solves, returned, strict=True))
        for answer, same in groupby(answers):
            times_given = sum(1 for _ in same)
            self._unsent.append(answer if times_given == 1 else answer._replace(solves=times_given))
            if answer.fault:
                return False
        return True

    def _time(self, run: Measurement, solves: list[Solve]) -> tuple[Times, list[Any]]:
        own, usage, returned = run.adapter.own, self.usage, []
        # A short repeat seldom waits for its core, and reading the time in the queue would cool its caches.
        is_short = run.latest_seconds is not None and run.latest_seconds < _SHORT_SECONDS
        with_queue = run.repeats is None or not is_short
        usage.run_up = run.run_up if run.latest_seconds is None else ()
        if run.latest_seconds is None:
            run.baseline_bytes = usage.memory.reset(own)
        elif own or not is_short:  # else the last solve can have left but little behind
            run.baseline_bytes = usage.memory.not_the_solvers()
        self._send(Phase("solving", time.monotonic(), self._printed(), run.baseline_bytes, len(solves), own))
        usage.start(own, with_queue)
        started = usage.started_ns = time.perf_counter_ns()
        for solve in solves:
            returned.append(solve.call())
        elapsed = time.perf_counter_ns() - started
        times = usage.stop(elapsed, len(solves), own, with_queue)
        if own:
            self._end_if_forked(None)
        return times, returned

    def _printed(self) -> int:
        return 0 if self._log is None else os.lseek(self._log, 0, os.SEEK_END)

    def _end_if_forked(self, error: BaseException | None) -> None:
        """End a fork of this process that has left the solver, as it would end outside sdipt."""
        if os.getpid() != self._pid:
            if error is None:
                os._exit(0)
            if isinstance(error, SystemExit) and isinstance(error.code, int | None):
                os._exit(error.code or 0)
            traceback.print_exception(error)
            os._exit(1)

    def fault_of(self, error: BaseException, context: str = "") -> Fault:
        self._end_if_forked(error)
        self.on_error(error)
        notes = "\n".join(getattr(error, "__notes__", ()))[:_TRACEBACK_CHARACTERS]
        for kind in type(error).__mro__:
            if kind.__name__ in _STATUSES and kind.__module__.startswith("sdipt."):
                return Fault(_STATUSES[kind.__name__], str(error), notes or None)
        if type(error).__name__ == "ProblemFault":
            return Fault(
                "unjudged", str(error), ((_traceback(error.__cause__) if error.__cause__ else "") + notes) or None
            )
        if isinstance(error, Crashed):
            return Fault("crashed", str(error))
        frame = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{frame.filename.rpartition('/')[2]}, line {frame.lineno}"
        cause = f"{context}{type(error).__name__}: {str(error)[:2000]} ({where})"
        return Fault("out_of_memory" if isinstance(error, MemoryError) else "crashed", cause, _traceback(error))


def _traceback(error: BaseException) -> str:
    """Leave out the frames through which the solver was called, and keep both ends of what is too long."""
    frames = error.__traceback__
    while frames and frames.tb_next and frames.tb_frame.f_globals.get("__package__") in _CALLERS:
        frames = frames.tb_next
    text = "".join(traceback.format_exception(type(error), error, frames))
    half = _TRACEBACK_CHARACTERS // 2
    return text if len(text) <= 2 * half else f"{text[:half]}\n[...]\n{text[-half:]}"


def import_error(error: BaseException, folder: str) -> str:
    """Give an error in loading code, after the last few of that code's own lines that led to it."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.startswith(folder)]
    lines = [*traceback.format_list(frames[-3:]), *traceback.format_exception_only(error)]
    return "".join(lines).replace(f"{folder}/", "")
