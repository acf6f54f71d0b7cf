"""The Dask task: hand a batch to the solver process, and enforce the limits from outside it."""

import contextlib
import pickle
import queue
import time
from dataclasses import replace
from typing import Any

from distributed import get_worker

from sdipt.errors import Stopped
from sdipt.runners.config import Limits
from sdipt.runners.messages import Batch, Made, Phase, Report
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.runners.worker.child_handle import Child
from sdipt.runners.worker.machine import this_worker, usable_cores
from sdipt.storage.records import Measured, RunRecord, WorkerRecord

# The worker sleeps between looks. If it woke for each message, it would interrupt the solve being timed.
_TICK_SECONDS = 0.01

# One place per core, each holding a warm child or None. A worker with more threads than cores waits here.
_children: "queue.LifoQueue[Child | None]" = queue.LifoQueue()
for _ in range(usable_cores()):
    _children.put(None)


def run_batch(code_digest: str, payload: bytes) -> bytes | str:
    """Give a pickled ``Report``, or this worker's digest if it is not the driver's.

    Both directions are bytes, so that the check comes before anything that other code might misread.
    """
    if code_digest != CODE_DIGEST:
        return CODE_DIGEST
    batch: Batch = pickle.loads(payload)
    child = _children.get()
    try:
        if child is not None and not child.alive():
            child.kill()
            child = None
        if child is None:
            child = Child()
            if (digest := _greeting(child, batch.limits)) != code_digest:
                child.kill()
                child = None
                return digest
        watch = _Watch(batch, child, this_worker(get_worker().address))
        if not watch.until_done():
            child.kill()
            child = None
        return pickle.dumps(Report(watch.measured, watch.seconds))
    except BaseException:
        if child is not None:
            child.kill()
            child = None
        raise
    finally:
        _children.put(child)


def _greeting(child: Child, limits: Limits) -> str:
    try:
        if not child.incoming.poll(limits.setup_seconds):
            raise Stopped(f"the solver process did not start within limits.setup_seconds={limits.setup_seconds:g}")
        return str(child.incoming.recv())
    except EOFError:
        raise Stopped(f"on starting, {child.cause_of_death()}") from None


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
        with contextlib.suppress(BrokenPipeError):
            self._child.outgoing.send(self._batch)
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
        if record.message:  # PostgreSQL stores neither a NUL nor half a surrogate pair
            record = record._replace(message=record.message.replace("\0", " ").encode(errors="replace").decode())
        runs.append(record)
        self.seconds[-1] = now - self._job_started
        self._phase, self._rise_mb = Phase("loading the solver", now, 0), 0.0
        if len(runs) == len(self._batch.jobs[self._job].runs):
            self._job, self._job_started = self._job + 1, now

    def _breach(self) -> tuple[str, str] | None:
        limits, phase = self._batch.limits, self._phase
        elapsed = time.monotonic() - phase.since
        if phase.doing != "solving":
            late = elapsed > limits.setup_seconds
            return ("timeout", f"ran past limits.setup_seconds={limits.setup_seconds:g}") if late else None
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
