"""A stored run can be shown, solved again, shrunk and verified."""

import json
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from oracles import Forest, best
from support import BIN, ROOT, sdipt_command, warm_folder
from unruly_config import ONE_PROBLEM, own

import sdipt
from sdipt.generators import generate
from sdipt.storage import load

PACKING = {"problems": "sdipt-ue-h"}


@pytest.fixture(scope="module")
def faulty(cluster, tmp_path_factory):
    """A folder, and each planted bug's first failing run on 2,000 edges."""
    folder = tmp_path_factory.mktemp("faulty")
    bugs = {"off_by_one": PACKING, "tied_costs": PACKING, "shallow": PACKING | {"takes": "tree"}, "stops_early": {}}
    solvers = [word for name, settings in bugs.items() for word in own(name, module="planted", **settings)]
    grid = [
        "generator=random",
        "sizes=2000",
        "seeds=2",
        "problem=[sdipt-ue-h,mcsdipt-un]",
        "budgets=0.3",
        "solver=auto",
    ]
    sdipt_command("run", *grid, *solvers, *cluster, "timing.repeats=1", cwd=folder, expect=1)
    rows = load(str(folder / "results.db")).sort_values("seed")
    value = rows.distance.where(rows.problem == "sdipt-ue-h", rows.cost)
    worse = (value > value.groupby([rows.instance, rows.problem]).transform("min")).fillna(True)
    return folder, rows[worse].groupby(["solver", "problem"]).first()


@pytest.mark.long
@pytest.mark.parametrize(
    ("solver", "problem", "edges", "said"),
    [
        pytest.param("off_by_one", "sdipt-ue-h", 1, "is over the budget", marks=pytest.mark.long),
        ("tied_costs", "sdipt-ue-h", 3, "SIGSEGV"),
        pytest.param("shallow", "sdipt-ue-h", 6, "IndexError", marks=pytest.mark.long),
        ("stops_early", "sdipt-ue-h", 2, None),
        pytest.param("stops_early", "mcsdipt-un", 2, None, marks=pytest.mark.long),
    ],
)
def test_a_planted_bug_shrinks_to_the_fewest_edges_that_show_it(faulty, solver, problem, edges, said):
    folder, runs = faulty
    printed = sdipt_command("replay", runs.run[solver, problem], "--shrink", "--out", "small.json", cwd=folder).stdout
    tree, answers = sdipt.read(folder / "small.json"), json.loads((folder / "small.answers.json").read_text())
    assert (f"Shrunk from 2,000 edges to {edges} " in printed, tree.n_edges) == (True, edges)
    forest = Forest(*(a.tolist() for a in (tree.parent, tree.weight, tree.lower, tree.cost, tree.node_cost)))
    covering = problem.startswith("mc")
    optimum = best(forest.plans(problem.split("-", 1)[1]), covering, tree.target if covering else tree.budget)
    assert answers["best"][figure := "cost" if covering else "distance"] == optimum
    assert said in answers["solver"]["message"] if said else answers["solver"][figure] > optimum


def test_show_and_replay_give_the_traceback_and_a_debugger_stops_in_the_users_own_file(faulty, cli, tmp_path):
    folder, runs = faulty
    run, db = runs.loc["shallow", "sdipt-ue-h"], ["--db", folder / "results.db"]
    assert "in shallow\n    at_depth[depth] += 1" in cli("show", run.run, *db).out
    command = [BIN / "sdipt", "replay", str(run.run), *db, "--yes", "--pdb", "--out", "whole.json"]
    done = subprocess.run(command, input="p 'depth', depth > 5\nq\n", capture_output=True, text=True)
    assert (done.returncode, "('depth', True)" in done.stdout) == (1, True)
    assert f"> {ROOT}/tests/helpers/planted.py" in done.stdout
    assert sdipt.read("whole.json").weight.tolist() == generate("random", 2000, int(run.seed)).weight.tolist()
    (tmp_path / "fixed.py").write_text("def deep(tree, problem, limit):\n    return []\n")
    assert "status    feasible" in sdipt_command("replay", run.run, *db, "--function", "fixed.py:deep").stdout


