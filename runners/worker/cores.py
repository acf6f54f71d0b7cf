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


def _is_second_thread(core: int) -> bool:
    """Tell whether a CPU shares its physical core with one of a lower number."""
    try:
        siblings = Path(f"/sys/devices/system/cpu/cpu{core}/topology/thread_siblings_list").read_text()
    except OSError:
        return False
    return int(siblings.replace("-", ",").split(",")[0]) != core
