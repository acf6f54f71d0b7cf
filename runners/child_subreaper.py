"""A small process that starts a program, and ends all that the program started. It needs only the standard library.

As Linux's *child subreaper* it becomes the parent of every orphan below it, whatever process group or session that has
joined. So it can find and kill them all without cgroups. It does so when the program exits, when it is asked to, and
when its client's socket closes, however the client has ended.

It blocks the signals that a batch scheduler sends to a whole job, and never takes them. They stay pending, which shows
its client that a signal went to the job and not to the program alone.

Its arguments are the socket, and a scratch folder to remove at its end. One that a fork server has forked starts no
program, but forks itself and calls a function. ``processes.Subreaper`` is its client.
"""

import marshal
import os
import resource
import select
import signal
import socket
import sys
import time
from collections.abc import Callable

JOB_SIGNALS = [getattr(signal, f"SIG{name}") for name in "HUP INT QUIT TERM USR1 USR2 XCPU TSTP CONT".split()]  # noqa: SIM905
LENGTH_BYTES = 4
PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER, PR_SET_PTRACER = 1, 36, 0x59616D61
_DEFAULT_SIGNALS = [*JOB_SIGNALS, signal.SIGPIPE, signal.SIGXFSZ]
_LISTS_CHILDREN = os.path.exists("/proc/thread-self/children")
_KILLING_SECONDS = 20.0  # a process of another user, or one that waits for a dead disk, cannot be killed
_Program = Callable[[list[str]], None]


def read_proc(path: str) -> bytes:
    """Read a file below /proc whole. It is empty if its process has gone, or if this is not Linux."""
    try:
        with open(f"/proc/{path}", "rb", buffering=0) as file:
            return file.readall()
    except OSError:
        return b""


def proc_field(text: bytes, name: bytes) -> int:
    """Give a size from a status file in bytes, or 0 if the file lacks it."""
    value = text.partition(name)[2].split(None, 1)
    return int(value[0]) * 1024 if value else 0


def stat_fields(pid: int | str) -> list[bytes]:
    """Give the fields of /proc/PID/stat that follow the name: the state, the parent, and so on."""
    return read_proc(f"{pid}/stat").rpartition(b")")[2].split()


def children_of(pid: int) -> list[int]:
    try:
        if _LISTS_CHILDREN:
            threads = os.listdir(f"/proc/{pid}/task")
            return [int(child) for thread in threads for child in read_proc(f"{pid}/task/{thread}/children").split()]
        return [int(name) for name in os.listdir("/proc") if name.isdigit() and stat_fields(name)[1:2] == [b"%d" % pid]]
    except OSError:
        return []


def queued_ns(pid: int) -> int:
    """Give the time for which a process has been ready to run while another had its core."""
    return int((read_proc(f"{pid}/schedstat").split()[1:] or [b"0"])[0])


