"""Sweeps whose driver outlives the terminal: a detached process, or under Slurm one job after another.

The plan is settled once, and kept in a private file beside the log. So the user may go on editing configs and solvers
while the sweep waits in a queue. The database's URL may hold a password, so it travels in the environment instead.
"""

import math
import os
import pickle
import secrets
import shlex
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import psutil

from sdipt.errors import InputError, Stopped
from sdipt.runners.config import Config
from sdipt.runners.driver import schedulers
from sdipt.runners.driver.clusters import Pool, Succession, connect
from sdipt.runners.driver.resume import claim, describe_launch
from sdipt.runners.driver.sweep import Observer, driving, run_missing
from sdipt.runners.planning.grid import Grid
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.storage.database import Database
from sdipt.storage.liveness import driver_name, has_driver, local_driver, this_driver
from sdipt.storage.runs import Stored, last_worker
from sdipt.storage.sweeps import Heartbeat, Sweep, find_sweep, list_sweeps, now, status_counts, update_sweep

FOLDER = Path("sdipt-logs")
_URL_VARIABLE = "SDIPT_SUBMITTED_DB"
# Of the workers' settings, those that say who runs a job and where. The others describe what a worker needs.
_SHARED_WITH_THE_DRIVER = ("queue", "account", "project", "walltime", "job_script_prologue", "env_extra", "shebang")
_OF_THE_WORKERS_ALONE = (
    "--exclusive",
    "--gres",
    "--gpus",
    "-G",
    "--mem",
    "--cpus",
    "-c",
    "--ntasks",
    "-n",
    "--output",
    "-o",
)
_MARGIN_SECONDS, _MARGIN_SHARE = 300.0, 0.25  # of the wall time, whichever is less, is kept for handing over
_RETRY_SECONDS = 10.0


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
        return [sys.executable, "-P", "-m", "sdipt.cli", "drive", str(self.file)]

    def environment(self) -> dict[str, str]:
        return {**os.environ, _URL_VARIABLE: self.config.storage.url}

    def save(self) -> None:
        with open(self.file, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            pickle.dump(replace(self, config=replace(self.config, storage=replace(self.config.storage, url=""))), file)


def load_plan(file: Path) -> Plan:
    plan: Plan = pickle.loads(file.read_bytes())
    plan.config.storage.url = os.environ.pop(_URL_VARIABLE)  # so that no worker or solver inherits it
    return plan


def remove_plan(log: str | Path | None, ticket: str | None) -> None:
    """Remove the private files beside a log, once no driver can claim their ticket."""
    for suffix in ("plan", "address") if log and ticket else ():
        with suppress(OSError):
            Path(str(log)).with_name(f".{ticket}.{suffix}").unlink()


def submit(config: Config, grid: Grid, database: Database, notify: Callable[[str], None]) -> Sweep:
    """Start or resume a sweep in a driver of its own, and return at once."""
    try:
        FOLDER.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {FOLDER} for the log: {error.strerror}") from None
    ticket, earlier = secrets.token_hex(8), list_sweeps(database)
    sweep, _ = claim(database, replace(describe_launch(config, grid), ticket=ticket), config, notify)
    for resumed in (old for old in earlier if old.id == sweep):
        remove_plan(resumed.log, resumed.ticket)
    retried = last_worker(database) if config.sweep.retry else 0
    plan = Plan(config, grid, sweep, ticket, FOLDER.absolute() / f"sweep-{sweep}.log", retried)
    update_sweep(database, sweep, log=str(plan.log))
    ours = {"driver": this_driver(), "state": "running"}
    try:
        plan.save()
        with plan.log.open("a") as log:
            if plan.as_job:
                update_sweep(database, sweep, ours, state="queued", job=queue_driver(plan))
            else:
                streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
                process = psutil.Popen(plan.command, env=plan.environment(), start_new_session=True, **streams)
                update_sweep(database, sweep, ours, driver=driver_name(process))
    except (OSError, InputError) as error:
        plan.file.unlink(missing_ok=True)
        update_sweep(database, sweep, state="stopped", cause=str(error))
        raise InputError(f"cannot submit sweep {sweep}: {error}") from None
    return find_sweep(database, sweep)


def queue_driver(plan: Plan, after: str | None = None) -> str:
    """Queue the driver's job, to start once the job ``after`` has ended, and give its number."""
    cluster = plan.config.cluster
    options = {key: value for key, value in cluster.slurm.items() if key in _SHARED_WITH_THE_DRIVER}
    options["job_extra_directives"] = [
        directive
        for directive in cluster.slurm.get("job_extra_directives") or cluster.slurm.get("job_extra") or []
        if not directive.startswith(_OF_THE_WORKERS_ALONE)
    ]
    options |= {"cores": 1, "memory": "4GB", "job_name": f"sdipt-{plan.sweep}", "processes": 1}
    options |= {key: value for key, value in cluster.driver.items() if value is not None}
    try:
        job = schedulers.cluster_class("slurm").job_cls(**options)
    except (TypeError, ValueError) as error:
        raise InputError(f"cluster.driver: {error}") from None
    prologue = options.get("job_script_prologue") or options.get("env_extra") or []
    script = [job.shebang, job.job_header, *prologue, f"exec {shlex.join(plan.command)}\n"]
    log = str(plan.log).replace("%", "%%")
    flags = ["--export=ALL", "--open-mode=append", f"--output={log}", f"--error={log}"]
    flags += [f"--dependency=afterany:{after}"] if after else []
    return schedulers.submit_to_slurm("\n".join(script), flags, plan.environment())


def cancel(database: Database, sweep: Sweep) -> list[str]:
    """Stop a sweep's driver and its jobs, and give a note on any that could not be reached from here.

    A driver that no signal reaches stops at its next heartbeat, and one that is yet to start finds its ticket void.
    """
    if sweep.state == "finished":
        raise InputError(f"sweep {sweep.id} has finished, so there is nothing to cancel")
    was_alive = has_driver(database, sweep)
    cause = "it was cancelled" if was_alive else sweep.cause or "its driver died"
    update_sweep(database, sweep.id, {"state": sweep.state}, state="stopped", cause=cause, updated_at=now())
    update_sweep(database, sweep.id, ticket=None)
    latest, notes = find_sweep(database, sweep.id), []
    if latest.state in ("queued", "running"):  # it moved on between the two
        return cancel(database, replace(latest, ticket=sweep.ticket))
    if process := local_driver(latest):
        with suppress(psutil.Error):
            process.terminate()
            if psutil.wait_procs([process], timeout=30)[1] and local_driver(latest):
                process.kill()
    for engine, jobs in (
        ("slurm", [latest.job] if latest.job else []),
        (latest.heartbeat.engine, latest.heartbeat.jobs),
    ):
        if not schedulers.cancel(engine, jobs):
            notes.append(f"{engine} cannot be reached from here. Job {', '.join(jobs)} will end by itself.")
    update_sweep(database, sweep.id, {"state": "stopped"}, job=None, pulse=None)
    remove_plan(sweep.log, sweep.ticket)
    return notes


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
            with connect(plan.config.cluster, plan.config.limits.threads, observer.notify, succession) as pool:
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
        left = schedulers.slurm_seconds_left(job) if job else math.inf
        self._due = time.monotonic() + left - min(_MARGIN_SECONDS, _MARGIN_SHARE * left)

    def progress(self, done: int, pool: Pool) -> None:
        self._observer.progress(done)
        if time.monotonic() < self._due or pool.jobs is None:
            return
        plan = self._plan
        try:
            successor = queue_driver(plan, after=self._job)
        except schedulers.Refused as refusal:
            self._observer.notify(f"cannot queue the next driver: {refusal}")
            pool.jobs.make_room()
            self._due = time.monotonic() + _RETRY_SECONDS
            return
        plan.file.with_suffix(".address").write_text("")
        jobs = pool.jobs.release()
        ours = {"driver": this_driver(), "state": "running"}
        heartbeat = asdict(Heartbeat(engine="slurm", jobs=jobs))
        if not update_sweep(self._database, plan.sweep, ours, state="queued", job=successor, pulse=heartbeat):
            schedulers.cancel("slurm", [successor, *jobs])
            raise Stopped(f"sweep {plan.sweep} was cancelled")
        self._observer.notify(f"near the wall time, with {done:,} runs done: job {successor} will go on.")
        raise _HandedOver
