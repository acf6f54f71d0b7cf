"""Sharing out a machine's cores among the solver processes on it, whichever sweep or user they belong to."""

import contextlib
import os
import socket
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path

CAN_PIN = hasattr(os, "sched_getaffinity")


@contextlib.contextmanager
def claimed_core(preferred: int | None = None, purpose: str = "solving") -> Iterator[int | None]:
    """Give a CPU allowed to this process, on a physical core that nobody has claimed, or ``None`` if there is none.

    A claim is a name in Linux's abstract socket namespace. It needs no file, so it holds between jobs that each
    have a private /tmp, and it ends with its process. Nothing listens on it.
    """
    for cpu in sorted(os.sched_getaffinity(0), key=lambda cpu: cpu != preferred) if CAN_PIN else ():
        with socket.socket(socket.AF_UNIX) as claim:
            try:
                claim.bind(f"\0sdipt-{purpose}-{_physical_core(cpu)}")
            except OSError:
                continue
            yield cpu
            return
    yield None


@contextlib.contextmanager
def claimed_cores(count: int, preferred: int | None = None, purpose: str = "solving") -> Iterator[list[int] | None]:
    """Give that many CPUs as ``claimed_core`` would, or ``None`` and hold none."""
    with contextlib.ExitStack() as stack:
        claimed = [stack.enter_context(claimed_core(preferred, purpose)) for _ in range(count)]
        if len(cores := [core for core in claimed if core is not None]) < count:
            stack.close()
        yield sorted(cores) if len(cores) == count else None


@contextlib.contextmanager
def turn_to_start() -> Iterator[None]:
    """Let one process start on each core at a time. With more workers than cores, the first then work much sooner."""
    deadline = time.monotonic() + 60
    while True:
        with claimed_core(purpose="starting") as cpu:
            if cpu is not None or not CAN_PIN or time.monotonic() > deadline:
                yield
                return
        time.sleep(0.05)


def any_cores(count: int) -> list[int] | None:
    """Give CPUs to share, where too few are free."""
    allowed = sorted(os.sched_getaffinity(0)) if CAN_PIN else []
    return sorted({allowed[(os.getpid() + at) % len(allowed)] for at in range(count)}) if allowed else None


@contextlib.contextmanager
def running_on(cores: list[int] | None) -> Iterator[None]:
    """Keep this thread on some cores for a while."""
    if cores is None:
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


@cache
def _physical_core(cpu: int) -> int:
    """Name a core by the lowest of its hardware threads."""
    try:
        siblings = Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list").read_text()
    except OSError:
        return cpu
    return int(siblings.replace("-", ",").split(",")[0])
