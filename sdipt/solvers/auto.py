"""The fastest exact solver for the instance."""

from sdipt.knapsack import Choice, Knapsack
from sdipt.solvers import dp, exhaustive, selection


def choose(knapsack: Knapsack) -> Choice:
    if knapsack.costs != "weighted":
        return selection.choose(knapsack)
    return (exhaustive if (knapsack.profit > 0).sum() <= 16 else dp).choose(knapsack)
