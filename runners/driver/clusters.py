"""A Dask client for each engine."""

import logging
import math
import multiprocessing
import multiprocessing.forkserver
import multiprocessing.util
import os
import subprocess
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, chdir, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dask
from distributed import Client, LocalCluster, Security
from distributed.utils import get_mp_context

from sdipt.errors import InputError
from sdipt.runners.config import JOB_ENGINES, Cluster
from sdipt.runners.driver import schedulers
from sdipt.runners.driver.job_scripts import FORKED, QUIET, following_job, job_options, without_name
from sdipt.runners.driver.jobs import WORKER_SUFFIX, Jobs
from sdipt.runners.processes import Subreaper
from sdipt.runners.worker.machine import usable_cores
from sdipt.storage.sweeps import Heartbeat


@dataclass(frozen=True)
class Succession:
    """For one of a line of drivers: the file in which jobs look for its address, and the jobs left by the last."""

    address_file: Path
    jobs: Sequence[schedulers.Job]


@dataclass
class Pool:
    client: Client
    wait_seconds: float | None
    pin: bool
    jobs: Jobs | None
    #: The cores that each solve gets.
    threads: int = 1
    #: As the dispatcher last counted them.
    workers: int = 0

    def heartbeat(self, rate: float = 0.0) -> Heartbeat:
        if self.jobs is None:
            return Heartbeat(self.workers, rate)
        alive = self.jobs.alive
        return Heartbeat(self.workers, rate, self.jobs.engine, [j.number for j in alive], [j.name for j in alive])


@contextmanager
def connect(
    config: Cluster, threads: int, notify: Callable[[str], None], succession: Succession | None = None
) -> Iterator[Pool]:
    """A worker runs one solve at a time, on ``threads`` cores."""
    with ExitStack() as stack:
        logging.disable(logging.ERROR)  # failures reach the user as our own messages
        stack.callback(logging.disable, logging.NOTSET)
        stack.enter_context(dask.config.set({**QUIET, "distributed.admin.large-graph-warning-threshold": "8GB"}))
        target: Any = config.address
        jobs, crowded = None, config.engine == "local" and (config.workers or 0) * threads > usable_cores()
        if crowded:
            each = f" of {threads} threads" * (threads > 1)
            notify(f"{config.workers} workers{each} on {usable_cores()} cores will disturb each other's timings.")
        try:
            security = _security(config)
            if config.engine == "local":
                target, security = _local(config.workers or usable_cores() // threads, threads, stack), None
            elif config.engine in JOB_ENGINES:
                target, jobs = _queued(config, threads, security, succession, stack, notify)
            client = Client(target, security=security, set_as_default=False)
        except (OSError, RuntimeError, TypeError, ValueError) as error:
            place = f"connect to {config.address}" if config.address else f"start the {config.engine} cluster"
            cause = f" ({error.__cause__})" if error.__cause__ else ""
            raise InputError(f"cannot {place}: {error}{cause}") from None
        stack.callback(_close, client)
        has_dashboard = client.run_on_scheduler(find_spec, "bokeh") if config.address else find_spec("bokeh")
        if has_dashboard and "dashboard" in client.scheduler_info()["services"]:
            notify(f"dashboard: {client.dashboard_link}")
        yield Pool(client, config.wait_seconds, config.pin and not crowded, jobs, threads)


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


@cache
def _temporary_folder() -> tuple[Path, Subreaper]:
    """Give the folder of ``multiprocessing``, and a process that removes it however this one ends."""
    folder, unheard = Path(multiprocessing.util.get_temp_dir()), subprocess.DEVNULL
    return folder, Subreaper(folder, minimal=True, process_group=0, stdin=unheard, stdout=unheard, stderr=unheard)


def _local(workers: int, threads: int, stack: ExitStack) -> LocalCluster:
    """Give a cluster whose workers are yet to join, so that the first need not wait for the last."""
    forked, (folder, _) = False, _temporary_folder()
    with suppress(OSError), dask.config.set(FORKED), chdir("/"):  # the fork server imports from its working folder
        get_mp_context().set_forkserver_preload(["distributed.nanny", "pandas", "sdipt.runners.worker.task"])
        multiprocessing.forkserver.ensure_running()
        forked = True
    stack.enter_context(dask.config.set(FORKED if forked else {}))
    stack.enter_context(dask.config.set({"temporary-directory": str(folder)}))
    cluster = LocalCluster(
        n_workers=0,
        threads_per_worker=threads,
        processes=True,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        memory_limit=0,
        silence_logs=logging.CRITICAL,
        # Ctrl-C reaches every process of the terminal. It is the driver's job to close the workers.
        preload=["import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"],
    )
    stack.callback(_close, cluster)
    cluster.new_spec["options"]["dashboard"] = False  # its address stays, so that the worker's port is on loopback
    cluster.scale(workers)
    return cluster


def _queued(
    config: Cluster,
    threads: int,
    security: Security | None,
    succession: Succession | None,
    stack: ExitStack,
    notify: Callable[[str], None],
) -> tuple[Any, Jobs]:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # that the dashboard's usual port is taken
        cluster = schedulers.cluster_class(config.engine)(security=security, **job_options(config, threads))
    stack.callback(_close, cluster)
    job_class, (stem, options) = cluster.new_spec["cls"], without_name(config.engine, cluster.new_spec["options"])

    def make(name: str) -> Any:
        named = {**options, "name": name + WORKER_SUFFIX, "job_name": name}
        if succession:
            return following_job(job_class, named, succession.address_file)
        return job_class(cluster.scheduler.contact_address or cluster.scheduler_address, **named)

    if succession:
        succession.address_file.write_text(cluster.scheduler.contact_address or cluster.scheduler_address)
    wanted = math.ceil((config.workers or 1) / (options["cores"] // threads))
    jobs = Jobs(config.engine, wanted, stem, make, lambda: list(cluster.scheduler.aliases), notify)
    stack.callback(jobs.close)
    jobs.begin(succession.jobs if succession else ())
    return cluster, jobs
