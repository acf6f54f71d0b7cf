"""Finished runs that the database has not taken, kept on the driver's disk until it does.

A file has one line of JSON for each ``Measured``, with every value under its field's name. So a later version reads
it, and a line that a crash cut short spoils no other.
"""

import base64
import json
import os
import secrets
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from sdipt.storage.records import InstanceRecord, Measured, RunKey, RunRecord, WorkerRecord
from sdipt.storage.sweeps import Sweep


class Spool:
    """It writes to the first of the ``folders`` that takes a file, and reads from them all."""

    def __init__(self, sweep: Sweep, folders: Sequence[Path]) -> None:
        # Its number alone would not tell a sweep from one in another database.
        self._stem, self._folders = f"sweep-{sweep.id}-{sweep.started_at:%Y%m%d%H%M%S%f}", folders
        #: What it has written since it was last cleared.
        self.files: list[Path] = []

    def append(self, measured: Sequence[Measured]) -> None:
        """Raises ``OSError`` if no folder takes them."""
        text = "".join(f"\n{json.dumps(_plain(entry), default=_plain_value)}" for entry in measured)
        others = [folder / f"{self._stem}-{secrets.token_hex(4)}.unstored" for folder in self._folders]
        for file in [*self.files[-1:], *others]:
            try:
                file.parent.mkdir(parents=True, exist_ok=True)
                with file.open("a") as stream:
                    stream.write(text)
                    stream.flush()
                    os.fsync(stream.fileno())
            except OSError:
                if file not in self.files:
                    _remove(file)
                if file is others[-1]:
                    raise
            else:
                self.files += [file] * (file not in self.files)
                return

    def clear(self) -> None:
        while self.files:
            _remove(self.files.pop())

    def left_behind(self) -> Iterator[list[Measured]]:
        """Give the runs in each file of earlier drivers. The file is removed when the caller asks for the next."""
        for file in [file for folder in self._folders for file in sorted(folder.glob(f"{self._stem}-*.unstored"))]:
            try:
                lines = file.read_bytes().splitlines()
            except OSError:
                continue
            measured = []
            for line in lines:
                with suppress(ValueError, TypeError, KeyError):
                    measured.append(_measured(json.loads(line)))
            yield measured
            _remove(file)


def _remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()
        file.parent.rmdir()  # if that was all


def _plain(entry: Measured) -> dict[str, Any]:
    runs = [{**run._asdict(), "key": run.key._asdict()} for run in entry.runs]
    return {"worker": vars(entry.worker), "instance": vars(entry.instance), "runs": runs}


def _plain_value(value: Any) -> Any:
    """Give a solution's bytes as text, and a NumPy scalar as Python's."""
    return base64.b64encode(value).decode() if isinstance(value, bytes) else value.item()


def _measured(entry: dict[str, Any]) -> Measured:
    runs = [RunRecord(**run | {"key": RunKey(**run["key"])}) for run in entry["runs"]]
    runs = [run if run.solution is None else run._replace(solution=base64.b64decode(run.solution)) for run in runs]
    return Measured(WorkerRecord(**entry["worker"]), InstanceRecord(**entry["instance"]), runs)
