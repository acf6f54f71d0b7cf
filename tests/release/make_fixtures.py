"""Write small files with a released sdipt, and record what that version reads from them.

Run it once for each new format version, with the released code installed, and never edit what it wrote:
    python tests/release/make_fixtures.py tests/release/v1 POSTGRESQL_URL
"""

import json
import os
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from fractions import Fraction
from pathlib import Path

from stored import database_contents, instance_contents

import sdipt

FAULTY = """
import time
def raises(knapsack): raise RuntimeError("no <b>luck</b>, naïvely")
def sleeps(knapsack): time.sleep(60)
def overspends(knapsack): return range(len(knapsack.cost))
"""


def write_instances(folder):
    parent = [-1, 0, 0, 1, -1, 4]
    decimals = sdipt.Tree.from_parents(
        parent,
        weight=[0, 0.3, 2.5, 1e-4, 0, 7],
        lower=[0, 0.1, 0, 0, 0, 6.75],
        cost=[0, 0.1, 0.2, 3, 0, 1.5],
        node_cost=[0.25, 1, 1, 1, 0.05, 1],
        labels=["root", 'a "b"', "naïve", "株", "=1+1", "0"],
        budget="0.3",
        target=Fraction(19, 2),
    )
    weight = [0, 2**61 + 1, 2**53 + 1, 3, 0, 5]
    large = sdipt.Tree.from_parents(parent, weight, cost=[0, 1, 2, 2**60 + 1, 0, 4], budget=3, target=2**53 + 9)
    sdipt.write(decimals, folder / "decimals.json")
    sdipt.write(large, folder / "large.json")


def write_sweeps(url):
    def command(*words):
        subprocess.run([sys.executable, "-m", "sdipt.cli", *words], check=False)

    def sweep(tag, *overrides):
        command("run", f"storage.url={url}", f"sweep.tag={tag}", "cluster.workers=1", "timing.repeats=2", *overrides)

    files = ["generator=file", "generator.file.path=*.json", "problem=[sdipt-ue-h,mcsdipt-ue-h]", "solver=[auto]"]
    sweep("first", *files, "timing.reference=true")
    sweep("second", *files, "budgets=[own,0.5]")
    command("accept", "second", "--db", url)
    own = [f"+solver.{name}.function=faulty.py:{name}" for name in ("raises", "sleeps", "overspends")]
    grid = ["generator=star", "sizes=40", "seeds=1", "problem=sdipt-ue-h", "budgets=0.5", "limits.seconds=1"]
    sweep("failures", *grid, "solver=[exhaustive,fptas]", *own)


def main(folder, server):
    write_instances(folder)
    expected = {name: instance_contents(folder / name) for name in ("decimals.json", "large.json")}
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        write_instances(Path(scratch))
        Path("faulty.py").write_text(FAULTY)
        for kind, url in (("sqlite", "sqlite:///results.db"), ("postgresql", server)):
            write_sweeps(url)
            expected[kind] = database_contents(url)
        with closing(sqlite3.connect("results.db")) as connection:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        (folder / "results.sqlite").write_bytes(Path("results.db").read_bytes())
    dump = subprocess.check_output(["pg_dump", "--inserts", "--no-owner", server], text=True)
    statements = [line for line in dump.splitlines() if line and not line.startswith(("--", "\\"))]
    (folder / "postgresql.sql").write_text("\n".join(statements) + "\n")
    for name, contents in expected.items():
        (folder / f"{name.removesuffix('.json')}.expected").write_text(json.dumps(contents) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2])
