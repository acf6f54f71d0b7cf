"""Write small databases and a bundle with a released sdipt, and record what that version reads from them.

Run it once for each new schema, with the code of that schema installed, and never edit what it wrote:
    python tests/release/make_fixtures.py tests/release/v5

The folder's name gives the schema. A results.sqlite or a JSON instance that is already in the folder is kept, and what
it holds is recorded. PostgreSQL must be installed.
"""

import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import sqlalchemy as sa
from stored import abridged, database_contents, engine_for, instance_contents, shown_runs

import sdipt

SOLVERS = """
import time
def raises(knapsack): print("about to fail"); raise RuntimeError("no <b>luck</b>, naïvely")
def sleeps(knapsack): time.sleep(60)
def overspends(knapsack): return range(len(knapsack.cost))
def nothing(knapsack): time.sleep(0.01); return []
def cut_off(knapsack, rng, report): report([int(knapsack.cost.argmin())], moves=7); time.sleep(60)
"""
STUDY = """
def numbers(n, rng): return {"numbers": rng.randint(1, 1000, n)}
def evaluate(instance, question, chosen): return int(instance["numbers"][chosen].sum()) * question.params / 8
def first(instance, question, **params): return list(range(sum(params.values())))
def named(instance, question, guarantee, rng, report, params): return [guarantee, rng, report + params]
"""
#: Its parameters have names that are keys of an entry, or that later became keys.
EXPERIMENT = """# @package _global_
defaults:
  - override /generator: []
  - override /solver: []
generator:
  numbers: {function: "study.py:numbers"}
problem:
  largest: {evaluate: "study.py:evaluate", sense: max, params: [1, 3]}
solver:
  first: {function: "study.py:first", build: [1, 2], guarantee: 2, library: 1, server: 1, warm_up_seconds: 1}
  named: {function: "study.py:named", guarantee: 2, rng: 3, report: 4, params: 1, build: "true"}
  command: {command: [sh, -c, "echo [{build}] >{output}"], build: 5}
sizes: 12
seeds: 2
storage: {solutions: true}
"""
GRID = ["generator=star", "sizes=40", "seeds=1", "budgets=0.5"]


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


def command(*words):
    done = subprocess.run([sys.executable, "-m", "sdipt", *words], stdout=subprocess.PIPE, text=True)
    assert done.returncode in (0, 1), words
    return done.stdout


def write_sweeps(url, schema):
    """Fill every table and column of the schema, but for ``job`` and ``ticket``, which only a waiting driver has."""
    usual = [f"storage.url={url}", "cluster.workers=1", "timing.repeats=2"]

    def sweep(tag, *overrides, start="run"):
        command(start, *usual, f"sweep.tag={tag}", *overrides)

    def own(*names):
        return [f"+solver.{name}.function=own.py:{name}" for name in names]

    files = ["generator=file", "generator.file.path=*.json", "problem=[sdipt-ue-h,mcsdipt-ue-h]", "solver=[auto]"]
    sweep("first", *files, "timing.reference=true")
    sweep("second", *files)
    command("accept", "second", "--db", url)
    one = [*GRID, "problem=sdipt-ue-h"]
    failing = own("raises", "sleeps", "overspends", *["cut_off"] * (schema >= 4))
    sweep("failures", *one, "limits.seconds=1", "solver=[exhaustive,fptas]", *failing, *["trials=2"] * (schema >= 4))
    command("versus", "HEAD", "HEAD", *usual, *one, "solver=[]", *own("nothing"), "--seconds", "0.001")
    if schema >= 3:
        sweep("cancelled", *one, "solver=[]", *own("sleeps"), start="submit")
        command("cancel", "cancelled", "--db", url)
    if schema >= 4:
        sweep("explained", *GRID, "problem=[sdipt-ue-l1,mspit-ue-l1]", "solver=[auto]", "storage.solutions=true")
    if schema >= 9:
        sweep("reused", *files, "sweep.reuse=second")
        sweep("study", "--config-dir", "conf", "experiment=study")
    shorten_paths(url)


def shorten_paths(url):
    """A fixture holds no path of the machine that wrote it."""
    with engine_for(url).begin() as connection:
        for table, column in (("files", "path"), ("sweeps", "provenance")):
            if sa.inspect(connection).has_table("files"):
                moved = f"replace(CAST({column} AS TEXT), '{Path.cwd()}', '/study')"
                if column == "provenance" and connection.dialect.name == "postgresql":
                    moved += "::json"
                connection.exec_driver_sql(f"UPDATE {table} SET {column} = {moved}")
        for table, column in (("sweeps", "log"), ("runs", "traceback")):
            if column in {found["name"] for found in sa.inspect(connection).get_columns(table)}:
                for (text,) in connection.execute(sa.text(f"SELECT {column} FROM {table} WHERE {column} != ''")).all():
                    change = sa.text(f"UPDATE {table} SET {column} = :short WHERE {column} = :text")
                    connection.execute(change, {"text": text, "short": re.sub(r'(?<![^"])/[^"]*/', "", text)})


def record(path, contents):
    path.write_text(json.dumps(contents) + "\n")


def record_database(url, path, schema):
    contents = database_contents(url) | ({"shown": shown_runs(url, command)} if schema >= 4 else {})
    record(path, {table: {name: abridged(v) for name, v in columns.items()} for table, columns in contents.items()})


def main(folder, server):
    schema, file = int(folder.name.removeprefix("v")), folder / "results.sqlite"
    folder.mkdir(exist_ok=True)
    for instance in folder.glob("*.json"):
        record(instance.with_suffix(".expected"), instance_contents(instance))
    write_instances(Path.cwd())
    Path("own.py").write_text(SOLVERS)
    Path("study.py").write_text(STUDY)
    Path("conf/experiment").mkdir(parents=True)
    Path("conf/experiment/study.yaml").write_text(EXPERIMENT)
    for words in (["init"], ["add", "."], ["-c", "user.name=A", "-c", "user.email=a@example.org", "commit", "-m", "A"]):
        subprocess.run(["git", *words], check=True, capture_output=True)
    if file.exists():
        shutil.copy(file, "results.db")
    else:
        write_sweeps("sqlite:///results.db", schema)
        with closing(sqlite3.connect("results.db")) as connection:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        shutil.copy("results.db", file)
    record_database("sqlite:///results.db", folder / "sqlite.expected", schema)
    if schema >= 9 and not (folder / "bundle").exists():
        command("bundle", "study", "--out", folder / "bundle")
        (folder / "bundle/report.html").unlink()  # which is large, and which nothing reads
    write_sweeps(url := server.new_url(), schema)
    record_database(url, folder / "postgresql.expected", schema)
    dump = subprocess.check_output([server.bin / "pg_dump", "--inserts", "--no-owner", url], text=True)
    noise = r"^(--.*|\\(un)?restrict .*)\n+"  # blank lines stay, since a stored text may hold them
    (folder / "postgresql.sql").write_text(re.sub(noise, "", dump, flags=re.MULTILINE))


if __name__ == "__main__":
    sys.path.append(str(Path(__file__).resolve().parents[2] / "benchmarks"))
    from servers import Postgres

    target, postgres = Path(sys.argv[1]).resolve(), Postgres()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            os.chdir(scratch)
            main(target, postgres)
    finally:
        postgres.remove()
