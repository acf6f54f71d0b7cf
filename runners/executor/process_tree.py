"""One solver process with all that it starts: starting it, talking to it, watching it from outside, and ending it."""

import contextlib
import ctypes
import os
import select
import signal
import socket
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import psutil

from sdipt.runners.child_subreaper import proc_field, queued_ns, read_proc, remove_folder, send_signal
from sdipt.runners.executor.fork_server import ForkServer
from sdipt.runners.executor.outcome import TAIL_BYTES, Printed
from sdipt.runners.processes import (
    SeenDescendants,
    added_memory,
    cpu_ns_of,
    descendants,
    how_it_ended,
    runnable_threads,
    signal_name,
    was_signalled,
)
from sdipt.runners.protocol import Doing, Fault, Message, decode, encode

#: What most solver processes need. Loading it takes a second.
PRELOADED = ("sdipt.runners.solver_process.installed", "sdipt.total.family")
# Signals that come of a process's own fault. Any other was sent by something else, such as a memory killer.
_FAULTS = {signal.SIGSEGV, signal.SIGBUS, signal.SIGFPE, signal.SIGILL, signal.SIGABRT, signal.SIGTRAP, signal.SIGSYS}
_LOOK_MILLISECONDS = 50
# A scheduler signals a job's processes one by one. This is long enough for its signal to reach the subreaper too.
_SIGNAL_SECONDS = 0.1
_FROZEN_SECONDS = _STOPPING_SECONDS = 1.0
_PIPE_BYTES = 16 * os.sysconf("SC_PAGE_SIZE")  # all that a pipe holds
_HELD_LOG_BYTES = 1 << 20
_PUNCH_HOLE = 3  # with FALLOC_FL_KEEP_SIZE, so that places in the file stay as they are
_fallocate = getattr(ctypes.CDLL(None), "fallocate", None)


class Lost(Exception):
    """The solver process has died, or must be ended. ``how`` says whether its solver may be innocent.

    - ``failed``: it crashed, or passed a limit.
    - ``killed``: a signal from outside ended it, or the solver's own.
    - ``suspended``: it alone was stopped.
    - ``job``: the whole job was signalled or suspended.
    - ``no room``: it failed, perhaps because the disk was full.
    """

    def __init__(
        self, fault: Fault, how: Literal["failed", "killed", "suspended", "job", "no room"] = "failed"
    ) -> None:
        self.fault, self.how = fault, how
        #: What the process was doing, and the end of what it had printed.
        self.doing: Doing = "starting"
        self.printed = Printed()


@dataclass(frozen=True)
class Setup:
    """How an executor starts its solver processes."""

    #: The folder of another revision's library, to be used in place of the installed one.
    library: Path | None = None
    env: Mapping[str, str] = field(default_factory=dict)
    #: Whether the solver reads from and prints to the caller's terminal, in place of a log.
    terminal: bool = False
    #: The modules that the fork server imports.
    preloaded: Sequence[str] = PRELOADED

    def fork_server(self, threads: int) -> ForkServer:
        return ForkServer(self.preloaded, threads, self.env, self.terminal)


class Log:
    """What a process tree prints. It goes to a file, which never makes a solver wait or wakes the executor."""

    def __init__(self, path: Path) -> None:
        self.file = path.open("a+b", buffering=0)
        self.taken = self._freed = 0

    def size(self) -> int:
        return os.fstat(self.file.fileno()).st_size

    def clear(self) -> None:
        if self.taken or self.size():
            self.file.truncate(0)
        self.taken = self._freed = 0

    def take(self, end: int) -> Printed:
        """Give what has been printed since the last call, up to a place."""
        start = max(self.taken, end - TAIL_BYTES)
        skipped, self.taken = start - self.taken, end
        return Printed(os.pread(self.file.fileno(), max(0, end - start), start), skipped)

    def free_before(self, place: int) -> None:
        """Give back the room of what lies well before a place, where the system can."""
        if _fallocate and place - self._freed > 2 * _HELD_LOG_BYTES:
            self._freed = place - _HELD_LOG_BYTES
            _fallocate(self.file.fileno(), _PUNCH_HOLE, ctypes.c_int64(0), ctypes.c_int64(self._freed))


