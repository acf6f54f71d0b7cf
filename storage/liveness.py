"""Whether the driver that a sweep names is still there."""

import os
import re
import socket
import subprocess
import time
from functools import cache

import psutil

from sdipt.storage.database import Database
from sdipt.storage.sweeps import Sweep, find_sweep, now
from sdipt.timeouts import scaled

HEARTBEAT_SECONDS = scaled(3.0)
_SILENT_SECONDS = scaled(20.0)
#: In a line of squeue that ends with ``|%T|%r``, the states and reasons of a job that never starts by itself.
SLURM_STUCK = (
    r"\|((?:SPECIAL_EXIT|\w+_HOLD)\b.*|PENDING\|(?:JobHeld\w+|JobHoldMaxRequeue|.*requeued.*held.*|BadConstraints"
    r"|DependencyNeverSatisfied|Partition(?:TimeLimit|NodeLimit|Config)|(?:QOS|Assoc)Max\w*Per(?:Job|Node)\w*))$"
)


def driver_name(process: psutil.Process) -> str:
    # Since boot, not since 1970: a corrected clock must not make a live driver look like another process.
    return f"{socket.gethostname()} pid {process.pid} start {process.create_time() - psutil.boot_time():.0f}"


@cache
def this_driver() -> str:
    return driver_name(psutil.Process())


def local_driver(sweep: Sweep) -> psutil.Process | None:
    """Give the driver's process, if it lives on this host."""
    try:
        process = psutil.Process(int(sweep.driver.rsplit(" ", 4)[2]))
        return process if process.status() != psutil.STATUS_ZOMBIE and driver_name(process) == sweep.driver else None
    except psutil.Error:
        return None


def _driver_is_alive(sweep: Sweep) -> bool | None:
    """Give ``None`` for a driver on another host that was heard from lately."""
    if sweep.state == "queued":
        line = _line_in_queue(str(sweep.job))
        return line is not None and not re.search(SLURM_STUCK, line)
    if sweep.driver.rsplit(" ", 4)[0] == socket.gethostname():
        return local_driver(sweep) is not None
    return None if (now() - sweep.updated_at).total_seconds() < _SILENT_SECONDS else False


def without_filters() -> dict[str, str]:
    """Give the environment without the variables by which a user's profile hides jobs from squeue and scancel."""
    return {name: value for name, value in os.environ.items() if not name.startswith(("SQUEUE_", "SCANCEL_"))}


def slurm_job(job: str) -> tuple[str, tuple[str, ...]]:
    """From ``NUMBER`` or ``NUMBER;CLUSTER``, give the number and the flags with which Slurm's commands find it."""
    number, _, cluster = job.partition(";")
    return number, (f"--clusters={cluster}",) if cluster else ()


def _line_in_queue(job: str) -> str | None:
    """Give ``None`` if it has left the queue. Where Slurm cannot be asked, the job is taken to be there."""
    number, flags = slurm_job(job)
    command = ["squeue", "-h", "-o", "%i|%T|%r", "-j", number, *flags]
    try:
        asked = subprocess.run(command, env=without_filters(), capture_output=True, errors="replace", timeout=20)
    except (OSError, subprocess.TimeoutExpired):
        return number
    if asked.returncode:
        return None if "Invalid job id" in asked.stderr else number
    return next((line for line in map(str.strip, asked.stdout.splitlines()) if line.partition("|")[0] == number), None)


def why_driver_is_stuck(sweep: Sweep) -> str | None:
    """Give the state and the reason of a driver's job that will never start by itself."""
    stuck = sweep.state == "queued" and re.search(SLURM_STUCK, _line_in_queue(str(sweep.job)) or "")
    return stuck[1].replace("|", ", ") if stuck else None


def has_driver(database: Database, sweep: Sweep) -> bool:
    """For a driver elsewhere, wait until its heartbeat either comes again or is overdue."""
    while sweep.state in ("queued", "running"):
        if (alive := _driver_is_alive(sweep)) is not None:
            return alive
        time.sleep(1)
        if find_sweep(database, sweep.id).updated_at != sweep.updated_at:
            return True
    return False


def has_died(sweep: Sweep) -> bool:
    """A sweep whose driver was killed still says ``running`` or ``queued`` in the database."""
    return sweep.state in ("queued", "running") and _driver_is_alive(sweep) is False


def shown_state(sweep: Sweep) -> str:
    return "stopped" if has_died(sweep) else sweep.state
