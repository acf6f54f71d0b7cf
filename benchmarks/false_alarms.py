"""How often `sdipt compare` cries wolf, and how often it catches a planted slowdown, on real sweeps.

Run: python benchmarks/false_alarms.py [FOLDER]     (a folder keeps the sweeps)
"""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from sdipt.analysis import compare

SHORT_NIGHTLY = ["experiment=nightly", "sizes=[500,2000]", "seeds=6"]
PLANTED_IN = ["selection", "sort", "dp", "core", "fptas", "fptas-scaling", "greedy", "auto", "dp", "selection"]

# Appended to a copy of sdipt/problems/solve.py: one solver keeps its core busy for a fifth as long again.
SLOWDOWN = """

import os, time
_honest, _slow = run_solver, os.environ["SLOW_SOLVER"]

def run_solver(tree, problem, limit, name, choose, params):
    start = time.perf_counter()
    solution = _honest(tree, problem, limit, name, choose, params)
    end = start + 1.2 * (time.perf_counter() - start)
    while name == _slow and time.perf_counter() < end:
        pass
    return solution
"""
BUSY = "import numpy as np\nkeys = np.random.rand(4_000_000)\nwhile True: np.sort(keys)"


@contextlib.contextmanager
def other_core(busy: bool) -> Iterator[None]:
    """Compete for a core, the caches and the memory bus."""
    process = subprocess.Popen([sys.executable, "-c", BUSY if busy else ""])
    try:
        yield
    finally:
        process.kill()
        process.wait()


def sweep(folder: Path, tag: str, busy: bool, **env: str) -> str:
    with other_core(busy):
        command = [sys.executable, "-m", "sdipt.cli", "run", *SHORT_NIGHTLY, f"sweep.tag={tag}"]
        subprocess.run(command, cwd=folder, env={**os.environ, **env}, check=True, capture_output=True)
    return tag


def slowed_copy(folder: Path) -> str:
    for part in ("", "analysis", "cli", "conf", "generators", "runners", "storage"):
        source = import_module(f"sdipt.{part}".rstrip(".")).__path__[0]
        shutil.copytree(source, folder / "slow/sdipt" / part, dirs_exist_ok=True)
    with (folder / "slow/sdipt/problems/solve.py").open("a") as file:
        file.write(SLOWDOWN)
    return str(folder / "slow")


def accused(folder: Path, base: str, new: str) -> set[str]:
    cases = compare(base, new, url=str(folder / "results.db")).cases
    print(f"{base} -> {new}: {cases['verdict'].value_counts().to_dict()}", flush=True)
    return {str(title).partition("(")[0] for title in cases["solver"][cases["regression"]]}


def measure(folder: Path) -> None:
    """Each round has a fresh quiet baseline, and three sweeps set against it. Every second planted one is busy."""
    slow, quiet, busy, caught = slowed_copy(folder), 0, 0, 0
    for turn, solver in enumerate(PLANTED_IN):
        base = sweep(folder, f"base-{turn}", False)
        quiet += bool(accused(folder, base, sweep(folder, f"quiet-{turn}", False)))
        busy += bool(accused(folder, base, sweep(folder, f"busy-{turn}", True)))
        planted = sweep(folder, f"{solver}-{turn}", turn % 2 == 1, PYTHONPATH=slow, SLOW_SOLVER=solver)
        caught += accused(folder, base, planted) == {solver}
    rounds = len(PLANTED_IN)
    print(f"false alarms: {quiet} of {rounds} quiet, {busy} of {rounds} with a core busy")
    print(f"20% slowdown caught, with only that solver named: {caught} of {rounds}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        place = Path(sys.argv[1] if sys.argv[1:] else scratch).resolve()
        place.mkdir(parents=True, exist_ok=True)
        measure(place)
