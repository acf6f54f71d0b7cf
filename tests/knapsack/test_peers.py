"""What is particular to the outside solvers. test_exact_solvers.py holds them to the common contract."""

import multiprocessing
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from knapsacks import frontier, jooken
from oracles import best, objective, solve_checked, star
from support import sdipt_command, solve_json

import sdipt
from sdipt.knapsack.peers import ortools
from sdipt.problems import definitions, registry
from sdipt.storage import load


@pytest.mark.parametrize("solver", ["highs", "ortools", "cp-sat"])
def test_a_peer_out_of_time_gives_a_feasible_answer_and_a_true_bound(solver):
    tree = star(*jooken(0, 400, 10**6, 6)).tree()
    found = solve_checked(tree, "sdipt-ue-h", 10**6, solver=solver, time_limit=0.001)
    assert found.status == "feasible"
    assert found.bound <= sdipt.solve(tree, "sdipt-ue-h", budget=10**6, solver="dp").distance <= found.distance


@pytest.mark.parametrize(("problem", "limit", "distance"), [("sdipt-ue-h", 4, 5), ("mcsdipt-ue-h", 5, 5)])
def test_or_tools_table_method_packs_and_covers(problem, limit, distance):
    tree = star([5, 4, 3], [3, 2, 2]).tree()
    assert solve_checked(tree, problem, limit, solver="ortools", method="divide-and-conquer").distance == distance


TABLE = {"solver": "ortools", "method": "divide-and-conquer"}


def long_table(problem="sdipt-ue-h", **options):
    """Solve a knapsack whose table has a billion cells."""
    sizes = random.Random(1).choices(range(1, 3000), k=1200)
    return solve_checked(star([size + 300 for size in sizes], sizes).tree(), problem, sum(sizes) // 2, **options)


@pytest.mark.parametrize("problem", ["sdipt-ue-h", "mcsdipt-ue-h"])
def test_or_tools_table_method_out_of_time_gives_a_feasible_answer_and_greedys_bound(problem):
    found = long_table(problem, time_limit=0.001, **TABLE)
    assert (found.status, found.bound) == ("feasible", long_table(problem, solver="greedy").bound)
    assert found.bound <= objective(long_table(problem)) <= objective(found)


def test_or_tools_table_method_stops_in_a_thread_and_in_a_daemon_process():
    options = {"time_limit": 0.001, **TABLE}
    with ThreadPoolExecutor(1) as threads, multiprocessing.get_context("spawn").Pool(1) as daemons:
        tree = star(*jooken(0, 400, 10**7, 6)).tree()
        in_thread = threads.submit(long_table, **options)
        in_daemon = daemons.apply(sdipt.solve, (tree, "sdipt-ue-h"), {"budget": 10**7, **options})
        assert (in_thread.result().status, in_daemon.status) == ("feasible", "feasible")


@pytest.mark.parametrize(("problem", "limit", "distance"), [("sdipt-ue-h", 4, 5), ("mcsdipt-ue-h", 5, 5)])
def test_or_tools_table_method_gives_the_optimum_from_a_new_process(problem, limit, distance, monkeypatch):
    monkeypatch.setattr(ortools, "_SECONDS_PER_ITEM_AND_UNIT", 100)
    monkeypatch.delattr(ortools, "pack")
    found = solve_checked(star([5, 4, 3], [3, 2, 2]).tree(), problem, limit, time_limit=100, **TABLE)
    assert (found.status, found.distance) == ("optimal", distance)


@pytest.mark.parametrize("time_limit", [None, 100])
def test_or_tools_table_method_starts_no_process_unless_it_could_reach_its_limit(time_limit, monkeypatch):
    monkeypatch.delattr(subprocess, "run")
    found = solve_checked(star([5, 4, 3], [3, 2, 2]).tree(), "sdipt-ue-h", 4, time_limit=time_limit, **TABLE)
    assert (found.status, found.distance) == ("optimal", 5)


def test_a_failed_process_of_or_tools_table_method_raises(monkeypatch):
    monkeypatch.setattr(sys, "executable", "false")
    with pytest.raises(RuntimeError, match="ended with status 1"):
        long_table(time_limit=0.001, **TABLE)


def test_a_missing_peer_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(definitions, "_installed", lambda package: False)
    with pytest.raises(sdipt.InputError, match=r"needs the package highspy.*pip install '\.\[peers\]'"):
        sdipt.solve(star([1], [1]).tree(), "sdipt-ue-h", budget=1, solver="highs")


def tight_cases(scale, count, small_costs=False):
    """Budgets that some best set misses by one, with the optimum by enumeration."""
    for seed in range(count):
        rng = random.Random(seed)
        profits, costs = (
            [rng.randrange(top // 2, top) for _ in range(10)] for top in (scale, 100 if small_costs else scale)
        )
        plans = [(cost, sum(profits) - profit) for cost, profit in frontier(profits, costs)]
        budget = rng.choice(plans[1:])[0] - 1
        yield star(profits, costs).tree(), budget, best(plans, False, budget)


@pytest.mark.parametrize(
    ("solver", "scale", "small_costs"),
    [("highs", 10**8, False), ("highs", 10**12, True), ("cp-sat", 10**12, False), ("ortools", 10**14, False)],
)
def test_a_peer_keeps_a_tight_budget_with_large_numbers(solver, scale, small_costs):
    for tree, budget, optimum in tight_cases(scale, 60, small_costs):
        found = solve_checked(tree, "sdipt-ue-h", budget, solver=solver)
        assert (found.status, found.distance) == ("optimal", optimum)


@pytest.mark.parametrize(
    ("solver", "scale"), [("highs", 10**10), ("highs", 10**15), ("cp-sat", 10**17), ("ortools", 10**17)]
)
def test_a_peer_refuses_numbers_that_it_cannot_hold(solver, scale):
    [(tree, budget, _)] = tight_cases(scale, 1)
    with pytest.raises(sdipt.TooLarge, match="floats"):
        sdipt.solve(tree, "sdipt-ue-h", budget=budget, solver=solver)


def test_a_linear_programme_out_of_time_is_stored_as_a_timeout(cluster, tmp_path):
    grid = ["generator=random", "sizes=20000", "seeds=1", "budgets=0.5", "problem=sdipt-ue-l1"]
    sdipt_command("run", *grid, "solver=highs", "solver.highs.time_limit=0.00001", *cluster, cwd=tmp_path)
    assert list(load(str(tmp_path / "results.db"))["status"]) == ["timeout"]


@pytest.mark.parametrize("solver", registry.SOLVERS_OF["total"].values(), ids=lambda solver: solver.name)
@pytest.mark.long
def test_every_solver_works_through_the_command_in_a_new_process(solver, tmp_path):
    (tmp_path / "tree.csv").write_text("parent,child,weight,cost\nr,a,5,1\nr,b,4,1\nr,c,3,1\n")
    problem = "sdipt-ue-h" if "weighted" in solver.costs else "sdipt-ue-uh"
    found = solve_json(tmp_path / "tree.csv", "--problem", problem, "--budget", 2, "--solver", solver.name)
    assert (found["distance"], found["upgraded"]) == (3, ["a", "b"])
