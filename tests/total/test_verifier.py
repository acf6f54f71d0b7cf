"""The verifier rejects each kind of wrong answer."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from oracles import WORKED_EXAMPLE as TREE

import sdipt


@pytest.mark.parametrize(
    ("problem", "limit", "lie", "message"),
    [
        ("sdipt-ue-h", 7, {"distance": 25}, "claimed distance is 25, but the tree gives 26"),
        ("sdipt-ue-h", 7, {"distance_before": 45}, "claimed distance_before"),
        ("sdipt-ue-h", 7, {"reduction": 19}, "claimed reduction"),
        ("sdipt-ue-h", 7, {"cost": 6}, "claimed cost"),
        ("sdipt-ue-h", 7, {"limit": 6}, "cost 7 is over the budget 6"),
        ("sdipt-ue-h", 7, {"bound": 27}, "lower bound 27 is above"),
        ("sdipt-ue-h", 7, {"new_weight": np.array([0, 2, 4, 6, 7, 3])}, "node 1: .* outside its bounds"),
        ("sdipt-ue-h", 7, {"new_weight": np.array([0, 3, 4, 7, 7, 3])}, "node 3: .* outside its bounds"),
        ("sdipt-ue-h", 7, {"new_weight": np.array([0, 3, 4, np.nan, 7, 3])}, "node 3: .* outside its bounds"),
        ("sdipt-ue-h", 7, {"new_weight": np.array([0, 3, 4, 2, 7, 3])}, "node 3: .* not what the listed upgrades"),
        ("sdipt-ue-h", 7, {"new_weight": np.array([0, 3])}, "2 new weights for 6 nodes"),
        ("sdipt-ue-h", 7, {"upgraded": np.array([1, 1, 2, 5])}, "not distinct"),
        ("sdipt-ue-h", 7, {"upgraded": np.array([0, 1, 2, 5])}, "node 0: .* reduces nothing"),
        ("sdipt-ue-h", 7, {"partial": (1, Fraction(3))}, "cannot be lowered part way"),
        ("sdipt-un", 2, {"new_weight": np.array([0, 3, 5, 2, 1, 8])}, "node 1: .* not what the listed upgrades"),
        ("sdipt-ue-l1", 2, {"partial": (1, Fraction(17, 2))}, "node 1: .* not what the listed upgrades"),
        ("sdipt-ue-l1", 2, {"distance": 42.5000001}, "claimed distance"),
        ("sdipt-ue-l1", 2, {"limit": 2 - Fraction(1, 10**30)}, "over the budget"),
        ("mcsdipt-un", 31, {"limit": 28}, "misses the target 28"),
        ("mcsdipt-un", 15, {"limit": 16}, "claimed infeasible"),
    ],
)
def test_a_lie_is_caught(problem, limit, lie, message):
    honest = sdipt.solve(TREE, problem, **{"target" if problem.startswith("mc") else "budget": limit})
    sdipt.verify(TREE, honest)
    with pytest.raises(sdipt.WrongAnswer, match=message):
        sdipt.verify(TREE, replace(honest, **lie))
