"""``sdipt worker``: Dask workers that are started again whenever they end.

Dask closes a worker for good once it has lost its scheduler, and its nanny with it. Each worker here is a ``dask
worker`` of its own, since one with ``--nworkers`` would run on while any of them is left.
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from distributed.comm.addressing import get_address_host_port

from sdipt.errors import InputError
from sdipt.runners.child_subreaper import PR_SET_PDEATHSIG, prctl, send_signal
from sdipt.runners.driver.job_scripts import QUIET, as_variables
from sdipt.runners.worker.machine import usable_cores

_USUAL_FLAGS = ("--nthreads", "1", "--memory-limit", "0", "--death-timeout", "60", "--no-dashboard")
_SHORTEST_PAUSE, _LONGEST_PAUSE = 1.0, 30.0
_STARTED_SECONDS = 30.0  # a worker that fails sooner has failed to start
_CLOSING_SECONDS = 10.0
_USAGE_ERROR = 2


@dataclass
class _Worker:
    process: "subprocess.Popen[bytes] | None" = None
    #: When it started, or while it has no process, when it is to start.
    time: float = 0.0
    pause: float = _SHORTEST_PAUSE


def keep_workers(address: str, count: int | None, flags: Sequence[str], notify: Callable[[str], None]) -> None:
    """Run until interrupted or terminated. Later ``flags`` override the usual ones."""
    if address.startswith("-"):
        raise InputError(f"put the scheduler's address before {address}")
    try:
        get_address_host_port(address, strict=False)
    except (ValueError, NotImplementedError):
        raise InputError(f"{address} is not a scheduler's address, such as tcp://head:8786") from None
    if any(flag.startswith("--nworkers") for flag in flags):
        raise InputError("use --workers in place of --nworkers, so that each worker is restarted by itself")
    command = [sys.executable, "-P", "-m", "distributed.cli.dask_worker", address, *_USUAL_FLAGS, *flags]
    workers = [_Worker() for _ in range(count or usable_cores())]
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            while True:
                for worker in workers:
                    _tend(worker, command, notify)
                time.sleep(0.5)
    finally:
        _close([worker.process for worker in workers if worker.process])


def _tend(worker: _Worker, command: Sequence[str], notify: Callable[[str], None]) -> None:
    now = time.monotonic()
    if worker.process is None and now >= worker.time:
        worker.time = now
        worker.process = subprocess.Popen(
            command,
            env=as_variables(QUIET) | dict(os.environ),
            stdin=subprocess.DEVNULL,
            process_group=0,
            preexec_fn=lambda: prctl(PR_SET_PDEATHSIG, signal.SIGTERM),
        )
    elif worker.process and (status := worker.process.poll()) is not None:
        send_signal(-worker.process.pid, signal.SIGKILL)  # a nanny that was killed may leave its worker behind
        if status == _USAGE_ERROR:
            raise InputError("dask worker refused its flags, as it says above")
        failed = status > 0 and now - worker.time < _STARTED_SECONDS
        worker.pause = min(2 * worker.pause, _LONGEST_PAUSE) if failed else _SHORTEST_PAUSE
        worker.time, worker.process = now + worker.pause, None
        notify(f"a worker has ended with status {status}, and starts again in {worker.pause:g} s.")


def _close(processes: Sequence["subprocess.Popen[bytes]"]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + _CLOSING_SECONDS
    for process in processes:
        with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
            process.wait(max(0, deadline - time.monotonic()))
        send_signal(-process.pid, signal.SIGKILL)
