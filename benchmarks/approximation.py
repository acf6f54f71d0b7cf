"""The time of ``fptas`` at fine accuracies, and the growth of each scheme's time with 1/epsilon.

Run: SDIPT_PUBLIC_DATA=FOLDER python benchmarks/approximation.py [jooken public exponent]
"""

import math
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
from timing import Timed, peak_mb, timed

import sdipt
from sdipt.generators import generate
from sdipt.generators.knapsacks import knapsack_tree

MEMORY_MB, LONGEST_SECONDS = 1000, 8.0


def at_accuracy(tree: sdipt.Tree, epsilon: float, solver: str = "fptas") -> Timed:
    return timed(tree, "sdipt-ue-h", solver, epsilon=epsilon, memory_mb=MEMORY_MB)


def fine(title: str, trees: Sequence[sdipt.Tree]) -> None:
    for epsilon in (1e-4, 1e-5, 1e-6):
        seconds = np.array([at_accuracy(tree, epsilon).seconds for tree in trees])
        print(f"{title}, at {epsilon}: mean {seconds.mean():.3g} s, most {seconds.max():.3g} s", flush=True)
    print(f"the process has peaked at {peak_mb():.0f} MB")


def jooken() -> None:
    fine("jooken, 1,000 edges", [generate("jooken", 1000, seed=seed) for seed in range(100, 120)])


def public() -> None:
    files = sorted(Path(os.environ["SDIPT_PUBLIC_DATA"], "knapsack/jooken").iterdir())
    fine(f"{len(files)} public files", [sdipt.read(file) for file in files])


def exponent() -> None:
    """Each scheme goes on until it is refused or slow. Only points of a millisecond or more are fitted."""
    for name, make in DISTINCT.items():
        for solver in ("fptas", "fptas-ibarra-kim", "fptas-scaling"):
            points = []
            for inverse in (round(100 * 10 ** (third / 3)) for third in range(10)):
                runs = [at_accuracy(make(10 * inverse, seed), 1 / inverse, solver) for seed in range(3)]
                seconds = geometric_mean(min(run.seconds, 1e9) for run in runs)
                if all(run.solution and run.solution.work.get("cells") for run in runs):
                    points.append((inverse, seconds))
                if seconds > LONGEST_SECONDS / 8:
                    break
            fitted = [point for point in points if point[1] >= 1e-3]
            slope = np.polyfit(np.log(fitted)[:, 0], np.log(fitted)[:, 1], 1)[0] if len(fitted) > 1 else math.nan
            shown = ", ".join(f"{inverse:,}: {seconds:.2g}" for inverse, seconds in points)
            print(f"{name}, {solver}: exponent {slope:.2f}; seconds by 1/epsilon: {shown}", flush=True)


def _two_sizes(n: int, seed: int) -> sdipt.Tree:
    """Subset sums near 13% and 22% of the capacity. They fill about 98% of it at best, which no bound here shows."""
    rng, capacity = np.random.RandomState(seed), 10**12
    size = rng.choice([130 * capacity // 1000, 220 * capacity // 1000], n) + rng.randint(0, capacity // 400, n)
    return knapsack_tree(size, size, capacity)


#: Classes in which nearly every profit is large and distinct.
DISTINCT: dict[str, Callable[[int, int], sdipt.Tree]] = {
    "all large": lambda n, seed: generate("few-large", n, seed=seed, params={"large": n}),
    "noisy jooken": lambda n, seed: generate("jooken", n, seed=seed, params={"groups": 5, "noise": 10**6}),
    "two sizes": _two_sizes,
}
FIGURES: dict[str, Any] = {figure.__name__: figure for figure in (jooken, public, exponent)}

if __name__ == "__main__":
    for chosen in sys.argv[1:] or FIGURES:
        FIGURES[chosen]()
