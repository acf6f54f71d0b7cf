"""Keeping a sweep's workers in a batch scheduler's queue.

dask-jobqueue's own scaling hides a refusal, and counts on every job to connect. So the queue itself is watched.

One limit does not depend on anything that the scheduler says: of the jobs submitted, only so many may never have
brought a worker. So the queue cannot be flooded even if every reply is misread.
"""

import os
import shlex
import threading
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from sdipt.errors import Stopped
from sdipt.logs import log
from sdipt.runners.driver import schedulers, slurm
from sdipt.runners.driver.schedulers import Job, Queue, Refused
from sdipt.timeouts import scaled

_QUICK_SECONDS, _SLOW_SECONDS = scaled(2.0), scaled(30.0)  # between looks at the queue, which sites ask to be spared
_STEP_SECONDS = scaled(0.5)  # between looks at the workers
_LONGEST_DELAY_SECONDS = scaled(300.0)
_REFUSED_SECONDS = scaled(600.0)
# How long a job is taken to be alive without a sign: after a clear reply, and after an unclear one or none.
_LAG_SECONDS, _DOUBT_SECONDS = scaled(5.0), scaled(60.0)
_SPARE_JOBS = 4
WORKER_SUFFIX = "_job"


@dataclass
class _Tracked(Job):
    alive: bool = True
    refused: bool = False
    connected: bool = False
    #: Whether it counts towards the limit on jobs that brought no worker.
    counted: bool = True
    last_sign: float = field(default_factory=time.monotonic)