@pytest.mark.long
def test_a_replay_has_the_terminal_and_no_limits_unless_asked(cluster, tmp_path):
    source = "import numpy, os\ndef solve(knapsack):\n    held = numpy.ones(2**23)\n    {}\n    return []\n"
    (tmp_path / "mine.py").write_text(source.format("pass"))
    settings = ["seeds=1", "solver=[]", "+solver.mine.function=mine.py:solve", "limits.memory_mb=30"]
    sdipt_command("run", *ONE_PROBLEM, *settings, *cluster, cwd=tmp_path)
    (tmp_path / "mine.py").write_text(source.format("breakpoint()"))
    typed = "p os.environ['OMP_NUM_THREADS'], len(held)\nc\n"
    for flags in ([], ["--pdb"]):  # in a solver process, and in the foreground
        command = [warm_folder() / "sdipt", "replay", "1", *flags]
        done = subprocess.run(command, input=typed, cwd=tmp_path, capture_output=True, text=True, check=True)
        stored, again = done.stdout.split("Solving it again")
        assert ("out_of_memory" in stored, "status    feasible" in again) == (True, True)
        assert (f"> {tmp_path}/mine.py" in again, "('1', 8388608)" in again) == (True, True)
    assert "cannot go with a debugger" in sdipt_command("replay", 1, "--pdb", "--limits", cwd=tmp_path, expect=2).stderr


def test_what_cannot_be_shown_or_shrunk_says_why(faulty, cli):
    db = ["--db", faulty[0] / "results.db"]
    assert "has no run 999" in cli("show", 999, *db, expect=2).err
    optimal = load(str(db[1])).query("solver == 'auto'").run.iloc[0]
    assert "it ends as optimal" in sdipt_command("replay", optimal, *db, "--shrink", "--yes", expect=2).stderr
    assert "storage.solutions=true" in cli("verify", *db, expect=2).err


@pytest.mark.long
def test_stored_solutions_are_verified_and_a_changed_file_or_figure_is_caught(cluster, cli, url, tmp_path):
    (tmp_path / "tree.csv").write_text(
        "parent,child,weight,lower,cost\nr,a,2.5,0.5,3\nr,b,4,1,0.7\na,c,7,2,2\na,d,1,1,9\n"
    )
    grid = ["generator=[file,caterpillar]", "generator.file.path=tree.csv", "sizes=3000", "seeds=1", "solver=auto"]
    sdipt_command("run", *grid, "budgets=0.37", "storage.solutions=true", f"storage.url={url}", *cluster, cwd=tmp_path)
    cli("merge", url, "--db", "paper.db")
    assert "20 of 20 stored solutions hold" in cli("verify", "--db", "paper.db").out
    run = load(url).query("problem == 'sdipt-ue-l1' and n == 3000").iloc[0]
    shown, solved = json.loads(cli("show", run.run, "--db", url, "--json").out), generate("caterpillar", 3000, 0)
    assert shown["upgraded"] == sdipt.solve(solved, run.problem, budget=run.limit_value).upgraded.tolist()
    with closing(sqlite3.connect("paper.db")) as database, database:
        assert database.execute("SELECT max(length(solution)) FROM runs").fetchone()[0] < 3000 / 8 + 80
        database.execute("UPDATE runs SET distance = distance - 1 WHERE id = 3")
        database.execute("UPDATE runs SET solution = x'00' WHERE id = 4")
    printed = cli("verify", "--db", "paper.db", expect=1).out
    assert ("run 3: the claimed distance" in printed, "run 4: the stored solution is damaged" in printed) == (
        True,
        True,
    )
    (tmp_path / "tree.csv").write_text("parent,child\nr,a\n")
    assert "Its file or generator has changed" in cli("verify", "--db", "paper.db", expect=2).err


def test_show_names_the_cases_only_while_their_file_is_unchanged(cluster, cli, tmp_path):
    (file := tmp_path / "cases.csv").write_text("case_id,infector,days,upper\n7,,,\n1,7,5,9\n0,1,2,9\n")
    grid = ["generator=file", "generator.file.path=cases.csv", "generator.file.weight_column=days", "solver=auto"]
    grid += ["generator.file.lower_ratio=0.5", "generator.file.budget=1", "problem=sdipt-un-u"]
    sdipt_command("run", *grid, "storage.solutions=true", *cluster, cwd=tmp_path)
    shown = json.loads(cli("show", 1, "--json").out)
    assert (shown["upgraded"], shown["labels"], "upgraded  7\n" in cli("show", 1).out) == ([2], ["7"], True)
    file.write_text(file.read_text().replace("7", "8"))  # the same tree, of other people
    for _ in range(2):
        assert json.loads(cli("show", 1, "--json").out)["labels"] is None
        assert "These are node indices" in cli("show", 1).out
        file.unlink(missing_ok=True)


def test_a_run_of_a_released_database_is_shown_and_replayed(cli):
    shutil.copy(ROOT / "tests/release/v1/results.sqlite", "results.db")
    run = load("results.db").query("solver == 'fptas'").iloc[0]
    assert cli("replay", run.run).out.count(f"distance {run.distance} from") == 2
