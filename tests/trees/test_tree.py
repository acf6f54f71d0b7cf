"""Validation on entry, and exact numbers."""

import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from oracles import Forest, solve_checked, star

import sdipt
from sdipt.problems.registry import FIRST_TEN

GOOD = {"parent": [-1, 0, 1], "weight": [0, 5, 4], "lower": [0, 1, 2], "cost": [0, 1, 1], "node_cost": [1, 1, 1]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parent": [-1, 2, 1]}, "node 1, node 2 form a cycle"),
        ({"parent": [-1, 1, 1]}, "node 1 is its own parent"),
        ({"parent": [-1, 0, 3]}, "node 2: parent 3 is neither"),
        ({"parent": [-1, 0, -2]}, "node 2: parent -2 is neither"),
        ({"parent": [-1, 0, 0.5]}, "node 2: parent 0.5 is neither"),
        ({"parent": [-1, 0, None]}, "node 2: parent None is neither"),
        ({"parent": [-1, 0, 2**70]}, "node 2: parent"),
        ({"parent": []}, "no nodes"),
        ({"parent": 3}, "parent must be a flat sequence"),
        ({"weight": [[0], [1], [2]]}, "weight must be a flat sequence"),
        ({"weight": [5, 4]}, "weight has 2 entries but parent has 3"),
        ({"lower": [0, 6, 2]}, "node 1: lower bound 6 is above the weight 5"),
        ({"weight": [0, 2**53, 4], "lower": [0, 2**53 + 1, 0.5]}, "node 1: lower bound"),
        ({"weight": [0, 5, -4]}, "node 2: weight is negative"),
        ({"cost": [0, -0.5, 1]}, "node 1: cost is negative"),
        ({"node_cost": [float("nan"), 1, 1]}, "node 0: node_cost must be a finite number"),
        ({"weight": [0, float("inf"), 4]}, "node 1: weight must be a finite number"),
        ({"weight": [0, "heavy", 4]}, "node 1: weight must be a finite number"),
        ({"weight": [0, 2**63, 4]}, "node 1: weight is .* above the limit of 9223372036854775807"),
        ({"weight": [0, 1e300, 4]}, "node 1: weight is .* above the limit"),
        ({"weight": [0, 2**62, 2**62]}, "node 2: the sum of root-leaf distances overflows the limit of 9223372036854"),
        ({"cost": [0, 2**62, 2**62]}, "node 2: the total edge cost overflows"),
        ({"weight": [0, 5, -4], "labels": "abc"}, "node c: weight is negative"),
    ],
)
def test_a_bad_tree_is_refused_with_the_node_named(change, message):
    with pytest.raises(sdipt.InputError, match=message):
        sdipt.Tree.from_parents(**{**GOOD, **change})


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        ("sdipt-ue", {"budget": 1}, "unknown problem"),
        ("sdipt-ue-h", {}, "needs a budget"),
        ("sdipt-ue-h", {"target": 1}, "takes a budget, not a target"),
        ("mcsdipt-un", {"budget": 1}, "takes a target, not a budget"),
        ("sdipt-ue-h", {"budget": -1}, "negative"),
        ("sdipt-ue-h", {"budget": float("nan")}, "finite"),
        ("sdipt-ue-h", {"budget": "1e999999999"}, "out of range"),
        ("sdipt-ue-h", {"budget": 1, "solver": "gready"}, "Did you mean 'greedy'"),
        ("sdipt-ue-h", {"budget": 1, "solver": "sort"}, "does not solve sdipt-ue-h"),
        ("sdipt-ue-h", {"budget": 1, "solver": "dp", "epsilon": 0.1}, "unknown parameter of solver dp"),
        ("sdipt-ue-h", {"budget": 1, "solver": "dp", "memory_mb": 0}, "above 0"),
    ],
)
def test_a_bad_call_is_refused(problem, options, message):
    with pytest.raises(sdipt.InputError, match=message):
        sdipt.solve(sdipt.Tree.from_parents(**GOOD), problem, **options)


def test_a_roots_edge_values_are_ignored():
    tree = sdipt.Tree.from_parents([-1, 0], [float("nan"), 3], [9, 1], [None, 2])
    assert sdipt.solve(tree, "sdipt-ue-h", budget=2).new_weight.tolist() == [0, 1]


