"""Sweeps whose driver outlives the terminal: a detached process, or under Slurm one job after another.

The plan is settled once, and kept in a private file beside the log. So the user may go on editing configs and solvers
while the sweep waits in a queue. The database's URL may hold a password, so it travels in the environment instead.
"""

import math
import os
import pickle
import secrets
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from sdipt.errors import InputError, Stopped
from sdipt.logs import log
from sdipt.runners.config import Config
from sdipt.runners.driver import schedulers, slurm
from sdipt.runners.driver.clusters import Pool, Succession, connect
from sdipt.runners.driver.driver_job import DriverJob
from sdipt.runners.driver.recorder import LOG_FOLDER, taken_over
from sdipt.runners.driver.resume import describe_launch
from sdipt.runners.driver.schedulers import Job
from sdipt.runners.driver.sweep import Progress, begin, driving, run_missing
from sdipt.runners.planning.grid import Grid
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.storage.database import Database
from sdipt.storage.liveness import driver_name, has_driver, local_driver, slurm_job, this_driver
from sdipt.storage.runs import Stored, last_worker
from sdipt.storage.sweeps import Heartbeat, Sweep, find_sweep, list_sweeps, now, status_counts, update_sweep
from sdipt.timeouts import scaled

_URL_VARIABLE = "SDIPT_SUBMITTED_DB"
_MARGIN_SECONDS, _MARGIN_SHARE = 300.0, 0.25  # of the wall time, whichever is less, is kept for handing over
_RETRY_SECONDS = scaled(5.0)
_MOST_SUCCESSORS = 6


