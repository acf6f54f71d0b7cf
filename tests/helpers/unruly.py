"""Solvers and a generator that misbehave, or that let a test watch and pace a sweep."""

import contextlib
import ctypes
import os
import signal
import subprocess
import time
import zlib
from pathlib import Path

import numpy as np


def first_that_fit(knapsack):
    if knapsack.covering:
        return range(len(knapsack.cost))
    return np.flatnonzero(knapsack.cost.cumsum() <= knapsack.limit)


def is_warm_up(knapsack):
    """The tests' instances have 20 items."""
    return len(knapsack.cost) < 20


def paced(knapsack, gate):
    """Take a little time, and ten times more while the gate file exists."""
    time.sleep(0.2 if os.path.exists(gate) else 0.02)
    return first_that_fit(knapsack)


def gated(knapsack, gate):
    """While the gate file exists, answer only the first question that any process was asked."""
    if is_warm_up(knapsack):
        return []
    question = str(zlib.crc32(knapsack.cost))
    with contextlib.suppress(FileExistsError):
        os.symlink(question, f"{gate}.first")
    while os.path.exists(gate) and os.readlink(f"{gate}.first") != question:
        time.sleep(0.02)
    return first_that_fit(knapsack)


def hang(knapsack):
    subprocess.Popen(["sleep", "600"])
    lock = ctypes.create_string_buffer(128)
    for _ in range(2):  # a deadlock in C that holds the GIL and heeds no signal
        ctypes.PyDLL(None).pthread_mutex_lock(lock)


def segfault(knapsack):
    ctypes.string_at(0)


def glutton(knapsack):
    eaten = [np.ones(2**20) for _ in range(125)]  # 1,000 MB
    time.sleep(600)
    return eaten


def hungry(knapsack):
    return first_that_fit(knapsack) if np.ones(10 * 2**20).all() else []  # 80 MB


def raises(knapsack):
    raise RuntimeError("no <b>luck</b>")


def overspend(knapsack):
    return range(len(knapsack.cost))


def idle(knapsack):
    return []


def logged_idle(knapsack, log):
    with Path(log).open("a") as file:
        print(knapsack.limit, file=file)
    return []


def threads(knapsack):
    assert (os.environ["OMP_NUM_THREADS"], os.environ["OPENBLAS_NUM_THREADS"]) == ("1", "1")
    return []


def killed(knapsack, log, times):
    """Die as under a node's memory killer, the first few times."""
    if is_warm_up(knapsack):
        return []
    with Path(log).open("a") as file:
        print("called", file=file)
    if len(Path(log).read_text().split()) <= int(times):
        os.kill(os.getpid(), signal.SIGKILL)
    return []


def logged_cores(knapsack, log):
    with Path(log).open("a") as file:
        print(len(os.sched_getaffinity(0)), file=file)
    return []


def fails_while(knapsack, gate):
    assert not os.path.exists(gate)
    return []


def logged_star(n, rng, log):
    with Path(log).open("a") as file:
        print(rng.randint(2**31), file=file)
    return [-1] + [0] * n


def counted(knapsack, log):
    """Note each call's question."""
    if is_warm_up(knapsack):
        return []
    with open(log, "a") as file:
        print(zlib.crc32(knapsack.cost), file=file)
    time.sleep(0.05)
    return first_that_fit(knapsack)


def talkative(knapsack):
    print("x" * 5000, flush=True)
    return first_that_fit(knapsack)


def fills_the_disk(knapsack):
    with open(os.path.join(os.environ["TMPDIR"], "huge"), "wb") as file:
        while True:
            file.write(bytes(1 << 16))


def writes_to_a_full_device(knapsack):
    with open("/dev/full", "wb", buffering=0) as file:
        file.write(b"x")
