"""Running a user's executable once for each solve, and telling its own time from the cost of starting it."""

import contextlib
import os
import select
import signal
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from sdipt.errors import WrongAnswer
from sdipt.runners.child_subreaper import remove_folder
from sdipt.runners.environment import temporary_variables
from sdipt.runners.processes import Exit, Subreaper, how_it_ended
from sdipt.runners.solver_process.answers import REPORT_WORDS, Reporter, after_first_word
from sdipt.runners.solver_process.meter import Crashed
from sdipt.runners.solver_process.usage import Usage

_END = b"\0end\n"
_QUOTED_BYTES = 500
_IDLE_TRIALS, _LONG_TRIAL = 3, 0.5
# An idle run of the whole input is cut off once it has taken this many times as long to read it as Python took to write
# it, which is enough for a cold JVM. The program is then solving.
_LONGEST_READING = 20

_Take = Callable[[str], None]


class ErrorRelay:
    """Passes a program's standard error on to this process's, and keeps its end for the message of a crash."""

    def __init__(self) -> None:
        self._ours, self._theirs = os.pipe()
        os.set_blocking(self._ours, False)
        self._said = b""

    @contextlib.contextmanager
    def writing_end(self) -> Iterator[int]:
        try:
            yield self._theirs
        finally:
            os.close(self._theirs)

    def fileno(self) -> int:
        return self._ours

    def relay(self) -> bool:
        """Tell whether more may come."""
        try:
            while part := os.read(self._ours, 1 << 16):
                os.write(2, part)
                self._said = (self._said + part)[-_QUOTED_BYTES:]
        except BlockingIOError:
            return True
        return False

    def last_words(self) -> str:
        """Give the end of what was said since the last call."""
        said, self._said = self._said, b""
        return said.decode(errors="replace").strip()

    def close(self) -> None:
        os.close(self._ours)


def raise_if_killed(name: str, status: int) -> None:
    """End this process as the program has ended, so that the run is tried again, like that of a function."""
    if status in (-signal.SIGKILL, 128 + signal.SIGKILL):  # the second is how a shell reports it
        print(f"{name} was killed", flush=True)
        signal.raise_signal(signal.SIGKILL)