class ProcessTree:
    """A subreaper, and below it one solver process at a time. Its temporary files go to a folder that ends with it.

    Dask's workers are daemons, which ``multiprocessing`` forbids to have children, so this uses ``subprocess``.
    """

    def __init__(self, setup: Setup, server: ForkServer) -> None:
        self._setup, self._server, self._scratch = setup, server, Path(tempfile.mkdtemp(prefix="sdipt-"))
        self._folder = self._scratch / "tmp"
        #: The folder into which the solver process unpacks a user's files.
        self.code = self._scratch / "code"
        self.log = Log(self._scratch / "log")
        self._subreaper = server.fork(self._scratch, self.log.file.fileno())
        self._seen, self._paused = SeenDescendants(), False
        self._open = contextlib.ExitStack()
        self._cores: Sequence[int] | Literal["unset"] | None = "unset"
        #: The digest of the code that the process has loaded.
        self.digest = ""
        #: Whether it has been sent its solver's files, which need not be sent again.
        self.has_solver = False

    @property
    def pid(self) -> int:
        return self._subreaper.program

    def running(self) -> bool:
        """Tell whether there is a solver process that can take a request."""
        self._subreaper.update()
        return bool(self.digest) and self._subreaper.exit is None and (self._paused or not self._subreaper.stopped_by)

    def reusable(self) -> bool:
        """Tell whether the subreaper can go on. It cannot tell a second signal to the job from the first."""
        self._subreaper.update()
        return self._subreaper.alive and not self._job_was_signalled()

    def _job_was_signalled(self) -> bool:
        """A solver has no cause to signal or suspend its subreaper."""
        return was_signalled(self._subreaper.pid or self._server.pid)

    def start(self, is_shared: bool) -> None:
        self.kill()
        for folder in (self._folder, code := self.code):
            folder.mkdir()
            self._open.callback(remove_folder, str(folder))
        self._requests, their_requests = socket.socketpair()
        self._messages, their_messages = os.pipe()
        self._open.enter_context(self._requests)
        self._open.callback(os.close, self._messages)
        os.set_blocking(self._messages, False)
        setup = self._setup
        words = [str(code), str(setup.library or ""), "terminal" * setup.terminal, "shared" * is_shared]
        with their_requests:
            self._subreaper.start(words, None, not setup.terminal, [their_requests.fileno(), their_messages])
        os.close(their_messages)
        self._wakers = select.poll()
        for source in (self._requests.fileno(), self._subreaper.fileno()):
            self._wakers.register(source, select.POLLIN)
        self._unread, self._frozen, self._cores = bytearray(), False, "unset"
        self._looked, self._cpu_ns = time.monotonic(), 0

    def pause(self) -> None:
        """Stop the process until the next message, with any threads that its solver has left running."""
        subreaper, end = self._subreaper, time.monotonic() + _STOPPING_SECONDS
        while not (subreaper.program or subreaper.exit):
            subreaper.update(wait=True)
        if subreaper.exit or proc_field(read_proc(f"{self.pid}/status"), b"TracerPid:"):  # only a tracer could wake it
            return
        self._paused = True
        send_signal(self.pid, signal.SIGSTOP)
        hears = select.poll()
        hears.register(subreaper, select.POLLIN)
        while not (subreaper.stopped_by or subreaper.exit) and hears.poll(max(0, 1000 * (end - time.monotonic()))):
            subreaper.update()

    def has_threads(self) -> bool:
        with contextlib.suppress(psutil.Error):
            return bool(psutil.Process(self.pid).num_threads() > 1)
        return False

    def send(self, message: Message) -> None:
        if self._paused:
            self._paused, self._subreaper.stopped_by = False, 0
            send_signal(self.pid, signal.SIGCONT)
        with contextlib.suppress(OSError):  # the wait for the reply finds out why
            self._requests.sendall(encode(message))
        self._looked = time.monotonic()

    def wait(self) -> None:
        """Sleep until it is time to look, or the process asks for that, or it ends or is stopped."""
        for source, _ in self._wakers.poll(_LOOK_MILLISECONDS):
            if source == self._subreaper.fileno():
                self._hear_subreaper()
                continue
            with contextlib.suppress(OSError):
                if self._requests.recv(4096):
                    continue
            self._wakers.unregister(source)
        self._seen.look(self.pid)
        # A cgroup's freezer sends no signal. It shows as a long sleep in which the solver did not run either.
        now, cpu_ns = time.monotonic(), cpu_ns_of(self._subreaper.program) if self._subreaper.program else 0
        gap = now - self._looked
        self._frozen |= bool(self.digest) and gap > _FROZEN_SECONDS and (cpu_ns - self._cpu_ns) / 1e9 < gap / 2
        self._looked, self._cpu_ns = now, cpu_ns

    def _hear_subreaper(self) -> None:
        try:
            self._subreaper.update()
        except OSError as error:
            raise Lost(Fault("crashed", f"the solver process could not be started: {error}")) from None

    def receive(self) -> list[Message]:
        """Give the messages that have arrived."""
        with contextlib.suppress(BlockingIOError):
            self._unread += os.read(self._messages, _PIPE_BYTES)
        return decode(self._unread)

    def interruption(self) -> Lost | None:
        """Say if the job or the process has been signalled or suspended. Then nothing since the last look holds."""
        self._hear_subreaper()
        stopped_by, ended = self._subreaper.stopped_by, self._subreaper.exit
        if stopped_by or (ended and _from_outside(ended.status)):
            time.sleep(_SIGNAL_SECONDS)
        if self._frozen or self._job_was_signalled():
            return Lost(Fault("crashed", "the job was signalled or suspended"), "job")
        if stopped_by:
            return Lost(Fault("crashed", f"the solver process was stopped by {signal_name(stopped_by)}"), "suspended")
        return None

    def has_ended(self) -> bool:
        return self._subreaper.exit is not None

    def death(self) -> Lost:
        """Give the signal or the exit status, and the last thing printed."""
        assert self._subreaper.exit is not None
        status, printed = self._subreaper.exit.status, self.log.take(self.log.size())
        printed = printed._replace(tail=printed.tail.partition(b"\nExtension modules:")[0])
        _, fatal, stack = (text := printed.tail.decode(errors="replace")).rpartition("(most recent call first):")
        last = stack.strip().partition("\n")[0] if fatal else " ".join(text.split())[-400:]
        fault = Fault("crashed", f"the solver process {how_it_ended(status)}" + f": {last}" * bool(last))
        lost = Lost(fault, "killed" if _from_outside(status) else "failed")
        lost.printed = printed
        return lost

    def memory(self, whole_tree: bool) -> int:
        """Give the bytes that the solver process holds, if asked with those of all that it has started."""
        pid = self._subreaper.program
        try:
            own: int = psutil.Process(pid).memory_info().rss
        except psutil.Error:
            return 0
        others = [other for other in descendants(self._subreaper.pid) if other != pid] if whole_tree else []
        return own + added_memory(others, pid)

    def runnable_threads(self, with_own: bool) -> int:
        """Count the threads that want a core in all that the solver process has started, and if asked in itself."""
        pids = descendants(self._subreaper.pid)
        return sum(runnable_threads(pid) for pid in pids if with_own or pid != self._subreaper.program)

    def pin(self, cores: Sequence[int] | None) -> None:
        """Keep the whole tree on some CPUs, or with ``None`` let it use all that this process may."""
        if cores == self._cores or not hasattr(os, "sched_setaffinity"):
            return
        self._cores, allowed = cores, cores or os.sched_getaffinity(os.getpid())
        for pid in descendants(self._subreaper.pid):
            with contextlib.suppress(OSError):
                for thread in os.listdir(f"/proc/{pid}/task"):
                    os.sched_setaffinity(int(thread), allowed)

    def last_core(self) -> int | None:
        with contextlib.suppress(psutil.Error, AttributeError):
            return psutil.Process(self._subreaper.program).cpu_num()
        return None

    def queued_seconds(self) -> float:
        """Give the time for which the process has been ready to run while another had its core."""
        return queued_ns(self._subreaper.program) / 1e9

    def kill(self) -> None:
        """End the solver process and all that it started, and remove their temporary files."""
        self._kill_seen()
        self._subreaper.kill()
        self._open.close()
        self.digest, self._paused, self.has_solver = "", False, False

    def _kill_seen(self) -> None:
        self._seen.look(0 if self.has_ended() else self.pid)
        self._seen.kill()

    def close(self) -> None:
        self._kill_seen()
        self._subreaper.close()
        self._open.close()
        self.log.file.close()


def _from_outside(status: int) -> bool:
    return status < 0 and -status not in _FAULTS