@dataclass(frozen=True)
class Plan:
    config: Config
    grid: Grid
    sweep: int
    ticket: str
    log: Path
    #: Fixed on submitting, so that no driver tries again what the one before it has tried.
    retried: int
    code: str = CODE_DIGEST

    @property
    def file(self) -> Path:
        return self.log.with_name(f".{self.ticket}.plan")

    @property
    def as_job(self) -> bool:
        return self.config.cluster.engine == "slurm"

    @property
    def command(self) -> list[str]:
        return [sys.executable, "-P", "-m", "sdipt", "drive", str(self.file)]

    def environment(self) -> dict[str, str]:
        return {**os.environ, _URL_VARIABLE: self.config.storage.url}

    def driver_job(self) -> DriverJob:
        return DriverJob(self.config.cluster, self.sweep, self.ticket, self.command, self.log, self.environment())

    def save(self) -> None:
        with open(self.file, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            pickle.dump(replace(self, config=replace(self.config, storage=replace(self.config.storage, url=""))), file)


def load_plan(file: Path) -> Plan:
    plan: Plan = pickle.loads(file.read_bytes())
    plan.config.storage.url = os.environ.pop(_URL_VARIABLE)  # so that no worker or solver inherits it
    return plan


def remove_plan(log: str | Path | None, ticket: str | None) -> None:
    """Remove the private files beside a log, once no driver can claim their ticket."""
    if not (log and ticket):
        return
    for suffix in ("plan", "address"):
        with suppress(OSError):
            Path(log).with_name(f".{ticket}.{suffix}").unlink()
    shutil.rmtree(Path(log).with_name(f".{ticket}.keys"), ignore_errors=True)


def submit(config: Config, grid: Grid, database: Database) -> Sweep:
    """Start or resume a sweep in a driver of its own, and return at once."""
    try:
        LOG_FOLDER.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {LOG_FOLDER} for the log: {error.strerror}") from None
    ticket, earlier = secrets.token_hex(8), list_sweeps(database)
    sweep, _ = begin(config, grid, database, replace(describe_launch(config, grid), ticket=ticket))
    for resumed in (old for old in earlier if old.id == sweep):
        remove_plan(resumed.log, resumed.ticket)
    retried = last_worker(database) if config.sweep.retry else 0
    plan = Plan(config, grid, sweep, ticket, LOG_FOLDER.absolute() / f"sweep-{sweep}.log", retried)
    update_sweep(database, sweep, log=str(plan.log))
    ours = {"driver": this_driver(), "state": "running"}
    try:
        plan.save()
        with plan.log.open("a") as log:
            if plan.as_job:
                update_sweep(database, sweep, ours, state="queued", job=plan.driver_job().queue())
            else:
                streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
                process = psutil.Popen(plan.command, env=plan.environment(), start_new_session=True, **streams)
                update_sweep(database, sweep, ours, driver=driver_name(process))
    except (OSError, InputError) as error:
        plan.file.unlink(missing_ok=True)
        update_sweep(database, sweep, state="stopped", cause=str(error))
        raise InputError(f"cannot submit sweep {sweep}: {error}") from None
    return find_sweep(database, sweep)


def cancel(database: Database, sweep: Sweep) -> list[str]:
    """Stop a sweep's driver and its jobs, and give a note on each job that may remain.

    A driver that no signal reaches stops at its next heartbeat, and one that is yet to start finds its ticket void.
    """
    if sweep.state == "finished":
        raise InputError(f"sweep {sweep.id} has finished, so there is nothing to cancel")
    was_alive = has_driver(database, sweep)
    cause = "it was cancelled" if was_alive else sweep.cause or "its driver died"
    update_sweep(database, sweep.id, {"state": sweep.state}, state="stopped", cause=cause, updated_at=now())
    update_sweep(database, sweep.id, ticket=None)
    latest = find_sweep(database, sweep.id)
    if latest.state in ("queued", "running"):  # it moved on between the two
        return cancel(database, replace(latest, ticket=sweep.ticket))
    if process := local_driver(latest):
        with suppress(psutil.Error):
            process.terminate()
            if psutil.wait_procs([process], timeout=30)[1] and local_driver(latest):
                process.kill()
    engine, jobs = latest.heartbeat.engine, _jobs_of(latest.heartbeat)
    if latest.job and sweep.ticket:
        engine, jobs = "slurm", [Job(schedulers.job_name("slurm", None, sweep.ticket), latest.job), *jobs]
    notes = schedulers.cancel(engine, jobs)
    update_sweep(database, sweep.id, {"state": "stopped"}, job=None, pulse=None)
    remove_plan(sweep.log, sweep.ticket)
    return notes


def _jobs_of(heartbeat: Heartbeat) -> list[Job]:
    return [Job(name, number) for name, number in zip(heartbeat.job_names, heartbeat.jobs, strict=False)]


class _HandedOver(Exception):
    pass


def drive(plan: Plan, database: Database, progress: Progress) -> bool:
    """Tell whether the sweep has finished. If not, it has been handed to the next driver."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    job = plan.driver_job().own_number() if plan.as_job else None
    taking = {"state": "running", "driver": this_driver(), "job": job, "cause": None, "updated_at": now()}
    if not update_sweep(database, plan.sweep, {"ticket": plan.ticket}, **taking):
        remove_plan(plan.log, plan.ticket)
        raise taken_over(plan.sweep)
    address_file = plan.file.with_suffix(".address")
    left = _jobs_of(find_sweep(database, plan.sweep).heartbeat)
    succession = Succession(address_file, plan.file.with_suffix(".keys"), left) if job else None
    watch = _WallTime(plan, database, job, progress)
    try:
        with driving(database, plan.sweep):
            if plan.code != CODE_DIGEST:
                raise Stopped("sdipt's code has changed since the sweep was submitted")
            continued = bool(status_counts(database, plan.sweep))
            with connect(plan.config.cluster, plan.config.limits.threads, succession) as pool:
                watched = partial(watch.progress, pool=pool)
                run_missing(
                    plan.config, plan.grid, Stored(database, plan.sweep, plan.retried), pool, continued, watched
                )
    except _HandedOver:
        return False
    except KeyboardInterrupt:  # the plan and the key stay, since Slurm may start a job again that it has preempted
        address_file.unlink(missing_ok=True)
        raise
    except BaseException:
        remove_plan(plan.log, plan.ticket)
        raise
    remove_plan(plan.log, plan.ticket)
    return True


class _WallTime:
    """Hands the sweep over before the driver's job ends. Until Slurm says when that is, the config's time holds."""

    def __init__(self, plan: Plan, database: Database, job: str | None, progress: Progress) -> None:
        self._plan, self._database, self._job, self._progress = plan, database, job, progress
        self._successors = 0
        self._due = self._next_question = math.inf
        if job:
            self._set_due(plan.driver_job().wall_seconds() - (time.time() - psutil.Process().create_time()))
            self._ask()

    def _set_due(self, left: float) -> None:
        self._due = time.monotonic() + left - min(_MARGIN_SECONDS, _MARGIN_SHARE * left)

    def _ask(self) -> None:
        left = slurm.seconds_left(slurm_job(str(self._job))[0])
        self._next_question = time.monotonic() + 2 * _RETRY_SECONDS if left is None else math.inf
        if left is not None:
            self._set_due(left)

    def progress(self, done: int, pool: Pool) -> None:
        self._progress(done)
        if time.monotonic() > self._next_question and not self._successors:
            self._ask()
        if time.monotonic() < self._due or pool.jobs is None:
            return
        plan = self._plan
        self._successors += 1
        try:
            successor = plan.driver_job().queue(after=self._job)
        except schedulers.Refused as refusal:
            if self._successors == _MOST_SUCCESSORS:
                raise Stopped(f"the wall time is near, and no next driver can be queued: {refusal}") from None
            log.warning(f"cannot queue the next driver: {refusal}")
            pool.jobs.make_room()
            self._due = time.monotonic() + _RETRY_SECONDS * 2 ** (self._successors - 1)
            return
        plan.file.with_suffix(".address").write_text("")
        jobs = pool.jobs.release()
        ours = {"driver": this_driver(), "state": "running"}
        heartbeat = asdict(Heartbeat(0, 0.0, "slurm", [job.number for job in jobs], [job.name for job in jobs]))
        if not update_sweep(self._database, plan.sweep, ours, state="queued", job=successor, pulse=heartbeat):
            for note in schedulers.cancel("slurm", [*jobs, Job(plan.driver_job().name, successor)]):
                log.warning(note)
            raise Stopped(f"sweep {plan.sweep} was cancelled")
        log.info(f"near the wall time, with {done:,} runs done: job {successor} will go on.")
        raise _HandedOver
