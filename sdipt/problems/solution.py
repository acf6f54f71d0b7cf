"""The answer to one problem on one tree."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from sdipt.numbers.arrays import Ints, Values
from sdipt.numbers.scalars import Exact
from sdipt.problems.definitions import PROBLEMS

Status = Literal["optimal", "feasible", "infeasible"]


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
    reduction: int | float
    cost: int | float
    #: The distance with everything upgraded.
    least_distance: int | float
    #: A proven lower bound on what is minimised: the distance under a budget, the cost for a target.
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

    @property
    def gap(self) -> float | None:
        """The most by which the minimised value can exceed the optimum, as a share of that value."""
        if self.bound is None:
            return None
        value = objective(self)
        return (value - self.bound) / value if value else 0.0


def objective(solution: Solution) -> int | float:
    """Give what the problem minimises: the cost for a target, the distance under a budget."""
    return solution.cost if PROBLEMS[solution.problem].covering else solution.distance
