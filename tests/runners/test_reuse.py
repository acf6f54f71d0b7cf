"""``sweep.reuse``."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from samples import GONE, write
from support import need, sdipt_command, wait_until

from sdipt.analysis import table
from sdipt.runners.driver.resume import describe_launch
from sdipt.runners.planning.grid import build_grid
from sdipt.runners.planning.overrides import compose
from sdipt.runners.planning.own_code import Places
from sdipt.runners.worker.machine import this_hardware
from sdipt.storage import load, merge
from sdipt.storage.database import Database
from sdipt.storage.records import Measured, RunRecord, WorkerRecord
from sdipt.storage.sweeps import find_sweep, start_sweep, update_sweep

ONE = ["problem=sdipt-ue-h", "generator=star", "sizes=10", "seeds=1", "budgets=0.5", "solver=dp", "limits.seconds=10"]
FINISHED = {"status": "optimal", "wall_times": "[1.0, 3.0, 2.0]", "peak_memory_mb": 50.0, "objective": 5}
LATE = {"status": "timeout", "passed_limit": "seconds", "passed_value": 10, "peak_memory_mb": 50.0}
CUT_OFF = {**LATE, "message": "cut off, with its best answer: ran past limits.seconds=10", "objective": 5}
LARGE = {"status": "out_of_memory", "passed_limit": "memory_mb", "passed_value": 4096}
SOLVERS = """
import numpy as np
import helper
POWER = 1.0
def by_ratio(k):
    return helper.fill(k, np.argsort(-k.profit / k.cost.clip(1) ** POWER))
def by_profit(k):
    return helper.fill(k, np.argsort(-k.profit))
def shuffled(k, rng, skip=0):
    return helper.fill(k, rng.permutation(len(k.cost))[skip:])
