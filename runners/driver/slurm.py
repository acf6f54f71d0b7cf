"""What is particular to Slurm: the variables that override a job's script, and the time that a job has left."""

import math
import re
import subprocess
from collections.abc import Mapping
from contextlib import suppress

from sdipt.storage.liveness import without_filters

# A variable is SBATCH_ and its option's long name, but for these. See "Input environment variables" in man sbatch.
_MEMORY = ("SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU")
_REQUEUE = ("SBATCH_REQUEUE", "SBATCH_NO_REQUEUE")
_VARIABLES = {
    "time": ("SBATCH_TIMELIMIT",),
    "clusters": ("SBATCH_CLUSTERS", "SLURM_CLUSTERS"),
    "hint": ("SBATCH_HINT", "SLURM_HINT"),
    "switches": ("SBATCH_REQ_SWITCH", "SBATCH_WAIT4SWITCH"),
    "oversubscribe": ("SBATCH_EXCLUSIVE",),
    **dict.fromkeys(("mem", "mem-per-cpu", "mem-per-gpu"), _MEMORY),
    **dict.fromkeys(("requeue", "no-requeue"), _REQUEUE),
}
_LONG_NAMES = {
    "A": "account",
    "C": "constraint",
    "e": "error",
    "G": "gpus",
    "i": "input",
    "J": "job-name",
    "k": "no-kill",
    "m": "distribution",
    "M": "clusters",
    "o": "output",
    "O": "overcommit",
    "p": "partition",
    "q": "qos",
    "s": "oversubscribe",
    "S": "core-spec",
    "t": "time",
}
# With these, sbatch would not return, or would queue many jobs for one, or none that could be recognised.
_NEVER = ("SBATCH_WAIT", "SBATCH_ARRAY_INX", "SBATCH_JOB_NAME")


def overriding_variables(script: str, environment: Mapping[str, str]) -> dict[str, str]:
    """Give the variables that sbatch must not see if the script's own directives are to hold."""
    names = set(_NEVER)
    for line in re.findall(r"^#SBATCH(.*)", script, re.MULTILINE):
        for long, short in re.findall(r"\s-(?:-([\w-]+)|(\w))", line):
            option = long or _LONG_NAMES.get(short, "")
            names.update(_VARIABLES.get(option, [f"SBATCH_{option.upper().replace('-', '_')}"]))
    return {name: environment[name] for name in sorted(names) if name in environment}


def ignored_notice(variables: Mapping[str, str]) -> str:
    settings = ", ".join(f"{name}={value}" for name, value in variables.items())
    return f"ignoring {settings}: the sweep's config decides that for its jobs."


def seconds_left(job: str) -> float | None:
    """Ask how long a running job may go on. Gives ``None`` if Slurm does not say."""
    command = ["squeue", "-h", "-o", "%L", "-j", job]
    with suppress(OSError, subprocess.SubprocessError):
        asked = subprocess.run(command, env=without_filters(), capture_output=True, errors="replace", timeout=20)
        # A bare number is a time to sbatch, but squeue prints none, so it would be a part of a banner.
        times = [wall_seconds(line) for line in asked.stdout.splitlines() if not line.strip().isdigit()]
        return min((time for time in times if time is not None), default=None)
    return None


def wall_seconds(text: str) -> float | None:
    """Read a time in one of sbatch's forms: M, M:S, H:M:S, D-H, D-H:M or D-H:M:S."""
    if text.strip().upper() in ("UNLIMITED", "INFINITE"):
        return math.inf
    if not (found := re.fullmatch(r"(?:(\d+)-)?(\d+(?::\d+){0,2})", text.strip())):
        return None
    parts = [int(part) for part in found[2].split(":")]
    units = (3600, 60, 1) if found[1] or len(parts) == 3 else (60, 1)
    return 86400 * int(found[1] or 0) + sum(part * unit for part, unit in zip(parts, units, strict=False))