class Jobs(threading.Thread):
    """Replaces each job that ends. ``make`` gives dask-jobqueue's job of a name. ``workers`` lists workers' names."""

    def __init__(
        self,
        engine: str,
        wanted: int,
        stem: str | None,
        make: Callable[[str], Any],
        workers: Callable[[], Collection[str]],
    ) -> None:
        super().__init__(daemon=True)
        self.engine, self._wanted, self._stem = engine, wanted, stem
        self._make, self._workers = make, workers
        self._most_counted = 2 * wanted + _SPARE_JOBS
        self._jobs: list[_Tracked] = []
        self._present: set[str] = set()
        self._ending = threading.Event()
        self._next_look = self._next_submission = 0.0
        self._pause = self._delay = _QUICK_SECONDS
        self._queue_shows_jobs = False
        self._contradiction: str | None = None
        self._last_stuck: str | None = None
        self._refused_since: float | None = None
        self._said: set[str] = set()
        #: Why no job can be had, once that is clear.
        self.error: Stopped | None = None

    @property
    def alive(self) -> Sequence[Job]:
        return [job for job in self._jobs if job.alive]

    def begin(self, inherited: Sequence[Job]) -> None:
        """Take over an earlier driver's jobs, or else queue the first at once, so that a refusal is an error."""
        self._jobs = [_Tracked(job.name, job.number, connected=True, counted=False) for job in inherited]
        if not self._jobs:
            self._submit()
        self.start()

    def run(self) -> None:
        try:
            while not self._ending.is_set():
                self._note_workers()
                if time.monotonic() > self._next_look:
                    self._pause = min(1.3 * self._pause, _SLOW_SECONDS)
                    self._next_look = time.monotonic() + self._pause
                    self._compare(schedulers.read_queue(self.engine, self._jobs))
                    self._cancel_surplus()
                    self._top_up()
                self._ending.wait(_STEP_SECONDS)
        except Exception as error:  # else the sweep would wait for jobs that nothing submits
            self.error = error if isinstance(error, Stopped) else Stopped(f"cannot submit jobs: {error}")

    def _look_soon(self, seconds: float = _QUICK_SECONDS) -> None:
        self._pause, self._next_look = _QUICK_SECONDS, min(self._next_look, time.monotonic() + seconds)

    def _say_once(self, news: str) -> None:
        if news not in self._said:
            self._said.add(news)
            log.warning(news)

    def _note_workers(self) -> None:
        before, self._present = self._present, {str(name).rpartition(WORKER_SUFFIX)[0] for name in self._workers()}
        for job in (job for job in self._jobs if job.name in self._present):
            job.alive, job.last_sign = True, time.monotonic()
            if not job.connected:
                job.connected, job.counted, self._delay = True, False, _QUICK_SECONDS
                for failed in (other for other in self._jobs if other.seen and not other.alive):
                    failed.counted = False  # it is known to have ended, and jobs do work
        if before - self._present:
            self._next_submission = 0.0
            self._look_soon()

    def _compare(self, queue: Queue | None) -> None:
        """Learn from the queue which jobs are alive. One whose workers are connected is, whatever the queue says."""
        if queue is None:
            self._say_once(f"{self.engine} does not say which jobs are queued. Asking again.")
        failed, stuck = [], []
        for job in self._jobs:
            silent = time.monotonic() - job.last_sign
            is_shown = queue is not None and self._is_shown(job, queue)
            if queue and is_shown and queue.is_stuck(job.number) and job.name not in self._present:
                if job.alive or job.refused:
                    stuck.append(job)
                job.alive, job.refused, job.last_sign = False, False, time.monotonic()
            elif is_shown or job.name in self._present:
                job.alive, job.refused, job.last_sign = True, False, time.monotonic()
            elif queue is None:
                job.alive &= not job.connected or silent < _DOUBT_SECONDS
            elif job.refused:
                job.counted = not self._queue_shows_jobs
            elif job.seen or job.connected or silent > (_LAG_SECONDS if job.number else _DOUBT_SECONDS):
                failed += [job] * (job.alive and not job.connected)
                job.alive = False
            else:
                self._look_soon()
        late = time.monotonic() - _REFUSED_SECONDS
        self._jobs = [job for job in self._jobs if job.alive or job.counted or job.last_sign > late]
        if queue and stuck:
            self._give_up(stuck, queue)
        if failed:
            self._put_off_submitting()
            what = "ended" if all(job.seen for job in failed) else "ended, or is hidden in the queue,"
            numbers = ", ".join(job.number or job.name for job in failed)
            log.warning(
                f"job {numbers} {what} before any worker connected{'' if self._bar() else ', and is replaced'}."
            )

    def _give_up(self, stuck: Sequence[_Tracked], queue: Queue) -> None:
        """A job that is held or in error counts as failed, and is taken out of the queue."""
        for job in stuck:
            self._last_stuck = queue.why_stuck(job.number)
            log.warning(f"{self._last_stuck}. It is cancelled{'' if self._bar() else ' and replaced'}.")
        for note in self._cancel(stuck):
            self._say_once(note)
        self._put_off_submitting()

    def _is_shown(self, job: _Tracked, queue: Queue) -> bool:
        """A job that a site has renamed is known by its number, which is enough to wait for it but not to cancel it."""
        if numbers := queue.named(job.name):
            if job.number and job.number not in numbers:
                self._contradiction = f"{self.engine} gave a job the number {job.number}, but queued it as {numbers[0]}"
            job.number = numbers[0]
        elif job.number not in queue.lines:
            return False
        job.seen = self._queue_shows_jobs = True
        return True

    def _put_off_submitting(self) -> None:
        self._next_submission = time.monotonic() + self._delay
        self._look_soon(self._delay)
        self._delay = min(2 * self._delay, _LONGEST_DELAY_SECONDS)

    def _bar(self) -> str | None:
        """Say why no more jobs may be submitted, if none may."""
        if self._contradiction:
            return f"{self._contradiction}. Its replies cannot be trusted, so no more jobs are submitted"
        if (counted := sum(job.counted for job in self._jobs)) >= self._most_counted:
            cause = f"Of these, {self._last_stuck}" if self._last_stuck else "Read the jobs' own output for the cause"
            return f"{counted} jobs brought no worker, so no more are submitted. {cause}"
        return None

    def _top_up(self) -> None:
        while len(self.alive) < self._wanted and not self._bar() and not self._ending.is_set():
            if (wait := self._next_submission - time.monotonic()) > 0:
                self._next_look = min(self._next_look, time.monotonic() + wait)
                return
            try:
                self._submit()
            except Refused as refusal:
                self._take_refusal(refusal)
        if bar := self._bar():
            if not (self._present if self._contradiction else self.alive):
                raise Stopped(bar)
            if len(self.alive) < self._wanted:
                self._say_once(f"{bar}. Going on with the jobs that are left.")

    def _take_refusal(self, refusal: Refused) -> None:
        """A site may cap the number of jobs, so a refusal is final only where there is no job at all for long."""
        if self._refused_since is None:
            log.warning(f"{refusal}. Going on with {len(self.alive)} of {self._wanted} jobs, and trying again.")
        if self.alive or self._refused_since is None:
            self._refused_since = time.monotonic()
        elif time.monotonic() - self._refused_since > _REFUSED_SECONDS:
            raise Stopped(str(refusal))
        self._put_off_submitting()

    def _submit(self) -> None:
        made = self._make(name := schedulers.job_name(self.engine, self._stem))
        script, command, environment = made.job_script(), shlex.split(made.submit_command), dict(os.environ)
        if self.engine == "slurm":
            command.append(f"--job-name={name}")
            if ignored := slurm.overriding_variables(script, environment):
                self._say_once(slurm.ignored_notice(ignored))
            environment = {key: value for key, value in environment.items() if key not in ignored}
        self._jobs.append(job := _Tracked(name, seen=False))
        try:
            as_input = bool(getattr(made, "use_stdin", False))
            job.number = schedulers.submit(self.engine, command, script, environment, as_input=as_input)
        except Refused:
            job.alive, job.refused = False, True  # it stays tracked, in case it was queued all the same
            raise
        job.last_sign, self._refused_since = time.monotonic(), None
        self._look_soon(0)
        if job.number and any(other.number == job.number for other in self.alive if other is not job):
            self._contradiction = f"{self.engine} gave two jobs the number {job.number}"
        elif not job.number:
            self._say_once(f"{command[0]} did not say whether it queued a job. Looking for it in the queue.")

    def _cancel_surplus(self) -> None:
        """A job that was given up may turn up after its replacement. The newest of those without workers go first."""
        alive = sorted((job for job in self._jobs if job.alive), key=lambda job: not job.connected)
        if surplus := [job for job in alive[self._wanted :] if job.seen]:
            for note in self._cancel(surplus):
                self._say_once(note)

    def _cancel(self, jobs: Sequence[Job]) -> list[str]:
        return schedulers.cancel(self.engine, jobs, self._make("").cancel_command)

    def make_room(self) -> None:
        """Do with one job fewer, where the site's cap leaves no place for the next driver."""
        self._wanted = max(0, len(self.alive) - 1)
        self._look_soon(0)

    def release(self) -> Sequence[Job]:
        """Stop tending the jobs, and give up to the caller those that are alive."""
        self._stop_tending()
        alive, self._jobs = self.alive, [job for job in self._jobs if not job.alive]
        return alive

    def _stop_tending(self) -> None:
        self._ending.set()
        if self.is_alive():
            self.join()

    def close(self) -> None:
        """Cancel every job, and name those that may remain. Of those that have ended, the queue is only asked again."""
        self._stop_tending()
        hidden = not self._queue_shows_jobs and not all(job.refused for job in self._jobs)
        doubtful = [job for job in self._jobs if (hidden if job.refused else not (job.seen or job.connected))]
        open_ended = [job for job in self._jobs if job.alive or job in doubtful]
        ended = [job for job in self._jobs if job not in open_ended]
        if ended and (queue := schedulers.read_queue(self.engine, self._jobs)):
            open_ended += [job for job in ended if queue.named(job.name)]
        for note in self._cancel(open_ended):
            log.warning(note)
