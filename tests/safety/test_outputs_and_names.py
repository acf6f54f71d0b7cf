"""No output replaces an input, no cell is a formula, and any name that a sweep accepts works in every command."""

import csv
import io
import json
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from support import sdipt_command
from unruly_config import ONE_PROBLEM

import sdipt
from sdipt.analysis.report.export import export
from sdipt.storage import load

CASES = "case_id,infector\nA,\nB,A\nC,A\nD,B\nE,B\n"
FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "'=x"]
NAMES = ["my greedy", 'a {"b": 1}', "v1.2/c++", "=1,2", "-x", "größe<b>", "7"]


def cells(file, separator=","):
    with open(file, newline="") as stream:
        return {cell for row in csv.reader(stream, delimiter=separator) for cell in row}


@pytest.fixture(scope="module")
def swept(cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("swept")
    (folder / "cases.csv").write_text(CASES)
    for name in ("table.json", "run-1-shrunk.answers.json", "notes.html"):
        (folder / name).write_text("[]")
    (folder / "mine.py").write_text("def solve(knapsack):\n    return []\n")
    entry = {"function": "mine.py:solve", "files": ["table.json", "run-1-shrunk.answers.json", "notes.html"]}
    (folder / "conf/solver").mkdir(parents=True)
    (folder / "conf/solver/mine.yaml").write_text(json.dumps({"mine": entry}))
    files = ["generator=file", "generator.file.path=cases.csv", "problem=sdipt-un-u", "budgets=0.5"]
    sdipt_command("run", "--config-dir", "conf", "solver=mine", *files, *cluster, cwd=folder)
    return folder


@pytest.mark.parametrize(
    "line",
    [
        "export --out cases.csv",
        "export --out link.csv",
        "export --db runs.csv --out runs.csv",
        "report --out notes.html",
        "replay 1 --out cases.csv",
        "replay 1 --out table.json",
        "replay 1 --shrink",
        "compare 1 1 --out table.json",
        "check mine --config-dir conf --out table.json",
        "worst-case greedy --out table.json",
        "run --config-dir conf solver=mine report=notes.html",
        "solve cases.csv --problem sdipt-un-u --budget 1 --out link.csv",
        "solve - --problem sdipt-un-u --budget 1 --out cases.csv",
        "frontier - --problem sdipt-un-u --out cases.csv",
    ],
)
def test_an_output_that_is_an_input_is_refused_even_after_the_study_has_moved(line, swept, cli, tmp_path, monkeypatch):
    shutil.copytree(swept, tmp_path, dirs_exist_ok=True)
    shutil.copy("results.db", "runs.csv")
    Path("link.csv").symlink_to("cases.csv")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CASES.encode())))
    before = {file: file.read_bytes() for file in tmp_path.glob("*.*")}
    assert "Choose another name" in cli(*line.split(), expect=2).err
    assert {file: file.read_bytes() for file in tmp_path.glob("*.*")} == before


def test_an_earlier_output_is_replaced(swept, cli):
    Path("runs.csv").write_text("old")
    cli("export", "--db", swept / "results.db", "--out", "runs.csv")
    assert len(pd.read_csv("runs.csv")) == 1


@pytest.mark.parametrize(("suffix", "separator"), [("csv", ","), ("tsv", "\t")])
def test_a_written_tree_has_no_formula_and_reads_back(suffix, separator, tmp_path):
    tree = sdipt.Tree.from_parents([-1, 0, 0, 1, 1], weight=[0, 1, 2, 3, 4], labels=FORMULAS)
    sdipt.write(tree, file := tmp_path / f"tree.{suffix}")
    assert {f"'{label}" for label in FORMULAS} <= cells(file, separator)
    again = sdipt.read(file)
    assert dict(zip(again.labels, again.weight, strict=True)) == dict(zip(FORMULAS, range(5), strict=True))


def test_an_export_guards_headers_and_every_kind_of_column_but_no_number(tmp_path):
    columns = {"=name": pd.Categorical(["=a", "b"]), "mixed": ["-b", -1], "text": ["x\r=c", None], "n": [-2.5, None]}
    export(pd.DataFrame(columns), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "'=name,mixed,text,n\n'=a,'-b,\"x\n=c\",-2.5\nb,-1,,\n"


def test_a_manifest_and_a_plan_are_guarded_in_the_same_way(cli):
    Path("=cases.csv").write_text(CASES.replace("A", "=A"))
    cli("generate", "generator=file", "generator.file.path='=cases.csv'", "problem=sdipt-un-u", "--out", "out")
    cli("solve", "=cases.csv", "--problem", "sdipt-un-u", "--budget", 1, "--out", "plan.csv")
    assert ("'=cases.csv" in cells("out/manifest.csv"), "'=A" in cells("plan.csv")) == (True, True)


def test_any_name_that_a_sweep_accepts_works_in_every_later_command(cli, cluster, tmp_path):
    Path("mine.py").write_text("def solve(knapsack, k):\n    return []\ndef star(n, rng):\n    return [-1] + [0] * n\n")
    study = {
        "solver": {name: {"function": "mine.py:solve", "k": "a {b"} for name in NAMES},
        "generator": {name: {"function": "mine.py:star"} for name in NAMES[:3]},
        "sweep": {"name": "a study/1", "tag": "=a tag"},
    }
    Path("conf/experiment").mkdir(parents=True)
    Path("conf/experiment/names.yaml").write_text(f"# @package _global_\n{json.dumps(study)}")
    run = ["run", "--config-dir", "conf", "experiment=names", *ONE_PROBLEM, "solver=auto", "seeds=1", *cluster]
    sdipt_command(*run, "storage.solutions=true")
    assert "32 of 32 runs reused" in sdipt_command(*run, "sweep.reuse='=a tag'").stderr
    for name in NAMES:
        number = load(sweep=1, where=f"solver=={name}")["run"].iloc[0]
        assert name in cli("show", number).out
    assert "status    feasible" in sdipt_command("replay", number, "--stored-source").stdout
    for words in (
        ["status", "a study/1"],
        ["verify", 1],
        ["compare", 1, 2],
        ["merge", "results.db", "--db", "copy.db"],
    ):
        cli(*words)
    cli("export", "--table", "head-to-head", "--pair", *NAMES[:2], "--out", "pair.tex")
    cli("bundle", 1, "--out", "study")
    assert "32 of 32 answers equal" in sdipt_command("repeat", "study", *cluster).stdout
