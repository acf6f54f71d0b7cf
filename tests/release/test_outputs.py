"""Snapshots of what users' programs read: keys, columns and config defaults.

After a deliberate change, rewrite them with ``pytest tests/release --snapshot-update``, and read the diff. What a
program would notice needs an upgrade step in CHANGELOG.md. The snapshots of names and flags are docs/api.md and
docs/commands.md.
"""

import dataclasses
import io
import json
import shutil
import sqlite3
import sys
from contextlib import closing
from importlib.resources import files
from itertools import product
from pathlib import Path

import pandas as pd
import pytest

import sdipt
from sdipt import analysis, storage
from sdipt.analysis.tables import TABLES
from sdipt.runners.planning.overrides import compose
from sdipt.storage.database import Database

HERE = Path(__file__).resolve().parent


def header(file):
    return Path(file).read_text().partition("\n")[0]


def shape(value):
    """Give JSON with the kind of each value in its place, and one entry that stands for all of a list."""
    if isinstance(value, dict):
        return {key: shape(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [shape(entry) for entry in value[:1]]
    return "number" if type(value) in (int, float) else type(value).__name__


def add_made_up_sweeps(file):
    """Add the sweeps ``before`` and ``after``, which fill the tables that the released sweeps leave empty."""
    fptas = {"solver_params": '{"epsilon": 0.1}', "status": "feasible", "distance": 90, "reduction": 10}
    finer = {"solver_params": '{"epsilon": 0.01}', "status": "feasible"}
    solvers = [
        *product(("sdipt-ue-uh", "mcsdipt-ue-uh", "sdipt-un-u", "mcsdipt-un-u"), ("selection", "sort"), [{}]),
        ("sdipt-ue-h", "dp", {"work": 1000, "progress": "[[0.0001, 60, 40, 5], [0.0002, 50, 50, 5]]"}),
        ("sdipt-ue-h", "dp", {"work": 2000, "budget": "0.9", "limit_value": 10**6}),
        ("sdipt-ue-h", "fptas", fptas),  # which breaks its guarantee
        ("sdipt-ue-h", "fptas", finer),
    ]
    with closing(sqlite3.connect(file)) as connection, connection:

        def copy(table, **changes):
            """Insert the table's first row again, with changes."""
            first = connection.execute(f"SELECT * FROM {table} WHERE id = 1")
            row = dict(zip((column[0] for column in first.description), first.fetchone(), strict=True))
            row |= {"id": None, **changes}
            return connection.execute(
                f"INSERT INTO {table} VALUES ({','.join('?' * len(row))})", [*row.values()]
            ).lastrowid

        for tag, seconds in (("before", 1e-6), ("after", 4e-6)):
            sweep = copy("sweeps", name="made-up", tag=tag)
            worker = copy("workers", sweep_id=sweep)
            for n, seed in product((1000, 5000, 10000, 30000), range(6)):
                instance = copy("instances", sweep_id=sweep, name=f"{n}/{seed}", n=n, seed=seed)
                time = n * seconds * (1 + seed / 100)
                usual = {"instance_id": instance, "worker_id": worker, "solver_params": "{}", "status": "optimal"}
                usual |= {"distance_before": 100, "distance": 50, "reduction": 50, "cost": 5, "progress": None}
                usual |= {"seconds": time, "cpu_seconds": time, "wall_times": f"[{time}]", "cpu_times": f"[{time}]"}
                for problem, solver, changes in solvers:
                    row = usual | changes
                    if solver == "sort":  # which is the faster on the small trees alone
                        row["seconds"] = time * n / 7000
                    copy("runs", **row, problem=problem, solver=solver)


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    add_made_up_sweeps(file := shutil.copy(HERE / "v4/results.sqlite", tmp_path_factory.mktemp("made-up")))
    with Database(file) as opened:
        opened.upgrade()
    return file


@pytest.fixture
def tree(cli):
    return shutil.copy(HERE / "v4/upper.json", "tree.json")


def test_config_defaults(snapshot, monkeypatch):
    monkeypatch.delenv("SDIPT_DB", raising=False)
    [(config, _)] = compose([])
    assert dataclasses.asdict(config) == snapshot


@pytest.mark.parametrize("group", ["cluster", "experiment", "generator", "solver", "weights"])
def test_names_in_a_config_group(group, snapshot):
    assert (
        " ".join(sorted(file.name.removesuffix(".yaml") for file in (files("sdipt.conf") / group).iterdir()))
        == snapshot
    )


@pytest.mark.parametrize(
    "question", ["sdipt-ue-h --budget 150", "mcsdipt-un --target 2800", "mspit-ue-l1 --budget 150"]
)
def test_solve(question, tree, cli, snapshot):
    printed = cli("solve", tree, "--problem", *question.split(), "--json", "--out", "plan.json").out
    cli("solve", tree, "--problem", *question.split(), "--out", "plan.csv")
    plan = json.loads(Path("plan.json").read_text())
    assert {**json.loads(printed), "plan": plan["plan"]} == plan
    assert {"plan.json": shape(plan), "plan.csv": header("plan.csv")} == snapshot


def test_solve_for_a_target_out_of_reach(tree, cli, snapshot):
    assert (
        shape(json.loads(cli("solve", tree, "--problem", "mcsdipt-un", "--target", 0, "--json", expect=1).out))
        == snapshot
    )


def test_solve_for_a_shared_plan(cli, snapshot):
    Path("draws.csv").write_text("draw,from,to\n1,A,B\n1,B,C\n2,A,B\n2,A,C\n")
    flags = ["--tree-column", "draw", "--problem", "sdipt-un", "--budget", 1, "--shared-plan", "--exclude", "B"]
    printed = cli("solve", "draws.csv", *flags, "--json", "--out", "plan.csv").out
    assert {"json": shape(json.loads(printed)), "plan.csv": header("plan.csv")} == snapshot


def test_frontier(tree, cli, snapshot):
    printed = cli("frontier", tree, "--problem", "sdipt-un", "--json", "--out", "frontier.csv").out
    assert {"json": shape(json.loads(printed)), "frontier.csv": header("frontier.csv")} == snapshot


def test_written_trees(tree, snapshot):
    for name in ("tree.csv", "tree.tsv"):
        sdipt.write(sdipt.read(tree), name)
    assert [header("tree.csv"), header("tree.tsv")] == snapshot


@pytest.mark.parametrize("kind", ["json", "csv", "knapsack", "lp", "mps"])
def test_manifest(kind, cli, snapshot):
    cli("generate", "generator=star", "sizes=5", "seeds=1", "--format", kind, "--out", "out")
    assert header("out/manifest.csv") == snapshot


def test_stored_tables(tmp_path, snapshot):
    with Database(str(tmp_path / "new.db"), create=True), closing(sqlite3.connect(tmp_path / "new.db")) as connection:
        names = [name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type != 'index'")]
        columns = {name: [row[1] for row in connection.execute(f"PRAGMA table_info({name})")] for name in names}
    assert {name: " ".join(found) for name, found in columns.items()} == snapshot
    assert [f"{name}: {kind}" for name, kind in storage.load(str(tmp_path / "new.db")).dtypes.items()] == snapshot


@pytest.mark.parametrize("name", TABLES)
def test_analysis_table(name, database, snapshot):
    """A table's columns count only where it has rows, since an empty one may be made by other code."""
    sweep = {"versus": 4, "failures": "explained", "trials": "explained", "best-known": 1, "counters": 1}.get(
        name, "after"
    )
    table = analysis.table(name, sweep, url=database, where="solver=greedy" if name == "best-known" else None)
    assert len(table), "Give the table rows in add_made_up_sweeps."
    assert " ".join(table.columns) == snapshot


def test_export(database, cli, snapshot):
    for out in ("results.csv", "results.parquet"):
        cli("export", "explained", "--db", database, "--out", out)
    assert ",".join(pd.read_parquet("results.parquet")) == header("results.csv") == snapshot


def test_show(database, cli, snapshot):
    assert shape(json.loads(cli("show", 3, "--db", database, "--json").out)) == snapshot


@pytest.mark.parametrize(("sweeps", "status"), [("before after", 1), ("--history 4", 0)])
def test_compare(sweeps, status, database, cli, snapshot):
    printed = cli("compare", *sweeps.split(), "--db", database, "--json", "--out", "verdicts.json", expect=status).out
    assert Path("verdicts.json").read_text() == printed
    assert shape(json.loads(printed)) == snapshot


@pytest.mark.parametrize(
    "line",
    [
        *(f"{name} 999" for name in ("status", "accept", "verify", "report", "show", "replay", "cancel", "delete")),
        *("solve absent.csv --problem sdipt-un", "frontier absent.csv --problem sdipt-un", "list --absent"),
        *("sweeps --db absent.db", "merge absent.db", "compare 1 999", "export --table absent --out absent.csv"),
        *("bundle 999 --out absent", "repeat absent", "generate absent=1 --out absent", "upgrade --db absent.db"),
        *("run absent=1", "submit absent=1", "versus a b --seconds 0", "bisect a b --seconds 0"),
    ],
)
def test_bad_input_has_the_status_2(line, database, cli, monkeypatch):
    monkeypatch.setenv("SDIPT_DB", database)
    assert cli(*line.split(), expect=2).err


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt, 130), (MemoryError, 3)])
def test_an_interrupt_has_the_status_130_and_a_lack_of_memory_3(error, status, cli, monkeypatch):
    class Failing(io.RawIOBase):
        def readable(self):
            return True

        def readinto(self, _):
            raise error

    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Failing())))
    assert not cli("solve", "-", "--problem", "sdipt-un", "--budget", 1, expect=status).out
