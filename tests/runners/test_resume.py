"""Which runs a second launch repeats, adds or refuses."""

import socket
from pathlib import Path

import pytest
from processes import answers, finish
from samples import launch
from support import sdipt_command
from unruly_config import ONE_PROBLEM, own

from sdipt.runners.config import Config
from sdipt.runners.driver import resume
from sdipt.runners.driver.backlog import missing_jobs
from sdipt.runners.driver.resume import claim, describe_launch
from sdipt.runners.planning.grid import build_grid
from sdipt.runners.planning.own_code import Places
from sdipt.storage import load
from sdipt.storage.database import Database
from sdipt.storage.liveness import this_driver
from sdipt.storage.runs import write_runs
from sdipt.storage.sweeps import Heartbeat, list_sweeps, start_sweep

DEAD = f"{socket.gethostname()} pid 1 start -1"


@pytest.mark.long
def test_a_sweep_is_extended_and_retried_by_running_only_what_it_lacks(cluster, tmp_path):
    gate, file = tmp_path / "gate", str(tmp_path / "results.db")
    grid = ["run", *ONE_PROBLEM, *cluster, *own("fails_while", gate=gate)]
    gate.touch()
    sdipt_command(*grid, "solver=dp", "seeds=2", cwd=tmp_path, expect=1)
    first = load(file)
    gate.unlink()
    larger = [*grid, "solver=[greedy,dp]", "seeds=3"]
    sdipt_command(*larger, "sweep.extend=1", cwd=tmp_path)
    assert (len(load(file)), (load(file).status == "crashed").sum()) == (9, 2)
    assert "resuming with 7 of 9" in sdipt_command(*larger, "sweep.retry=true", cwd=tmp_path).stderr
    last = load(file)
    assert (len(last), set(last.sweep), "crashed" in set(last.status)) == (9, {1}, False)
    assert set(first.wall_times.dropna()) < set(last.wall_times)
    assert "lacks seeds" in sdipt_command(*larger, "seeds=1", "sweep.extend=1", cwd=tmp_path, expect=2).stderr


@pytest.mark.long
def test_two_sweeps_share_a_sqlite_file_and_a_finished_one_is_measured_afresh(processes, cluster):
    command = ["run", *ONE_PROBLEM, *cluster, "seeds=300", "solver=[dp,greedy]"]
    for driver in [processes.start("sdipt", *command) for _ in range(2)]:
        assert "locked" not in finish(driver)
    assert "sweep 3: starting" in finish(processes.start("sdipt", *command))
    one, two, three = (answers(processes.folder / "results.db", sweep) for sweep in (1, 2, 3))
    assert (len(one), one, two) == (600, three, three)


def test_a_changed_helper_or_instance_file_is_not_mixed_into_an_old_sweep(cluster, tmp_path):
    (tmp_path / "mine.py").write_text("from helper import ITEMS\ndef solve(knapsack):\n    return ITEMS\n")
    (tmp_path / "helper.py").write_text("ITEMS = []\n")
    (tmp_path / "tree.csv").write_text("parent,child,weight\na,b,3\n")
    grid = ["run", *cluster, "generator=file", "generator.file.path=tree.csv", "problem=sdipt-un", "solver=dp"]
    grid.append("+solver.mine.function=mine.py:solve")
    sdipt_command(*grid, cwd=tmp_path)
    for name, changed in (("helper.py", "solver mine"), ("tree.csv", "tree.csv")):
        before = (tmp_path / name).read_text()
        (tmp_path / name).write_text(before + "\n")
        assert f"{changed} changed since" in sdipt_command(*grid, "sweep.extend=1", cwd=tmp_path, expect=2).stderr
        (tmp_path / name).write_text(before)


def grid_of(**settings):
    config = Config(weights={"uncorrelated": {}}, **settings)
    return config, build_grid(config, Places([Path.cwd()], []))


def test_identity_does_not_depend_on_the_order_of_the_config():
    def fingerprint(step, epsilon):
        solver = {"fptas": {"epsilon": [0.1, epsilon][::step]}, "dp": {}}
        return describe_launch(
            *grid_of(
                generator=dict.fromkeys(["star", "path"][::step]),
                solver=dict(list(solver.items())[::step]),
                **{key: values[::step] for key, values in (("sizes", [5, 9]), ("seeds", [1, 4]), ("budgets", [0, 1]))},
            )
        ).fingerprint

    assert fingerprint(1, 0.5) == fingerprint(-1, 0.5) != fingerprint(1, 0.4)


def test_the_order_of_solvers_varies_between_instances():
    solvers = dict.fromkeys(["dp", "core", "greedy"])
    _, grid = grid_of(generator={"star": {}}, solver=solvers, problem="sdipt-un", budgets=0.5, seeds=30)
    assert len({tuple(run.solver for run in job.runs) for job in missing_jobs(grid, None)}) == 6


@pytest.mark.parametrize("resuming", [False, True])
def test_a_start_whose_commit_was_not_acknowledged_is_not_made_twice(resuming, url, monkeypatch):
    with Database(url, create=True) as database:
        if resuming:
            start_sweep(database, launch(driver=DEAD), None)
        write = database.write
        monkeypatch.setattr(database, "write", lambda work, **how: [write(work, **how) for _ in range(2)][-1])
        assert claim(database, launch(driver=this_driver()), Config()) == (1, resuming)
        launches = database.read(lambda c: c.exec_driver_sql("SELECT count(*) FROM launches").scalar())
        assert (len(list_sweeps(database)), launches) == (1, 1 + resuming)


def test_a_dead_drivers_last_write_that_arrives_late_does_not_prevent_the_resume(url, monkeypatch):
    with Database(url, create=True) as database:
        start_sweep(database, launch(driver=DEAD), None)
        late = [lambda: write_runs(database, 1, DEAD, [], Heartbeat())]

        def start_after_late_write(*arguments):
            while late:
                late.pop()()
            return start_sweep(*arguments)

        monkeypatch.setattr(resume, "start_sweep", start_after_late_write)
        assert claim(database, launch(driver=this_driver()), Config()) == (1, True)
