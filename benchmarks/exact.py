"""The exact solvers on published optima, and on the instances that are hard for them.

Run: SDIPT_PUBLIC_DATA=FOLDER python benchmarks/exact.py SEED [pisinger solved open trees spiders]

SEED draws the instances. ``solved`` and ``open`` need a copy of JorikJooken/knapsackProblemInstances in
FOLDER/knapsack/jooken-all.
"""

import os
import random
import sys
import time
from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np
from timing import peak_mb, timed

import sdipt
from sdipt.generators import generate

PACKING = "sdipt-ue-h"
SOLVED, OPEN, OPEN_SECONDS = 300, 30, 60


def public(name: str) -> Path:
    return Path(os.environ["SDIPT_PUBLIC_DATA"], "knapsack", name)


def _proves(trees: dict[str, Callable[[], sdipt.Tree]], optima: dict[str, int]) -> None:
    right, slowest = 0, (0.0, "")
    for name, make in trees.items():
        tree, started = make(), time.perf_counter()
        found = sdipt.solve(tree, PACKING, time_limit=OPEN_SECONDS)
        slowest = max(slowest, (time.perf_counter() - started, name)) if right else slowest
        sdipt.verify(tree, found)
        if (found.status, found.reduction) == ("optimal", optima[name]):
            right += 1
        else:
            print(f"  {name}: {found.status}, {found.reduction}, and {optima[name]} is published", flush=True)
    print(f"{right:,} of {len(trees):,} published optima proved; the slowest, {slowest[1]}, in {slowest[0]:.2f} s")


def pisinger(_seed: int) -> None:
    def maker(name: str) -> Callable[[], sdipt.Tree]:
        kind, n, top, number = map(int, name.split("_")[1:])
        return lambda: generate("pisinger", n, number, params={"type": kind, "max_size": top})

    optima = {
        name: int(value) for name, value in map(str.split, public("pisinger_optima.txt").read_text().splitlines())
    }
    _proves({name: maker(name) for name in optima}, optima)


def _jooken(is_open: bool, count: int, seed: int) -> tuple[dict[str, Callable[[], sdipt.Tree]], dict[str, int]]:
    def maker(name: str) -> Callable[[], sdipt.Tree]:
        return lambda: sdipt.read(public(f"jooken-all/problemInstances/{name}/test.in"))

    rows = (line.split(",") for line in public("jooken-all/optima.csv").read_text().splitlines()[1:])
    optima = {name: int(value) for name, value in rows if (value == "-1") == is_open}
    return {name: maker(name) for name in random.Random(seed).sample(sorted(optima), count)}, optima


def solved(seed: int) -> None:
    _proves(*_jooken(False, SOLVED, seed))


def open_ones(seed: int) -> None:
    seconds = []
    for name, make in _jooken(True, OPEN, seed)[0].items():
        found = timed(make(), PACKING, time_limit=OPEN_SECONDS)
        if found.is_optimal:
            seconds.append(found.seconds)
        print(f"  {name}: {found.seconds:.1f} s" + ("" if found.is_optimal else ", unproved"), flush=True)
    print(
        f"{len(seconds)} of {OPEN} open instances proved, in a median of {np.median(seconds):.1f} s and at most "
        f"{max(seconds):.1f} s; peak {peak_mb():.0f} MB"
    )


def _print_time(title: str, tree: sdipt.Tree, problem: str, budget: int) -> None:
    found = timed(tree, problem, budget=budget, time_limit=5)
    print(f"  {title}: {found.seconds:.3f} s" + ("" if found.is_optimal else ", unproved"), flush=True)


def trees(seed: int) -> None:
    rng = random.Random(seed)
    shapes = ("random", "caterpillar", "outbreak", "preferential")
    for shape, weights in product(shapes, ("uncorrelated", "weak", "strong", "inverse", "subset-sum")):
        tree = generate(shape, 10**6, seed, weights=weights, weight_params={"max_drop": 10_000})
        _print_time(f"{shape}, {weights}", tree, PACKING, int(tree.cost.sum()) * rng.randint(10, 90) // 100)


def spiders(seed: int) -> None:
    for (legs, top), spine in product(((2, 100), (20, 100_000)), (0.0, 0.2)):
        shape, numbers = {"legs": legs, "spine_share": spine}, {"max_drop": top, "max_cost": top, "max_lower": 1}
        tree = generate("spider", 10_000, seed, params=shape, weight_params=numbers, upper=True)
        _print_time(f"{legs} legs, spine {spine}", tree, "mspit-ue-h", int(tree.cost.sum()) // 2)


FIGURES: dict[str, Callable[[int], None]] = {
    "pisinger": pisinger,
    "solved": solved,
    "open": open_ones,
    "trees": trees,
    "spiders": spiders,
}

if __name__ == "__main__":
    for chosen in sys.argv[2:] or FIGURES:
        FIGURES[chosen](int(sys.argv[1]))
