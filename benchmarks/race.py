"""The exact solvers against another install of sdipt, on Pisinger's instances, and against the clock on large trees.

Run: SDIPT_PUBLIC_DATA=FOLDER python benchmarks/race.py OTHER_PYTHON [combo dp optima trees]

OTHER_PYTHON is the interpreter of an environment that has release 1. Both sides solve in turns, on one core, and a
time is the least CPU time of the warm calls. COMBO is not run: combo_race.csv has its time beside release 1's, from one
run elsewhere, and that ratio converts a speed-up over release 1 into one over COMBO.
"""

import os
import pickle
import random
import subprocess
import sys
import time
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import sdipt
from sdipt.generators import generate
from sdipt.generators.catalogue import GENERATORS, KNAPSACKS, WEIGHTS
from sdipt.generators.pisinger import TYPES, items
from sdipt.problems.registry import FIRST_TEN
from sdipt.total.reduction import reduce

TURNS = 5
SAMPLE = 2000
SIDE = """
import pickle, sys, time, numpy as np, sdipt
while True:
    try:
        question = pickle.load(sys.stdin.buffer)
    except EOFError:
        break
    if question:
        profit, size, capacity, solver = question
        tree = sdipt.Tree.from_parents([-1] + [0] * len(size), np.r_[0, profit], cost=np.r_[0, size])
    least = 1e9
    for call in range(5):
        start = time.process_time()
        found = sdipt.solve(tree, "sdipt-ue-h", budget=capacity, solver=solver)
        least = min(least, time.process_time() - start)
    pickle.dump((least, found.reduction, found.status), sys.stdout.buffer)
    sys.stdout.flush()
"""


def public(name: str) -> Path:
    return Path(os.environ["SDIPT_PUBLIC_DATA"], "knapsack", name)


def published() -> dict[str, int]:
    return {name: int(value) for name, value in map(str.split, public("pisinger_optima.txt").read_text().splitlines())}


def parts(name: str) -> list[int]:
    """Give the type, n, R and i."""
    return [int(part) for part in name.split("_")[1:]]


def side_by_side(other: str, names: list[str], solver: str) -> pd.DataFrame:
    """Give the seconds of the other install and of this one."""
    pipe, optima, rows = subprocess.PIPE, published(), []
    clean = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    sides = [
        subprocess.Popen([python, "-P", "-c", SIDE], stdin=pipe, stdout=pipe, env=env)
        for python, env in ((other, clean), (sys.executable, dict(os.environ)))
    ]
    for side in sides:
        os.sched_setaffinity(side.pid, {min(os.sched_getaffinity(0))})
    for name in names:
        question, least = (*items(*parts(name)), solver), [np.inf, np.inf]
        for turn, (at, side) in product(range(TURNS), enumerate(sides)):
            assert side.stdin and side.stdout
            pickle.dump(None if turn else question, side.stdin)
            side.stdin.flush()
            seconds, *answer = pickle.load(side.stdout)
            assert answer == [optima[name], "optimal"], name
            least[at] = min(least[at], seconds)
        rows.append((name, *parts(name)[:3], *least))
    for side in sides:
        side.communicate()
    return pd.DataFrame(rows, columns=["instance", "type", "n", "R", "other", "ours"])


def combo(other: str) -> None:
    race = pd.read_csv(public("combo_race.csv"))
    rows = side_by_side(other, list(race["instance"]), "auto").merge(race)
    rows["over_other"] = np.log(rows["other"] / rows["ours"])
    rows["over_combo"] = rows["over_other"] + np.log(rows["combo_ms"] / rows["cd62735_ms"])
    groups = rows.groupby(["type", "n", "R"])["over_combo"].mean().map(np.exp)
    print(groups.unstack(["n", "R"]).sort_index(axis=1).rename(index=TYPES).round(1).to_string(na_rep=""))
    print(
        f"geometric means: {np.exp(rows['over_combo'].mean()):.2f}x COMBO on {rows['over_combo'].count()} instances, "
        f"{np.exp(rows['over_other'].mean()):.2f}x the other install on {len(rows)}; ahead of COMBO in "
        f"{(groups > 1).sum()} of {groups.count()} groups, least {groups.min():.2f}; behind on "
        f"{(rows['over_combo'] < 0).sum()} instances, least {np.exp(rows['over_combo'].min()):.2f}"
    )


def dp(other: str) -> None:
    for row in side_by_side(other, [f"knapPI_{kind}_10000_1000_1" for kind in (1, 2, 3)], "dp").to_dict("records"):
        print(
            f"dp on {row['instance']}: {row['ours'] * 1e3:.1f} ms, {row['other'] / row['ours']:.1f}x the other install"
        )


def optima(_: str) -> None:
    """The covering exchanges profit and size, and must give up all but the capacity."""
    known, right, slowest = published(), 0, (0.0, "")
    names = random.Random(0).sample(sorted(known), SAMPLE)
    for name in names:
        profit, size, capacity = items(*parts(name))
        star, (profit, size) = [-1] + [0] * len(size), (np.r_[0, profit], np.r_[0, size])
        for problem, weight, cost in (("sdipt-ue-h", profit, size), ("mcsdipt-ue-h", size, profit)):
            tree = sdipt.Tree.from_parents(star, weight, cost=cost, budget=capacity, target=capacity)
            start = time.process_time()
            found = sdipt.solve(tree, problem)
            slowest = max(slowest, (time.process_time() - start, name)) if right else slowest
            sdipt.verify(tree, found)
            value = found.reduction if problem == "sdipt-ue-h" else int(profit.sum()) - found.cost
            right += (value, found.status) == (known[name], "optimal")
    kinds = len({parts(name)[0] for name in names})
    print(f"optima: {right} of {2 * SAMPLE}, over {kinds} types; the slowest, {slowest[1]}, in {slowest[0]:.2f} s")


def trees(_: str) -> None:
    hard = [problem for problem in FIRST_TEN.values() if problem.costs == "weighted"]
    shapes, rows = [name for name in GENERATORS if name not in KNAPSACKS], []
    sdipt.solve(generate("star", 9), "sdipt-un", budget=9)  # loads the solver
    for seed, shape, weights, drop in product(range(11, 16), shapes, WEIGHTS, (100, 10_000)):
        tree = generate(shape, 100_000, seed, weights=weights, weight_params={"max_drop": drop})
        for problem in hard:
            limit = reduce(tree, problem).limit_at(Fraction(3, 10))
            budget, target = (None, limit) if problem.covering else (limit, None)
            start = time.perf_counter()
            found = sdipt.solve(tree, problem.name, budget=budget, target=target, time_limit=20)
            rows.append((time.perf_counter() - start, found.status, shape, weights, drop, seed, problem.name))
            sdipt.verify(tree, found)
    in_time = sum(seconds < 1 and status == "optimal" for seconds, status, *_ in rows)
    print(f"trees: {in_time} of {len(rows)} proved in a second; median {np.median([row[0] for row in rows]):.4f} s")
    print("the slowest:", *sorted(rows, reverse=True)[:8], sep="\n  ")


if __name__ == "__main__":
    for part in sys.argv[2:] or ["combo", "dp", "optima", "trees"]:
        {"combo": combo, "dp": dp, "optima": optima, "trees": trees}[part](sys.argv[1])
