"""The hardware that a worker runs on."""

import contextlib
import json
import os
import platform
import re
import socket
import subprocess
from functools import cache
from pathlib import Path

import psutil
from dask.system import CPU_COUNT

from sdipt.runners.provenance import package_versions
from sdipt.storage.records import WorkerRecord

# Raise it with any change to how peak memory is measured, so that no comparison mixes the two ways.
_MEMORY_VERSION = 2


def usable_cores() -> int:
    """Count physical cores, or fewer where affinity or a container's quota allows fewer."""
    return int(min(CPU_COUNT, psutil.cpu_count(logical=False) or CPU_COUNT))


def this_hardware() -> str:
    return f"{_processor()}, {psutil.cpu_count()} CPUs, {_memory_gb()} GB"


@cache
def this_worker(address: str) -> WorkerRecord:
    details = {
        "cpu": _processor(),
        "architecture": platform.machine(),
        "physical_cores": psutil.cpu_count(logical=False),
        "logical_cores": psutil.cpu_count(),
        "memory_gb": _memory_gb(),
        "system": platform.platform(),
        "packages": package_versions(),
        "measures_queue": os.path.exists("/proc/thread-self/schedstat"),
        "memory_method": f"{'peak' if os.path.exists('/proc/self/clear_refs') else 'samples'} {_MEMORY_VERSION}",
    }
    return WorkerRecord(f"{address} pid {os.getpid()}", socket.gethostname(), this_hardware(), json.dumps(details))


def _memory_gb() -> int:
    return round(psutil.virtual_memory().total / 2**30)


def _processor() -> str:
    """Name the processor, with its family and model: virtual machines often give just the brand."""
    with contextlib.suppress(OSError):
        first = Path("/proc/cpuinfo").read_text().partition("\n\n")[0]
        facts = dict(re.findall(r"^(.*?)\s*: (.*)$", first, re.MULTILINE))
        if "model name" in facts and "cpu family" in facts:
            return f"{facts['model name']} (family {facts['cpu family']}, model {facts.get('model')})"
        return f"{platform.machine()} {facts.get('CPU implementer', '')} {facts.get('CPU part', '')}".strip()
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
    return platform.machine()
