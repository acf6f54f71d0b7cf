"""A worked example, and each fault of the paper's pseudocode, mended."""

import numpy as np
import pytest
from oracles import WORKED_EXAMPLE as TREE
from oracles import solve_checked

import sdipt

both = pytest.mark.parametrize("solver", ["selection", "sort"])


def test_the_worked_example():
    s = sdipt.solve(TREE, "sdipt-ue-h", budget=7)
    assert (s.status, s.distance_before, s.distance, s.reduction, s.cost) == ("optimal", 44, 26, 18, 7)
    assert (s.upgraded.tolist(), s.new_weight.tolist()) == ([1, 2, 5], [0, 3, 4, 6, 7, 3])


def test_upgrading_a_node_lowers_the_edges_to_its_children_only():
    s = sdipt.solve(TREE, "sdipt-un", budget=2)
    assert (s.upgraded.tolist(), s.new_weight.tolist()) == ([1], [0, 9, 5, 2, 1, 8])


def test_under_l1_one_edge_is_lowered_part_way():
    s = solve_checked(TREE, "sdipt-ue-l1", 2)
    assert (s.new_weight.tolist(), s.reduction) == ([0, 8.75, 4, 6, 7, 8], 1.5)


@both
@pytest.mark.parametrize(("problem", "helpful"), [("sdipt-ue-uh", [1, 2, 3, 4, 5]), ("sdipt-un-u", [0, 1, 2])])
def test_a_budget_above_the_number_of_items_upgrades_all_that_help(problem, helpful, solver):
    s = solve_checked(TREE, problem, 100, solver=solver)
    assert (s.status, s.upgraded.tolist(), s.distance) == ("optimal", helpful, 16)


@both
@pytest.mark.parametrize(("problem", "count"), [("mcsdipt-ue-uh", 5), ("mcsdipt-un-u", 3)])
def test_target_needing_every_item_upgrades_them_all(problem, count, solver):
    assert solve_checked(TREE, problem, 16, solver=solver).cost == count
    assert solve_checked(TREE, problem, 15, solver=solver).status == "infeasible"


@both
@pytest.mark.parametrize("problem", ["mcsdipt-ue-uh", "mcsdipt-un-u"])
@pytest.mark.parametrize("target", [44, 45])
def test_target_already_met_upgrades_nothing(problem, target, solver):
    s = solve_checked(TREE, problem, target, solver=solver)
    assert (s.status, s.cost, s.distance) == ("optimal", 0, 44)


@both
def test_algorithm_4_takes_a_target_and_reaches_every_count_of_nodes(solver):
    path = sdipt.Tree.from_parents(np.arange(-1, 8), [1] * 9)
    assert [sdipt.solve(path, "mcsdipt-un-u", target=8 - k, solver=solver).cost for k in range(9)] == list(range(9))


def test_leaves_are_counted_where_enumerating_them_would_be_quadratic():
    half = 10**6  # a broom: the sets L(e) would hold 10^12 entries
    broom = sdipt.Tree.from_parents(np.r_[np.arange(-1, half), np.full(half, half)], np.ones(2 * half + 1, int))
    assert sdipt.solve(broom, "sdipt-ue-uh", budget=3).reduction == 3 * half


def test_unit_covering_needs_no_sort():
    n = 10**5
    tree = sdipt.Tree.from_parents(np.r_[-1, np.zeros(n, int)], np.random.default_rng(0).permutation(n + 1))
    by_selection, by_sort = (
        sdipt.solve(tree, "mcsdipt-ue-uh", target=n**2 // 8, solver=s) for s in ("selection", "sort")
    )
    assert by_selection.cost == by_sort.cost
    assert by_selection.work["comparisons"] < 2 * n
