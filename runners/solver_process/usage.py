"""What a solve uses: its time and its memory, together with those of the processes that the solver starts."""

import contextlib
import ctypes
import gc
import os
import resource
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import psutil

from sdipt.runners.child_subreaper import children_cpu_ns, proc_field, queued_ns, read_proc, send_signal, stat_fields
from sdipt.runners.processes import Exit, added_memory, cpu_ns_of, descendants, reaped_cpu_ns_of

T = TypeVar("T")

_TRIM_AFTER, _PAGE_BYTES = 4 << 20, resource.getpagesize()
_STATUS_BYTES = 1 << 20  # a status file lists the user's groups, which may be thousands


def _open(path: str, flags: int = os.O_RDONLY) -> int | None:
    """Keep a file of /proc open, since it is used for every solve."""
    try:
        return os.open(path, flags)
    except OSError:
        return None


def _page_faults() -> int:
    usage = resource.getrusage(resource.RUSAGE_SELF)
    return usage.ru_minflt + usage.ru_majflt


class Descendants:
    """The processes that a function has started and that still live, such as a pool that it keeps between solves.

    Orphans are among them, since they pass to ``subreaper``. A replay in the foreground has none, and names itself.
    """

    def __init__(self, subreaper: int) -> None:
        self._pid, self._subreaper = os.getpid(), subreaper
        self._last_pid_file, self._last_pid = _open("/proc/sys/kernel/ns_last_pid"), b""
        self._threads = _open(f"/proc/{self._pid}/task")
        self._children_files = [_open(f"/proc/{pid}/task/{pid}/children") for pid in (self._pid, subreaper)]
        self._children: object = None
        #: The subreapers of executables. They are this process's own helpers, and no part of a solver.
        self.helpers: list[int] = []
        self.pids: list[int] = []
        #: The CPU time that they have used in all, with that of the orphans that have ended.
        self.cpu_ns = 0
        #: The time for which those that live have waited for a core.
        self.queued_ns = 0
        #: Whether the last scan found none, not even one that had ended. Nothing can then change between solves.
        self.settled = True

    def scan(self) -> None:
        """A walk through /proc would cool the caches of the next solve. So it is left out if no process is new."""
        if self._none_is_new() and self.settled:
            return
        found = [pid for pid in descendants(self._subreaper, self.helpers) if pid != self._pid]
        self.settled = not found
        self.cpu_ns = sum(cpu_ns_of(pid) + reaped_cpu_ns_of(pid) for pid in found)
        self.cpu_ns += reaped_cpu_ns_of(self._subreaper) if self._subreaper != self._pid else 0
        self.queued_ns = sum(map(queued_ns, found))
        self.pids = [pid for pid in found if stat_fields(pid)[:1] not in ([], [b"Z"])]

    def _none_is_new(self) -> bool:
        """Tell that the machine has started no process since the last call, or else that this process has not."""
        if self._last_pid_file is not None:
            before, self._last_pid = self._last_pid, os.pread(self._last_pid_file, 32, 0)
            if before == self._last_pid:
                return True
        # Each thread lists its own children, and adds a link to the folder of threads.
        known, self._children = self._children, None
        if self._threads is not None and None not in self._children_files and os.fstat(self._threads).st_nlink == 3:
            self._children = children_cpu_ns(), [os.pread(file, 4096, 0) for file in filter(None, self._children_files)]
        return known is not None and known == self._children

    def suspend(self) -> None:
        """Stop them all, so that they take no time from another solver. One may start a new one meanwhile."""
        stopped: set[int] = set()
        while running := set(self.pids) - stopped:
            for pid in running:
                send_signal(pid, signal.SIGSTOP)
            stopped |= running
            self.scan()

    def resume(self) -> None:
        for pid in self.pids:
            send_signal(pid, signal.SIGCONT)

    def kill(self) -> None:
        self.scan()
        self.suspend()
        for pid in self.pids:
            send_signal(pid, signal.SIGKILL)
        self.pids = []