"""
HELPER = "def fill(k, order):\n    return order[k.cost[order].cumsum() <= k.limit]\n"
FIVE = [
    "solver=[dp,greedy]",
    *(f"+solver.{name}.function=s.py:{name}" for name in ("by_ratio", "by_profit", "shuffled")),
]
GRID = ["problem=sdipt-ue-h", "generator=[random,star]", "sizes=40", "seeds=3", "budgets=0.3", "timing.repeats=1"]
KEY = ["instance", "problem", "solver", "trial"]


def earlier(*overrides, url="results.db", hardware=None, state="finished", **figures):
    """Store a sweep of this config without running it."""
    [(config, _)] = compose([*ONE, *overrides])
    grid = build_grid(config, Places([Path.cwd()], []))
    worker = WorkerRecord("w", "host", hardware or this_hardware(), "{}")
    with Database(url, create=True) as database:
        sweep = start_sweep(database, replace(describe_launch(config, grid), driver=GONE), None, grid.files)
        runs = {
            i.record(): [RunRecord(key, **figures or FINISHED) for key in grid.runs(i.source)] for i in grid.instances()
        }
        write(database, sweep, [Measured(worker, instance, done) for instance, done in runs.items()])
        update_sweep(database, sweep, state=state)


@pytest.mark.long
@pytest.mark.parametrize(
    ("figures", "override", "said"),
    [
        (FINISHED, "limits.seconds=3", "1 reused"),
        (FINISHED, "limits.seconds=null", "1 reused"),
        (FINISHED, "limits.seconds=2.5", "does not fit the new limits.seconds"),
        (FINISHED, "limits.memory_mb=50", "1 reused"),
        (FINISHED, "limits.memory_mb=49", "does not fit the new limits.memory_mb"),
        (FINISHED, "limits.setup_seconds=100", "limits.setup_seconds is shorter"),
        (FINISHED, "timing.repeats=5", "timing.repeats went from 3 to 5"),
        (FINISHED, "limits.threads=2", "limits.threads went from 1 to 2"),
        (FINISHED, "storage.solutions=true", "kept no solution"),
        (FINISHED, "solver.dp.memory_mb=9", "its parameters are new"),
        (FINISHED, "solver=core", "the solver is new"),
        (FINISHED, "seeds=3", "1 reused; 2 to run, since sweep 1 lacks them"),
        (FINISHED, "weights.uncorrelated.max_cost=7", "dp: 1 to run"),
        (LATE, "limits.seconds=10", "1 reused"),
        (LATE, "limits.seconds=4", "1 reused"),
        (LATE, "limits.seconds=10.5", "passed limits.seconds, which is now higher"),
        (LATE, "limits.seconds=null", "passed limits.seconds, which is now higher"),
        (LATE, "limits.memory_mb=49", "does not fit the new limits.memory_mb"),
        (CUT_OFF, "limits.seconds=10", "1 reused"),
        (CUT_OFF, "limits.seconds=4", "cut off at a higher limits.seconds"),
        (LARGE, "limits.memory_mb=100", "1 reused"),
        (LARGE, "limits.memory_mb=8000", "passed limits.memory_mb, which is now higher"),
        ({**LARGE, "passed_limit": None}, "seeds=1", "for a cause other than the limits"),
        ({"status": "crashed"}, "seeds=1", "the earlier run crashed"),
        ({"status": "wrong"}, "seeds=1", "the earlier run was wrong"),
    ],
)
def test_a_run_is_reused_only_if_it_would_end_in_the_same_way(cli, figures, override, said):
    earlier(**figures)
    words = [word for word in ONE if word.split("=")[0] != override.split("=")[0]]
    assert said in cli("run", *words, override, "sweep.reuse=1", "--dry-run").out
    assert load("results.db")["sweep"].unique().tolist() == [1]


def test_runs_of_another_machine_or_file_or_version_are_done_again(cli):
    def said(*overrides):
        return cli("run", *ONE, *overrides, "sweep.reuse=latest", "--dry-run").out

    earlier(hardware="another processor")
    assert "1 to run, since the earlier runs were on another kind of machine (another processor)" in said()
    Path("t.csv").write_text("parent,child,weight\na,b,1\n")
    earlier(*(file := ["generator=file", "generator.file.path=t.csv"]))
    assert "dp: 1 reused" in said(*file)
    Path("t.csv").write_text("parent,child,weight\na,b,2\n")
    assert "1 to run, since the instance's file changed" in said(*file)
    with Database("results.db") as database:
        update_sweep(database, 2, provenance=None)
    assert "1 to run, since sweep 2 ran an earlier version of sdipt" in said(*file)


def test_a_file_that_changed_while_a_sweep_was_resumed_leaves_it_in_doubt(cli):
    Path("s.py").write_text("def f(k): return open('t.txt').read()")
    Path("t.txt").write_text("1")
    earlier(own := "+solver.f.function=s.py:f", state="stopped")
    Path("t.txt").write_text("2")
    [(config, _)] = compose([*ONE, own])
    with Database("results.db") as database:
        launch = describe_launch(config, build_grid(config, Places([Path.cwd()], [])))
        start_sweep(database, launch, find_sweep(database, 1))
    said = cli("run", *ONE, own, "sweep.reuse=1", "--dry-run").out
    assert "f: 1 to run, since the file t.txt changed while the earlier sweep ran" in said


@pytest.mark.long
def test_a_mistyped_sweep_or_database_leaves_nothing_behind(cli):
    assert "results.db" in cli("run", *ONE, "sweep.reuse=1", expect=2).err
    assert not Path("results.db").exists()
    earlier()
    assert "has no sweep 7" in sdipt_command("run", *ONE, "sweep.reuse=7", expect=2).stderr
    assert len(cli("sweeps").out.splitlines()) == 3


@pytest.mark.long
def test_with_nothing_to_run_rows_are_copied_whole_and_name_the_sweep_that_measured_them(cli, url):
    earlier("seeds=3", url=url, **FINISHED, solution=b"\0\1", distance=2**62 + 1, output="said")
    for reused in (1, "latest"):
        said = sdipt_command("run", *ONE, "seeds=2", f"sweep.reuse={reused}", f"storage.url={url}")
        assert "dashboard" not in said.stderr
    first, third = load(url, 1, where="seed<2"), load(url, 3)
    assert third["reused_from"].tolist() == [1, 1]
    assert first["reused_from"].isna().all()
    pd.testing.assert_frame_equal(*(rows.drop(columns=["sweep", "run", "reused_from"]) for rows in (first, third)))
    assert merge(url, "later.db", 3) == {3: 1}
    assert load("later.db")["reused_from"].tolist() == [0, 0]
    merge(url, "both.db", 2)
    assert merge(url, "both.db", [1, 3]) == {1: 2, 3: 3}
    assert load("both.db", 3)["reused_from"].tolist() == [2, 2]


def test_of_five_solvers_only_the_edited_one_runs_and_the_ratios_are_those_of_a_full_rerun(cli, cluster):
    Path("s.py").write_text(SOLVERS)
    Path("helper.py").write_text(HELPER)
    study = ["run", *cluster, *FIVE, *GRID, "trials=2"]
    sdipt_command(*study)
    Path("s.py").write_text(SOLVERS.replace("POWER = 1.0", "POWER = 0.5"))
    assert "by_ratio: 6 to run, since POWER in s.py changed." in sdipt_command(*study, "sweep.reuse=1").stderr
    sdipt_command(*study, "storage.url=full.db")
    first, second, full = (rows.set_index(KEY).sort_index() for rows in (load(sweep=1), load(sweep=2), load("full.db")))
    assert set(second[second["reused_from"].isna()].index.unique("solver")) == {"by_ratio"}
    assert second["objective"].equals(full["objective"])
    assert not second["objective"].equals(first["objective"])
    assert second["seconds"].eq(first["seconds"]).equals(second["reused_from"].notna())
    pd.testing.assert_frame_equal(table("quality", 2), table("quality", url="full.db"))
    assert "from sweep 1" in cli("show", second.query("solver == 'dp'")["run"].iloc[0]).out


@pytest.mark.long
def test_an_instance_that_comes_out_otherwise_is_run_again_whole(cli, cluster, tmp_path):
    size = f"int(__builtins__['op' + 'en']({str(tmp_path)!r} + chr(47) + chr(110)).read())"
    Path("g.py").write_text(f"import numpy\ndef g(n, rng):\n    return numpy.arange(-1, {size})")
    study = ["run", *cluster, *ONE, "generator=[]", "+generator.g.function=g.py:g"]
    Path("n").write_text("5")
    sdipt_command(*study)
    Path("n").write_text("9")
    assert (
        "1 of the instances are not those of sweep 1"
        in sdipt_command(*study, "solver=[dp,core]", "sweep.reuse=1").stderr
    )
    rows = load(sweep=2)
    assert (len(rows), rows["distance_before"].nunique(), rows["reused_from"].count()) == (2, 1, 0)


@pytest.mark.long
def test_a_changed_header_changes_the_answers_and_a_submitted_sweep_reuses_the_rest(cli, cluster):
    need("cc")
    Path("pick.h").write_text("#define TAKE 0\n")
    body = "for (int64_t i = 0; i < TAKE && c[i] <= limit; i++) x[i] = 1; return 0;"
    head = "int64_t n, const int64_t *p, const int64_t *c, int64_t limit, int covering, uint8_t *x"
    Path("m.c").write_text(f'#include <stdint.h>\n#include "pick.h"\nint solve({head}) {{ {body} }}')
    study = [*cluster, *ONE, "+solver.m.library=m.so:solve", "+solver.m.build='cc -shared -fPIC m.c -o m.so'"]
    sdipt_command("run", *study)
    Path("pick.h").write_text("#define TAKE 1\n")
    assert "the file m.so and the file pick.h changed" in sdipt_command("submit", *study, "sweep.reuse=1").stderr
    wait_until(lambda: "finished" in cli("status", 2).out)
    rows = load().set_index(["sweep", "solver"])
    assert rows.loc[(1, "m"), "objective"] == 0 < rows.loc[(2, "m"), "objective"]
    assert rows.loc[(2, "dp"), "reused_from"] == 1
