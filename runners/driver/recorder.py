"""Storing runs from a thread of their own, so that neither a slow database nor a slow plan holds up the other."""

import threading
import time
from collections import Counter, deque
from collections.abc import Sequence

from sdipt.errors import Stopped
from sdipt.runners.driver.clusters import Pool
from sdipt.storage.database import Database
from sdipt.storage.liveness import HEARTBEAT_SECONDS, this_driver
from sdipt.storage.records import FAILED, Measured, RunRecord
from sdipt.storage.runs import write_runs

_WRITE_SECONDS = 0.5
_MOST_WAITING = 50_000
_RATE_SECONDS = 300.0
_LOGGED_CHARACTERS = 32_000_000  # for failed runs, and as many again for the others
_NOT_KEPT = "[not kept: this sweep's logs have reached their cap]"


class LogCap:
    """Keeps the logs that one start of a sweep stores within bounds."""

    def __init__(self) -> None:
        self._logged: Counter[bool] = Counter()

    def apply(self, measured: Sequence[Measured]) -> None:
        for entry in measured:
            entry.runs[:] = [self._capped(run) if run.output or run.traceback else run for run in entry.runs]

    def _capped(self, run: RunRecord) -> RunRecord:
        failed = run.status in FAILED
        self._logged[failed] += len(run.output or "") + len(run.traceback or "")
        return run if self._logged[failed] <= _LOGGED_CHARACTERS else run._replace(output=_NOT_KEPT, traceback=None)


class Recorder(threading.Thread):
    def __init__(self, database: Database, sweep: int, pool: Pool) -> None:
        super().__init__(daemon=True)
        self._database, self._sweep, self._pool = database, sweep, pool
        self._waiting: deque[Measured] = deque()
        self._added = self._written = 0
        self._log_cap = LogCap()
        self._history: deque[tuple[float, int]] = deque()
        self._ending = threading.Event()
        self._error: Exception | None = None

    def add(self, measured: Sequence[Measured]) -> None:
        """Take runs to store. Waits while too many are unstored, and raises what has stopped the storing."""
        self._log_cap.apply(measured)
        self._waiting.extend(measured)
        self._added += sum(len(entry.runs) for entry in measured)
        while self._added - self._written > _MOST_WAITING and not self._error:
            time.sleep(0.05)
        if self._error:
            raise self._error

    def run(self) -> None:
        written = 0.0
        try:
            while not self._ending.wait(_WRITE_SECONDS):
                if self._waiting or time.monotonic() - written > HEARTBEAT_SECONDS:
                    written = time.monotonic()
                    if not self._write():
                        raise Stopped(f"sweep {self._sweep} was cancelled, or another driver has taken it over")
        except Exception as error:
            self._error = error

    def finish(self) -> None:
        """Store what is left."""
        self._ending.set()
        self.join()
        self._write()

    def _write(self) -> bool:
        batch = list(self._waiting.copy())
        going_on = write_runs(self._database, self._sweep, this_driver(), batch, self._pool.heartbeat(self._rate()))
        for _ in batch:
            self._written += len(self._waiting.popleft().runs)
        return going_on

    def _rate(self) -> float:
        """Give the runs a second over the last minutes, counted from the last moment at which none was done."""
        if not self._added:
            self._history.clear()
        self._history.append(latest := (time.monotonic(), self._added))
        while latest[0] - self._history[0][0] > _RATE_SECONDS and self._history[1][1] < latest[1]:
            self._history.popleft()
        since, done = self._history[0]
        return (latest[1] - done) / (latest[0] - since) if latest[0] > since else 0.0