class MemoryMonitor:
    """Measures a solve's memory: what its solver holds as it begins, and how far memory rises above that.

    A solver holds all that a clean process would not, less what the harness has taken for the request in hand.
    Linux gives each process's exact peak. What several hold at once, and any peak elsewhere, the executor samples.
    """

    def __init__(self, started: Descendants) -> None:
        self._started = started
        self._trim = getattr(ctypes.CDLL(None), "malloc_trim", lambda _: None)
        self._status, self._peak_reset = _open("/proc/self/status"), _open("/proc/self/clear_refs", os.O_WRONLY)
        self._pages = _open("/proc/self/statm")
        self._baseline = self._trimmed_to = self._largest_child = self._faults = 0
        self._baselines: dict[int, int] = {}
        self._helper_bytes: list[int] = []
        self._has_forked = False
        os.register_at_fork(after_in_parent=lambda: setattr(self, "_has_forked", True))
        #: The greatest peak of the executables that have run since ``reset``.
        self.program_peak = 0
        self._has_solver = False
        self._clean = self._for_request = self._kept = self._kept_beside = 0

    def mark_clean(self) -> None:
        self._clean = self._trimmed()[1]

    def mark_solver(self, files: Iterable[bytes]) -> None:
        """A user's code is about to be loaded into this process, which holds its files too."""
        self._has_solver, self._clean = True, self._clean + sum(map(len, files))

    @contextlib.contextmanager
    def for_harness(self, anew: bool = False) -> Iterator[None]:
        """What is taken meanwhile is not the solver's: until the next request, or for good if modules were imported."""
        self._faults = 0
        if anew:  # the last request's memory has been freed, and is to be given back too
            self._trimmed_to, self._for_request = self._trimmed_to - self._for_request, 0
        before, modules = self._trimmed()[1], len(sys.modules)
        try:
            yield
        finally:
            grown = max(0, self._trimmed()[1] - before)
            if len(sys.modules) > modules and not anew:
                self._clean += grown
            else:
                self._for_request += grown

    def note_kept(self) -> None:
        """Read what the solver holds, before anything is prepared for its next solve."""
        if self._has_solver and self._may_have_grown():
            self._kept = max(0, self._trimmed()[1] - self._clean - self._for_request)

    def _may_have_grown(self) -> bool:
        """Memory grows only by page faults, which are far quicker to count than it is to read."""
        return self._faults != _page_faults()

    def _trimmed(self) -> tuple[int, int]:
        """Give back what was freed, which the next solve would find unseen and unpaid for. Then read the memory.

        The second figure leaves out what files back, since a fork maps the pages of its libraries anew.
        """
        if self._in_use() > self._trimmed_to + _TRIM_AFTER:
            gc.collect()  # also empties Python's lists of spare tuples and floats, each of which can pin a megabyte
            self._trim(0)
            self._trimmed_to = self._in_use()
        status = self._read_status()
        held = proc_field(status, b"VmRSS:") or self._in_use()
        self._trimmed_to = min(self._trimmed_to, held)
        return held, held - proc_field(status, b"RssFile:")

    def reset(self, whole_tree: bool) -> int:
        """Start a new measurement, and give the memory that is not the solver's."""
        self.program_peak = 0
        if self._may_have_grown():
            self._baseline, self._faults = self._trimmed()[0], _page_faults()
            if self._peak_reset is not None:
                os.write(self._peak_reset, b"5")
        if not whole_tree:
            return self._baseline
        pids = self._started.pids
        self._kept_beside = added_memory(pids, os.getpid()) if pids else 0
        self._baselines = {pid: proc_field(read_proc(f"{pid}/status"), b"VmRSS:") for pid in pids}
        for pid in pids:
            with contextlib.suppress(OSError):
                Path(f"/proc/{pid}/clear_refs").write_bytes(b"5")
        return self._baseline - self._kept + self._of_helpers()

    def not_the_solvers(self) -> int:
        return self._in_use() - self._kept + self._of_helpers()

    def _of_helpers(self) -> int:
        """A helper's memory does not change, so it is read only once."""
        for helper in self._started.helpers[len(self._helper_bytes) :]:
            self._helper_bytes.append(added_memory([helper], os.getpid()))
        return sum(self._helper_bytes)

    def peak_mb(self, whole_tree: bool) -> float:
        """Add the greatest rise of any one process. Their peaks need not fall together, so they are not all added."""
        peak = self._peak() if self._may_have_grown() else self._baseline
        rises = [0, peak - self._baseline]
        if whole_tree:
            rises += [self.program_peak, self._ended_child(peak)]
            rises += [proc_field(read_proc(f"{pid}/status"), b"VmHWM:") - held for pid, held in self._baselines.items()]
        return (self._kept + self._kept_beside + max(rises)) / 2**20

    def _ended_child(self, own_peak: int) -> int:
        """Give the peak of a child that has ended since the last reading, which includes any warm-up.

        Linux keeps only the greatest so far, which starts at our own.
        """
        largest = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        known, self._largest_child = self._largest_child, largest
        if self._peak_reset is None or largest == known or largest * 1024 < own_peak + _TRIM_AFTER:
            return 0
        return largest * 1024 - (own_peak if self._has_forked else 0)

    def _in_use(self) -> int:
        if self._pages is None:
            return int(psutil.Process().memory_info().rss)
        return int(os.pread(self._pages, 200, 0).split(None, 2)[1]) * _PAGE_BYTES

    def _peak(self) -> int:
        return (self._peak_reset is not None and proc_field(self._read_status(), b"VmHWM:")) or self._in_use()

    def _read_status(self) -> bytes:
        if self._status is None:
            return b""
        text = os.pread(self._status, 8192, 0)
        return text if len(text) < 8192 else os.pread(self._status, _STATUS_BYTES, 0)


