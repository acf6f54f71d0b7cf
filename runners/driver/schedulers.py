"""Talking to a batch scheduler: submitting a job, reading the queue, and cancelling.

Sites wrap these commands and add to what they print, so no reply is taken as proof. Every job has a random name, and
belongs to a sweep only if the queue shows it under that name.
"""

import getpass
import importlib
import inspect
import os
import pwd
import re
import secrets
import shlex
import shutil
import string
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from sdipt.errors import InputError
from sdipt.storage.liveness import SLURM_STUCK, slurm_job, without_filters
from sdipt.timeouts import scaled

_RANDOM_CHARACTERS = 7
_REPLY_SECONDS = 60.0
_CANCEL_PAUSES = tuple(map(scaled, (0.3, 1.0, 2.0, 4.0)))
# The request may have reached the scheduler, though its answer did not come back.
_NO_ANSWER = re.compile(r"timed? ?out|zero bytes|connection reset|end of file|unable to (send|receive)", re.IGNORECASE)


@dataclass(frozen=True)
class _Scheduler:
    #: How the names of dask-jobqueue's classes begin.
    prefix: str
    #: Patterns for the whole line of the reply that holds a new job's number, the surest first.
    replies: tuple[str, ...]
    #: A command that prints a line for each of the user's jobs, with its number first, and its name and state.
    queue: str
    #: What marks the line of a job that has ended or is ending.
    ending: str
    cancel_by_name: str
    #: What marks the line of a job that is held or in error, and so never starts by itself. Its group is the state.
    stuck: str
    #: Where that line lacks the reason: a command that tells of one job, and a pattern for the reason in its reply.
    explain: str = ""
    reason: str = ""
    #: Whether the queue shows only the first nine or ten characters of a name.
    cuts_names: bool = False


_SCHEDULERS = {
    "slurm": _Scheduler(
        prefix="SLURM",
        replies=(r"Submitted batch job (\d+)(?: on cluster (\S+))?", r"(\d+)(?:;(\S+))?"),
        queue="squeue --noheader --all --format=%i|%j|%T|%r --user={user}",
        ending=r"\|(COMPLETING|COMPLETED|CANCELLED)(\||$)",
        cancel_by_name="scancel --name={name}",
        stuck=SLURM_STUCK,
    ),
    "pbs": _Scheduler(
        prefix="PBS",
        replies=(r"(\d+)\.[A-Za-z][\w.-]*", r"(\d+)"),
        queue="qstat -u {user}",
        ending=r" [CEF] +\S+$",
        cancel_by_name="qdel $(qselect -N {name})",
        stuck=r" (H) +\S+$",
        explain="qstat -f {number}",
        reason=r"^ *(?:comment|Hold_Types) = (.*(?:\n\t.*)*)",
        cuts_names=True,
    ),
    "sge": _Scheduler(
        prefix="SGE",
        replies=(r"Your job (\d+) \(.*", r"(\d+)"),
        queue="qstat -u {user} -s a",
        ending=r" d\w* +\d\d/",
        cancel_by_name="qdel {name}",
        stuck=r" (E\w*|h\w*w\w*) +\d\d/",
        explain="qstat -j {number}",
        reason=r"^error reason +\d*:? *(.*)",
        cuts_names=True,
    ),
    "lsf": _Scheduler(
        prefix="LSF",
        replies=(r"Job <(\d+)> is submitted.*",),
        queue="bjobs -noheader -o 'jobid job_name:200 stat'",
        ending=r" (DONE|EXIT|ZOMBI)$",
        cancel_by_name="bkill -J {name} 0",
        stuck=r" (PSUSP)$",
        explain="bjobs -p {number}",
        reason=r"^ +(\S.*);",
    ),
    "htcondor": _Scheduler(
        prefix="HTCondor",
        replies=(r"\d+ job\(s\) submitted to cluster (\d+)\.?",),
        queue="condor_q -af:j JobBatchName JobStatus",
        ending=r" [34]$",
        cancel_by_name="condor_rm -constraint 'regexp(\"{name}\", JobBatchName)'",
        stuck=r" (5)$",
        explain="condor_q {number} -af HoldReason",
        reason=r"^(.+)",
    ),
}


