"""The exact solver against any rival's library, on Pisinger's instances.

Run: python benchmarks/race.py LIBRARY.so:FUNCTION [SEED] [SIZE ...]

The library has the interface of docs/languages.md. The instances' numbers are drawn from SEED, or else at random. All
three sides run in the same sweeps: the rival's call, our solver's call, and a whole ``sdipt.solve`` from the tree.
"""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from sdipt.generators.pisinger import TYPES
from sdipt.storage import load

#: The types that Pisinger has with each range of numbers.
TYPES_BY_RANGE = {10**3: list(TYPES), 10**5: [1, 2, 3, 4, 5, 6, 9], 10**7: [1, 2, 3, 4, 5, 6]}
INSTANCES, LIMIT_SECONDS = 5, 2
WHOLE = """
import sdipt

def whole(tree, problem, limit):
    return sdipt.solve(tree, problem, budget=limit).upgraded
"""


def race(library: str, numbers: list[int], sizes: list[int]) -> pd.DataFrame:
    """Give a row for each instance, with each side's seconds. A side that failed has none."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "whole.py").write_text(WHOLE)
        Path(folder, "conf/solver").mkdir(parents=True)
        file, _, function = library.rpartition(":")
        entries = {"rival": {"library": f"{Path(file).resolve()}:{function}", "exact": True}}
        for name, entry in (entries | {"whole": {"function": "whole.py:whole", "takes": "tree"}}).items():
            Path(folder, f"conf/solver/{name}.yaml").write_text(json.dumps({name: entry}))
        command = [sys.executable, "-m", "sdipt", "run", "--config-dir", "conf", "experiment=pisinger"]
        command += ["solver=[auto,rival,whole]", f"seeds={numbers}", f"sizes={sizes}", "cluster.workers=1"]
        command += [f"limits.seconds={LIMIT_SECONDS}", "timing.repeats=1"]
        for top, types in TYPES_BY_RANGE.items():
            grid = [f"generator.pisinger.type={types}", f"generator.pisinger.max_size={top}"]
            subprocess.run([*command, *grid], cwd=folder, check=False, capture_output=True)
        runs = load(f"{folder}/results.db")
    if len(failed := runs[runs["seconds"].isna() | (runs["status"] == "wrong")]):
        print("failed:", failed.groupby(["solver", "status"]).size().to_dict())
    params = runs["generator_params"].map(json.loads)
    runs["type"], runs["R"] = params.map(lambda p: p.get("type", 1)), params.map(lambda p: p.get("max_size", 1000))
    runs["seconds"] = runs["solver_seconds"].mask(runs["status"] == "wrong")
    return runs.pivot(index=["type", "n", "R", "seed"], columns="solver", values="seconds").astype(float)


def summarise(times: pd.DataFrame) -> None:
    for side, title in (("auto", "the solver's call"), ("whole", "a whole solve")):
        logs = pd.Series(np.log(times["rival"] / times[side]))
        groups = logs.groupby(["type", "n", "R"]).mean().map(np.exp)
        print(f"\nThe rival's time over that of {title}:")
        print(groups.unstack(["n", "R"]).sort_index(axis=1).rename(index=TYPES).round(1).to_string(na_rep=""))
        for is_small, some in logs.groupby(logs.index.get_level_values("n") < 1000):
            means = some.groupby(["type", "n", "R"]).mean()
            print(
                f"{'under' if is_small else 'from'} 1,000 items: geometric mean {np.exp(some.mean()):.2f}; behind in "
                f"{(means < 0).sum()} of {means.count()} groups, in {(some.groupby('type').mean() < 0).sum()} classes, "
                f"and on {(some < 0).sum()} of {some.count()} instances"
            )


if __name__ == "__main__":
    seed = int(sys.argv[2]) if len(sys.argv) > 2 else random.randrange(10**6)
    drawn = sorted(random.Random(seed).sample(range(1, 101), INSTANCES))
    print(f"seed {seed}: instances {drawn}")
    summarise(race(sys.argv[1], drawn, [int(size) for size in sys.argv[3:]] or [100, 1000, 10_000]))