def children_cpu_ns() -> int:
    """Give the CPU time of the processes that this one has waited for."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return round((usage.ru_utime + usage.ru_stime) * 1e9)


def prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))


def send_signal(pid: int, number: int) -> None:
    """Signal a process, or with a negative ``pid`` a group, that may have gone."""
    try:  # noqa: SIM105
        os.kill(pid, number)
    except OSError:
        pass


def remove_folder(folder: str) -> None:
    """Remove a folder whole, even if a solver has made parts of it read-only."""
    import contextlib
    import shutil

    for parent, folders, _ in os.walk(folder):
        for path in (os.path.join(parent, name) for name in folders):
            with contextlib.suppress(OSError):
                if not os.path.islink(path):
                    os.chmod(path, 0o700)
    shutil.rmtree(folder, ignore_errors=True)


class _RequestHandler:
    def __init__(self, client: socket.socket, program: _Program | None) -> None:
        self._client, self._program = client, program
        self._environment = dict(os.environb)
        self._child_changed, self._wakeup = os.pipe()
        os.set_blocking(self._wakeup, False)
        signal.signal(signal.SIGCHLD, lambda *_: None)
        signal.set_wakeup_fd(self._wakeup, warn_on_full_buffer=False)
        self._poll = select.poll()
        for source in (client.fileno(), self._child_changed):
            self._poll.register(source, select.POLLIN)
        self._peak = 0

    def serve(self) -> None:
        """A request is a length and a program. A length of 0 asks for the running program to be killed."""
        self._tell("ready", os.getpid())
        while True:
            head, descriptors, _, _ = socket.recv_fds(self._client, LENGTH_BYTES, 2, socket.MSG_WAITALL)
            if not head:
                return
            if length := int.from_bytes(head):
                words, folder, own_group = marshal.loads(self._client.recv(length, socket.MSG_WAITALL))
                self._run([*words, *map(str, descriptors)], folder, own_group, descriptors)

    def _run(self, words: list[str], folder: str, own_group: bool, descriptors: list[int]) -> None:
        cpu_before, self._peak = children_cpu_ns(), 0
        try:
            if folder:
                os.chdir(folder)
            pid = self._start(words, own_group)
        except OSError as error:
            return self._tell("failed", error.errno or 0)
        finally:
            for descriptor in descriptors:
                os.close(descriptor)
        try:
            self._tell("started", pid)
            status, queued, ended = self._await_exit(pid)
        finally:
            if own_group:
                send_signal(-pid, signal.SIGKILL)
            self._kill_descendants()
        # A program's peak starts at that of the process that started it, so a lower one says nothing.
        peak = self._peak if self._peak > proc_field(read_proc("self/status"), b"VmHWM:") + 2**20 else 0
        cpu = children_cpu_ns() - cpu_before
        self._tell("exited", status, cpu, queued, peak, time.monotonic_ns() - ended)

    def _start(self, words: list[str], own_group: bool) -> int:
        if self._program:
            return os.fork() or self._be_forked(self._program, words, own_group)
        return os.posix_spawnp(
            words[0], words, self._environment, setsigmask=(), setsigdef=_DEFAULT_SIGNALS, setpgroup=0
        )

    def _be_forked(self, program: _Program, words: list[str], own_group: bool) -> int:
        try:
            if own_group:
                os.setpgid(0, 0)
            self._client.close()
            signal.set_wakeup_fd(-1)
            for number in (*JOB_SIGNALS, signal.SIGCHLD):
                signal.signal(number, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_SETMASK, ())
            program(words)
        except BaseException:
            sys.excepthook(*sys.exc_info())
        finally:
            os._exit(1)

    def _await_exit(self, pid: int) -> tuple[int, int, int]:
        """Give the program's exit status, its time in the run queue, and when it was seen to end."""
        while True:
            asked = self._client.fileno() in dict(self._poll.poll())
            now, queued = time.monotonic_ns(), queued_ns(pid)
            if asked:
                return -signal.SIGKILL, queued, now
            os.read(self._child_changed, 4096)
            while (changed := self._reap(os.WUNTRACED))[0]:
                if changed[0] == pid and os.WIFSTOPPED(changed[1]):
                    self._tell("stopped", os.WSTOPSIG(changed[1]))
                elif changed[0] == pid:
                    return os.waitstatus_to_exitcode(changed[1]), queued, now

    def _reap(self, options: int = 0) -> tuple[int, int]:
        pid, status, usage = os.wait4(-1, os.WNOHANG | options)
        self._peak = max(self._peak, usage.ru_maxrss * 1024 if pid and sys.platform == "linux" else 0)
        return pid, status

    def _kill_descendants(self) -> None:
        """Kill the children. Theirs then become children in turn, until none is left."""
        deadline = time.monotonic() + _KILLING_SECONDS
        while time.monotonic() < deadline:
            try:
                while self._reap()[0]:
                    pass
            except ChildProcessError:
                return
            for child in children_of(os.getpid()):
                send_signal(child, signal.SIGKILL)
            time.sleep(0.001)

    def _tell(self, event: str, *numbers: int) -> None:
        self._client.sendall(f"{event} {' '.join(map(str, numbers))}\n".encode())


def main(descriptor: int, scratch: str, program: _Program | None = None) -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, JOB_SIGNALS)
    prctl(_PR_SET_CHILD_SUBREAPER, 1)
    os.set_inheritable(descriptor, False)
    try:
        _RequestHandler(socket.socket(fileno=descriptor), program).serve()
    except ConnectionError:
        pass
    finally:
        remove_folder(scratch)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
