"""Process trees without cgroups: starting a program under a subreaper, and what the processes below one use.

Both a worker and its solver process use this, so it needs nothing of the library.
"""

import contextlib
import marshal
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from sdipt.runners import child_subreaper
from sdipt.runners.child_subreaper import (
    JOB_SIGNALS,
    LENGTH_BYTES,
    children_of,
    proc_field,
    read_proc,
    remove_folder,
    send_signal,
    stat_fields,
)

# -P keeps the working folder off the import path, so that nothing in it shadows a library.
# With -u, a process that is killed has nothing left in its buffers.
PYTHON = (sys.executable, "-P", "-u", "-m")
HAS_SUBREAPERS = sys.platform == "linux"
_CLOSING_SECONDS = 30.0
# A SIGSTOP too is pending until the subreaper next has a core, which on a busy machine may be after the solve.
_JOB_SIGNAL_BITS = sum(1 << (number - 1) for number in (*JOB_SIGNALS, signal.SIGSTOP))
_FORKED_WITHOUT_EXEC = 0x40  # PF_FORKNOEXEC among a process's flags
_TICK_NS = 10**9 // os.sysconf("SC_CLK_TCK")


class Exit(NamedTuple):
    """How a program ended, and what it used together with all that it started."""

    #: Negative for a signal.
    status: int
    cpu_ns: int = 0
    queued_ns: int = 0
    #: The peak resident memory of its largest process, or 0 if that is below the subreaper's own.
    peak_bytes: int = 0
    #: The time from its exit until all that it left behind was killed.
    cleanup_ns: int = 0


class Subreaper:
    """Runs one program at a time as a process tree that can be ended whole. See ``child_subreaper``.

    ``scratch`` is removed when the subreaper ends.
    """

    def __init__(self, scratch: Path, connection: socket.socket, process: "subprocess.Popen[bytes] | None" = None):
        self._scratch, self._socket, self._process = scratch, connection, process
        #: It is 0 until one that is being forked has said that it is ready.
        self.pid = process.pid if process else 0
        self._unread, self._words = b"", [""]
        #: Of the latest program: its process id, the signal that has stopped it if any, and how it ended.
        self.program = self.stopped_by = 0
        self.exit: Exit | None = Exit(0)
        self.alive = True

    @classmethod
    def spawn(cls, scratch: Path, **options: Any) -> "Subreaper":
        """Programs inherit the streams and the environment in ``options``.

        It skips Python's ``site``, so that the peak memory of small programs shows above its own.
        """
        ours, theirs = socket.socketpair()
        with theirs:
            words = [sys.executable, "-I", "-S", child_subreaper.__file__, str(theirs.fileno()), str(scratch)]
            return cls(scratch, ours, subprocess.Popen(words, pass_fds=[theirs.fileno()], **options))

    def fileno(self) -> int:
        """It is readable when ``update`` has something to learn."""
        return self._socket.fileno()

    def start(
        self, words: list[str], folder: Path | None = None, own_group: bool = True, descriptors: Sequence[int] = ()
    ) -> None:
        """Start a program. Only a fork can stay in this group, or take ``descriptors``, whose numbers end its words."""
        if any("\0" in word for word in words):
            raise ValueError("embedded null byte")
        request = marshal.dumps((words, str(folder or ""), own_group))
        self.program, self.stopped_by, self.exit, self._words = 0, 0, None, words
        with contextlib.suppress(ConnectionError):  # update finds that it has ended
            head = len(request).to_bytes(LENGTH_BYTES) + request
            sent = socket.send_fds(self._socket, [head], descriptors) if descriptors else 0
            self._socket.sendall(head[sent:])

    def update(self, wait: bool = False) -> None:
        """Take in what the subreaper has said. Raises ``OSError`` if the program could not be started."""
        try:
            said = self._socket.recv(4096, 0 if wait else socket.MSG_DONTWAIT)
        except BlockingIOError:
            return
        except (ConnectionError, TimeoutError):
            said = b""
        if not said:
            self.alive = False
            if self.exit is None and self.program:
                send_signal(-self.program, signal.SIGKILL)
            self.exit = self.exit or Exit(-signal.SIGKILL)
        *lines, self._unread = (self._unread + said).split(b"\n")
        for event, *words in map(bytes.split, lines):
            numbers = [int(word) for word in words]
            if event == b"ready":
                self.pid = numbers[0]
            elif event == b"started":
                self.program = numbers[0]
            elif event == b"stopped":
                self.stopped_by = numbers[0]
            elif event == b"exited":
                self.exit = Exit(*numbers)
            else:
                self.exit = Exit(127)
                raise OSError(numbers[0], os.strerror(numbers[0]), self._words[0])

    def kill(self) -> None:
        """End the program and all that it started, and wait until they have gone."""
        self._socket.settimeout(_CLOSING_SECONDS)
        with contextlib.suppress(OSError):
            self._socket.sendall(bytes(LENGTH_BYTES))
        while self.exit is None:
            self.update(wait=True)
        self._socket.settimeout(None)

    def close(self) -> None:
        """End the subreaper too, and remove the scratch folder."""
        with self._socket:
            with contextlib.suppress(OSError):
                self.update()
                self._socket.shutdown(socket.SHUT_WR)  # since a fork of this process may hold the socket too
            if self.pid and self.alive:
                self._await_end()
        if self._process:
            self._process.wait()
        remove_folder(str(self._scratch))

    def _await_end(self) -> None:
        send_signal(self.pid, signal.SIGCONT)
        self._socket.settimeout(_CLOSING_SECONDS)
        try:
            while self._socket.recv(4096):
                pass
        except TimeoutError:
            send_signal(self.pid, signal.SIGKILL)
            if self.exit is None and self.program:
                send_signal(-self.program, signal.SIGKILL)
        except ConnectionError:
            pass


