"""A scratch repository of sdipt's own solvers, in which commits plant slowdowns of a known size."""

import contextlib
import json
import shutil
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any

import sdipt
from sdipt.generators import generate

#: A dozen cases: each solver on its problem, at two sizes, with ten instances each.
SOLVERS = {
    **dict.fromkeys(["dp", "core", "fptas", "greedy"], "sdipt-ue-h"),
    **dict.fromkeys(["selection", "sort"], "sdipt-ue-uh"),
}
SIZES = [500, 2000]
GRID = ["experiment=nightly", "weights=uncorrelated", "seeds=5", "problem=[sdipt-ue-h,sdipt-ue-uh]"]
GRID += [f"solver=[{','.join(SOLVERS)}]", f"sizes={json.dumps(SIZES, separators=(',', ':'))}"]
SOLVE = "sdipt/problems/solve.py"

# Appended to SOLVE: a fixed amount of arithmetic after each solve. It never looks at a clock.
EXTRA_WORK = """

_plain_run_solver, _STEPS = run_solver, {steps}

def run_solver(tree, problem, limit, name, choose, params):
    solution = _plain_run_solver(tree, problem, limit, name, choose, params)
    if name == {solver!r}:
        state = 1
        for _ in range(_STEPS.get(len(tree.parent) - 1, 0)):
            state = state * 75 % 65537
    return solution
"""
BUSY = "import numpy as np\nkeys = np.random.rand(4_000_000)\nwhile True: np.sort(keys)"


def arithmetic(steps: int) -> None:
    state = 1
    for _ in range(steps):
        state = state * 75 % 65537


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def extra_work(share: float) -> dict[str, str]:
    """Give for each solver the code that adds this share of its time, by the geometric mean at each size.

    The solvers take turns, beside a busy core, so that they are no warmer here than in a sweep.
    """
    shares = defaultdict(list)
    with other_core(True):
        for n, shape, seed in product(SIZES, ("random", "preferential"), range(5)):
            tree, ratios = generate(shape, n, seed), defaultdict(list)
            budgets = {"sdipt-ue-h": int(tree.cost.sum()) // 5, "sdipt-ue-uh": n // 5}
            for _, (solver, problem) in product(range(15), SOLVERS.items()):
                solve = partial(sdipt.solve, tree, problem, budget=budgets[problem], solver=solver)
                ratios[solver].append(seconds(solve) / seconds(partial(arithmetic, 1000)))
            for solver in SOLVERS:
                shares[solver, n].append(share * statistics.median(ratios[solver]))
    steps = {s: {n: round(1000 * statistics.geometric_mean(shares[s, n])) for n in SIZES} for s in SOLVERS}
    return {solver: EXTRA_WORK.format(steps=steps[solver], solver=solver) for solver in SOLVERS}


class Scratch:
    """The installed sdipt, committed. Its folder can also go on ``PYTHONPATH``, to run a plain sweep."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        for part in ("", "analysis", "cli", "conf", "generators", "runners", "storage"):
            source = import_module(f"sdipt.{part}".rstrip(".")).__path__[0]
            shutil.copytree(source, folder / "sdipt" / part, dirs_exist_ok=True)
        (folder / ".gitignore").write_text("__pycache__/\n")
        self.git("init", "--quiet")
        self.start = self.commit("Start")

    def git(self, *arguments: str) -> str:
        who = ["-c", "user.name=benchmark", "-c", "user.email=benchmark@example.org"]
        return subprocess.check_output(["git", *who, *arguments], cwd=self.folder, text=True).strip()

    def commit(self, subject: str, addition: str = "") -> str:
        """Every commit changes the code's text, so that no two revisions are known to be the same."""
        with (self.folder / SOLVE).open("a") as file:
            file.write(f"{addition}# {subject}\n")
        self.git("add", "--all")
        self.git("commit", "--quiet", "--message", subject)
        return self.git("rev-parse", "HEAD")

    def checkout(self, commit: str) -> None:
        self.git("checkout", "--quiet", "--detach", commit)


@contextlib.contextmanager
def other_core(busy: bool) -> Iterator[None]:
    """Compete for a core, the caches and the memory bus."""
    process = subprocess.Popen([sys.executable, "-c", BUSY if busy else ""])
    try:
        yield
    finally:
        process.kill()
        process.wait()


def paired(
    command: str, scratch: Scratch, base: str, new: str, *flags: str, python: str = sys.executable
) -> tuple[dict[str, Any], float]:
    """Run ``versus`` or ``bisect`` with its defaults. Gives the JSON, and the whole command's seconds."""
    words = [python, "-m", "sdipt.cli", command, base, new, *GRID, "--repo", str(scratch.folder), "--json"]
    start = time.perf_counter()
    done = subprocess.run([*words, *flags], cwd=scratch.folder.parent, capture_output=True, text=True, check=False)
    if done.returncode > 1:
        raise SystemExit(done.stderr)
    return json.loads(done.stdout), time.perf_counter() - start
