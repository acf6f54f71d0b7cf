"""Whether a solver's stored time depends on anything but the solver.

Run: python benchmarks/fairness.py itself [SWEEPS]
     python benchmarks/fairness.py unseen LIBRARY.so:FUNCTION

- itself: a solver against itself, in company that might bend its time, and then against itself with 20% more work.
- unseen: a library's stored times on Pisinger's classes, against those of a C loop that solves each instance once.
"""

import ctypes
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import chdir
from itertools import cycle, islice, product
from pathlib import Path
from typing import Any

import numpy as np

from sdipt.analysis import table
from sdipt.generators.pisinger import TYPES, pisinger
from sdipt.knapsack.index_lists import useful_items
from sdipt.problems.registry import PROBLEMS
from sdipt.problems.solve import posed_question
from sdipt.storage import load

SOLVERS = """
from functools import lru_cache

def plain(k, steps):
    cost, room = k.cost.tolist(), k.limit
    for step in range(steps):
        room += 1 if cost[step % len(cost)] & 16 else -1
    return []

def seeded(k, steps, rng):
    return plain(k, steps)

def crashing(k):
    import os
    os.abort()

memo = {}
def behind_a_dictionary(k, steps):
    if (key := (k.profit.tobytes(), k.cost.tobytes(), k.limit)) not in memo:
        memo[key] = plain(k, steps)
    return memo[key]

@lru_cache(None)
def cached(profit, cost, limit, steps):
    return plain(latest, steps)

def behind_lru_cache(k, steps):
    global latest
    latest = k
    return cached(k.profit.tobytes(), k.cost.tobytes(), k.limit, steps)
"""
LOOP = """
#include <stdint.h>
#include <time.h>
typedef int Solve(int64_t, const int64_t *, const int64_t *, int64_t, int, uint8_t *, const void *);
void loop(Solve *solve, int64_t count, int64_t n, const int64_t *profit, const int64_t *cost, const int64_t *limit,
          uint8_t *chosen, double *seconds) {
    for (int64_t i = 0; i < count; i++) {
        struct timespec start, end;
        clock_gettime(CLOCK_MONOTONIC, &start);
        solve(n, profit + i * n, cost + i * n, limit[i], 0, chosen + i * n, 0);
        clock_gettime(CLOCK_MONOTONIC, &end);
        seconds[i] = end.tv_sec - start.tv_sec + (end.tv_nsec - start.tv_nsec) / 1e9;
    }
}
int nothing(void) { return 0; }
"""
STEPS_PER_MICROSECOND = 20
#: The second solver's function, the microseconds of a call, and further overrides.
COMPANY: dict[str, tuple[str, int, list[str]]] = {
    "two names": ("plain", 150, []),
    "beside a library": ("plain", 150, ["+solver.other.library=loop.so:nothing"]),
    "beside a crashing solver": ("plain", 150, ["+solver.other.function=mine.py:crashing"]),
    "calls of 5 us": ("plain", 5, []),
    "calls of 5 ms": ("plain", 5000, []),
    "five trials": ("seeded", 150, ["trials=5"]),
    "behind a dictionary": ("behind_a_dictionary", 150, []),
    "behind lru_cache": ("behind_lru_cache", 150, []),
}
CLASSES, SIZES, INSTANCES, PASSES = (1, 2, 3, 4, 5, 6, 9, 11, 12, 13, 14, 15, 16), (100, 1000, 10_000), 30, 2


def sweep(*overrides: str) -> None:
    command = [sys.executable, "-m", "sdipt", "run", "problem=sdipt-ue-h", "solver=[]", *overrides]
    if (done := subprocess.run(command, capture_output=True, text=True, check=False)).returncode > 1:
        raise SystemExit(done.stderr)


def verdict(company: str, number: int, work: float) -> tuple[str, float]:
    function, microseconds, more = COMPANY[company]
    steps, seeds = microseconds * STEPS_PER_MICROSECOND, list(range(20 * number, 20 * number + 20))
    entries = {"a": ("seeded" if function == "seeded" else "plain", steps), "b": (function, round(steps * work))}
    solvers = [f"+solver.{name}={{function:'mine.py:{f}',steps:{n}}}" for name, (f, n) in entries.items()]
    sweep(*solvers, *more, "generator=random", "sizes=30", f"seeds={seeds}", "budgets=0.5")
    pairs = table("head-to-head").to_dict("records")
    [row] = [row for row in pairs if {row["first"][0], row["second"][0]} == {"a", "b"}]
    return row["faster"].partition("(")[0], row["ratio"] ** (1 if row["first"][0] == "b" else -1)


def itself(sweeps: str = "100") -> None:
    for work in (1.0, 1.2):
        found = Counter[str]()
        for number, company in enumerate(islice(cycle(COMPANY), int(sweeps))):
            faster, ratio = verdict(company, number, work)
            found[faster] += 1
            print(f"  {company}: ratio {ratio:.3f}, faster: {faster}", flush=True)
        print(f"{work:g} times the work: called slower {found['a']}, and faster {found['b']}, of {sweeps}", flush=True)


def loop_seconds(library: str, kind: int, n: int) -> float:
    """Give the geometric mean. Ten other instances come first, so that the code is warm."""
    file, _, name = library.rpartition(":")
    trees = [pisinger(n, seed, type=kind) for seed in [*range(91, 101), *range(1, INSTANCES + 1)]]
    posed = [useful_items(posed_question(tree, PROBLEMS["sdipt-ue-h"], tree.budget or 0))[0] for tree in trees]
    arrays = [np.array([getattr(each, field) for each in posed]) for field in ("profit", "cost", "limit")]
    arrays += [np.ones((len(trees), n), np.uint8), seconds := np.zeros(len(trees))]
    arguments: list[Any] = [ctypes.c_int64(len(trees)), ctypes.c_int64(n), *(array.ctypes for array in arrays)]
    ctypes.CDLL("./loop.so").loop(ctypes.CDLL(file)[name], *arguments)
    return float(np.exp(np.log(seconds[10:]).mean()))


def unseen(library: str) -> None:
    """The machine's speed wanders, so the two take turns, and each has its best pass."""
    stored, looped = dict[tuple[Any, int], float](), dict[tuple[Any, int], float]()
    for _, n in product(range(PASSES), SIZES):
        grid = [f"generator.pisinger.type={list(CLASSES)}", f"sizes={n}", f"seeds={list(range(1, INSTANCES + 1))}"]
        sweep(f"+solver.rival.library={library}", "generator=pisinger", *grid, "cluster.workers=1", "timing.repeats=1")
        runs = load().query("sweep == sweep.max()")
        kinds = runs["generator_params"].map(lambda params: json.loads(params).get("type", 1))
        for kind, seconds in np.exp(np.log(runs["solver_seconds"]).groupby(kinds).mean()).items():
            stored[kind, n] = min(seconds, stored.get((kind, n), np.inf))
            looped[kind, n] = min(loop_seconds(library, kind, n), looped.get((kind, n), np.inf))
    for kind in CLASSES:
        cells = (f"{stored[kind, n] / looped[kind, n]:.2f} of {looped[kind, n] * 1e6:9,.1f} us" for n in SIZES)
        print(f"{TYPES[kind]:<36}", *cells, sep="   ")


if __name__ == "__main__":
    part, *given = (os.path.abspath(word) if ":" in word else word for word in sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("mine.py").write_text(SOLVERS)
        subprocess.run(
            ["cc", "-O2", "-shared", "-fPIC", "-x", "c", "-", "-o", "loop.so"], input=LOOP.encode(), check=True
        )
        (itself if part == "itself" else unseen)(*given)