class Refused(InputError):
    """The scheduler says that it did not take a job. The message has its own words."""


@dataclass
class Job:
    name: str
    #: Empty while it is unknown. A job on another of Slurm's clusters has ``NUMBER;CLUSTER``.
    number: str = ""
    #: Whether the queue has ever shown it. If so, it has ended once the queue no longer does.
    seen: bool = True


@dataclass(frozen=True)
class Queue:
    engine: str
    #: The line of each of the user's jobs that waits or runs, by number.
    lines: Mapping[str, str]

    def named(self, name: str) -> list[str]:
        """Give the numbers of the jobs that have the random part of this name."""
        cut = _SCHEDULERS[self.engine].cuts_names
        part = name[: _RANDOM_CHARACTERS + 2] if cut else name[-_RANDOM_CHARACTERS - 1 :]
        return [number for number, line in self.lines.items() if part in line]

    def is_stuck(self, number: str) -> bool:
        return bool(re.search(_SCHEDULERS[self.engine].stuck, self.lines.get(number, "")))

    def why_stuck(self, number: str) -> str:
        """Say that a job is stuck, with its state and the reason that the scheduler gives."""
        scheduler = _SCHEDULERS[self.engine]
        said = [state.replace("|", ", ") for state in re.findall(scheduler.stuck, self.lines[number])]
        if scheduler.explain:
            with suppress(OSError, subprocess.SubprocessError):
                reply = _run(scheduler.explain.format(number=number).split(), without_filters()).stdout
                said += [reason.replace("\n\t", "") for reason in re.findall(scheduler.reason, reply, re.MULTILINE)]
        return f"job {number} is held or in error, and cannot start (state {'; '.join(said)})"


def cluster_class(engine: str) -> Any:
    try:
        return getattr(importlib.import_module("dask_jobqueue"), f"{_SCHEDULERS[engine].prefix}Cluster")
    except ImportError:
        raise InputError(f"cluster={engine} needs the hpc extra: pip install '.[hpc]' in the sdipt folder") from None


def check_present(engine: str) -> None:
    if not shutil.which(program := cluster_class(engine).job_cls.submit_command):
        raise InputError(f"{program} is not on the PATH. Use cluster={engine} on a login node of the cluster.")


def check_options(engine: str, options: Mapping[str, Any]) -> None:
    """Have dask-jobqueue describe a job, so that it refuses now what it would refuse in the driver."""
    cluster = cluster_class(engine)
    of_the_cluster = inspect.signature(cluster.__init__).parameters
    try:
        cluster.job_cls(
            "tls://scheduler", **{key: value for key, value in options.items() if key not in of_the_cluster}
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"cluster.{engine}: {error}") from None


def job_name(engine: str, stem: str | None, random: str | None = None) -> str:
    """Give a name that no other job has, with its random part where the queue will show it."""
    random = random or "".join(secrets.choice(string.ascii_lowercase) for _ in range(_RANDOM_CHARACTERS))
    stem = stem and re.sub(r"[^\w.-]", "_", stem)
    if _SCHEDULERS[engine].cuts_names:
        return f"sd{random[:_RANDOM_CHARACTERS]}" + (f"-{stem}" if stem else "")
    return f"{stem or 'sdipt'}-{random[:_RANDOM_CHARACTERS]}"


def _run(command: Sequence[str], environment: Mapping[str, str], given: str = "") -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command, env=environment, input=given, capture_output=True, errors="replace", timeout=_REPLY_SECONDS
    )


def submit(
    engine: str, command: Sequence[str], script: str, environment: Mapping[str, str], *, as_input: bool = False
) -> str:
    """Queue a job and give its number. That is empty if the reply leaves open whether the job was queued."""
    try:
        with tempfile.NamedTemporaryFile("w", suffix=".sh") as file:
            file.write(script)
            file.flush()
            done = _run(command, environment, script) if as_input else _run([*command, file.name], environment)
    except subprocess.TimeoutExpired:
        return ""
    except OSError as error:
        raise Refused(f"cannot call {command[0]}: {error}") from None
    if done.returncode and not _NO_ANSWER.search(done.stderr):
        raise Refused(f"{command[0]} refused a job: {' '.join((done.stderr or done.stdout).split())}")
    for pattern in () if done.returncode else _SCHEDULERS[engine].replies:
        found = (re.fullmatch(pattern, line.strip()) for line in done.stdout.splitlines())
        if numbers := {";".join(filter(None, match.groups())) for match in found if match}:
            return numbers.pop() if len(numbers) == 1 else ""
    return ""


