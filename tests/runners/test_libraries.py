"""Solvers in shared libraries, built by a real compiler."""

import shutil
import subprocess
from fractions import Fraction

import pytest
from plugging import LIBRARY, SIGNATURE, c_source, plugged, solved, write_solver
from support import ROOT, need, sdipt_command

import sdipt
from sdipt.runners.config import Limits
from sdipt.storage import load

# Profits 10, 40, 30 and 50, of 130. At a budget of 10 the optimum gains 90.
STAR = sdipt.Tree.from_parents([-1, 0, 0, 0, 0], weight=[0, 10, 40, 30, 50], cost=[0, 5, 4, 6, 3])
TREE = "int solve(const sdipt_tree *tree, uint8_t *chosen, const sdipt_run *run)"
DRY_RUN = ["run", "--config-dir", "conf", "solver=mine", "--dry-run"]


@pytest.fixture(autouse=True)
def compiler():
    need("cc")


def library(folder, body, signature=SIGNATURE, **entry):
    return plugged(folder, LIBRARY | entry, {"s.c": c_source(body, signature)})


def test_it_gets_its_items_parameters_seed_and_threads(forking, tmp_path):
    body = r"""
        printf("%ld %ld %ld %ld %d | %g %ld %s %ld %g | %d %ld\n", n, profit[3], cost[3], limit, covering,
               sdipt_number(run, "power", 9), sdipt_integer(run, "big", 9), sdipt_text(run, "mode", "none"),
               sdipt_integer(run, "flag", 9), sdipt_number(run, "unset", 9), sdipt_threads(run), sdipt_seed(run));
        chosen[3] = 1"""
    params = {"power": 1.5, "big": 2**62 + 1, "mode": "très", "flag": True, "unset": None}
    result = solved(forking, library(tmp_path, body), STAR, "mcsdipt-ue-h", 85, params, Limits(threads=2))
    seed = result.record.key.seed(result.job.instance.name)
    assert result.record.output == f"4 50 3 45 1 | 1.5 {2**62 + 1} très 1 9 | 2 {seed}\n"
    assert (result.record.status, result.record.cost) == ("feasible", 3)


def test_it_gets_the_tree_in_whole_numbers_with_parents_first(forking, tmp_path):
    body = r"""
        printf("%s %ld %d %d %d:", tree->problem, tree->limit, tree->covering, tree->on_nodes, tree->shortest);
        for (int v = 0; v < tree->n; v++)
            printf(" %ld/%ld/%ld/%ld", tree->parent[v], tree->weight[v], tree->new_weight[v], tree->cost[v]);
        chosen[1] = 1"""
    own = library(tmp_path, body, TREE, takes="tree")
    numbers = {"weight": [1.5, 2, 0], "lower": [0.5, 0, 0], "upper": [4, 2.25, 0], "node_cost": [1, 0.2, 3]}
    path = sdipt.Tree.from_parents([1, 2, -1], cost=[7, 8, 0], **numbers)
    record = solved(forking, own, path, "sdipt-un", 1).record
    assert record.output == "sdipt-un 10 0 1 0: -1/0/0/30 0/20/0/2 1/15/5/10"
    assert (record.distance, record.cost) == (2.5, 0.2)
    record = solved(forking, own, path, "mcspit-ue-h", Fraction("3.745")).record
    assert record.output == "mcspit-ue-h 375 1 0 1: -1/0/0/0 0/200/225/8 1/150/400/7"
    assert (record.status, record.distance, record.cost) == ("feasible", 3.75, 8)


@pytest.mark.long
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("chosen[n] = 1", "it wrote past the end of chosen, which has 4 entries"),
        ("return -1", "it returned -1, and not 0"),
        ('puts("no space"), exit(0)', "exited with status 0: no space"),
        ('fputs("giving up", stderr), abort()', "SIGABRT (Aborted): giving up"),
        ('sdipt_report_count(run, "moves", -1)', "the counter moves must be a whole number"),
    ],
)
def test_a_failure_is_one_crashed_run(body, cause, forking, tmp_path):
    record = solved(forking, library(tmp_path, body), STAR, "sdipt-ue-h", 10).record
    assert (record.status, cause in record.message) == ("crashed", True)


def test_every_call_gets_fresh_arrays_also_in_a_run_up(forking, tmp_path):
    body = "if (!cost[0] || chosen[1]) abort(); ((int64_t *)cost)[0] = 0, chosen[1] = 1"
    record = solved(forking, library(tmp_path, body), STAR, "sdipt-ue-h", 10, repeats=9).record
    assert (record.status, record.cold) == ("feasible", False)


