"""Exchanging files with an executable, in the formats that docs/extending.md gives."""

import contextlib
import os
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from sdipt.errors import WrongAnswer
from sdipt.knapsack.items import Knapsack
from sdipt.runners.child.clock import Clock

_END = b"\0end\n"
_QUOTED_BYTES = 500


def run_command(command: tuple[str, ...], folder: Path, knapsack: Knapsack, /, **params: Any) -> list[int]:
    question, answer = folder / ".input.txt", folder / ".output.txt"
    items = "".join(f"{p} {c}\n" for p, c in zip(knapsack.profit.tolist(), knapsack.cost.tolist(), strict=True))
    question.write_text(f"{'cover' if knapsack.covering else 'pack'} {len(knapsack.profit)} {knapsack.limit}\n{items}")
    answer.unlink(missing_ok=True)
    words = list(command) if any("{input}" in word for word in command) else [*command, "{input}", "{output}"]
    with contextlib.ExitStack() as stack:
        if callable(report := params.get("report")):
            params["report"] = stack.enter_context(_listening(folder / ".report.txt", report))
        for key, value in {**params, "input": question, "output": answer}.items():
            words = [word.replace(f"{{{key}}}", str(value)) for word in words]
        status, said = _run(words, folder)
    if status in (-signal.SIGKILL, 128 + signal.SIGKILL):  # the second is how a shell reports it
        print(f"{command[0]} was killed", flush=True)
        signal.raise_signal(signal.SIGKILL)  # so that the run is tried again, like that of a function
    if status:
        raise RuntimeError(f"{command[0]} exited with status {status}: {said}")
    try:
        return [int(word) for word in answer.read_text().split()]
    except (OSError, ValueError) as error:
        raise WrongAnswer(f"{command[0]} left no readable list of items: {error}") from None


def _run(words: list[str], folder: Path) -> tuple[int, str]:
    """Give the exit status and the last words on standard error. What it prints goes on to this process's output."""
    with subprocess.Popen(words, cwd=folder, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE) as program:
        assert program.stderr is not None
        said = b""
        while part := os.read(program.stderr.fileno(), 1 << 16):
            os.write(2, part)
            said = (said + part)[-_QUOTED_BYTES:]
        Clock.await_executable(program.pid)
    return program.returncode, said.decode(errors="replace").strip()


@contextlib.contextmanager
def _listening(pipe: Path, report: Callable[..., None]) -> Iterator[Path]:
    """Pass on each line that is written to a named pipe. It is held open, so a program may open it for each line."""
    pipe.unlink(missing_ok=True)
    os.mkfifo(pipe)
    errors: list[Exception] = []

    def listen() -> None:
        for line in lines:
            if line.endswith(_END):
                return
            try:
                _relay(line.decode(errors="replace").split(), report)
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


def _relay(words: list[str], report: Callable[..., None]) -> None:
    match words:
        case ["answer", *indices] if all(map(str.isdecimal, indices)):
            report([int(index) for index in indices])
        case ["count", name, value] if value.isdecimal():
            report(**{name: int(value)})
        case [_, *_]:
            raise WrongAnswer(
                f"a reported line must be 'answer INDEX ...' or 'count NAME N', not {' '.join(words)[:80]!r}"
            )
