"""A process that imports the library once, and forks a subreaper for each solver, which forks its solver process.

So a solver process starts in milliseconds, and shares most of its memory with the others.
"""

import contextlib
import gc
import os
import signal
import socket
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from sdipt.folders import LASTING_TMPDIR
from sdipt.importing import uncollected
from sdipt.runners import child_subreaper
from sdipt.runners.environment import solver_variables, temporary_variables
from sdipt.runners.processes import PYTHON, Subreaper

_SOLVER_PROCESS = "sdipt.runners.solver_process.main"
_REQUEST_BYTES, _CLOSING_SECONDS = 4096, 0.5


class ForkServer:
    """The client. With ``terminal``, solvers get this process's streams, and otherwise their logs."""

    def __init__(self, modules: Sequence[str], threads: int, env: Mapping[str, str], terminal: bool) -> None:
        env = {LASTING_TMPDIR: tempfile.gettempdir(), **os.environ, **solver_variables(threads), **env}
        self._socket, theirs = socket.socketpair()
        detached = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        options: dict[str, Any] = {} if terminal else detached | {"process_group": 0}
        with theirs:
            words = [*PYTHON, __name__, str(theirs.fileno()), _SOLVER_PROCESS, *modules]
            self._process = subprocess.Popen(words, pass_fds=[theirs.fileno()], env=env, **options)
        self.pid, self.threads, self._terminal = self._process.pid, threads, terminal

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def fork(self, scratch: Path, log: int) -> Subreaper:
        """Give a subreaper at once. It takes up its requests when the imports are done."""
        ours, theirs = socket.socketpair()
        with theirs, contextlib.suppress(ConnectionError):  # the subreaper is then found to have ended
            descriptors = [theirs.fileno(), *[log] * (not self._terminal)]
            socket.send_fds(self._socket, [os.fsencode(scratch).ljust(_REQUEST_BYTES, b"\0")], descriptors)
        return Subreaper(scratch, ours)

    def close(self) -> None:
        """Close its subreapers first. If it is still importing, it is killed."""
        with self._socket, contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)
            self._socket.settimeout(_CLOSING_SECONDS)
            self._socket.recv(1)
        self._process.kill()
        self._process.wait()


def _serve(client: socket.socket, modules: list[str]) -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, child_subreaper.JOB_SIGNALS)
    warnings.simplefilter("ignore")
    with uncollected(), contextlib.suppress(Exception):  # a solver process meets the error again, and has a log
        for module in modules:
            import_module(module)
    gc.freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that no subreaper need be waited for
    while True:
        scratch, descriptors, _, _ = socket.recv_fds(client, _REQUEST_BYTES, 2, socket.MSG_WAITALL)
        if not scratch:
            with contextlib.suppress(ChildProcessError):
                os.wait()
            os._exit(0)
        if not os.fork():
            try:
                client.close()
                _be_subreaper(os.fsdecode(scratch.rstrip(b"\0")), *descriptors)
            finally:
                os._exit(0)
        for descriptor in descriptors:
            os.close(descriptor)


def _be_subreaper(scratch: str, connection: int, log: int | None = None) -> None:
    if log is not None:
        os.setpgid(0, 0)  # so that it outlives a SIGKILL to its worker's group, and cleans up
        for stream in (1, 2):
            os.dup2(log, stream)
        os.close(log)
    os.environ.update(temporary_variables(os.path.join(scratch, "tmp")))
    tempfile.tempdir = None
    child_subreaper.main(connection, scratch, lambda words: import_module(_SOLVER_PROCESS).main(words))


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
