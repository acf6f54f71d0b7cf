"""What a user waits for: start-up, a large table, and the report of a large sweep. Times are of whole processes.

Run: python benchmarks/commands.py [start table report]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SDIPT = str(Path(sys.executable).with_name("sdipt"))
SOLVE = [SDIPT, "solve", "tree.csv", "--problem", "sdipt-un-u", "--budget", "5"]
# In a process of its own: a child's peak memory starts from that of its parent.
WRITE_TREE = """
import sys, uuid, numpy as np, pyarrow as pa, pyarrow.csv
rng, n = np.random.default_rng(0), int(sys.argv[1])
uuids = (str(uuid.UUID(bytes=raw, version=4)) for raw in np.frombuffer(rng.bytes(16 * n + 16), "V16").tolist())
names = pa.array(uuids if sys.argv[2] == "UUIDs" else (f"case{i}" for i in rng.permutation(n + 1).tolist()))
parent, weight = (rng.random(n) * np.arange(1, n + 1)).astype(int), rng.integers(100, 10_000, n) / 100
table = pa.table({"parent": names.take(parent), "child": names[1:], "weight": weight, "cost": rng.integers(1, 100, n)})
plain = pa.csv.WriteOptions(quoting_style="none", quoting_header="none")
pa.csv.write_csv(table.take(rng.permutation(n)), "tree.csv", plain)
"""
READ = [sys.executable, "-c", "import sdipt; sdipt.read('tree.csv')"]
MILLION_RUNS = [
    "generator=[random,star]",
    "sizes=[20,50,100,200]",
    "seeds=1737",
    "solver=[auto,selection,sort,dp,fptas,greedy]",
    "timing.repeats=1",
]


def measure(command: list[str]) -> tuple[float, float]:
    """Give the seconds and the peak megabytes."""
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def side_by_side(title: str, command: list[str], baseline: str, rounds: int) -> None:
    taken = [(*measure(command), measure([sys.executable, "-c", baseline])[0]) for _ in range(rounds)]
    ours, peak, theirs = map(statistics.median, zip(*taken, strict=True))
    print(f"{title}: {ours:.2f} s, {peak:.0f} MB; {ours / theirs:.1f}x the {theirs:.2f} s of `{baseline}`", flush=True)


def write_tree(edges: int, ids: str = "short ids") -> None:
    measure([sys.executable, "-c", WRITE_TREE, str(edges), ids])


def start() -> None:
    write_tree(100)
    side_by_side("--help", [SDIPT, "--help"], "import typer", 11)
    side_by_side("solve, 100 rows", SOLVE, "import numba, pandas", 11)


def table() -> None:
    for ids in ("short ids", "UUIDs"):
        write_tree(rows := 10_000_000, ids)
        for title, command in (("sdipt.read", READ), ("solve", SOLVE)):
            side_by_side(f"{title}, {rows:,} rows, {ids}", command, "import pandas; pandas.read_csv('tree.csv')", 5)


def report() -> None:
    measure([SDIPT, "run", *MILLION_RUNS])
    read = "import pandas, sqlite3; pandas.read_sql('SELECT * FROM results', sqlite3.connect('results.db'))"
    side_by_side("report of a million runs", [SDIPT, "report"], read, 3)
    print(f"report.html: {Path('report.html').stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or ["start", "table", "report"]:
            {"start": start, "table": table, "report": report}[name]()
