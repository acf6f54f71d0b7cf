"""Handing a batch to the solver process, and enforcing the limits from outside it."""

import time
from dataclasses import replace
from typing import Any

from sdipt.runners.messages import Batch, Improved, Made, Phase, Printed, Report
from sdipt.runners.worker.child_handle import Child, Failed
from sdipt.storage.records import Measured, RunRecord, WorkerRecord, storable

# A run is blamed for being killed once that has happened this often while it solved or verified, or in all.
_KILLS_AT_WORK, _KILLS_IN_ALL = 3, 10


def supervise(batch: Batch, child: Child, worker: WorkerRecord) -> Report:
    """Give the outcome of the batch's first runs. After a run that fails for good, the child is killed."""
    watch = _Watch(batch, child, worker)
    if not watch.until_done():
        child.kill()
    return Report(watch.measured, watch.seconds, watch.killed)


class _Watch:
    """Follows one batch. The child works in order, so the first run without a record is the one in progress."""

    def __init__(self, batch: Batch, child: Child, worker: WorkerRecord) -> None:
        self._batch, self._child, self._worker = batch, child, worker
        self.measured: list[Measured] = []
        self.seconds: list[float] = []
        self.killed: str | None = None
        self._job = 0
        self._phase = Phase("making the instance", time.monotonic(), 0)
        self._job_started = self._phase.since
        self._rise_mb = 0.0
        self._output = ""
        self._best: RunRecord | None = None

    def until_done(self) -> bool:
        """Collect records until the batch ends or a run fails for good. Tells whether the child is still usable."""
        self._child.log.clear()
        self._child.send(self._batch)
        while True:
            self._child.doze()
            # Look first and read after: a breach counts only if no message shows that the child had moved on.
            alive, breach, printed = self._child.alive(), self._breach(), self._child.log.size()
            moved = False
            try:
                while self._child.has_message():
                    if (message := self._child.incoming.recv()) is None:
                        return True
                    self._receive(message)
                    moved |= not isinstance(message, Improved)
            except (EOFError, OSError):
                alive = False
            if not alive:
                self._died(self._child.death())
                return False
            if breach and not moved:
                self._blame(*breach, self._child.log.take(self._child.log.size()))
                return False
            self._child.log.free_before(printed)

    def _receive(self, message: Any) -> None:
        if isinstance(message, Phase):
            self._phase = message
        elif isinstance(message, Improved):
            self._best = message.record
        elif isinstance(message, Printed):
            self._output = self._child.log.take(message.end)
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
        if self._best and record.status == "timeout":
            record = self._best._replace(status="timeout", message=f"cut off, with its best answer: {record.message}")
        if self._output:
            record = record._replace(output=self._output)
        self._output, self._best = "", None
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
        # Only a user's solver can have descendants.
        own = self._batch.jobs[self._job].runs[len(self._entry().runs)].solver in self._batch.own_solvers
        rise_mb = (self._child.resident(own) - phase.resident) / 2**20
        if not self._child.has_message():
            self._rise_mb = max(self._rise_mb, rise_mb)
        return limits.breach(elapsed, rise_mb)

    def _died(self, death: Failed) -> None:
        if death.killed and self._job < len(self._batch.jobs):
            kills = (*(() if self._entry().runs else self._batch.jobs[self._job].kills), self._phase.doing)
            if kills.count("solving") + kills.count("verifying") < _KILLS_AT_WORK and len(kills) < _KILLS_IN_ALL:
                self.killed = self._phase.doing
                return
            death.cause += f", in each of {len(kills)} tries"
        self._blame(death.status, death.cause, death.output)

    def _blame(self, status: str, cause: str, output: str) -> None:
        """Fail the run in progress, or all runs of an instance that could not be made."""
        if self._job == len(self._batch.jobs):
            return
        self._output = output
        doing, left = self._phase.doing, self._batch.jobs[self._job].runs[len(self._entry().runs) :]
        for key in left if doing == "making the instance" else left[:1]:
            self._record(RunRecord(key, status, cause if doing == "solving" else f"{doing}: {cause}"))
