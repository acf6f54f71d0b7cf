"""Whether the driver that a sweep names is still there."""

import socket
import time

import psutil

from sdipt.storage.database import Database
from sdipt.storage.sweeps import Sweep, find_sweep, now

HEARTBEAT_SECONDS = 3.0
_SILENT_SECONDS = 20.0


def driver_name(process: psutil.Process) -> str:
    # Since boot, not since 1970: a corrected clock must not make a live driver look like another process.
    return f"{socket.gethostname()} pid {process.pid} start {process.create_time() - psutil.boot_time():.0f}"


def _driver_is_alive(sweep: Sweep) -> bool | None:
    """Give ``None`` for a driver on another host that was heard from lately."""
    host, _, pid, *_ = sweep.driver.rsplit(" ", 4)
    if host != socket.gethostname():
        return None if (now() - sweep.updated_at).total_seconds() < _SILENT_SECONDS else False
    try:
        process = psutil.Process(int(pid))
        return process.status() != psutil.STATUS_ZOMBIE and driver_name(process) == sweep.driver
    except psutil.Error:
        return False


def has_driver(database: Database, sweep: Sweep) -> bool:
    """For a driver elsewhere, wait until its heartbeat either comes again or is overdue."""
    while sweep.state == "running":
        if (alive := _driver_is_alive(sweep)) is not None:
            return alive
        time.sleep(1)
        if find_sweep(database, sweep.id).updated_at != sweep.updated_at:
            return True
    return False


def shown_state(sweep: Sweep) -> str:
    """A sweep whose driver was killed still says ``running`` in the database."""
    return "stopped" if sweep.state == "running" and _driver_is_alive(sweep) is False else sweep.state
