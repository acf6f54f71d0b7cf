"""Handing a batch to the solver process, and enforcing the limits from outside it."""

import time
from dataclasses import replace
from typing import Any

from sdipt.runners.messages import Batch, Made, Phase, Report
from sdipt.runners.worker.child_handle import Child
from sdipt.storage.records import Measured, RunRecord, WorkerRecord, storable

# The worker sleeps between looks. If it woke for each message, it would interrupt the solve being timed.
_TICK_SECONDS = 0.01


def supervise(batch: Batch, child: Child, worker: WorkerRecord) -> Report:
    """Give the outcome of the batch's first runs. After a run that fails for good, the child is killed."""
    watch = _Watch(batch, child, worker)
    if not watch.until_done():
        child.kill()
    return Report(watch.measured, watch.seconds)


class _Watch:
    """Follows one batch. The child works in order, so the first run without a record is the one in progress."""

    def __init__(self, batch: Batch, child: Child, worker: WorkerRecord) -> None:
        self._batch, self._child, self._worker = batch, child, worker
        self.measured: list[Measured] = []
        self.seconds: list[float] = []
        self._job = 0
        self._phase = Phase("making the instance", time.monotonic(), 0)
        self._job_started = self._phase.since
        self._rise_mb = 0.0

    def until_done(self) -> bool:
        """Collect records until the batch ends or a run fails for good. Tells whether the child is still usable."""
        self._child.clear_log()
        self._child.send(self._batch)
        while True:
            time.sleep(_TICK_SECONDS)
            # Look first and read after: a breach counts only if no message shows that the child had moved on.
            alive, breach, moved = self._child.alive(), self._breach(), False
            try:
                while self._child.incoming.poll():
                    if (message := self._child.incoming.recv()) is None:
                        return True
                    self._receive(message)
                    moved = True
            except (EOFError, OSError):
                alive = False
            if not alive:
                self._blame("crashed", self._child.cause_of_death())
                return False
            if breach and not moved:
                self._blame(*breach)
                return False

    def _receive(self, message: Any) -> None:
        if isinstance(message, Phase):
            self._phase = message
        elif isinstance(message, Made):
            self._entry()
            self.measured[-1] = replace(self.measured[-1], instance=message.instance)
            self._phase = Phase("loading the solver", time.monotonic(), 0)
        else:
            self._record(message)

    def _entry(self) -> Measured:
        if len(self.measured) == self._job:
            self.measured.append(Measured(self._worker, self._batch.jobs[self._job].instance.record(), []))
            self.seconds.append(0.0)
        return self.measured[-1]

    def _record(self, record: RunRecord) -> None:
        now, runs = time.monotonic(), self._entry().runs
        if self._rise_mb > (record.peak_memory_mb or 0) + 1:
            record = record._replace(peak_memory_mb=round(self._rise_mb, 3))
        runs.append(storable(record))
        self.seconds[-1] = now - self._job_started
        self._phase, self._rise_mb = Phase("loading the solver", now, 0), 0.0
        if len(runs) == len(self._batch.jobs[self._job].runs):
            self._job, self._job_started = self._job + 1, now

    def _breach(self) -> tuple[str, str] | None:
        limits, phase = self._batch.limits, self._phase
        elapsed = time.monotonic() - phase.since
        if phase.doing != "solving":
            return limits.setup_breach(elapsed)
        # Listing descendants is slow, and only a user's solver can have any.
        own = self._batch.jobs[self._job].runs[len(self._entry().runs)].solver in self._batch.own_solvers
        rise_mb = (self._child.resident(own and elapsed > 5 * _TICK_SECONDS) - phase.resident) / 2**20
        if not self._child.incoming.poll():
            self._rise_mb = max(self._rise_mb, rise_mb)
        return limits.breach(elapsed, rise_mb)

    def _blame(self, status: str, cause: str) -> None:
        """Fail the run in progress, or all runs of an instance that could not be made."""
        if self._job == len(self._batch.jobs):
            return
        doing, left = self._phase.doing, self._batch.jobs[self._job].runs[len(self._entry().runs) :]
        for key in left if doing == "making the instance" else left[:1]:
            self._record(RunRecord(key, status, cause if doing == "solving" else f"{doing}: {cause}"))
