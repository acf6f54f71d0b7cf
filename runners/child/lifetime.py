"""How every child process starts, and how it describes an error. Nothing here depends on sdipt's version."""

import contextlib
import faulthandler
import signal
import sys
import traceback
import warnings
from multiprocessing.connection import Connection
from pathlib import Path

from sdipt.runners.child.memory import settle_allocator

# By name, since a contestant's errors are the classes of another revision.
_STATUSES = {"TooLarge": "skipped", "WrongAnswer": "wrong", "OutOfTime": "timeout"}


def start() -> tuple[Connection, Connection, Path]:
    """Set the process up, and give its pipes from and to the worker, and its scratch folder."""
    # A job scheduler signals every process of a job. That ends the worker, and is no fault of the solver's.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")  # if the system runs out, it spares the worker
    faulthandler.enable()
    settle_allocator()
    warnings.simplefilter("ignore")
    return Connection(int(sys.argv[1]), writable=False), Connection(int(sys.argv[2]), readable=False), Path(sys.argv[3])


def status_and_cause(error: BaseException, context: str = "") -> tuple[str, str]:
    for kind in type(error).__mro__:
        if kind.__name__ in _STATUSES and kind.__module__.startswith("sdipt."):
            return _STATUSES[kind.__name__], str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{frame.filename.rpartition('/')[2]}, line {frame.lineno}"
    cause = f"{context}{type(error).__name__}: {str(error)[:2000]} ({where})"
    return "out_of_memory" if isinstance(error, MemoryError) else "crashed", cause
