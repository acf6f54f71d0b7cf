"""Keeping a sweep's workers in a batch scheduler's queue.

dask-jobqueue's own scaling hides a refusal, and counts on every job to connect. So the queue itself is watched.
"""

import threading
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

from sdipt.errors import Stopped
from sdipt.runners.driver import schedulers

_QUICK_SECONDS, _SLOW_SECONDS = 2.0, 30.0  # between looks at the queue, which sites ask to be spared
_MOST_FAILURES = 5
_REFUSED_SECONDS = 600.0


@dataclass
class _Queued:
    #: What its workers' names start with. A job that an earlier driver queued has none.
    name: str | None
    connected: bool = False


class Jobs(threading.Thread):
    """Replaces each job that ends. ``make`` gives a job whose workers have a name. ``names`` lists the workers."""

    def __init__(
        self,
        engine: str,
        wanted: int,
        make: Callable[[str], Any],
        names: Callable[[], Collection[str]],
        notify: Callable[[str], None],
    ) -> None:
        super().__init__(daemon=True)
        self.engine, self._wanted, self._make, self._names, self._notify = engine, wanted, make, names, notify
        self._jobs: dict[str, _Queued] = {}
        self._ending = threading.Event()
        self._failures = 0
        self._refused_since: float | None = None
        #: Why no job can be had, once that is clear.
        self.error: Stopped | None = None

    @property
    def numbers(self) -> list[str]:
        return list(self._jobs)

    def begin(self, inherited: Sequence[str]) -> None:
        """Take over an earlier driver's jobs, or else queue the first at once, so that a refusal is an error."""
        self._jobs = {number: _Queued(None, connected=True) for number in inherited}
        if not self._jobs:
            self._submit()
        self.start()

    def run(self) -> None:
        pause, due, present = _QUICK_SECONDS, 0.0, set[str]()
        while not self._ending.is_set() and not self.error:
            before, present = present, {str(name).partition("_job")[0] for name in self._names()}
            for job in self._jobs.values():
                if job.name in present and not job.connected:
                    job.connected, self._failures = True, 0
            if before - present:
                pause, due = _QUICK_SECONDS, min(due, time.monotonic() + _QUICK_SECONDS)
            if time.monotonic() > due:
                self._forget_ended(working=bool(present))
                self._top_up()
                pause, due = min(1.3 * pause, _SLOW_SECONDS), time.monotonic() + pause
            self._ending.wait(0.5)

    def _forget_ended(self, working: bool) -> None:
        if (queued := schedulers.queued_jobs(self.engine)) is None:
            return
        ended = [number for number in self._jobs if number.partition(".")[0] not in queued]
        failed = [number for number in ended if not self._jobs.pop(number).connected]
        if not failed:
            return
        self._failures += 1
        news = f"job {', '.join(failed)} ended before any worker connected"
        if self._failures >= _MOST_FAILURES and not working:
            self.error = Stopped(f"{news}, as did those before. Read the jobs' own output for the cause")
        else:
            self._notify(f"{news}, and is replaced.")

    def _top_up(self) -> None:
        """A site may cap the number of jobs, so a refusal is final only where there is no job at all for long."""
        try:
            while len(self._jobs) < self._wanted and not self._ending.is_set() and not self.error:
                self._submit()
        except schedulers.Refused as refusal:
            if self._refused_since is None:
                self._notify(f"{refusal}. Going on with {len(self._jobs)} of {self._wanted} jobs, and trying again.")
            if self._jobs or self._refused_since is None:
                self._refused_since = time.monotonic()
            elif time.monotonic() - self._refused_since > _REFUSED_SECONDS:
                self.error = Stopped(str(refusal))

    def _submit(self) -> None:
        name = f"sdipt-{time.time_ns():x}"
        self._jobs[schedulers.submit(self._make(f"{name}_job"))] = _Queued(name)
        self._refused_since = None

    def make_room(self) -> None:
        """Do with one job fewer, where the site's cap leaves no place for the next driver."""
        self._wanted = max(0, len(self._jobs) - 1)
        schedulers.cancel(self.engine, self.numbers[-1:])

    def release(self) -> list[str]:
        """Stop tending the jobs, and give them up to the caller."""
        self._ending.set()
        if self.is_alive():
            self.join()
        numbers, self._jobs = self.numbers, {}
        return numbers

    def close(self) -> None:
        schedulers.cancel(self.engine, self.release(), self._make("").cancel_command)
