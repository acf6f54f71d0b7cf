"""Snapshots of what a user's solvers and generators in own/ are given, and of what comes of their answers.

test_outputs.py says how to rewrite them.
"""

import json
import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest
from support import need, sdipt_command

from sdipt.storage import load


@pytest.fixture
def sweep(cli, cluster, tmp_path):
    def run(experiment, expect=0):
        shutil.copytree(Path(__file__).with_name("own"), tmp_path, dirs_exist_ok=True)
        sdipt_command("run", "--config-dir", "conf", f"experiment={experiment}", *cluster, cwd=tmp_path, expect=expect)

    return run


def described_runs(cli):
    with closing(sqlite3.connect("results.db")) as connection:
        solutions = connection.execute("SELECT id, solution FROM runs WHERE solver != 'auto'").fetchall()
    described = {}
    for number, packed in solutions:
        run = json.loads(cli("show", number, "--json").out)
        lines = [
            run["status"],
            *sorted({line for line in (run["output"] or "").splitlines() if line.startswith("saw ")}),
        ]
        if run["status"] in ("optimal", "feasible"):
            lines.append(f"upgrades {run['upgraded']} for the distance {run['distance']} at the cost {run['cost']}")
            lines.append(f"packed as {zlib.decompress(packed)}")
            lines.append(f"counters {run['work_counts']}, progress {[step[1:] for step in run['progress'] or ()]}")
        described[f"{run['solver']} {run['solver_params']} on {run['problem']}, trial {run['trial']}"] = lines
    return described


def test_functions_and_commands(sweep, cli, snapshot):
    sweep("solvers", expect=1)
    assert described_runs(cli) == snapshot


def test_other_languages(sweep, cli, snapshot):
    need("cc")
    sweep("languages")
    assert described_runs(cli) == snapshot


def test_generators_and_their_bundle(sweep, cli, snapshot):
    sweep("generators")
    runs = load("results.db")
    assert sorted(runs["instance"] + " " + runs["digest"]) == snapshot
    cli("bundle", "--out", "bundle")
    assert sorted(entry.name for entry in Path("bundle").iterdir()) == snapshot
