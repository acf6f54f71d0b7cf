"""A Dask client for each engine. Every scheduler that is started here takes only those who have the sweep's key."""

import logging
import math
import multiprocessing
import multiprocessing.forkserver
import multiprocessing.util
import shlex
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, chdir, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dask
from distributed import Client, LocalCluster, Scheduler
from distributed.utils import get_mp_context

from sdipt.errors import InputError
from sdipt.logs import log, muted
from sdipt.runners.config import JOB_ENGINES, Cluster, Tls
from sdipt.runners.driver import schedulers
from sdipt.runners.driver.job_scripts import FORKED, QUIET, following_job, job_options, scheduler_options, without_name
from sdipt.runners.driver.jobs import WORKER_SUFFIX, Jobs
from sdipt.runners.driver.keys import key_in, lacks_a_key, security_of, tls_address, worker_flags
from sdipt.runners.processes import Subreaper
from sdipt.runners.worker.machine import usable_cores
from sdipt.storage.sweeps import Heartbeat

_DASKS_LOGGERS = ("distributed", "dask_jobqueue", "tornado", "bokeh", "asyncio")


@dataclass(frozen=True)
class Succession:
    """For one of a line of drivers: the file in which jobs look for its address, their key, and the jobs themselves."""

    address_file: Path
    key_folder: Path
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


def check_cluster(config: Cluster, threads: int) -> None:
    """Refuse a cluster that is absent or ill configured, as far as that shows without starting or reaching it."""
    if config.engine == "local" and threads > usable_cores():
        raise InputError(f"limits.threads is {threads}, but only {usable_cores()} of this machine's cores may be used")
    if config.engine != "local" and config.tls.is_given:
        security_of(config.tls)
    elif lacks_a_key(str(config.address)):
        raise InputError(f"cannot connect to {config.address} without its key. Add cluster.tls.key=FILE.")
    if config.engine in JOB_ENGINES:
        schedulers.check_present(config.engine)
        schedulers.check_options(config.engine, job_options(config, threads))


@contextmanager
def connect(config: Cluster, threads: int, succession: Succession | None = None) -> Iterator[Pool]:
    """A worker runs one solve at a time, on ``threads`` cores."""
    with ExitStack() as stack:
        stack.enter_context(muted(*_DASKS_LOGGERS))  # failures reach the user as our own messages
        stack.enter_context(dask.config.set({**QUIET, "distributed.admin.large-graph-warning-threshold": "8GB"}))
        target: Any = config.address
        jobs, crowded = None, config.engine == "local" and (config.workers or 0) * threads > usable_cores()
        if crowded:
            each = f" of {threads} threads" * (threads > 1)
            log.warning(f"{config.workers} workers{each} on {usable_cores()} cores will disturb each other's timings.")
        try:
            security = None
            if config.engine == "local":
                target = _local(config.workers or usable_cores() // threads, threads, stack)
            elif config.engine in JOB_ENGINES:
                target, jobs = _queued(config, threads, succession, stack)
            elif config.tls.is_given:
                target, security = tls_address(target), security_of(config.tls)
            client = Client(target, security=security, set_as_default=False)
        except (OSError, RuntimeError, TypeError, ValueError) as error:
            place = f"connect to {config.address}" if config.address else f"start the {config.engine} cluster"
            cause = f" ({error.__cause__})" if error.__cause__ else ""
            raise InputError(f"cannot {place}: {error}{cause}") from None
        stack.callback(_close, client)
        if not config.address and find_spec("bokeh"):
            _name_dashboard(target.scheduler)
        yield Pool(client, config.wait_seconds, config.pin and not crowded, jobs, threads)


def _close(thing: Any) -> None:
    with suppress(Exception):  # it may be the very thing that failed
        thing.close(timeout=10)


def _name_dashboard(scheduler: Scheduler) -> None:
    """Dask's own link would name the scheduler's host, though the pages are served on loopback."""
    if "dashboard" in scheduler.services:
        server: Any = scheduler.http_server
        log.info(f"dashboard: http://{server.address}:{server.port}/status")


def _removed_at_the_end(folder: Path) -> Subreaper:
    """Give a process that removes the folder however this one ends."""
    unheard = subprocess.DEVNULL
    return Subreaper.spawn(folder, process_group=0, stdin=unheard, stdout=unheard, stderr=unheard)


def _new_key(within: Path, stack: ExitStack) -> Tls:
    """Give a key that lasts as long as the cluster."""
    folder = Path(tempfile.mkdtemp(prefix=".sdipt-", dir=within)).absolute()
    stack.callback(_removed_at_the_end(folder).close)
    return key_in(folder)


@cache
def _temporary_folder() -> tuple[Path, Subreaper]:
    """Give the folder of ``multiprocessing``, and a process that removes it however this one ends."""
    folder = Path(multiprocessing.util.get_temp_dir())
    return folder, _removed_at_the_end(folder)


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
        protocol="tls://",
        security=security_of(_new_key(folder, stack)),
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
    succession: Succession | None,
    stack: ExitStack,
) -> tuple[Any, Jobs]:
    settings: dict[str, Any] = job_options(config, threads) | {"scheduler_options": scheduler_options(config)}
    if config.tls.is_given:
        tls = config.tls
    elif succession:
        tls = key_in(succession.key_folder)
    else:
        tls = _new_key(Path(settings.get("shared_temp_directory") or "."), stack)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # that the dashboard's usual port is taken
        cluster = schedulers.cluster_class(config.engine)(security=security_of(tls), **settings)
    stack.callback(_close, cluster)
    job_class, (stem, options) = cluster.new_spec["cls"], without_name(config.engine, cluster.new_spec["options"])
    # dask-jobqueue would write the key's path into the script without quotes.
    options |= {"security": None, "worker_extra_args": [*options["worker_extra_args"], shlex.join(worker_flags(tls))]}

    def make(name: str) -> Any:
        named = {**options, "name": name + WORKER_SUFFIX, "job_name": name}
        if succession:
            return following_job(job_class, named, succession.address_file)
        return job_class(cluster.scheduler.contact_address or cluster.scheduler_address, **named)

    if succession:
        succession.address_file.write_text(cluster.scheduler.contact_address or cluster.scheduler_address)
    wanted = math.ceil((config.workers or 1) / (options["cores"] // threads))
    jobs = Jobs(config.engine, wanted, stem, make, lambda: list(cluster.scheduler.aliases))
    stack.callback(jobs.close)
    jobs.begin(succession.jobs if succession else ())
    return cluster, jobs