def test_a_library_that_it_needs_travels_with_it(forking, tmp_path):
    build = "cc -shared -fPIC d.c -o libd.so && cc -shared -fPIC s.c -o libs.so -L. -ld -Wl,-rpath,'$ORIGIN'"
    files = {"d.c": "int item(void) { return 3; }", "s.c": c_source("chosen[item()] = 1", before="int item(void);")}
    with pytest.raises(sdipt.InputError, match=r"(?s)libd\.so: cannot open.*under files"):
        plugged(tmp_path, LIBRARY | {"build": build}, files)
    own = plugged(tmp_path, LIBRARY | {"build": build, "files": ["libd.so"]}, files)
    (tmp_path / "libd.so").unlink()
    assert solved(forking, own, STAR, "sdipt-ue-h", 10).record.reduction == 50


ANOTHER_MACHINE = LIBRARY["build"] + " && printf '\\025' | dd of=libs.so bs=1 seek=18 conv=notrunc"


@pytest.mark.long
@pytest.mark.parametrize(
    ("entry", "overrides", "message"),
    [
        ({"library": "libs.so:solver"}, [], "libs.so exports no function solver"),
        ({"build": "c++ -shared -fPIC -x c++ s.c -o libs.so"}, [], 'Declare it extern "C"'),
        ({"build": ANOTHER_MACHINE}, [], "libs.so was built for another machine: 64-bit POWER"),
        ({"build": "printf MZ > libs.so"}, [], "libs.so was built for Windows"),
        ({"build": "cp s.c libs.so"}, [], "libs.so is no shared library"),
        ({"build": LIBRARY["build"] + " -Dusleep=absent"}, [], "cannot be loaded: libs.so: undefined symbol: absent"),
        ({"build": None}, [], "libs.so is not in"),
        ({"library": "libs.so"}, [], "must look like libmine.so:solve"),
        ({"server": ["sh"]}, [], "exactly one of function, command, library and server"),
        ({}, ["problem=sdipt-ue-l1", "solver=[mine,auto]"], "sdipt-ue-l1 is an l1 problem"),
        ({"problems": "all"}, [], "sdipt-ue-l1 is an l1 problem"),
    ],
)
def test_what_cannot_work_is_refused_before_the_sweep(entry, overrides, message, cli, tmp_path):
    need("c++")
    write_solver(tmp_path, LIBRARY | entry, {"s.c": c_source("usleep(0)")})
    assert message in cli(*DRY_RUN, *overrides, expect=2).err


def test_the_header_is_strict_c_and_cxx_in_the_folder_that_is_printed(cli, tmp_path):
    need("c++")
    (tmp_path / "s.c").write_text('#include "sdipt.h"\nsdipt_knapsack_solver solve;\n')
    strict = ["-Wall", "-Wextra", "-Werror", "-pedantic", "-fsyntax-only", "-I", cli("include-dir").out.strip(), "s.c"]
    for compiler in (["cc", "-std=c99"], ["c++", "-std=c++11", "-x", "c++"]):
        assert subprocess.run([*compiler, *strict], capture_output=True, text=True).stderr == ""


@pytest.mark.long
@pytest.mark.parametrize(
    ("solver", "programs"), [("branch-and-bound", ["cc"]), ("noisy-greedy", ["c++"]), ("table", ["java", "javac"])]
)
def test_an_example_runs_in_a_sweep(solver, programs, cluster, tmp_path):
    need(*programs)
    shutil.copytree(ROOT / "examples/languages", tmp_path, dirs_exist_ok=True)
    grid = ["generator=random", "sizes=30", "seeds=2", "problem=[sdipt-ue-h,mcsdipt-un]", "budgets=0.5", "trials=2"]
    grid += ["+solver.table.warm_up_seconds=0"] * (solver == "table")
    sdipt_command("run", "--config-dir", "conf", f"solver=[{solver},auto]", *grid, *cluster, cwd=tmp_path)
    runs = load(str(tmp_path / "results.db")).assign(
        value=lambda r: r.cost.where(r.problem == "mcsdipt-un", r.distance)
    )
    ours = runs[runs.solver == solver].merge(runs[runs.solver == "auto"], on=["instance", "problem"])
    assert (len(ours), set(ours.status_x)) == (8, {"feasible" if solver == "noisy-greedy" else "optimal"})
    assert ours.value_x.between(ours.value_y, ours.value_y * (1.5 if solver == "noisy-greedy" else 1)).all()
    assert (runs.solver_seconds > 0).all()