class Executable:
    """A solve lasts until the program exits, and its helpers are then killed.

    It is started by a small subreaper of its own. Started from this process, it would inherit a peak memory far
    above that of a small program.
    """

    def __init__(self, command: tuple[str, ...], folder: Path, usage: Usage) -> None:
        has_files = any("{input}" in word for word in command)
        self._command = command if has_files else (*command, "{input}", "{output}")
        self._folder, self._usage, self._errors = folder, usage, ErrorRelay()
        self._input, self._output = folder / ".input.txt", folder / ".output.txt"
        self._temporary = Path(tempfile.mkdtemp())
        env = {**os.environ, **temporary_variables(str(self._temporary))}
        with self._errors.writing_end() as stderr:
            self._subreaper = Subreaper.spawn(self._temporary, env=env, stdin=subprocess.DEVNULL, stderr=stderr)
        usage.descendants.helpers.append(self._subreaper.pid)
        self._events = select.poll()
        for source in (self._errors, self._subreaper):
            self._events.register(source, select.POLLIN)
        self._run(["sh", "-c", ":"])  # so that the subreaper has started before any solve is timed
        self._latest: tuple[Reporter, Mapping[str, Any], float] | None = None
        self.input_bytes = 0

    def __call__(self, given: Reporter, params: Mapping[str, Any], take: _Take) -> object:
        """``take`` gets each line that the program reports, in its output or on a named pipe."""
        name, usage, started = self._command[0], self._usage, time.perf_counter()
        self._write(text := given.as_text())
        self.input_bytes = len(text)
        self._latest = given, params, time.perf_counter() - started
        with contextlib.ExitStack() as stack:
            if "report" not in params and any("{report}" in word for word in self._command):
                pipe = _listening(self._folder / ".report.txt", take)
                params = {**params, "report": stack.enter_context(pipe)}
            ended, said = usage.timed(self._run, self._words(params))
        usage.add_program(ended)
        raise_if_killed(name, ended.status)
        if ended.status:
            remove_folder(str(self._temporary))
            self._temporary.mkdir(exist_ok=True)
            raise Crashed(f"{name} {how_it_ended(ended.status)}" + f": {said}" * bool(said))
        try:
            lines = self._output.read_text().split("\n")
        except (OSError, ValueError) as error:
            raise WrongAnswer(f"{name} left no readable answer: {error}") from None
        plain, stated = [], None
        for line in lines:
            if (word := "".join(line.split(maxsplit=1)[:1])) == "answer":
                stated = after_first_word(line)
            elif word in REPORT_WORDS:
                take(line)
            elif word:
                plain.append(line)
        try:
            answer = given.read_answer("\n".join(plain)) if plain or stated is None else None
        except WrongAnswer as error:
            raise WrongAnswer(f"{name} left no readable answer: {error}") from None
        return answer if stated is None else given.read_answer(stated)

    def idle_seconds(self, solve_seconds: float) -> float:
        """Time the program on its latest instance with nothing to spend. That solve took ``solve_seconds``."""
        assert self._latest is not None
        given, params, writing = self._latest
        start = self._median_seconds(given.idle_text(False), params, solve_seconds)
        return self._median_seconds(given.idle_text(True), params, start + _LONGEST_READING * writing)

    def _median_seconds(self, text: str, params: Mapping[str, Any], most_seconds: float) -> float:
        trials: list[float] = []
        while len(trials) < _IDLE_TRIALS and sum(trials) < _LONG_TRIAL:
            self._write(text)
            started = time.perf_counter()
            ended, _ = self._run(self._words({"report": os.devnull, **params}), most_seconds)
            trials.append(time.perf_counter() - started - ended.cleanup_ns / 1e9)
        return statistics.median(trials)

    def _write(self, text: str) -> None:
        self._input.write_text(text)
        self._output.unlink(missing_ok=True)

    def _words(self, params: Mapping[str, Any]) -> list[str]:
        words = list(self._command)
        for key, value in {**params, "input": self._input, "output": self._output}.items():
            words = [word.replace(f"{{{key}}}", str(value)) for word in words]
        return words

    def _run(self, words: list[str], most_seconds: float | None = None) -> tuple[Exit, str]:
        """Also give the last words on standard error. What the program prints goes on to this process's output."""
        subreaper, end = self._subreaper, most_seconds and time.monotonic() + most_seconds
        subreaper.start(words, self._folder)
        while subreaper.exit is None:
            self._events.poll(end and max(0, 1000 * (end - time.monotonic())))
            subreaper.update()
            if end and subreaper.exit is None and time.monotonic() > end:
                subreaper.kill()
            self._errors.relay()
            if stop := subreaper.stopped_by:
                subreaper.stopped_by = 0
                signal.raise_signal(stop)  # so that the run counts as suspended, like that of a function
        return subreaper.exit, self._errors.last_words()


@contextlib.contextmanager
def _listening(pipe: Path, relay: _Take) -> Iterator[Path]:
    """Pass on each line that is written to a named pipe. It is held open, so a program may open it for each line."""
    pipe.unlink(missing_ok=True)
    os.mkfifo(pipe)
    errors: list[Exception] = []

    def listen() -> None:
        for line in lines:
            if line.endswith(_END):
                return
            try:
                relay(line.decode(errors="replace"))
            except Exception as error:
                errors[:] = errors or [error]

    with open(os.open(pipe, os.O_RDWR), "rb") as lines:
        listener = threading.Thread(target=listen, daemon=True)
        listener.start()
        try:
            yield pipe
        finally:
            os.write(lines.fileno(), _END)
            listener.join()
    if errors:
        raise errors[0]
