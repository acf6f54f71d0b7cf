"""Solvers that start processes, signal them, or keep something between solves."""

import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

_POOL = []


def _note(folder, name, text=""):
    """Append a line, and give the number of lines."""
    with Path(folder, name).open("a") as file:
        print(text, file=file)
    return len(Path(folder, name).read_text().splitlines())


def _spin(seconds):
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass


def _touch(megabytes):
    return int(np.ones(megabytes * 2**17).sum())


def idle(knapsack):
    return []


def ends_its_helpers(knapsack):
    with multiprocessing.get_context("fork").Pool(2) as pool:  # leaving the block sends SIGTERM
        pool.map(abs, range(4))
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        program = subprocess.Popen(["sleep", "600"])
        program.send_signal(number)
        assert program.wait() == -number
    return []


def escapes(knapsack, folder, ending):
    """Start helpers in their own group, in their own session, and as an orphan, and write a temporary file."""
    _note(folder, "pids", subprocess.Popen(["sleep", "600"], process_group=0).pid)
    _note(folder, "pids", subprocess.Popen(["sleep", "600"], start_new_session=True, env={}).pid)
    subprocess.run(["sh", "-c", f"setsid sleep 600 & echo $! >>{folder}/pids"], check=True)
    locked = Path(tempfile.mkdtemp())
    (locked / "file").touch()
    locked.chmod(0o500)
    _note(folder, "temporary", locked)
    if ending == "segfault":
        os.kill(os.getpid(), signal.SIGSEGV)
    _note(folder, "ready")
    time.sleep(600)


def _pool():
    _POOL[:] = _POOL or [multiprocessing.get_context("fork").Pool(1)]
    return _POOL[0]


def kept_pool(knapsack, folder):
    _note(folder, "pids", _pool().apply(os.getpid))
    _pool().apply(_spin, [0.05])
    return []


def kept_pool_eats(knapsack):
    _pool().apply(_touch, [60])
    return []


def orphan_works(knapsack):
    """An orphan does the work, and ends before the solve does."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        if not (orphan := os.fork()):
            _spin(0.1)
        os.write(writing, b"%d " % orphan)
        os._exit(0)
    os.close(writing)
    os.waitpid(child, 0)
    with open(reading) as pids:
        orphan = max(map(int, pids.read().split()))
    while os.path.exists(f"/proc/{orphan}"):
        time.sleep(0.005)
    return []


def sees_others(knapsack, folder):
    print(*{Path(f"/proc/{pid}/stat").read_text().split()[2] for pid in Path(folder, "pids").read_text().split()})
    return []


def forks(knapsack, megabytes):
    children = []
    for _ in range(4):
        if not (pid := os.fork()):
            held = np.ones(megabytes * 2**17)
            time.sleep(600 if len(held) else 0.3)
            os._exit(0)
        children.append(pid)
    for pid in children:
        os.waitpid(pid, 0)
    return []


def fork_exits(knapsack):
    if not (pid := os.fork()):
        sys.exit(7)
    assert os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) == 7
    return []


def short_child(knapsack):
    subprocess.run(["dd", "if=/dev/zero", "of=/dev/null", "bs=400M", "count=1", "status=none"], check=True)
    return []


def disturbed(knapsack, folder, times):
    """Wait for a child that never ends by itself, in each of the first calls. Its death is an error."""
    if _note(folder, "calls") <= times:
        child = subprocess.Popen(["sleep", "600"])
        _note(folder, "ready")
        raise RuntimeError(f"my helper ended with {child.wait()}")
    return []


def paused(knapsack, folder):
    """The first call returns a worse answer, once it has been stopped and continued."""
    if _note(folder, "calls") > 1:
        return [int(knapsack.cost.argmin())]
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCONT])
    _note(folder, "ready")
    signal.sigwait([signal.SIGCONT])
    return []


def signals_itself(knapsack, number):
    os.kill(os.getpid(), number)
    return []
