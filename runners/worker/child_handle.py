"""A worker's handle on a child process.

Dask's workers are daemons, which ``multiprocessing`` forbids to have children, so this uses ``subprocess``.
The child shares a process group with a small shell that waits on a pipe from the worker. However the worker
ends, the pipe closes, and the shell kills the group: the child, and any executable that it started.
"""

import contextlib
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import psutil

from sdipt.runners.worker.printed import Log

# Ignore signals, wait until the pipe closes, remove the scratch folder, and kill the process group.
_GUARD = 'trap "" INT TERM HUP; read -r _; rm -rf "$1"; kill -s KILL 0'
# Signals that come of a process's own fault. Any other was sent by something else, such as a memory killer.
_FAULTS = {signal.SIGSEGV, signal.SIGBUS, signal.SIGFPE, signal.SIGILL, signal.SIGABRT, signal.SIGTRAP, signal.SIGSYS}
_LISTS_CHILDREN = os.path.exists("/proc/thread-self/children")
# The worker sleeps between looks. If it woke for each message, it would interrupt the solve being timed.
_LOOK_MILLISECONDS = 50
_THREAD_COUNTS = "OMP OPENBLAS MKL NUMBA NUMEXPR BLIS RAYON"


class Failed(Exception):
    """A run failed. ``killed`` says that its process was killed from outside, so that it may be innocent."""

    def __init__(self, status: str, cause: str, killed: bool = False, output: str = "") -> None:
        self.status, self.cause, self.killed, self.output = status, cause, killed, output


class Child:
    def __init__(self, module: str, *arguments: str, env: Mapping[str, str] | None = None) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix="sdipt-"))
        self._guard = subprocess.Popen(
            ["sh", "-c", _GUARD, "sdipt-guard", self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        # The child's input is a socket, so that it can ring for the worker by writing a byte back.
        its_input, our_output = (end.detach() for end in socket.socketpair())
        our_input, its_output = os.pipe()
        one_thread = {f"{library}_NUM_THREADS": "1" for library in _THREAD_COUNTS.split()}
        self.log = Log(self._scratch / "log")
        # -P keeps the working folder off the import path, so that nothing in it shadows a library.
        # With -u, a process that is killed has nothing left in its buffers.
        command = [sys.executable, "-P", "-u", "-m", "sdipt.runners.child", module]
        self._process = subprocess.Popen(
            [*command, str(its_input), str(its_output), str(self._scratch), *arguments],
            stdin=subprocess.DEVNULL,
            stdout=self.log.file,
            stderr=self.log.file,
            pass_fds=(its_input, its_output),
            process_group=self._guard.pid,
            env={**os.environ, **one_thread, "VECLIB_MAXIMUM_THREADS": "1", **(env or {})},
        )
        os.close(its_input)
        os.close(its_output)
        self.outgoing, self.incoming = Connection(our_output, readable=False), Connection(our_input, writable=False)
        self._readable = select.poll()  # kept, since the connection's own poll would set one up for every reply
        self._readable.register(our_input, select.POLLIN)
        self._bell = select.poll()
        self._bell.register(our_output, select.POLLIN)
        self._probe = psutil.Process(self._process.pid)

    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # the wait for the reply finds out why
            self.outgoing.send(message)

    def doze(self) -> None:
        """Sleep until it is time to look, or the child rings or ends."""
        if self._bell.poll(_LOOK_MILLISECONDS):
            with contextlib.suppress(OSError):
                os.read(self.outgoing.fileno(), 4096)

    def has_message(self) -> bool:
        return bool(self._readable.poll(0))

    def reply(self, breach: Callable[[float], tuple[str, str] | None]) -> Any:
        """Sleep until the next message. ``breach`` is asked now and then, with the seconds gone by."""
        started = time.monotonic()
        if self.incoming.closed:
            raise Failed("crashed", "the process had been stopped")
        try:
            while not self._readable.poll(_LOOK_MILLISECONDS):
                self.log.free_before(self.log.size())
                if not self.alive():
                    raise EOFError
                if (found := breach(time.monotonic() - started)) and not self.has_message():
                    self.kill()
                    raise Failed(*found)
            return self.incoming.recv()
        except (EOFError, OSError):
            death = self.death()
            self.kill()
            raise death from None

    def pin(self, core: int | None) -> None:
        """Keep the child on one CPU, or with ``None`` let it use all that the worker may."""
        with contextlib.suppress(OSError, AttributeError):
            os.sched_setaffinity(self._process.pid, os.sched_getaffinity(0) if core is None else {core})

    def last_core(self) -> int | None:
        with contextlib.suppress(psutil.Error, AttributeError):
            return self._probe.cpu_num()
        return None

    def queued_seconds(self) -> float:
        """Give the time for which the child has been ready to run while another process had its core."""
        with contextlib.suppress(OSError, IndexError):
            return int(Path(f"/proc/{self._process.pid}/schedstat").read_bytes().split()[1]) / 1e9
        return 0.0

    def resident(self, with_descendants: bool) -> int:
        total, processes = 0, [self._probe]
        for process in processes:
            with contextlib.suppress(psutil.Error, OSError):
                total += process.memory_info().rss
                processes += _children_of(process) if with_descendants else []
        return total

    def death(self) -> Failed:
        """Give the signal or the exit status, and the last thing printed."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        code = self._process.returncode or 0
        cause = f"exited with status {code}"
        if code < 0:
            with contextlib.suppress(ValueError):
                cause = f"was killed by {signal.Signals(-code).name} ({signal.strsignal(-code)})"
        printed = self.log.take(self.log.size()).partition("\nExtension modules:")[0]
        _, fatal, stack = printed.rpartition("(most recent call first):")
        last = stack.strip().partition("\n")[0] if fatal else " ".join(printed.split())[-400:]
        cause = f"the solver process {cause}" + (f": {last}" if last else "")
        return Failed("crashed", cause, killed=code < 0 and -code not in _FAULTS, output=printed)

    def kill(self) -> None:
        if self.incoming.closed:
            return
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self._guard.pid, signal.SIGKILL)
        self._process.wait()
        self._guard.communicate()
        for handle in (self.outgoing, self.incoming, self.log.file):
            handle.close()
        shutil.rmtree(self._scratch, ignore_errors=True)


def _children_of(process: psutil.Process) -> list[psutil.Process]:
    """Ask Linux directly where it will say. psutil lists every process of the machine to find them."""
    if not _LISTS_CHILDREN:
        return process.children()
    threads = f"/proc/{process.pid}/task"
    listed = (Path(threads, thread, "children").read_text().split() for thread in os.listdir(threads))
    return [psutil.Process(int(pid)) for pids in listed for pid in pids]
