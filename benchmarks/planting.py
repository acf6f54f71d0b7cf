"""A scratch repository of sdipt's own solvers, in which commits plant slowdowns of a known size."""

import contextlib
import json
import random
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any

#: A dozen cases: each solver on its problem, at two sizes, with ten instances each.
SOLVERS = {
    **dict.fromkeys(["dp", "core", "fptas", "greedy"], "sdipt-ue-h"),
    **dict.fromkeys(["selection", "sort"], "sdipt-ue-uh"),
}
SIZES = [500, 2000]
GRID = ["experiment=nightly", "weights=uncorrelated", "seeds=5", "problem=[sdipt-ue-h,sdipt-ue-uh]"]
GRID += [f"solver=[{','.join(SOLVERS)}]", f"sizes={json.dumps(SIZES, separators=(',', ':'))}"]
SOLVE = "sdipt/problems/solve.py"

# Every commit has this in SOLVE: a fixed amount of arithmetic after each solve, at first none. It reads no clock.
EXTRA_WORK = """

_plain_run_solver, _STEPS = run_solver, {}

def run_solver(tree, problem, limit, name, choose, params):
    solution = _plain_run_solver(tree, problem, limit, name, choose, params)
    state = 1
    for _ in range(_STEPS.get((name, len(tree.parent) - 1), 0)):
        state = state * 75 % 65537
    return solution
"""
# A second solve would find warm caches, and take only half as long as the first.
TWICE = """
from time import thread_time

_run_solver_once = run_solver

def run_solver(*arguments):
    start = thread_time()
    solution = _run_solver_once(*arguments)
    end = 2 * thread_time() - start
    while thread_time() < end:
        pass
    return solution
"""
BUSY = "import numpy as np\nkeys = np.random.rand(4_000_000)\nwhile True: np.sort(keys)"


class Repository:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(exist_ok=True)
        self.git("init", "--quiet")

    def git(self, *arguments: str) -> str:
        who = ["-c", "user.name=benchmark", "-c", "user.email=benchmark@example.org"]
        return subprocess.check_output(["git", *who, *arguments], cwd=self.folder, text=True).strip()

    def commit_all(self, subject: str) -> str:
        self.git("add", "--all")
        self.git("commit", "--quiet", "--message", subject)
        return self.git("rev-parse", "HEAD")


class Scratch(Repository):
    """The installed sdipt, committed. Its folder can also go on ``PYTHONPATH``, to run a plain sweep."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        for part in ("", "analysis", "cli", "conf", "generators", "runners", "storage"):
            source = import_module(f"sdipt.{part}".rstrip(".")).__path__[0]
            shutil.copytree(source, folder / "sdipt" / part, dirs_exist_ok=True)
        (folder / ".gitignore").write_text("__pycache__/\n")
        self.start = self.commit("Start", EXTRA_WORK)

    def commit(self, subject: str, addition: str = "") -> str:
        """Every commit changes the code's text, so that no two revisions are known to be the same."""
        with (self.folder / SOLVE).open("a") as file:
            file.write(f"{addition}# {subject}\n")
        return self.commit_all(subject)

    def checkout(self, commit: str) -> None:
        self.git("checkout", "--quiet", "--detach", commit)


def extra_work(scratch: Scratch, share: float) -> dict[str, str]:
    """Give for each solver the code that adds this share of its time at each size.

    The steps are scaled down from as many as ``versus`` finds to add a fifth, which it can measure closely.
    """
    steps = dict.fromkeys(product(SOLVERS, SIZES), 3000)
    for wanted in (0.2, share):
        scratch.checkout(scratch.start)
        commit = scratch.commit(f"Calibrate {wanted}", f"_STEPS = {steps}\n")
        for case in paired("versus", scratch, scratch.start, commit, "--no-profile")[0]["cases"]:
            key = case["solver"].partition("(")[0], case["n"]
            steps[key] = round(steps[key] * wanted / (case["ratio"] - 1))
    of_solver = {solver: {(solver, n): steps[solver, n] for n in SIZES} for solver in SOLVERS}
    return {solver: f"_STEPS = {table}\n" for solver, table in of_solver.items()}


@contextlib.contextmanager
def other_core(busy: bool) -> Iterator[None]:
    """Compete for a core, the caches and the memory bus."""
    process = subprocess.Popen([sys.executable, "-c", BUSY if busy else ""])
    try:
        yield
    finally:
        process.kill()
        process.wait()


@contextlib.contextmanager
def coming_and_going() -> Iterator[None]:
    """Keep no core, one or two busy, and choose anew every 0.2 to 8 seconds."""
    rng, over = random.Random(0), threading.Event()

    def load() -> None:
        while not over.is_set():
            with other_core((cores := rng.randrange(3)) > 0), other_core(cores > 1):
                over.wait(0.2 * 40 ** rng.random())

    (neighbour := threading.Thread(target=load)).start()
    try:
        yield
    finally:
        over.set()
        neighbour.join()


def paired(command: str, scratch: Scratch, base: str, new: str, *flags: str) -> tuple[dict[str, Any], float]:
    """Run ``versus`` or ``bisect`` with its defaults. Gives the JSON, and the whole command's seconds."""
    words = [sys.executable, "-m", "sdipt", command, base, new, *GRID, "--repo", str(scratch.folder), "--json"]
    start = time.perf_counter()
    done = subprocess.run([*words, *flags], cwd=scratch.folder.parent, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1, 4):
        raise SystemExit(done.stderr)
    return json.loads(done.stdout), time.perf_counter() - start
