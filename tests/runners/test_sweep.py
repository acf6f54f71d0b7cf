"""Whole sweeps on a real local cluster."""

import json
import statistics
import subprocess
import sys
from fractions import Fraction

from executing import batch, records
from oracles import Forest, best
from support import sdipt_command

import sdipt
from sdipt.generators import generate
from sdipt.problems.registry import FIRST_TEN, SOLVERS, solver_for
from sdipt.storage import load
from sdipt.storage.database import Database
from sdipt.storage.sweeps import find_sweep, sweep_workers


def test_the_default_sweep_runs_every_built_in_solver_on_every_problem_it_supports(default):
    folder, done, rows = default
    solvers = set(SOLVERS) - {"fptas-ibarra-kim"}  # a baseline, which the released default list lacks
    expected = {(p, s) for p in FIRST_TEN for s in solvers if solver_for(s, FIRST_TEN[p]) and not SOLVERS[s].package}
    solved = rows[rows.status.isin(["optimal", "feasible"])]
    assert set(zip(solved.problem, solved.solver, strict=True)) == expected
    assert set(rows.generator) == {"random", "star", "path", "caterpillar"}
    assert set(rows.drop(solved.index).apply(lambda row: (row.solver, row.status), axis=1)) == {
        ("exhaustive", "skipped")
    }
    assert f"finished: {len(rows)} of {len(rows)} runs" in done.stdout
    assert "100%" in done.stderr
    assert sorted(file.name for file in folder.iterdir()) == ["report.html", "results.db"]
    assert done.stdout.endswith(f"report: {folder / 'report.html'}\n")


def test_every_repeat_is_kept_and_the_median_is_the_time(default):
    for row in default[2].dropna(subset="seconds").itertuples():
        wall, cpu = json.loads(row.wall_times), json.loads(row.cpu_times)
        assert (len(wall), len(cpu), row.seconds) == (3, 3, statistics.median(wall))


def test_the_work_of_a_run_is_what_its_solver_counts_outside_a_sweep(default):
    rows = default[2].query("generator == 'random' and n == 200 and seed == 1 and problem == 'sdipt-ue-h'")
    rows = rows[rows.solver.isin(["dp", "greedy"])]
    assert len(rows) == 4
    for row in rows.itertuples():
        alone = sdipt.solve(generate("random", 200, 1), row.problem, budget=row.limit_value, solver=row.solver).work
        assert (json.loads(row.work_counts), row.work) == (alone, sum(alone.values()))
        assert row.work > 0


def test_a_sweep_records_its_config_code_packages_and_hardware(default):
    with Database(str(default[0] / "results.db")) as database:
        sweep, workers = find_sweep(database, 1), sweep_workers(database, 1)
    assert (sweep.config["seeds"], sweep.config["solver"]["dp"]) == (2, {"memory_mb": 2048})
    assert "code:" in sweep.code_version
    assert {"python", "numba", "dask"} <= set(sweep.packages)
    assert workers
    assert all(json.loads(worker.details)["logical_cores"] >= 1 for worker in workers)


def test_workers_solve_the_seeded_instances_at_the_stated_fractions(tmp_path, url):
    grid = ["generator=uniform", "sizes=8", "seeds=[3,9]", "problem=[sdipt-un,mcsdipt-ue-h]", "budgets=[0,0.3,1]"]
    sdipt_command("run", *grid, "solver=dp", f"storage.url={url}", cwd=tmp_path)
    rows = load(url, 1)
    assert len(rows) == 12
    for row in rows.itertuples():
        tree = generate("uniform", 8, int(row.seed))
        forest = Forest(*(a.tolist() for a in (tree.parent, tree.weight, tree.lower, tree.cost, tree.node_cost)))
        plans, share = forest.plans(row.problem.split("-", 1)[1]), Fraction(str(row.budget_fraction))
        (_, before), (whole_cost, least) = plans[0], plans[-1]
        if row.problem == "sdipt-un":
            assert row.distance == best(plans, False, share * whole_cost)
        else:
            assert row.cost == best(plans, True, before - share * (before - least))


def test_the_solver_process_loads_no_library_that_it_does_not_need():
    program = "import sys, sdipt.runners.solver_process.installed; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "numba" in loaded
    assert {"dask", "distributed", "sqlalchemy", "hydra", "pyarrow"}.isdisjoint(loaded)


def test_a_solver_whose_plan_is_empty_is_warm(forking, tmp_path):
    found = records(
        forking, batch(("logged_idle", {"log": tmp_path / "log"}), seeds=range(20), module="unruly", turn=20)
    )
    asked = [int(limit) for limit in (tmp_path / "log").read_text().split()]
    assert int(found[-1].limit_value) == asked[-1]
    assert [record.cold for record in found] == [False] * 20
