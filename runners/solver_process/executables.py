"""Running a user's executable, and exchanging files with it in the formats that docs/extending.md gives."""

import contextlib
import os
import select
import signal
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from sdipt.errors import WrongAnswer
from sdipt.knapsack.items import Knapsack
from sdipt.runners.child_subreaper import remove_folder
from sdipt.runners.processes import Exit, Subreaper
from sdipt.runners.solver_process.usage import Usage

_END = b"\0end\n"
_QUOTED_BYTES = 500


class Executable:
    """A program as a function of a knapsack. A solve lasts until the program exits, and its helpers are then killed.

    It is started by a small subreaper of its own. Started from this process, it would inherit a peak memory far
    above that of a small program.
    """

    def __init__(self, command: tuple[str, ...], folder: Path, usage: Usage) -> None:
        self._command, self._folder, self._usage = command, folder, usage
        self._temporary = Path(tempfile.mkdtemp())
        self._errors, theirs = os.pipe()
        os.set_blocking(self._errors, False)
        env = {**os.environ, **dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(self._temporary))}
        self._subreaper = Subreaper(self._temporary, minimal=True, env=env, stdin=subprocess.DEVNULL, stderr=theirs)
        os.close(theirs)
        usage.descendants.helpers.append(self._subreaper.pid)
        self._events = select.poll()
        for source in (self._errors, self._subreaper.fileno()):
            self._events.register(source, select.POLLIN)
        self._run(["sh", "-c", ":"])  # so that the subreaper has started before any solve is timed

    def __call__(self, knapsack: Knapsack, /, **params: Any) -> list[int]:
        command, folder = self._command, self._folder
        question, answer = folder / ".input.txt", folder / ".output.txt"
        items = "".join(f"{p} {c}\n" for p, c in zip(knapsack.profit.tolist(), knapsack.cost.tolist(), strict=True))
        kind = "cover" if knapsack.covering else "pack"
        question.write_text(f"{kind} {len(knapsack.profit)} {knapsack.limit}\n{items}")
        answer.unlink(missing_ok=True)
        words = list(command) if any("{input}" in word for word in command) else [*command, "{input}", "{output}"]
        with contextlib.ExitStack() as stack:
            if callable(relay := params.get("report")):
                params["report"] = stack.enter_context(_listening(folder / ".report.txt", relay))
            for key, value in {**params, "input": question, "output": answer}.items():
                words = [word.replace(f"{{{key}}}", str(value)) for word in words]
            ended, said = self._run(words)
        self._usage.add_program(ended)
        if ended.status in (-signal.SIGKILL, 128 + signal.SIGKILL):  # the second is how a shell reports it
            print(f"{command[0]} was killed", flush=True)
            signal.raise_signal(signal.SIGKILL)  # so that the run is tried again, like that of a function
        if ended.status:
            remove_folder(str(self._temporary))
            self._temporary.mkdir(exist_ok=True)
            raise RuntimeError(f"{command[0]} exited with status {ended.status}: {said}")
        try:
            return [int(word) for word in answer.read_text().split()]
        except (OSError, ValueError) as error:
            raise WrongAnswer(f"{command[0]} left no readable list of items: {error}") from None

    def _run(self, words: list[str]) -> tuple[Exit, str]:
        """Also give the last words on standard error. What the program prints goes on to this process's output."""
        subreaper, said = self._subreaper, b""
        subreaper.start(words, self._folder)
        while subreaper.exit is None:
            self._events.poll()
            subreaper.update()
            with contextlib.suppress(BlockingIOError):
                while part := os.read(self._errors, 1 << 16):
                    os.write(2, part)
                    said = (said + part)[-_QUOTED_BYTES:]
            if stop := subreaper.stopped_by:
                subreaper.stopped_by = 0
                signal.raise_signal(stop)  # so that the run counts as suspended, like that of a function
        return subreaper.exit, said.decode(errors="replace").strip()


@contextlib.contextmanager
def _listening(pipe: Path, relay: Callable[[list[str]], None]) -> Iterator[Path]:
    """Pass on each line that is written to a named pipe. It is held open, so a program may open it for each line."""
    pipe.unlink(missing_ok=True)
    os.mkfifo(pipe)
    errors: list[Exception] = []

    def listen() -> None:
        for line in lines:
            if line.endswith(_END):
                return
            try:
                relay(line.decode(errors="replace").split())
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
