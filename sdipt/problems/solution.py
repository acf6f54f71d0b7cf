"""The answer to one problem on one tree."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from sdipt.errors import WrongAnswer
from sdipt.numbers.arrays import Ints, Mask, Values
from sdipt.numbers.scalars import Exact
from sdipt.problems.registry import PROBLEMS

Status = Literal["optimal", "feasible", "infeasible"]


class PartWay(NamedTuple):
    """Edges that are raised part way, in rising order. An exact new weight is a numerator over the denominator."""

    nodes: Ints
    numerators: np.ndarray
    denominator: int


class Plan(NamedTuple):
    """Which nodes are upgraded, and the exact new weight of each edge that is upgraded only in part."""

    upgraded: Mask
    partial: dict[int, Fraction]


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """An upgrade plan and its figures. Whole numbers are ``int``, and all others ``float``.

    An infeasible target gives the plan that upgrades nothing.
    """

    problem: str
    solver: str
    #: The budget or the target, exactly.
    limit: Exact
    status: Status
    distance_before: int | float
    distance: int | float
    #: How far the distance has moved. Where upgrades raise it, this is the gain.
    reduction: int | float
    cost: int | float
    #: The distance with everything upgraded. Where upgrades raise it, this is the greatest.
    least_distance: int | float
    #: What no plan can beat, as proven: a distance under a budget, a cost for a target.
    bound: int | float | None
    #: Node indices in rising order. An edge is named by its child.
    upgraded: Ints
    #: Per node, the weight of the edge above it.
    new_weight: Values
    #: Under l1, the edge that is lowered part way and its exact new weight.
    partial: tuple[int, Fraction] | None
    #: Machine-independent counts, such as cells, states or comparisons.
    work: Mapping[str, int]
    notices: tuple[str, ...]
    #: Where upgrades raise the distance, l1 may leave many edges part way.
    part_way: PartWay | None = None

    @property
    def gap(self) -> float | None:
        """The most by which the answer can miss the optimum, as a share of the greater of it and its bound."""
        if self.bound is None:
            return None
        value = abs(objective(self))
        return abs(value - self.bound) / max(value, self.bound) if value != self.bound else 0.0


def objective(solution: Solution) -> int | float:
    """Give what is minimised: the cost for a target, or the distance, which is negated where more is better."""
    problem = PROBLEMS[solution.problem]
    return solution.cost if problem.covering else -solution.distance if problem.raises else solution.distance


def check_figures(solution: Solution, **truth: Exact) -> None:
    """Check the claimed figures against a verifier's: a whole number exactly, any other to a float's precision."""
    for name, value in truth.items():
        claimed = getattr(solution, name)
        if claimed != value and (value.denominator == 1 or not abs(claimed - value) <= 2 * math.ulp(value)):
            raise WrongAnswer(f"the claimed {name} is {claimed}, but the tree gives {show(value)}")


def show(value: Exact) -> str:
    return str(value if value.denominator == 1 else float(value))
