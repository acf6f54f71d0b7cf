"""``sdipt worker``: Dask workers that are started again whenever they end.

Dask closes a worker for good once it has lost its scheduler, and its nanny with it. Each worker here is a ``dask
worker`` of its own, since one with ``--nworkers`` would run on while any of them is left.
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from distributed.comm.addressing import get_address_host, get_address_host_port
from distributed.utils import get_ip

from sdipt.errors import InputError
from sdipt.logs import log
from sdipt.runners.child_subreaper import PR_SET_PDEATHSIG, prctl, send_signal
from sdipt.runners.config import Tls
from sdipt.runners.driver.job_scripts import QUIET, WORKER_FLAGS, as_variables
from sdipt.runners.driver.keys import lacks_a_key, security_of, tls_address, worker_flags
from sdipt.runners.worker.machine import usable_cores
from sdipt.timeouts import scaled

_USUAL_FLAGS = ("--nthreads", "1", "--death-timeout", f"{scaled(60):g}", *WORKER_FLAGS)
_SHORTEST_PAUSE, _LONGEST_PAUSE = scaled(1.0), scaled(30.0)
_STARTED_SECONDS = 30.0  # a worker that fails sooner has failed to start
_CLOSING_SECONDS = 10.0
_USAGE_ERROR = 2


@dataclass
class _Worker:
    process: "subprocess.Popen[bytes] | None" = None
    #: When it started, or while it has no process, when it is to start.
    time: float = 0.0
    pause: float = _SHORTEST_PAUSE


def keep_workers(address: str, key: Path | None, count: int | None, flags: Sequence[str]) -> None:
    """Run until interrupted or terminated. Later ``flags`` override the usual ones."""
    if address.startswith("-"):
        raise InputError(f"put the scheduler's address before {address}")
    try:
        get_address_host_port(address, strict=False)
    except (ValueError, NotImplementedError):
        raise InputError(f"{address} is not a scheduler's address, such as tls://head:8786") from None
    if any(flag.startswith("--nworkers") for flag in flags):
        raise InputError("use --workers in place of --nworkers, so that each worker is restarted by itself")
    if key is not None:
        address = tls_address(address)
        security_of(tls := Tls(key=str(key)))
        flags = [*worker_flags(tls), *flags]
    elif lacks_a_key(address) and not any(flag.startswith("--tls-") for flag in flags):
        raise InputError(f"{address} takes only workers that have its key. Pass --key FILE.")
    workers = [_Worker() for _ in range(count or usable_cores())]
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            while True:
                for worker in workers:
                    _tend(worker, address, flags)
                time.sleep(0.5)
    finally:
        _close([worker.process for worker in workers if worker.process])


def _command(address: str, flags: Sequence[str]) -> list[str]:
    """Dask would listen on every interface. This takes only the one that leads to the scheduler."""
    if not any(flag.startswith(("--host", "--interface", "--listen-address")) for flag in flags):
        flags = ["--host", get_ip(get_address_host(address)), *flags]
    return [sys.executable, "-P", "-m", "distributed.cli.dask_worker", address, *_USUAL_FLAGS, *flags]


def _tend(worker: _Worker, address: str, flags: Sequence[str]) -> None:
    now = time.monotonic()
    if worker.process is None and now >= worker.time:
        worker.time = now
        worker.process = subprocess.Popen(
            _command(address, flags),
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
        log.warning(f"a worker has ended with status {status}, and starts again in {worker.pause:g} s.")


def _close(processes: Sequence["subprocess.Popen[bytes]"]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + _CLOSING_SECONDS
    for process in processes:
        with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
            process.wait(max(0, deadline - time.monotonic()))
        send_signal(-process.pid, signal.SIGKILL)
