"""The clocks of a timed solve."""

import os
import resource
import time
from typing import NamedTuple


class Reading(NamedTuple):
    """Nanoseconds of wall time, of CPU time, and of being ready to run while another process had the core."""

    wall: int
    cpu: int
    queued: int


def cpu_ns() -> int:
    """Count this process and the executables that it has waited for."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time_ns() + round((children.ru_utime + children.ru_stime) * 1e9)


class Clock:
    """Tells the time that a solver takes from the time that its neighbours take from it, where Linux reports that."""

    #: How long the executables of this process have been kept from their core.
    executables_queued = 0

    def __init__(self) -> None:
        try:
            self._statistics: int | None = os.open("/proc/thread-self/schedstat", os.O_RDONLY)
        except OSError:
            self._statistics = None

    def read(self) -> Reading:
        while True:
            queued = self._queued()
            reading = Reading(time.perf_counter_ns(), cpu_ns(), queued + Clock.executables_queued)
            if self._queued() == queued:  # else the process lost its core between the clocks
                return reading

    def _queued(self) -> int:
        return 0 if self._statistics is None else int(os.pread(self._statistics, 100, 0).split()[1])

    @classmethod
    def await_executable(cls, pid: int) -> None:
        """Wait for it to end, and add up its time in the queue before it is reaped."""
        if os.path.exists(statistics := f"/proc/{pid}/schedstat"):
            os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
            with open(statistics) as file:
                cls.executables_queued += int(file.read().split()[1])


def own_seconds(before: Reading, after: Reading) -> float:
    """Give the wall time less the time in the queue, so that a solver's sleep counts and a busy neighbour does not.

    A solver may queue behind its own threads and programs, so this is never less than its CPU time.
    """
    wall, cpu, queued = (late - early for early, late in zip(before, after, strict=True))
    return max(wall - queued, min(cpu, wall)) / 1e9
