"""The core solver on instances large enough to need each of its parts."""

import random
import re

import numpy as np
import pytest
from knapsacks import frontier, jooken, tricky
from oracles import best, objective, solve_checked, star

import sdipt
from sdipt.generators import generate
from sdipt.generators.knapsacks import KINDS
from sdipt.knapsack import table
from sdipt.knapsack.exact.core import strategy

EAGER = {"_FIRST_EFFORT": 2, "_SPLIT_AFTER": 0, "_SORT_ALL_BELOW": 8, "_WINDOW": 4}


@pytest.fixture(params=["as shipped", "every part at once", "with the second search"])
def pace(request, monkeypatch):
    """Bring the later parts in from the start, so that small instances test them too."""
    if request.param != "as shipped":
        for name, value in EAGER.items():
            monkeypatch.setattr(strategy, name, value)
    if request.param == "with the second search":
        monkeypatch.setattr(strategy, "_SECOND_SEARCH_AFTER", 0)


@pytest.mark.parametrize("solver", ["core", "auto"])
def test_core_is_exact_with_coefficients_up_to_a_trillion(solver, pace):
    for seed in range(270):
        profits, costs = tricky(seed, 40 if seed % 9 in (0, 4, 5, 8) else 12)
        tree, rng = star(profits, costs).tree(), random.Random(seed)
        plans = [(cost, sum(profits) - profit) for cost, profit in frontier(profits, costs)]
        cost, distance = rng.choice(plans)
        for problem, limit in [
            *(("sdipt-ue-h", budget) for budget in (cost, max(0, cost - 1), rng.randint(0, sum(costs)))),
            *(("mcsdipt-ue-h", target) for target in (distance, max(0, distance - 1))),
        ]:
            found = solve_checked(tree, problem, limit, solver=solver)
            assert (found.status, objective(found)) == ("optimal", best(plans, problem[0] == "m", limit)), seed


@pytest.mark.parametrize("kind", KINDS)
def test_core_equals_the_table_on_every_class(kind, pace):
    for seed in range(8):
        tree = generate("knapsack", 40 + 30 * seed, seed, params={"kind": kind, "max_size": 300 + 100 * seed})
        share = random.Random(seed).uniform(0.05, 0.95)
        limits = {"sdipt-un": int(share * int(tree.cost.sum())), "mcsdipt-ue-h": int(share * int(tree.weight.sum()))}
        for problem, limit in limits.items():
            if kind != "similar-sizes" or seed < 2:
                found = [objective(solve_checked(tree, problem, limit, solver=s)) for s in ("dp", "core", "auto")]
                assert found == [found[0]] * 3, (seed, problem)


def test_core_equals_the_table_on_hard_instances(pace):
    for seed in range(12):
        tree = star(*jooken(seed, 200, 10**5, 2 + seed % 3 * 4, noise=30)).tree()
        found = [solve_checked(tree, "sdipt-ue-h", 10**5, solver=s).reduction for s in ("dp", "core", "auto")]
        assert found == [found[0]] * 3, seed


@pytest.mark.parametrize("stop", [{"time_limit": 1e-9}, {"memory_mb": 1}])
@pytest.mark.parametrize("problem", ["sdipt-ue-h", "mcsdipt-ue-h"])
def test_a_stopped_search_gives_its_best_answer_and_a_true_bound(problem, stop, pace):
    statuses = set()
    for seed in range(6):
        profits, costs = jooken(seed, 300, 10**6, 6)
        tree, limit = star(profits, costs).tree(), 10**6 if problem == "sdipt-ue-h" else sum(profits) - 10**6
        found = solve_checked(tree, problem, limit, solver="core", **stop)
        assert found.bound <= objective(solve_checked(tree, problem, limit, solver="dp")) <= objective(found)
        statuses.add(found.status)
    assert "feasible" in statuses


@pytest.mark.parametrize("kind", ["strong", "inverse", "subset-sum", "multiple-strong", "spanner-strong"])
def test_bounds_and_merging_keep_the_hard_classes_small(kind):
    """A plain expanding core visits tens of millions of states on these."""
    trees = [generate("knapsack", 2000, seed, params={"kind": kind}) for seed in range(5)]
    assert max(sdipt.solve(tree, "sdipt-ue-h", solver="core").work["states"] for tree in trees) < 2_000_000


@pytest.mark.parametrize("cell", [np.int32, np.int64])
def test_the_tables_inner_loop_compiles_to_vector_instructions(cell):
    from numba import njit

    sweep = njit(table._sweep.py_func)  # cached machine code cannot be inspected
    sweep(np.zeros(64, cell), np.array([3]), np.array([5]), 63, np.empty((1, 2), np.uint32))
    lane = "d" if cell is np.int32 else "q"
    assert re.search(rf"v?padd{lane}\s|add(\.\w+)?\s+v\d", sweep.inspect_asm(sweep.signatures[0]))
    assert f"<32 x i{np.iinfo(cell).bits}>" in sweep.inspect_llvm(sweep.signatures[0])
