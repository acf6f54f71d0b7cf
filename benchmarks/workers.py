"""How a sweep's rate grows with its workers, and how its end waits for slow runs.

Run: python benchmarks/workers.py [rate WORKERS ...] [tail WORKERS ...]

The solver sleeps, so cores are no limit. It notes when each call begins and ends, and the figures come from that.
"""

import contextlib
import heapq
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import psutil

SOLVER = """
import os, time, zlib

def sleep(knapsack, seconds, log, slow_from):
    start = time.monotonic()
    if len(knapsack.cost) == 20 and start > slow_from and zlib.crc32(knapsack.cost.tobytes()) % 1000 == 0:
        seconds *= 100
    time.sleep(seconds)
    with open(log, "a") as file:
        print(os.getpid(), start, time.monotonic(), len(knapsack.cost), file=file)
    return []
"""
GRID = ["generator=star", "sizes=20", "problem=sdipt-ue-h", "budgets=0.5", "timing.repeats=1", "solver=[]"]


@dataclass
class Watched:
    started: float
    #: When each call began and ended, without each process's warm-up.
    calls: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    joined: float = 0.0
    #: At each moment, the CPU seconds of all workers, without their solvers', and of the driver.
    cpu: list[tuple[float, float, float]] = field(default_factory=list)
    memory_mb: float = 0.0


def sweep(workers: int, runs: int, seconds: float, slow: bool) -> Watched:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sleeper.py").write_text(SOLVER)
        own = {
            "function": "sleeper.py:sleep",
            "seconds": seconds,
            "log": f"{folder}/log",
            "slow_from": 0 if slow else 1e18,
        }
        command = [sys.executable, "-m", "sdipt", "run", *GRID, f"seeds={runs}", f"cluster.workers={workers}"]
        command += [f"+solver.sleep.{key}={value}" for key, value in own.items()]
        watched = Watched(time.monotonic())
        driver = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while driver.poll() is None:
            time.sleep(2)
            with contextlib.suppress(psutil.Error):
                _look(driver, workers, watched)
        if driver.returncode:
            raise SystemExit(f"{command} failed")
        log = np.loadtxt(Path(folder, "log"))
    warm_ups = np.unique(log[:, 0], return_index=True)[1]
    watched.calls, watched.joined = log[log[:, 3] == 20, 1:3], log[warm_ups, 2].max()  # a warm-up has fewer items
    if len(warm_ups) != workers or len(watched.calls) != runs:
        raise SystemExit(f"{len(warm_ups)} workers made {len(watched.calls)} runs")
    return watched


def _look(driver: psutil.Process, workers: int, watched: Watched) -> None:
    family = driver.children(recursive=True)
    forks = [child for child in family if "sdipt.runners.executor.fork_server" in child.cmdline()]
    parents = [parent for fork in forks if (parent := fork.parent()) and parent not in forks]
    if len(parents) == workers:
        theirs = sum(sum(parent.cpu_times()[:2]) for parent in parents)
        watched.cpu.append((time.monotonic(), theirs, sum(driver.cpu_times()[:2])))
        if len(watched.cpu) == 3:
            watched.memory_mb = sum(process.memory_full_info().pss for process in family) / workers / 2**20


def rate(workers: int, seconds: float = 0.1) -> None:
    watched = sweep(workers, round(workers * (40 + workers / 2) / seconds), seconds, slow=False)
    ends = watched.calls[:, 1]
    per_second = (ends > watched.joined).sum() / (ends.max() - watched.joined)
    first, *_, last = (sample for sample in watched.cpu if watched.joined < sample[0] < ends.max())
    runs = ((first[0] < ends) & (ends <= last[0])).sum()
    print(
        f"{workers} workers: {per_second:.0f} runs a second, {per_second * seconds / workers:.1%} of the ideal; "
        f"CPU for each run {(last[1] - first[1]) / runs * 1e3:.2f} ms in the worker, "
        f"{(last[2] - first[2]) / runs * 1e3:.2f} ms in the driver; "
        f"first run at {ends.min() - watched.started:.1f} s, all joined at {watched.joined - watched.started:.0f} s; "
        f"{watched.memory_mb:.0f} MB a worker with its solver"
    )


def tail(workers: int, seconds: float = 0.1) -> None:
    """No schedule beats the work spread evenly, nor its longest run. Work done before all had joined is left out."""
    watched = sweep(workers, round(workers * 200 / seconds), seconds, slow=True)
    after = watched.calls[watched.calls[:, 1] > watched.joined]
    lengths = after[:, 1] - np.maximum(after[:, 0], watched.joined)
    took, best = after.max() - watched.joined, max(lengths.sum() / workers, lengths.max())
    blind = _as_they_come(list(lengths[after[:, 0].argsort()]), workers)
    print(
        f"{workers} workers, {(lengths > 50 * seconds).sum()} slow runs: {took:.1f} s, {took / best - 1:.1%} over the "
        f"best {best:.1f} s. In the same order, at no cost for anything but sleep: {blind / best - 1:.1%}"
    )


def _as_they_come(lengths: list[float], workers: int) -> float:
    free = [0.0] * workers
    for length in lengths:
        heapq.heapreplace(free, free[0] + length)
    return max(free)


if __name__ == "__main__":
    study = rate
    for word in sys.argv[1:] or ["rate", "2", "8", "32", "64", "tail", "32"]:
        if word.isdigit():
            study(int(word))
        else:
            study = {"rate": rate, "tail": tail}[word]
