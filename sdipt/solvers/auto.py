"""The fastest exact solver for the instance."""

from sdipt.knapsack import Choice, Knapsack
from sdipt.solvers import dp, selection


def choose(knapsack: Knapsack) -> Choice:
    return dp.choose(knapsack) if knapsack.costs == "weighted" else selection.choose(knapsack)
