"""Talking to a batch scheduler, and what goes into the job scripts of workers beyond the user's own settings.

dask-jobqueue writes the scripts, and knows how to submit and cancel them.
"""

import asyncio
import contextlib
import getpass
import importlib
import math
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import dask

from sdipt.errors import InputError
from sdipt.runners.config import Cluster

# For each engine: how dask-jobqueue's classes begin, and a command that starts a line with each job's number.
_SCHEDULERS = {
    "slurm": ("SLURM", "squeue --noheader --all --format=%i --user={user}"),
    "pbs": ("PBS", "qstat -u {user}"),
    "sge": ("SGE", "qstat -u {user}"),
    "lsf": ("LSF", "bjobs -noheader -o jobid"),
    "htcondor": ("HTCondor", "condor_q -af:j"),
}
#: Dask's own watching wakes a worker a hundred times a second, which would disturb the timings.
QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.cycle": "10s",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.system-monitor.disk": False,
    "distributed.admin.system-monitor.gil.enabled": False,
}
#: Forked workers start at once, and share the memory of their libraries.
FORKED = {"distributed.worker.multiprocessing-method": "forkserver"}

# The file is empty between two drivers, for which a job waits ten minutes, and is gone when the sweep is over.
_FOLLOW_DRIVERS = """last=
while :; do
for _ in $(seq 300); do address=$(cat {file}) || exit 0; [ -n "$address" ] && break; sleep 2; done
[ -n "$address" ] && [ "$address" != "$last" ] || exit 0
last=$address"""


class Refused(InputError):
    """The scheduler did not take a job. The message has its own words."""


def cluster_class(engine: str) -> Any:
    try:
        return getattr(importlib.import_module("dask_jobqueue"), f"{_SCHEDULERS[engine][0]}Cluster")
    except ImportError:
        raise InputError(f"cluster={engine} needs the hpc extra: pip install '.[hpc]' in the sdipt folder") from None


def check_present(engine: str) -> None:
    if not shutil.which(program := cluster_class(engine).job_cls.submit_command):
        raise InputError(f"{program} is not on the PATH. Use cluster={engine} on a login node of the cluster.")


def submit(job: Any) -> str:
    """Queue one of dask-jobqueue's jobs, and give its number."""
    try:
        asyncio.run(job.start())
    except (RuntimeError, ValueError, OSError) as error:
        said = str(error).rpartition("stderr:")[2].strip() or str(error)
        raise Refused(f"{job.submit_command.split()[0]} refused a job: {' '.join(said.split())}") from None
    return str(job.job_id)


def submit_to_slurm(script: str, flags: Sequence[str], environment: Mapping[str, str]) -> str:
    with tempfile.NamedTemporaryFile("w", suffix=".sh") as file:
        file.write(script)
        file.flush()
        done = subprocess.run(["sbatch", *flags, file.name], env=environment, capture_output=True, text=True)
    if done.returncode or not (number := re.search(r"\d+", done.stdout)):
        raise Refused(f"sbatch refused a job: {' '.join(done.stderr.split())}")
    return number[0]


def slurm_seconds_left(job: str) -> float:
    """Ask how long a running job may go on. That is for ever if it has no limit, or Slurm does not say."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        left = subprocess.run(
            ["squeue", "-h", "-o", "%L", "-j", job], capture_output=True, text=True, timeout=60
        ).stdout
        if parts := re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):(\d+)", left.strip()):
            return sum(int(part or 0) * unit for part, unit in zip(parts.groups(), (86400, 3600, 60, 1), strict=True))
    return math.inf


def queued_jobs(engine: str) -> set[str] | None:
    """Give the numbers of this user's jobs that wait or run, or ``None`` if the scheduler does not answer."""
    try:
        command = _SCHEDULERS[engine][1].format(user=getpass.getuser()).split()
        printed = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout
    except (OSError, KeyError, subprocess.SubprocessError):
        return None
    return set(re.findall(r"^\s*(\d+)", printed, re.MULTILINE))


def cancel(engine: str, jobs: Sequence[str], command: str | None = None) -> bool:
    """Cancel jobs, of which any may have ended. Tells whether the scheduler could be asked."""
    if not jobs:
        return True
    with contextlib.suppress(OSError, subprocess.SubprocessError, InputError):
        words = shlex.split(command or cluster_class(engine).job_cls.cancel_command)
        subprocess.run([*words, *jobs], capture_output=True, timeout=60)
        return True
    return False


def job_options(config: Cluster, threads: int) -> dict[str, Any]:
    """Give the arguments of dask-jobqueue's cluster.

    A job has at least ``threads`` cores, and a worker for each so many, unless ``processes`` asks for fewer.
    """
    options = {key: value for key, value in getattr(config, config.engine).items() if key != "n_workers"}

    def given(key: str) -> Any:
        usual = dask.config.get(f"jobqueue.{config.engine}.{key.replace('_', '-')}", None)
        return usual if options.get(key) is None else options[key]

    cores = given("cores")
    processes = options.get("processes") or cores
    if not (type(cores) is type(processes) is int and 0 < processes <= cores):
        raise InputError(f"cluster.{config.engine}.cores must be a whole number from 1, and processes at most that")
    cores = max(cores, threads)
    processes = min(processes, cores // threads)
    settings = {**QUIET, **(FORKED if processes > 1 else {})}
    exports = " ".join(f"DASK_{k.upper().replace('.', '__').replace('-', '_')}={v}" for k, v in settings.items())
    return options | {
        "cores": cores,
        "processes": processes,
        # -P keeps the working folder off the import path, so that nothing in it shadows a library.
        "python": given("python") or f"{shlex.quote(sys.executable)} -P",
        "job_script_prologue": [*(given("job_script_prologue") or given("env_extra") or []), f"export {exports}"],
        # The memory is the solver's, and is limited by limits.memory_mb.
        "worker_extra_args": ["--memory-limit 0 --no-dashboard", *(given("worker_extra_args") or given("extra") or [])],
    }


def following_job(job_class: Any, options: Mapping[str, Any], name: str, address_file: Path) -> Any:
    """Give a job that keeps its place in the queue, and its node, while one driver hands over to the next."""

    class Following(job_class):  # type: ignore[misc]
        def job_script(self) -> str:
            return f"{super().job_script().rstrip()}\ndone\n"

    prologue = [*options["job_script_prologue"], _FOLLOW_DRIVERS.format(file=shlex.quote(str(address_file)))]
    return Following('"$address"', name=name, **{**options, "job_script_prologue": prologue})
