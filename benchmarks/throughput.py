"""How many tiny runs a sweep limits, verifies and stores per second, and what they cost the driver.

Run: python benchmarks/throughput.py [rate scale reuse memory] [PYTHON]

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
from pathlib import Path

import psutil

RUNS = 60_000
# 20 runs on each instance: ten problems at two budgets.
GRID = ["generator=random", "sizes=100", "solver=auto", "timing.repeats=1", "cluster.workers=2"]
RUNS_PER_SEED = 20
FUNCTION = (
    "def solve(k):\n    order = (k.cost / k.profit).argsort()\n    return order[k.cost[order].cumsum() <= k.limit]\n"
)


def functions(count: int) -> list[str]:
    """Give overrides for so many functions, each with one run on an instance."""
    solvers = [f"+solver.s{number}.function=mine.py:solve" for number in range(count)]
    return ["solver=[]", *solvers, "problem=sdipt-ue-h", "budgets=0.5"]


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


def sweep(runs: int, python: str = sys.executable, own: int = 0) -> Usage:
    """``own`` is the number of functions, in place of the built-in solver."""
    grid = [word for word in GRID if not (own and word.startswith("solver="))] + functions(own) * bool(own)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "mine.py").write_text(FUNCTION)
        command = os.path.join(os.path.dirname(python), "sdipt")
        usage = watch([command, "run", *grid, f"seeds={runs // (own or RUNS_PER_SEED)}"], folder)
        with contextlib.closing(sqlite3.connect(f"{folder}/results.db")) as database:
            if database.execute("SELECT count(seconds) FROM results").fetchone() != (runs,):
                raise SystemExit("the sweep is incomplete")
    return usage


def memory() -> None:
    """Add up the processes below a worker, counting a page that several share only once."""
    for count in (1, 20):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "mine.py").write_text(FUNCTION)
            words = [sys.executable, "-m", "sdipt", "run", *functions(count), "generator=random", "sizes=100"]
            words += [f"seeds={20_000 // count}", "cluster.workers=1"]
            process, peak = psutil.Popen(words, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
            while process.poll() is None:
                with contextlib.suppress(psutil.Error):
                    forks = [p for p in process.children(True) if any("fork_server" in word for word in p.cmdline())]
                    peak = max(peak, sum(fork.memory_full_info().pss for fork in forks))
                time.sleep(0.5)
        print(f"{count} functions: a worker's solver processes hold {peak / 2**20:.0f} MB")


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
    for title, own in (("auto", 0), ("five functions", 5)):
        ratios = []
        for turn in range(4):
            seconds = {each: sweep(RUNS, each, own).seconds for each in pythons[:: (-1) ** turn]}
            ratios.append(seconds[pythons[1]] / seconds[pythons[0]])
        mean, each_turn = statistics.geometric_mean(ratios), ", ".join(f"{ratio:.2f}" for ratio in ratios)
        print(f"{RUNS:,} runs of {title} at {mean:.2f} times the other's rate; by turn {each_turn}", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["rate", "scale", "reuse"]:
        parts = {"rate": rate, "scale": scale, "reuse": reuse, "memory": memory, "empty": empty_tasks}
        parts.get(name, partial(against, name))()
