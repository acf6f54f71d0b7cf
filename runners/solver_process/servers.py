"""A user's program that stays up between solves, and the line protocol that docs/languages.md gives for it."""

import contextlib
import fcntl
import math
import os
import select
import signal
import subprocess
import termios
import time
import weakref
from collections.abc import Iterator, Mapping
from pathlib import Path

from sdipt.runners.child_subreaper import send_signal
from sdipt.runners.processes import how_it_ended
from sdipt.runners.protocol import Remark
from sdipt.runners.solver_process.answers import REPORT_WORDS, Reporter, after_first_word, refusal, take_line
from sdipt.runners.solver_process.executables import ErrorRelay, raise_if_killed
from sdipt.runners.solver_process.inputs import parameter_text
from sdipt.runners.solver_process.meter import Crashed, Meter
from sdipt.timeouts import scaled

_LOOK_MILLISECONDS = 100
# A server is idle while it uses less than this share of a core. After these seconds that is worth a remark, and after
# the least that follows, or the limit on a solve if that is longer, it is taken never to reply.
_IDLE_SHARE, _IDLE_SECONDS, _LEAST_PATIENCE = 0.02, scaled(2.0), scaled(10.0)


class ServerProcess:
    """One start of a server. It is a child of the solver process, and so is measured and suspended like a pool."""

    def __init__(self, command: tuple[str, ...], folder: Path, meter: Meter) -> None:
        self._name, self._file, self._meter, self._usage = command[0], folder / ".input.txt", meter, meter.usage
        self._errors, pipe = ErrorRelay(), subprocess.PIPE
        with self._errors.writing_end() as stderr:
            self._process = subprocess.Popen(
                command, bufsize=0, cwd=folder, stdin=pipe, stdout=pipe, stderr=stderr, process_group=0
            )
        weakref.finalize(self, self._process.kill)  # for a replay in the foreground, which has no subreaper
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        self._events, self._unread = select.poll(), bytearray()
        for source in (self._errors, self._replies):
            self._events.register(source, select.POLLIN)
        self._repeatable, self._patience = "", math.inf
        #: The time that a request which needed no work took, just before the latest solve.
        self.round_trip_ns = 0

    def load(self, instance: str, settings: Mapping[str, object], limit_seconds: float | None) -> None:
        """Not timed: give the server the settings, of which there is at least one, and then the instance."""
        self._file.write_text(instance)
        self._patience = max(_LEAST_PATIENCE, limit_seconds or math.inf)
        requests = [f"set {name} {parameter_text(value)}" for name, value in settings.items()]
        for request in requests:
            self._ask(request, "ready")
        self._repeatable = requests[0]
        self._ask(f"load {self._file.name}", "ready")
        self._usage.descendants.scan()  # so that what it has used so far is not the solve's

    def solve(self, report: Reporter) -> object:
        """Time the solve alone. A setting is sent again before it, which warms and measures the way to the server."""
        with self._not_counted():
            for _ in range(2):
                started = time.perf_counter_ns()
                self._ask(self._repeatable, "ready")
            self.round_trip_ns = time.perf_counter_ns() - started
        self._usage.timed(self._ask, "solve", "done", report)
        with self._not_counted():
            return report.read_answer(self._ask("answer", "answer", report))

    @contextlib.contextmanager
    def _not_counted(self) -> Iterator[None]:
        before, started = self._usage.excluded_ns, time.perf_counter_ns()
        yield
        self._usage.excluded_ns = before + time.perf_counter_ns() - started

    def stop(self) -> None:
        """End the server, and all that it has started."""
        send_signal(-self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._usage.descendants.kill()
        self._errors.relay()
        for stream in (self._errors, self._requests, self._replies):
            stream.close()

    def _ask(self, request: str, reply: str, report: Reporter | None = None) -> str:
        """Give the reply after its first word. Lines that are no part of the protocol go to the log."""
        with contextlib.suppress(BrokenPipeError):  # the wait for the reply finds out why
            self._requests.write(f"{request}\n".encode())
        while True:
            line = self._next_line(request, reply)
            words = (text := line.decode(errors="replace")).split()
            if words == [reply] or words[:1] == [reply] == ["answer"]:
                return after_first_word(text)
            if words[:1] == ["refuse"]:
                raise refusal(words)
            if report and words and words[0] in REPORT_WORDS:
                self._pass_on(text, report)
            elif words in (["ready"], ["done"]):
                raise Crashed(f"{self._name} replied {words[0]!r} to {request!r}, and not {reply!r}")
            else:
                os.write(1, line)

    def _pass_on(self, line: str, report: Reporter) -> None:
        """The server is stopped while its report is checked, so that time is not its own."""
        with self._not_counted():
            send_signal(-self._process.pid, signal.SIGSTOP)
            take_line(line, report)
        send_signal(-self._process.pid, signal.SIGCONT)

    def _next_line(self, request: str, reply: str) -> bytearray:
        searched, worked = 0, (time.monotonic(), self._usage.descendants.cpu_ns)
        while (end := self._unread.find(b"\n", searched)) < 0:
            searched, ready = len(self._unread), dict(self._events.poll(_LOOK_MILLISECONDS))
            if self._errors.fileno() in ready and not self._errors.relay():
                self._events.unregister(self._errors)
            if self._replies.fileno() in ready:
                self._unread += (part := self._replies.read(1 << 16))
                if part:
                    continue
                self._events.unregister(self._replies)
            if not ready or self._replies.fileno() in ready:
                self._check_alive(request)
            if not ready:
                worked = self._check_busy(request, reply, worked)
        line = self._unread[: end + 1]
        del self._unread[: end + 1]
        return line

    def _check_alive(self, request: str) -> None:
        if (status := self._process.poll()) is not None:
            os.write(1, self._unread)
            self._errors.relay()
            raise_if_killed(self._name, status)
            said = self._errors.last_words()
            raise Crashed(
                f"{self._name} {how_it_ended(status)} before it replied to {request!r}" + f": {said}" * bool(said)
            )
        if hasattr(os, "waitid"):
            with contextlib.suppress(ChildProcessError):
                if os.waitid(os.P_PID, self._process.pid, os.WSTOPPED | os.WNOHANG):
                    signal.raise_signal(signal.SIGSTOP)  # so that the run counts as suspended, like that of a function

    def _check_busy(self, request: str, reply: str, worked: tuple[float, int]) -> tuple[float, int]:
        """Give the last moment at which the server was seen to work, with the CPU time that it had used by then.

        One that is idle in a solve may be waiting for a service, so only the limit on time ends that.
        """
        now, descendants = time.monotonic(), self._usage.descendants
        if now - worked[0] < _IDLE_SECONDS:
            return worked
        descendants.scan()
        if descendants.cpu_ns - worked[1] > _IDLE_SHARE * (now - worked[0]) * 1e9 or not self._has_read():
            return now, descendants.cpu_ns
        cause = (
            f"{self._name} has read {request!r}, and is idle without having replied {reply!r}. "
            "Write that word at the start of a line, end the line, and flush it."
        )
        if reply != "done" and now - worked[0] > self._patience:
            raise Crashed(cause)
        self._meter.report(Remark(cause))
        return worked

    def _has_read(self) -> bool:
        return not any(fcntl.ioctl(self._requests, termios.FIONREAD, bytes(4)))
