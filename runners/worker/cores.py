"""Choosing a core that no other round on this machine is using."""

import contextlib
import fcntl
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def claimed_core() -> Iterator[int | None]:
    """Give one of the cores allowed to this process, or ``None`` where the system cannot pin a process.

    A lock on a file marks each claim, and ends with its process. With none free, a core is shared.
    """
    if not hasattr(os, "sched_getaffinity"):
        yield None
        return
    allowed = sorted(os.sched_getaffinity(0), key=_is_second_thread)
    for core in allowed:
        with contextlib.ExitStack() as stack:
            try:
                lock = stack.enter_context(Path(tempfile.gettempdir(), f"sdipt-{os.getuid()}-core-{core}").open("a"))
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                continue
            yield core
            return
    yield allowed[os.getpid() % len(allowed)]


@contextlib.contextmanager
def running_on(core: int | None) -> Iterator[None]:
    """Keep this thread on a core for a while."""
    if core is None:
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {core})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def _is_second_thread(core: int) -> bool:
    """Tell whether a CPU shares its physical core with one of a lower number."""
    try:
        siblings = Path(f"/sys/devices/system/cpu/cpu{core}/topology/thread_siblings_list").read_text()
    except OSError:
        return False
    return int(siblings.replace("-", ",").split(",")[0]) != core
