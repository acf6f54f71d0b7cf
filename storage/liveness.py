"""Whether the driver that a sweep names is still there."""

import socket
import subprocess
import time
from functools import cache

import psutil

from sdipt.storage.database import Database
from sdipt.storage.sweeps import Sweep, find_sweep, now

HEARTBEAT_SECONDS = 3.0
_SILENT_SECONDS = 20.0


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
        return _is_in_queue(str(sweep.job))
    if sweep.driver.rsplit(" ", 4)[0] == socket.gethostname():
        return local_driver(sweep) is not None
    return None if (now() - sweep.updated_at).total_seconds() < _SILENT_SECONDS else False


def _is_in_queue(job: str) -> bool:
    """Where Slurm cannot be asked, the job is taken to be there."""
    try:
        asked = subprocess.run(["squeue", "-h", "-o", "%i", "-j", job], capture_output=True, text=True, timeout=20)
    except (OSError, subprocess.TimeoutExpired):
        return True
    return "Invalid job id" not in asked.stderr if asked.returncode else bool(asked.stdout.strip())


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
