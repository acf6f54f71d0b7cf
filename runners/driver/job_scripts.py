"""What goes into the job scripts of workers beyond the user's own settings. dask-jobqueue writes the scripts."""

import re
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import dask

from sdipt.errors import InputError
from sdipt.runners.config import Cluster

#: Dask's own watching wakes a worker a hundred times a second, which would disturb the timings.
QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.cycle": "10s",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.system-monitor.disk": False,
    "distributed.admin.system-monitor.gil.enabled": False,
}
#: The memory is the solver's, and is limited by limits.memory_mb. Without a dashboard a worker still serves HTTP.
WORKER_FLAGS = ("--memory-limit", "0", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
#: Forked workers start at once, and share the memory of their libraries.
FORKED = {"distributed.worker.multiprocessing-method": "forkserver"}

_NAMING = {"slurm": "-J|--job-name", "pbs": "-N", "sge": "-N", "lsf": "-J"}
# The file is empty between two drivers, for which a job waits ten minutes, and is gone when the sweep is over.
_FOLLOW_DRIVERS = """last=
while :; do
for _ in $(seq 300); do address=$(cat {file}) || exit 0; [ -n "$address" ] && break; sleep 2; done
[ -n "$address" ] && [ "$address" != "$last" ] || exit 0
last=$address"""


def as_variables(settings: Mapping[str, Any]) -> dict[str, str]:
    """Give Dask's settings as it reads them from the environment."""
    return {f"DASK_{key.upper().replace('.', '__').replace('-', '_')}": str(value) for key, value in settings.items()}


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
    exports = " ".join(f"{name}={value}" for name, value in as_variables(settings).items())
    return options | {
        "cores": cores,
        "processes": processes,
        # -P keeps the working folder off the import path, so that nothing in it shadows a library.
        "python": given("python") or f"{shlex.quote(sys.executable)} -P",
        "job_script_prologue": [*(given("job_script_prologue") or given("env_extra") or []), f"export {exports}"],
        "worker_extra_args": [*WORKER_FLAGS, *(given("worker_extra_args") or given("extra") or [])],
    }


def scheduler_options(config: Cluster) -> dict[str, Any]:
    """Dask would serve the scheduler's web pages on every interface."""
    given = getattr(config, config.engine).get("scheduler_options")
    usual = dask.config.get(f"jobqueue.{config.engine}.scheduler-options", None)
    return {"dashboard_address": "127.0.0.1:8787", **(given or usual or {})}


def without_name(engine: str, options: Mapping[str, Any]) -> tuple[str | None, dict[str, Any]]:
    """Give the name that the config asks for its jobs, and the options without any directive that would set it."""
    name, rest = options.get("job_name"), dict(options)
    for key in (key for key in ("job_extra", "job_extra_directives") if options.get(key)):
        if isinstance(directives := options[key], Mapping):  # as HTCondor has them
            name = directives.get("batch_name", name)
            rest[key] = {setting: value for setting, value in directives.items() if setting != "batch_name"}
        elif engine in _NAMING:
            found = [re.fullmatch(rf"\s*(?:{_NAMING[engine]})[= ]*(\S+)\s*", str(line)) for line in directives]
            name = next((match[1].strip("\"'") for match in reversed(found) if match), name)
            rest[key] = [line for line, match in zip(directives, found, strict=True) if not match]
    return None if name is None else str(name), rest


def following_job(job_class: Any, options: Mapping[str, Any], address_file: Path) -> Any:
    """Give a job that keeps its place in the queue, and its node, while one driver hands over to the next."""

    class Following(job_class):  # type: ignore[misc]
        def job_script(self) -> str:
            return f"{super().job_script().rstrip()}\ndone\n"

    prologue = [*options["job_script_prologue"], _FOLLOW_DRIVERS.format(file=shlex.quote(str(address_file)))]
    return Following('"$address"', **{**options, "job_script_prologue": prologue})
