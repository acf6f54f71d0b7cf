"""One driver of a submitted sweep, from claiming it to the end of the sweep or of its own wall time."""

import math
import os
import signal
import time
from dataclasses import asdict, replace

from sdipt.errors import Stopped
from sdipt.runners.driver import queues
from sdipt.runners.driver.clusters import Pool, Succession, connect
from sdipt.runners.driver.submission import Plan, queue_driver, remove_plan
from sdipt.runners.driver.sweep import Observer, driving, run_missing
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.storage.database import Database
from sdipt.storage.liveness import this_driver
from sdipt.storage.runs import Stored
from sdipt.storage.sweeps import Heartbeat, find_sweep, now, status_counts, update_sweep

_MARGIN_SECONDS, _MARGIN_SHARE = 300.0, 0.25  # of the wall time, whichever is less, is kept for handing over
_RETRY_SECONDS = 10.0


class _HandedOver(Exception):
    pass


def drive(plan: Plan, database: Database, observer: Observer) -> bool:
    """Tell whether the sweep has finished. If not, it has been handed to the next driver."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    job = os.environ.get("SLURM_JOB_ID") if plan.as_job else None
    taking = {"state": "running", "driver": this_driver(), "job": job, "cause": None, "updated_at": now()}
    if not update_sweep(database, plan.sweep, {"ticket": plan.ticket}, **taking):
        plan.file.unlink(missing_ok=True)
        raise Stopped(f"sweep {plan.sweep} was cancelled, or another driver has taken it over")
    address_file = plan.file.with_suffix(".address")
    succession = Succession(address_file, find_sweep(database, plan.sweep).heartbeat.jobs) if job else None
    watch = _WallTime(plan, database, job, observer)
    try:
        with driving(database, plan.sweep):
            if plan.code != CODE_DIGEST:
                raise Stopped("sdipt's code has changed since the sweep was submitted")
            continued = bool(status_counts(database, plan.sweep))
            with connect(plan.config.cluster, observer.notify, succession) as pool:
                watched = replace(observer, progress=lambda done: watch.progress(done, pool))
                run_missing(
                    plan.config, plan.grid, Stored(database, plan.sweep, plan.retried), pool, continued, watched
                )
    except _HandedOver:
        return False
    except KeyboardInterrupt:  # the plan stays, since Slurm may start a job again that it has preempted
        address_file.unlink(missing_ok=True)
        raise
    except BaseException:
        remove_plan(plan.log, plan.ticket)
        raise
    remove_plan(plan.log, plan.ticket)
    return True


class _WallTime:
    def __init__(self, plan: Plan, database: Database, job: str | None, observer: Observer) -> None:
        self._plan, self._database, self._job, self._observer = plan, database, job, observer
        left = queues.slurm_seconds_left(job) if job else math.inf
        self._due = time.monotonic() + left - min(_MARGIN_SECONDS, _MARGIN_SHARE * left)

    def progress(self, done: int, pool: Pool) -> None:
        self._observer.progress(done)
        if time.monotonic() < self._due or pool.jobs is None:
            return
        plan = self._plan
        try:
            successor = queue_driver(plan, after=self._job)
        except queues.Refused as refusal:
            self._observer.notify(f"cannot queue the next driver: {refusal}")
            pool.jobs.make_room()
            self._due = time.monotonic() + _RETRY_SECONDS
            return
        plan.file.with_suffix(".address").write_text("")
        jobs = pool.jobs.release()
        ours = {"driver": this_driver(), "state": "running"}
        heartbeat = asdict(Heartbeat(engine="slurm", jobs=jobs))
        if not update_sweep(self._database, plan.sweep, ours, state="queued", job=successor, pulse=heartbeat):
            queues.cancel("slurm", [successor, *jobs])
            raise Stopped(f"sweep {plan.sweep} was cancelled")
        self._observer.notify(f"near the wall time, with {done:,} runs done: job {successor} will go on.")
        raise _HandedOver
