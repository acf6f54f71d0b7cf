"""The Slurm job in which the driver of a submitted sweep runs."""

import math
import os
import re
import shlex
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sdipt.errors import InputError
from sdipt.logs import log
from sdipt.runners.config import Cluster
from sdipt.runners.driver import schedulers, slurm
from sdipt.runners.driver.job_scripts import without_name
from sdipt.runners.driver.schedulers import Job, Refused
from sdipt.storage.liveness import slurm_job
from sdipt.timeouts import scaled

# Of the workers' settings, those that say who runs a job and where. The others describe what a worker needs.
_SHARED_WITH_THE_DRIVER = (
    *("queue", "account", "project", "walltime", "shebang"),
    *("job_script_prologue", "env_extra", "job_directives_skip", "header_skip"),
)
_OF_THE_WORKERS_ALONE = (
    *("--exclusive", "--gres", "--gpus", "-G", "--mem", "--cpus", "-c", "--ntasks", "-n"),
    *("--output", "-o", "--job-name", "-J"),
)
_FLAGS = {"walltime": "-t", "queue": "-p", "account": "-A"}
_LOOKING_PAUSES = tuple(map(scaled, (0, 1, 2, 4, 8)))


def _skips(options: Mapping[str, Any], line: str) -> bool:
    return any(words in line for words in options.get("job_directives_skip") or options.get("header_skip") or ())


@dataclass(frozen=True)
class DriverJob:
    """All the drivers of one submission have one name, which ends with the start of its ticket."""

    cluster: Cluster
    sweep: int
    ticket: str
    command: Sequence[str]
    log: Path
    environment: Mapping[str, str]

    def _options(self) -> dict[str, Any]:
        workers = self.cluster.slurm
        options = {key: value for key, value in workers.items() if key in _SHARED_WITH_THE_DRIVER}
        options["job_extra_directives"] = [
            directive
            for directive in workers.get("job_extra_directives") or workers.get("job_extra") or []
            if not directive.startswith(_OF_THE_WORKERS_ALONE)
        ]
        options |= {"cores": 1, "memory": "4GB", "processes": 1}
        options |= {key: value for key, value in self.cluster.driver.items() if value is not None}
        for key, flag in _FLAGS.items():  # what is set for the driver holds, even if the workers skip that directive
            if (value := self.cluster.driver.get(key)) is not None and _skips(options, f"#SBATCH {flag} {value}"):
                options["job_extra_directives"] = [*options["job_extra_directives"], f"{flag} {value}"]
        stem, options = without_name("slurm", options)
        return options | {"job_name": schedulers.job_name("slurm", stem or f"sdipt-{self.sweep}", self.ticket)}

    @property
    def name(self) -> str:
        return str(self._options()["job_name"])

    def _described(self) -> Any:
        """Give dask-jobqueue's job, of which the header is used."""
        try:
            return schedulers.cluster_class("slurm").job_cls(**self._options())
        except (TypeError, ValueError) as error:
            raise InputError(f"cluster.driver: {error}") from None

    def wall_seconds(self) -> float:
        """Give the wall time that the job asks for."""
        asked = re.findall(r"\s(?:-t|--time)[= ]?(\d\S*)", self._described().job_header)
        return slurm.wall_seconds(asked[-1] if asked else os.environ.get("SBATCH_TIMELIMIT", "")) or math.inf

    def own_number(self) -> str | None:
        """In such a job, give its number, with its cluster if it was sent to one."""
        number, cluster = os.environ.get("SLURM_JOB_ID"), os.environ.get("SLURM_CLUSTER_NAME")
        sent = os.environ.get("SBATCH_CLUSTERS") or re.search(r"\s(-M|--cluster)", self._described().job_header)
        return f"{number};{cluster}" if number and cluster and sent else number

    def queue(self, after: str | None = None) -> str:
        """Queue the job, to start once the job ``after`` has ended, and give its number."""
        job, options = self._described(), self._options()
        output = str(self.log).replace("%", "%%")
        flags = ["--export=ALL", "--open-mode=append", f"--output={output}", f"--error={output}"]
        ignored = slurm.overriding_variables(f"{job.job_header}\n#SBATCH {' '.join(flags)}", self.environment)
        flags.append(f"--job-name={self.name}")
        if after:
            before, on_its_cluster = slurm_job(after)
            flags += [f"--dependency=afterany:{before}", *on_its_cluster]
            if found := self._find(Job(self.name, after), after):  # from an earlier try that seemed to fail
                return found
        elif ignored:
            log.warning(slurm.ignored_notice(ignored))
        # What the driver's job overrides may still hold for the workers' jobs, which it submits.
        exports = [f"export {name}={shlex.quote(value)}" for name, value in ignored.items()]
        prologue = options.get("job_script_prologue") or options.get("env_extra") or []
        script = [job.shebang, job.job_header, *exports, *prologue, f"exec {shlex.join(self.command)}\n"]
        environment = {name: value for name, value in self.environment.items() if name not in ignored}
        number = schedulers.submit("slurm", ["sbatch", *flags], "\n".join(script), environment)
        for pause in _LOOKING_PAUSES:
            time.sleep(pause)
            if number := self._find(Job(self.name, number or after or ""), after) or number:
                return number
        raise Refused(
            "sbatch did not say whether it queued the driver's job, and the queue does not show it."
            f" Should it turn up, cancel it with: scancel --name={self.name} --state=PENDING"
        )

    @staticmethod
    def _find(job: Job, other_than: str | None) -> str | None:
        """Raises ``Refused`` for a job that is held."""
        queue = schedulers.read_queue("slurm", [job])
        numbers = queue.named(job.name) if queue else []
        found = next((number for number in numbers if slurm_job(number)[0] != slurm_job(other_than or "")[0]), None)
        if queue and found and queue.is_stuck(found):
            schedulers.cancel_numbers("slurm", [found])
            raise Refused(f"the driver's {queue.why_stuck(found)}. It is cancelled.")
        return found