def test_a_tree_is_a_read_only_copy():
    weight = np.array([7, 5, 4])
    tree = sdipt.Tree.from_parents([-1, 0, 1], weight)
    weight[1] = 99
    assert (tree.weight.tolist(), weight[0]) == ([0, 5, 4], 7)
    with pytest.raises(ValueError, match="read-only"):
        tree.weight[1] = 0


@pytest.mark.parametrize("kind", [float, np.float32, Decimal, str, Fraction])
def test_costs_of_a_tenth_and_two_tenths_fit_a_budget_of_three_tenths(kind):
    costs = np.array([kind("0"), kind("0.1"), kind("0.2")])
    tree = sdipt.Tree.from_parents([-1, 0, 0], [0, 1, 1], cost=costs)
    solution = solve_checked(tree, "sdipt-ue-h", kind("0.3"))
    assert (solution.reduction, solution.cost, tree.notices) == (2, 0.3, ())


def test_seventeen_digit_floats_are_exact_where_they_fit():
    tree = star([1, 2], [0.1 + 0.2, 0.7]).tree()
    assert [solve_checked(tree, "sdipt-ue-h", k).reduction for k in (0.3, 0.1 + 0.2)] == [0, 1]


@pytest.mark.parametrize("problem", FIRST_TEN)
def test_totals_at_the_limit_are_exact(problem):
    tree = sdipt.Tree.from_parents([-1, 0, -1, 2], [0, 2**62, 0, 2**62 - 1])
    solution = solve_checked(tree, problem, 2**62 - 1 if problem.startswith("mc") else 1)
    assert solution.distance_before == 2**63 - 1
    assert solution.reduction == (1 if problem == "sdipt-ue-l1" else 2**62)


def test_l1_integers_whose_products_overflow_are_refused_with_the_limit():
    with pytest.raises(sdipt.InputError, match=r"node 1: .* 9223372036854775807"):
        sdipt.solve(star([2**40], [2**40]).tree(), "sdipt-ue-l1", budget=1)


@pytest.mark.parametrize("n", [300, 12_000])
@pytest.mark.filterwarnings("ignore:cost times weight")
def test_rounded_numbers_still_meet_the_true_budget_and_target(n):
    rng = random.Random(n)
    weight = [rng.uniform(1, 100) for _ in range(n)]
    columns = [weight, [w * rng.random() for w in weight], *([rng.random() for _ in range(n)] for _ in range(2))]
    given = Forest([-1, *(rng.randrange(v) for v in range(1, n))], *columns)
    true = Forest(given.parent, *([Fraction(repr(x)) for x in column] for column in columns))
    with pytest.warns(sdipt.Notice, match="rounded up"):
        tree = given.tree()
    first = solve_checked(tree, "sdipt-ue-h", n / 10, solver="greedy")
    tight = sum(true.cost[v] for v in first.upgraded)
    for budget in (tight, tight - Fraction(1, 10**30)):
        solution = solve_checked(tree, "sdipt-ue-h", budget, solver="greedy")
        assert sum(true.cost[v] for v in solution.upgraded) <= budget
    reached = true.distance([Fraction(repr(w)) for w in first.new_weight.tolist()])
    for target in (reached, reached - Fraction(1, 10**30), first.least_distance):
        solution = solve_checked(tree, "mcsdipt-ue-h", target, solver="greedy")
        assert true.distance([Fraction(repr(w)) for w in solution.new_weight.tolist()]) <= Fraction(str(target))
    solution = solve_checked(tree, "sdipt-ue-l1", n)
    new = [Fraction(repr(w)) for w in solution.new_weight.tolist()]
    new[solution.partial[0]] = solution.partial[1]
    spent = sum(true.cost[v] * (true.weight[v] - new[v]) for v in range(1, n))
    assert float(spent) == pytest.approx(n, rel=1e-9)
    assert "rounded up" in solution.notices[0]


@pytest.mark.parametrize("upward", [False, True])
def test_a_path_of_ten_million_edges_solves(upward):
    n = 10**7
    parent = np.r_[np.arange(1, n + 1), -1] if upward else np.arange(-1, n)
    solution = solve_checked(sdipt.Tree.from_parents(parent, np.full(n + 1, 2)), "mcsdipt-un-u", n)
    assert (solution.distance_before, solution.cost) == (2 * n, n // 2)
