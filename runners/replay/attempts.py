"""Solving a question once more: in this process, or in a fork of it that may crash or hang."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple, cast

import psutil

from sdipt.errors import OutOfTime
from sdipt.problems.solution import Solution
from sdipt.runners.child.measure import Meter, failure
from sdipt.runners.child.memory import Gauge
from sdipt.runners.child.posing import Loaded, Question
from sdipt.runners.config import Limits, Timing
from sdipt.storage.records import RunKey, RunRecord

_LOOK_SECONDS = 0.05


class Outcome(NamedTuple):
    record: RunRecord
    #: What the solver gave, even if it is wrong, or else the best that it reported.
    solution: Solution | None = None
    error: BaseException | None = None


@dataclass
class Contender:
    """A stored run's solver, with that run's seed."""

    solver: Loaded
    key: RunKey
    seed: int
    _gauge: Gauge | None = field(default=None, init=False)

    def attempt(self, question: Question) -> Outcome:
        self._gauge = self._gauge or Gauge()
        meter = Meter(self.key, question.tree, Timing(1), Limits(None, None), self._gauge, lambda _: None, False)
        try:
            record = meter.repeat(self.solver.pose(question, self.seed, meter.follow), cold=False, own=True)
        except (Exception, SystemExit) as error:
            reported = meter.progress.best if meter.progress else None
            return Outcome(failure(self.key, error), meter.latest or reported, error)
        return Outcome(record, meter.latest)


@contextlib.contextmanager
def ending_after(seconds: float | None) -> Iterator[None]:
    """Raise ``OutOfTime`` in Python code that runs longer, unless a debugger is at work."""

    def ring(*_: Any) -> None:
        if sys.gettrace() is None and "bdb" not in sys.modules:
            raise OutOfTime(f"ran past limits.seconds={seconds:g}")

    usual = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds or 0)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)


class Apart:
    """A fork answers question after question until one ends it. A new one takes milliseconds, with all loaded."""

    def __init__(self, contender: Contender, limits: Limits) -> None:
        self._contender, self.limits = contender, limits
        self._process: BaseProcess | None = None

    def attempt(self, question: Question) -> Outcome:
        process = self._process = self._process or self._fork()
        started, key = time.monotonic(), self._contender.key
        try:
            self._pipe.send_bytes(pickle.dumps(question, protocol=5))  # which keeps the arrays read-only
            while not self._pipe.poll(_LOOK_SECONDS):
                rise_mb = (psutil.Process(process.pid).memory_info().rss - self._resident) / 2**20
                if breach := self.limits.breach(time.monotonic() - started, rise_mb):
                    self.close()
                    return Outcome(RunRecord(key, *breach))
            return Outcome(*self._pipe.recv())
        except (EOFError, OSError, psutil.Error):
            process.join(5)
            self.close()
            code = process.exitcode or 0
            how = f"was killed by {signal.Signals(-code).name}" if code < 0 else f"exited with status {code}"
            return Outcome(RunRecord(key, "crashed", f"the solver process {how}"))

    def _fork(self) -> BaseProcess:
        self._pipe, theirs = multiprocessing.Pipe()
        self._resident = psutil.Process().memory_info().rss
        process = multiprocessing.get_context("fork").Process(target=self._serve, args=(theirs,))
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of the libraries' idle threads
            process.start()
        theirs.close()
        return process

    def _serve(self, pipe: Connection) -> None:
        self._pipe.close()
        os.setsid()
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: SIM115
        with contextlib.suppress(EOFError):
            while True:
                pipe.send(self._contender.attempt(pipe.recv())[:2])

    def close(self) -> None:
        """End the fork, and any executable that it has started."""
        if process := self._process:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(cast(int, process.pid), signal.SIGKILL)
            process.kill()
            process.join()
            self._pipe.close()
        self._process = None
