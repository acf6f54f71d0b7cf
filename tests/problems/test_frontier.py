"""The whole trade-off equals a separate solve at every budget."""

import json
import random
from fractions import Fraction

import numpy as np
import pytest
from oracles import objective, random_forest, star, telling_limits

import sdipt
from sdipt.generators import generate
from sdipt.knapsack.exact import pareto

MODELS = ["ue-l1", "ue-h", "ue-uh", "un", "un-u"]


@pytest.mark.parametrize("model", MODELS)
def test_it_equals_a_solve_at_every_budget_and_target(model):
    for seed in range(120):
        forest = random_forest(seed, top=10**7 if seed % 5 == 0 else None, denominator=10 if seed % 3 == 0 else 1)
        tree = forest.tree()
        found = sdipt.frontier(tree, f"sdipt-{model}")
        for budget in [*telling_limits(forest, False, seed), *found.cost.tolist()]:
            assert found.distance_at(budget) == sdipt.solve(tree, f"sdipt-{model}", budget=budget).distance
        for target in [*telling_limits(forest, True, seed), *found.distance.tolist()]:
            assert found.cost_to_reach(target) == objective(sdipt.solve(tree, f"mcsdipt-{model}", target=target))


@pytest.mark.parametrize("model", MODELS[1:])
def test_its_points_are_the_undominated_plans(model):
    for seed in range(100):
        forest = random_forest(seed)
        plans = set(forest.plans(model))
        best = sorted(p for p in plans if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in plans))
        found = sdipt.frontier(forest.tree(), f"mcsdipt-{model}")
        assert list(zip(found.cost.tolist(), found.distance.tolist(), strict=True)) == best


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("weights", ["uncorrelated", "strong"])
def test_a_larger_tree_up_to_a_budget(model, weights):
    tree, problem = generate("random", 400, 1, weights=weights), f"sdipt-{model}"
    whole = sdipt.frontier(tree, problem)
    most = Fraction(int(whole.cost[-1]), 3)
    part = sdipt.frontier(tree, problem, budget=most)
    for budget in (most * Fraction(k, 7) for k in range(8)):
        assert (
            part.distance_at(budget) == whole.distance_at(budget) == sdipt.solve(tree, problem, budget=budget).distance
        )
    assert part.cost_to_reach(whole.distance_at(most + 500)) is None
    with pytest.raises(sdipt.InputError, match="up to a budget"):
        part.distance_at(most + 1)


def test_too_many_points_are_refused_with_advice(monkeypatch):
    monkeypatch.setattr(pareto, "MOST_POINTS", 1000)
    sizes = [random.Random(i).randrange(10**11, 10**12) for i in range(60)]
    with pytest.raises(sdipt.TooLarge, match="smaller budget"):
        sdipt.frontier(star(sizes, sizes).tree(), "sdipt-ue-h")


def test_the_command_prints_saves_and_draws_it(cli, tmp_path):
    sdipt.write(star([5, 4], [2, 1]).tree(), tmp_path / "tree.json")
    printed = cli("frontier", "tree.json", "--problem", "sdipt-ue-h", "--json", "--out", "f.csv", "--plot", "f.svg")
    assert json.loads(printed.out) == {"continuous": False, "cost": [0, 1, 2, 3], "distance": [9, 5, 4, 0]}
    assert np.loadtxt(tmp_path / "f.csv", delimiter=",", skiprows=1).tolist() == [[0, 9], [1, 5], [2, 4], [3, 0]]
    assert "least sum of root-leaf distances" in (tmp_path / "f.svg").read_text()
    assert "2 of 4 points" in cli("frontier", "tree.json", "--problem", "sdipt-ue-h", "--top", 2).out