class Times(NamedTuple):
    """The first fields of a ``Sample``."""

    wall: float
    cpu: float
    own: float
    elapsed: float


class Usage:
    """The clocks and the memory monitor of this process."""

    def __init__(self, subreaper: int) -> None:
        self.descendants = Descendants(subreaper)
        self.memory = MemoryMonitor(self.descendants)
        self._statistics = _open("/proc/thread-self/schedstat")
        #: When the solves being timed began, on the clock of ``time.perf_counter_ns``.
        self.started_ns = 0
        #: The wall and CPU time since then that went to the harness, and is not the solver's.
        self.excluded_ns = self.excluded_cpu_ns = 0
        #: The wall time since then that was spent within the solver's own calls.
        self.solver_ns = 0
        self._cpu_ns = self._queued_ns = self._others_cpu_ns = self._others_queued_ns = 0
        #: Calls on other questions, to be made right before the next that is timed.
        self.run_up: Sequence[Callable[[], object]] = ()

    def start(self, whole_tree: bool, with_queue: bool) -> None:
        """Read all clocks but the wall clock, which the meter reads last."""
        if whole_tree and not self.descendants.settled:
            self.descendants.scan()
        self.excluded_ns = self.excluded_cpu_ns = self.solver_ns = 0
        self._others_cpu_ns, self._others_queued_ns = -self.descendants.cpu_ns, -self.descendants.queued_ns
        self._queued_ns = -self._queued() if with_queue else 0
        self._cpu_ns = -self.cpu_ns()

    def stop(self, elapsed_ns: int, solves: int, whole_tree: bool, with_queue: bool) -> Times:
        """Give the seconds of one solve.

        A solver may queue behind its own threads and programs, so its own time is never less than its CPU time.
        """
        cpu = max(0, self._cpu_ns + self.cpu_ns() - self.excluded_cpu_ns)
        queued = self._queued_ns + self._queued() if with_queue else 0
        if whole_tree:
            self.descendants.scan()
            cpu = max(0, cpu + self._others_cpu_ns + self.descendants.cpu_ns)
            queued += max(0, self._others_queued_ns + self.descendants.queued_ns) if with_queue else 0
        wall, scale = elapsed_ns - self.excluded_ns, 1e9 * solves
        return Times(wall / scale, cpu / scale, max(wall - queued, min(cpu, wall), 1) / scale, elapsed_ns / scale)

    def timed(self, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> T:
        """Make a call whose time is the solver's own."""
        if self.run_up:
            self.do_run_up()
        started = time.perf_counter_ns() - self.excluded_ns
        returned = function(*arguments, **keywords)
        self.solver_ns += time.perf_counter_ns() - self.excluded_ns - started
        return returned

    def do_run_up(self) -> None:
        started, calls, self.run_up = self.clocks(), self.run_up, ()
        with contextlib.suppress(Exception):
            for call in calls:
                call()
        self.exclude_since(started)

    @staticmethod
    def clocks() -> tuple[int, int]:
        return time.perf_counter_ns(), time.thread_time_ns()

    def exclude_since(self, clocks: tuple[int, int]) -> None:
        """Leave out some work of the harness in this thread."""
        self.excluded_cpu_ns += time.thread_time_ns() - clocks[1]
        self.excluded_ns += time.perf_counter_ns() - clocks[0]

    def add_program(self, ended: Exit) -> None:
        """Count an executable, which is no child of this process."""
        self._cpu_ns += ended.cpu_ns
        self._queued_ns += ended.queued_ns
        self.excluded_ns += ended.cleanup_ns
        self.solver_ns -= ended.cleanup_ns
        self.memory.program_peak = max(self.memory.program_peak, ended.peak_bytes)

    @staticmethod
    def cpu_ns() -> int:
        """Count this process and the children that it has waited for."""
        return children_cpu_ns() + time.process_time_ns()

    def _queued(self) -> int:
        return 0 if self._statistics is None else int(os.pread(self._statistics, 100, 0).split()[1])
