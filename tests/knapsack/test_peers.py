"""What is particular to the outside solvers. test_exact_solvers.py holds them to the common contract."""

import pytest
from knapsacks import jooken
from oracles import solve_checked, star

import sdipt
from sdipt.problems import solvers as registry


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


def test_a_missing_peer_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(registry, "_installed", lambda package: False)
    with pytest.raises(sdipt.InputError, match=r"needs the package highspy.*pip install '\.\[peers\]'"):
        sdipt.solve(star([1], [1]).tree(), "sdipt-ue-h", budget=1, solver="highs")
