"""A Dask client for each engine."""

import logging
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from typing import Any

import dask
from distributed import Client, LocalCluster, Security

from sdipt.errors import InputError
from sdipt.runners.config import Cluster
from sdipt.runners.worker.machine import usable_cores

# A profiler that wakes a hundred times a second would disturb the timings.
_SETTINGS = {"distributed.worker.profile.enabled": False, "distributed.admin.large-graph-warning-threshold": "8GB"}


@contextmanager
def connect(config: Cluster, notify: Callable[[str], None]) -> Iterator[Client]:
    with ExitStack() as stack:
        logging.disable(logging.ERROR)  # failures reach the user as our own messages
        stack.callback(logging.disable, logging.NOTSET)
        stack.enter_context(dask.config.set(_SETTINGS))
        target: Any = config.address
        try:
            security = _security(config)
            if config.engine != "remote":
                target = _local(config, notify) if config.engine == "local" else _slurm(config, security)
                stack.callback(_close, target)
            client = Client(target, security=security if config.engine != "local" else None, set_as_default=False)
        except (OSError, RuntimeError, TypeError, ValueError) as error:
            place = f"connect to {config.address}" if config.address else f"start the {config.engine} cluster"
            cause = f" ({error.__cause__})" if error.__cause__ else ""
            raise InputError(f"cannot {place}: {error}{cause}") from None
        stack.callback(_close, client)
        has_dashboard = client.run_on_scheduler(find_spec, "bokeh") if config.address else find_spec("bokeh")
        if has_dashboard and "dashboard" in client.scheduler_info()["services"]:
            notify(f"dashboard: {client.dashboard_link}")
        yield client


def _close(thing: Any) -> None:
    with suppress(Exception):  # it may be the very thing that failed
        thing.close(timeout=10)


def _security(config: Cluster) -> Security | None:
    """With no ``cluster.tls``, Dask's own ``distributed.comm.tls`` settings apply."""
    tls = config.tls
    if not (tls.ca_file or tls.cert or tls.key):
        if str(config.address).startswith("tls://") and not dask.config.get("distributed.comm.tls.ca-file", None):
            raise ValueError("it needs cluster.tls.ca_file, cluster.tls.cert and cluster.tls.key")
        return None
    for key, path in vars(tls).items():
        if path and not os.path.isfile(path):
            raise ValueError(f"cluster.tls.{key}: there is no file {path}")
    roles = ("client", "scheduler", "worker")
    files = {f"tls_{role}_{key}": getattr(tls, key) for role in roles for key in ("cert", "key")}
    return Security(require_encryption=True, tls_ca_file=tls.ca_file, **files)


def _local(config: Cluster, notify: Callable[[str], None]) -> LocalCluster:
    workers = config.workers or usable_cores()
    if workers > usable_cores():
        notify(f"{workers} workers on {usable_cores()} cores will disturb each other's timings.")
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        memory_limit=0,
        silence_logs=logging.CRITICAL,
        # Ctrl-C reaches every process of the terminal. It is the driver's job to close the workers.
        preload=["import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"],
    )


def _slurm(config: Cluster, security: Security | None) -> Any:
    try:
        from dask_jobqueue import SLURMCluster
    except ImportError:
        raise ValueError("it needs the hpc extra: pip install '.[hpc]' in the sdipt folder") from None
    if not shutil.which("sbatch"):
        raise ValueError("sbatch is not on the PATH. Run this on a Slurm login node")
    cluster = SLURMCluster(security=security, **config.slurm)
    # Adapting between equal bounds replaces the jobs that reach their wall time.
    cluster.adapt(minimum=config.workers or 1, maximum=config.workers or 1)
    return cluster
