"""The shortest root-leaf distance: against HiGHS, growth with size, and memory at a million edges.

Run: python benchmarks/shortest.py [highs growth memory]

Times are CPU times of whole, warm calls of ``sdipt.solve``. Limits are fractions, as in a sweep.
"""

import itertools
import multiprocessing
import resource
import sys
import time
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import gmean

import sdipt
from sdipt.errors import OutOfTime
from sdipt.generators import generate
from sdipt.problems.registry import PROBLEMS, named_problems
from sdipt.shortest.family import limit_at

SHAPES, WEIGHTS = ("random", "path", "star", "caterpillar"), ("uncorrelated", "level")
CAP_SECONDS, SHARE, FIXED_BUDGET = 10, Fraction(3, 10), 100
SIZES = (1000, 3000, 10_000, 30_000, 100_000)


def limit_of(tree: sdipt.Tree, problem: str) -> dict[str, Any]:
    return {"target" if PROBLEMS[problem].covering else "budget": limit_at(tree, PROBLEMS[problem], SHARE)}


def timed(tree: sdipt.Tree, problem: str, calls: int, **asked: Any) -> tuple[float, sdipt.Solution]:
    """Give the median time, and the verified answer."""
    times = []
    for _ in range(calls):
        start = time.process_time()
        found = sdipt.solve(tree, problem, **asked)
        times.append(time.process_time() - start)
    sdipt.verify(tree, found)
    return float(np.median(times)), found


def _race(tree: sdipt.Tree, problem: str) -> dict[str, float]:
    limit = limit_of(tree, problem)
    ours, best = timed(tree, problem, 9, **limit)
    try:
        theirs, found = timed(tree, problem, 1, solver="highs", time_limit=CAP_SECONDS, **limit)
    except OutOfTime:
        theirs, found = CAP_SECONDS, None
    proved = found is not None and found.status == "optimal"
    if best.status != "optimal" or (found and proved and (found.bound, found.cost) != (best.bound, best.cost)):
        raise SystemExit(f"{problem}: the answers differ")
    return {"ms": 1e3 * ours, "ratio": min(theirs, CAP_SECONDS) / ours, "capped": not proved}


def highs() -> None:
    problems, rows = named_problems(["shortest"]), []
    for problem in problems:  # to warm HiGHS up
        _race(generate("star", 9, upper=True), problem)
    for shape, weights, problem in itertools.product(SHAPES, WEIGHTS, problems):
        if (shape, weights) != ("path", "level"):  # one path is level already
            case = {"shape": shape, "weights": weights, "costs": PROBLEMS[problem].costs}
            rows.append(case | _race(generate(shape, 1000, weights=weights, upper=True), problem))
    found = pd.DataFrame(rows)
    for values in ("ms", "ratio"):
        print(values, found.pivot_table(values, ["shape", "weights"], "costs", gmean).round(2), sep="\n")
    print(
        f"{len(found)} cases: {gmean(found.ratio):.0f} times as fast as HiGHS, and {found.ratio.min():.1f} at the "
        f"least. HiGHS reached its cap on {found.capped.sum()}, and gave the same optimum on the rest."
    )


def growth() -> None:
    rows = []
    for shape, weights in itertools.product(SHAPES, WEIGHTS):
        trees = [generate(shape, n, seed, weights=weights, upper=True) for n in SIZES for seed in range(3)]
        for problem in ("mspit-ue-l1", "mcspit-ue-l1", "mspit-ue-h", "mspit-ue-uh", "mspit-un", "mspit-un-u"):
            solver = PROBLEMS[problem].auto
            limits = [{"budget": FIXED_BUDGET} if solver == "dp" else limit_of(tree, problem) for tree in trees]
            times = [timed(t, problem, 5, solver=solver, **limit)[0] for t, limit in zip(trees, limits, strict=True)]
            exponent = np.polyfit(np.log([tree.n_edges for tree in trees]), np.log(times), 1)[0]
            rows.append((solver, shape, weights, exponent, 1e3 * max(times)))
    found = pd.DataFrame(rows, columns=["solver", "shape", "weights", "exponent", "ms"])
    print(found.groupby(["solver", "shape", "weights"]).agg(["min", "max"]).round(2))


def _million(shape: str, weights: str, problem: str) -> str:
    tree = generate(shape, 1_000_000, weights=weights, upper=True)
    solver = PROBLEMS[problem].auto
    limit = {"budget": FIXED_BUDGET} if solver == "dp" else limit_of(tree, problem)
    seconds = timed(tree, problem, 1, solver=solver, **limit)[0]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    return f"{shape:12}{weights:13}{problem:12}{seconds:6.2f} s, peak of the process {peak:.2f} GB"


def memory() -> None:
    for case in itertools.product(SHAPES, WEIGHTS, ("mspit-ue-l1", "mspit-ue-uh", "mspit-un-u")):
        with multiprocessing.get_context("spawn").Pool(1) as process:
            print(process.apply(_million, case), flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["highs", "growth", "memory"]:
        {"highs": highs, "growth": growth, "memory": memory}[name]()