def read_queue(engine: str, jobs: Iterable[Job]) -> Queue | None:
    """Ask wherever these jobs may be. Gives ``None`` if the scheduler does not answer."""
    scheduler, lines = _SCHEDULERS[engine], {}
    clusters = {job.number.partition(";")[2] for job in jobs if job.number}
    if engine == "slurm":
        clusters |= set(os.environ.get("SBATCH_CLUSTERS", "").split(",")) - {""}
    for asked in sorted(clusters) or [""]:
        try:
            command = shlex.split(scheduler.queue.format(user=shlex.quote(_user())))
            done = _run(command + [f"--clusters={asked}"] * bool(asked), without_filters())
        except (OSError, KeyError, subprocess.SubprocessError):
            return None
        if done.returncode and "No unfinished job found" not in done.stderr:  # which LSF counts as a failure
            return None
        cluster = asked
        for line in map(str.strip, done.stdout.splitlines()):
            if asked and line.startswith("CLUSTER: "):
                cluster = line.removeprefix("CLUSTER: ")
            elif (number := re.match(r"\d+", line)) and not re.search(scheduler.ending, line):
                lines[number[0] + f";{cluster}" * bool(cluster)] = line
    return Queue(engine, lines)


def _user() -> str:
    """After ``su``, the environment may name another user, whose queue would not show our jobs."""
    with suppress(KeyError):
        return pwd.getpwuid(os.getuid()).pw_name
    return getpass.getuser()


def cancel(engine: str, jobs: Sequence[Job], command: str | None = None) -> list[str]:
    """Cancel those that the queue shows under their names, and give a note on each job that may remain.

    A cancelling command may fail and still return 0, so only the queue tells whether it worked.
    """
    if not jobs:
        return []
    command = command or _SCHEDULERS[engine].cancel_by_name.split()[0]
    shown: set[str] = set()
    for pause in (*_CANCEL_PAUSES, 0.0):
        queue = read_queue(engine, jobs)
        named = {job.name: queue.named(job.name) for job in jobs} if queue else {}
        shown |= {name for name, numbers in named.items() if numbers}
        left = sorted({number for numbers in named.values() for number in numbers})
        if not pause or (queue and not left):
            break
        cancel_numbers(engine, left, command)
        time.sleep(pause)
    notes = [f"a job is still queued. Cancel it with: {shlex.join(words)}" for words in _cancel_commands(command, left)]
    for job in (job for job in jobs if job.name not in shown):
        by_number = "".join(map(shlex.join, _cancel_commands(command, [job.number])))
        if queue and job.number in queue.lines:
            notes.append(f"job {job.number} lacks the name that it was given. If it is this sweep's, use: {by_number}")
        elif not queue or not job.seen:
            by_name = _SCHEDULERS[engine].cancel_by_name.format(name=job.name)
            way = by_number if job.number and job.seen else by_name
            notes.append(f"job {job.number or job.name} may still be queued. Cancel it with: {way}")
    return notes


def cancel_numbers(engine: str, numbers: Iterable[str], command: str | None = None) -> None:
    """Ask once that jobs be cancelled which the queue has shown under their names."""
    for words in _cancel_commands(command or _SCHEDULERS[engine].cancel_by_name.split()[0], numbers):
        with suppress(OSError, subprocess.SubprocessError):
            _run(words, without_filters())


def _cancel_commands(command: str, numbers: Iterable[str]) -> list[list[str]]:
    by_cluster = defaultdict(list)
    for number in numbers:
        plain, flags = slurm_job(number)
        by_cluster[flags].append(plain)
    return [[*shlex.split(command), *flags, *plain] for flags, plain in by_cluster.items()]
