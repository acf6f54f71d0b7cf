"""How many tiny runs a sweep limits, verifies and stores per second, and what they cost the driver.

Run: python benchmarks/throughput.py [rate scale reuse] [PYTHON]

PYTHON is that of an environment with another version of sdipt, to measure this one against.
"""

import contextlib
import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import partial

import psutil

RUNS = 60_000
# 20 runs on each instance: ten problems at two budgets.
GRID = ["generator=random", "sizes=100", "solver=auto", "timing.repeats=1", "cluster.workers=2"]
RUNS_PER_SEED = 20


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float
    peak_mb: float


def watch(command: list[str], folder: str) -> Usage:
    """Time a whole process, and follow its own memory and CPU time, without its children's."""
    start, peak, cpu = time.perf_counter(), 0, 0.0
    process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak, cpu = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
        time.sleep(0.05)
    if process.returncode:
        raise SystemExit(f"{command} failed")
    return Usage(time.perf_counter() - start, cpu, peak / 2**20)


def sweep(runs: int, python: str = sys.executable) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        usage = watch(
            [os.path.join(os.path.dirname(python), "sdipt"), "run", *GRID, f"seeds={runs // RUNS_PER_SEED}"], folder
        )
        with contextlib.closing(sqlite3.connect(f"{folder}/results.db")) as database:
            if database.execute("SELECT count(*) FROM results WHERE status = 'optimal'").fetchone() != (runs,):
                raise SystemExit("the sweep is incomplete")
    return usage


def empty_tasks() -> None:
    from distributed import Client, LocalCluster, wait

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        wait(client.map(abs, range(RUNS)))


def rate() -> None:
    ours, plain = RUNS / sweep(RUNS).seconds, RUNS / watch([sys.executable, __file__, "empty"], ".").seconds
    print(f"{RUNS:,} runs, start-up included: {ours:,.0f}/s; empty Dask tasks {plain:,.0f}/s; {ours / plain:.1f}x")


def scale() -> None:
    """The driver's process holds the local scheduler and SQLite too, so its CPU time covers all three."""
    for runs in (100_000, 1_000_000):
        usage = sweep(runs)
        print(
            f"{runs:,} runs: {usage.seconds / runs * 1e6:.0f} us each; driver, scheduler and database "
            f"{usage.cpu_seconds / runs * 1e6:.0f} us of CPU each, peak {usage.peak_mb:.0f} MB"
        )


def reuse(runs: int = 100_000) -> None:
    """Time a sweep, and then the same command with nothing to run."""
    command = [sys.executable, "-m", "sdipt", "run", *GRID, f"seeds={runs // RUNS_PER_SEED}"]
    with tempfile.TemporaryDirectory() as folder:
        first, second = (watch([*command, *more], folder).seconds for more in ([], ["sweep.reuse=1"]))
        with contextlib.closing(sqlite3.connect(f"{folder}/results.db")) as database:
            if database.execute("SELECT count(*) FROM results WHERE reused_from = 1").fetchone() != (runs,):
                raise SystemExit("not every run was reused")
    print(f"{runs:,} runs: measured in {first:.1f} s, reused in {second:.1f} s; {first / second:.1f}x")


def against(python: str) -> None:
    """The two take turns, each going first as often."""
    pythons = [sys.executable, os.path.abspath(python)]
    for each in pythons:  # to compile
        sweep(RUNS_PER_SEED, each)
    ratios = []
    for turn in range(4):
        seconds = {each: sweep(RUNS, each).seconds for each in pythons[:: (-1) ** turn]}
        ratios.append(seconds[pythons[1]] / seconds[pythons[0]])
    each_turn = ", ".join(f"{ratio:.2f}" for ratio in ratios)
    print(f"{RUNS:,} runs at {statistics.geometric_mean(ratios):.2f} times the other's rate; by turn {each_turn}")


if __name__ == "__main__":
    for name in sys.argv[1:] or ["rate", "scale", "reuse"]:
        {"rate": rate, "scale": scale, "reuse": reuse, "empty": empty_tasks}.get(name, partial(against, name))()