def was_signalled(pid: int) -> bool:
    """Tell whether a process that blocks a job's signals has been sent one, or is suspended."""
    status = read_proc(f"{pid}/status")
    pending = status.partition(b"ShdPnd:")[2].split(None, 1)
    return b"State:\tT" in status or bool(pending and int(pending[0], 16) & _JOB_SIGNAL_BITS)


def how_it_ended(status: int) -> str:
    return f"was killed by {signal_name(-status)}" if status < 0 else f"exited with status {status}"


def signal_name(number: int) -> str:
    try:
        return f"{signal.Signals(number).name} ({signal.strsignal(number)})"
    except ValueError:
        return f"signal {number}"


def runnable_threads(pid: int) -> int:
    """Count the threads of a process that are running, or waiting for a core."""
    try:
        return sum(stat_fields(f"{pid}/task/{thread}")[:1] == [b"R"] for thread in os.listdir(f"/proc/{pid}/task"))
    except OSError:
        return 0


def descendants(root: int, pruned: Collection[int] = ()) -> list[int]:
    """List the processes below one, parents first. Those ``pruned`` are left out with all below them."""
    found = [root]
    for pid in found:
        found += [child for child in children_of(pid) if child not in pruned]
    return found[1:]


class SeenDescendants:
    """Outside Linux no process adopts orphans, so a tree's members are noted while they can still be found."""

    def __init__(self) -> None:
        self._seen: set[psutil.Process] = set()

    def look(self, root: int) -> None:
        if root and not HAS_SUBREAPERS:
            with contextlib.suppress(psutil.Error):
                self._seen = {*filter(psutil.Process.is_running, self._seen), *psutil.Process(root).children(True)}

    def kill(self) -> None:
        while self._seen:
            with contextlib.suppress(psutil.Error):
                self._seen.pop().kill()


def cpu_ns_of(pid: int) -> int:
    """Give the CPU time of another process's threads, as clock_getcpuclockid would. It is 0 outside Linux."""
    try:
        return time.clock_gettime_ns(~pid << 3 | 2) if sys.platform == "linux" else 0
    except OSError:
        return 0


def reaped_cpu_ns_of(pid: int) -> int:
    """Give the CPU time of the processes that another has waited for. Linux counts it in ticks of 10 ms."""
    return sum(map(int, stat_fields(pid)[13:15])) * _TICK_NS


def added_memory(pids: Collection[int], solver_process: int) -> int:
    """Give the bytes that these processes hold beside the solver process, counting no page twice.

    A program counts with all its memory that is not backed by a file. A fork shares its parent's pages until either
    writes to them, so it counts with its private pages only. Pages that forks share only among themselves show in the
    size of the largest process, so the sum is at least that one's excess over the solver process.
    """
    total = largest = 0
    for pid in pids:
        fields, status = stat_fields(pid), read_proc(f"{pid}/status")
        if not fields or not int(fields[6]) & _FORKED_WITHOUT_EXEC:
            total += proc_field(status, b"RssAnon:")
        # Between vfork and exec, a process shows its parent's very memory. A true fork has mapped fewer files.
        elif proc_field(status, b"RssFile:") != proc_field(read_proc(f"{int(fields[1])}/status"), b"RssFile:"):
            total += proc_field(read_proc(f"{pid}/smaps_rollup"), b"Private_Dirty:")
            largest = max(largest, proc_field(status, b"RssAnon:"))
    return max(total, largest and largest - proc_field(read_proc(f"{solver_process}/status"), b"RssAnon:"))
