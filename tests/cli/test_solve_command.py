"""What ``sdipt solve`` prints, saves and draws."""

import json
import os
import re
import subprocess
import sys

import pytest

import sdipt
from sdipt.analysis.report.solution_charts import MOST_NODES, draw_tree
from sdipt.generators import generate

# The tree of the Python example in docs/algorithms.md, with names.
TREE = "parent,child,weight,lower,cost\nr,=a,9,3,4\nr,b,5,4,1\n=a,c,6,2,3\n=a,d,7,1,5\nb,e,8,3,2\n"
SOLVE = ["solve", "tree.csv", "--problem", "sdipt-ue-h", "--budget", 7]


@pytest.fixture(autouse=True)
def tree_file(tmp_path):
    (tmp_path / "tree.csv").write_text(TREE)


def test_it_prints_the_figures_and_the_upgrades_by_effect(cli):
    printed = cli(*SOLVE).out
    assert re.search(r"optimal \(proved\)\ndistance before +44\ndistance after +26\n.*\ncost +7\n", printed)
    assert [line.split()[:3] for line in printed.splitlines()[-3:]] == [
        ["=a", "r", "12"],
        ["e", "b", "5"],
        ["b", "r", "1"],
    ]


def test_the_plan_is_saved_with_labels_that_no_spreadsheet_runs(cli, tmp_path):
    cli(*SOLVE, "--out", "plan.csv")
    assert (tmp_path / "plan.csv").read_text().splitlines()[:2] == [
        "rank,label,reduction,cost,parent,weight,new_weight",
        "1,'=a,12,4,r,9,3",
    ]
    cli(*SOLVE, "--out", "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert (plan["distance"], [row["label"] for row in plan["plan"]]) == (26, ["=a", "e", "b"])


def test_the_input_is_never_replaced(cli, tmp_path):
    assert "would replace" in cli(*SOLVE, "--out", "./tree.csv", expect=2).err
    assert "unknown figure type" in cli(*SOLVE, "--plot", "tree.csv", expect=2).err
    assert (tmp_path / "tree.csv").read_text() == TREE


def test_an_unreachable_target_states_the_least_distance(cli):
    assert "least distance is 16" in cli("solve", "tree.csv", "--problem", "mcsdipt-un-u", "--target", 15, expect=1).err


def test_the_plot_numbers_the_upgrades(cli, tmp_path):
    cli(*SOLVE, "--plot", "tree.svg")
    assert set(re.findall(r">#(\d) +(\S+)</text>", (tmp_path / "tree.svg").read_text())) == {
        ("1", "=a"),
        ("2", "e"),
        ("3", "b"),
    }


@pytest.mark.parametrize("shape", ["path", "star", "outbreak"])
def test_a_large_tree_is_thinned_but_keeps_its_upgrades(shape):
    tree = generate(shape, 100_000, 0)
    solution = sdipt.solve(tree, "sdipt-ue-uh", budget=7)
    rows = draw_tree(tree, solution).spec["datasets"]["rows"]
    assert len(rows) == MOST_NODES
    assert sorted(int(row["label"]) for row in rows if row["lowered"]) == solution.upgraded.tolist()


@pytest.mark.parametrize(
    ("arguments", "spared"),
    [(["--help"], {"numpy", "numba", "rich"}), (SOLVE, set()), (["frontier", *SOLVE[1:]], set())],
)
def test_heavy_libraries_load_only_where_needed(tmp_path, arguments, spared):
    command = [sys.executable, "-X", "importtime", "-m", "sdipt", *map(str, arguments)]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    loaded = set(re.findall(r"\| +(\w+)$", log, re.MULTILINE))
    assert "typer" in loaded
    assert loaded & {"dask", "distributed", "sqlalchemy", "altair", "hydra", *spared} == set()


def test_a_command_hides_no_installed_package(tmp_path):
    program = "import sdipt.cli\ntry: sdipt.cli.main()\nfinally: import pandas, scipy.linalg; print(42)"
    printed = subprocess.check_output([sys.executable, "-c", program, *map(str, SOLVE)], cwd=tmp_path, text=True)
    assert printed.endswith("42\n")


def test_a_letter_that_the_terminal_lacks_is_printed_as_an_escape(tmp_path):
    (tmp_path / "tree.csv").write_text("parent,child,weight\na,Zoë,2\n", encoding="utf-8")
    command = [sys.executable, "-m", "sdipt", "solve", "tree.csv", "--problem", "sdipt-ue-h", "--budget", "1"]
    printed = subprocess.check_output(command, cwd=tmp_path, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert rb"Zo\xeb" in printed
