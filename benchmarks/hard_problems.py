"""Run the experiments on the NP-hard problems, and print their ratios.

Run: SDIPT_PUBLIC_DATA=FOLDER python benchmarks/hard_problems.py [optima kplib classes table million jooken]
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from sdipt.storage import load


def sweep(experiment: str, *overrides: str) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "sdipt", "run", f"experiment={experiment}", "cluster.workers=1"]
        subprocess.run([*command, *overrides], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        return load(f"{folder}/results.db")


def published() -> pd.DataFrame:
    table = pd.read_csv(Path(os.environ["SDIPT_PUBLIC_DATA"], "knapsack/optima.csv"))
    return table.set_index(table["file"].str.rpartition("/")[2])


def optima() -> None:
    rows, known = sweep("optima"), published()
    rows = rows.assign(file=rows["instance"].str.partition("(")[0]).join(known.drop(columns="file"), on="file")
    # A complement's cost is the profit left out. Its file's plain runs give the total.
    total = rows["file"].map(rows[rows["problem"] == "sdipt-un"].set_index("file")["distance_before"])
    value = rows["reduction"].where(rows["problem"].str.startswith("sdipt"), total - rows["cost"]).astype(float)
    right = (value.round(4) == rows["optimum"]) & (rows["status"] == "optimal")
    print(f"optima: {right.sum()} of {len(rows)} runs prove the published optimum")


def race(experiment: str) -> None:
    times = sweep(experiment).pivot(index="instance", columns="solver", values="seconds")
    ratio = times[["ortools", "highs"]].fillna(1).clip(upper=1).min(axis=1) / times["auto"]
    print(f"{experiment}: geometric mean {np.exp(np.log(ratio).mean()):.0f}x the better peer, least {ratio.min():.0f}x")


def classes() -> None:
    race("classes")
    rows = sweep("classes", "~solver.ortools", "~solver.highs", "sizes=[100,1000,10000]", "seeds=20")
    totals = rows.groupby("seed")["seconds"].sum() * 1e3
    print(f"13 classes at 3 sizes, total per seed: median {totals.median():.0f} ms, most {totals.max():.0f} ms")


def table() -> None:
    rows = sweep("table").set_index("solver")
    ours, theirs = rows["seconds"]["dp"], rows["seconds"]["ortools"]
    print(f"dp {ours * 1e3:.1f} ms: {theirs / ours:.0f}x OR-Tools")


def million() -> None:
    times = sweep("million").pivot(index=["instance", "problem", "budget_fraction"], columns="solver", values="seconds")
    ratio = times["fptas"] / times["greedy"]
    print(f"fptas over greedy in {len(ratio)} cases: median {ratio.median():.1f}x, most {ratio.max():.1f}x")


def jooken() -> None:
    rows = sweep("jooken").join(published(), on="instance")
    for capacity, group in rows.groupby("limit_value"):
        proved, rest = group[group["status"] == "optimal"], group[group["status"] != "optimal"]
        gaps = [f"{gap:.1e}" for gap in (rest["distance"] - rest["bound"]) / rest["reduction"]]
        print(
            f"jooken, capacity {capacity:.0e}: {(proved['reduction'] == proved['optimum']).sum()} of {len(group)} "
            f"proved, the slowest in {proved['seconds'].max():.2f} s; peak {group['peak_memory_mb'].max():.0f} MB; "
            f"gaps of the rest, as shares of the reduction: {gaps}"
        )


FIGURES: dict[str, Callable[[], None]] = {
    "optima": optima,
    "kplib": lambda: race("kplib"),
    "classes": classes,
    "table": table,
    "million": million,
    "jooken": jooken,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or FIGURES:
        FIGURES[name]()
