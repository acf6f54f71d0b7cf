"""Turning a list of items from outside code into a choice. Whether it meets the limit is for the verifier."""

from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from sdipt.errors import WrongAnswer
from sdipt.knapsack.items import Choice, Knapsack
from sdipt.numbers.arrays import Ints


def useful_items(knapsack: Knapsack) -> tuple[Knapsack, Ints]:
    """Give the knapsack of the items with a profit, read-only, and each one's node."""
    [nodes] = knapsack.profit.nonzero()
    profit, cost = knapsack.profit[nodes], knapsack.cost[nodes]
    profit.flags.writeable = cost.flags.writeable = False
    return Knapsack(profit, cost, knapsack.limit, knapsack.covering, knapsack.costs, knapsack.least_distance), nodes


def on_useful_items(knapsack: Knapsack) -> tuple[Knapsack, Callable[[Choice], Choice]]:
    """Give the items with a profit, if there are any, and a function from a choice of them to one of all."""
    items, nodes = useful_items(knapsack)
    n = len(knapsack.profit)

    def on_all(choice: Choice) -> Choice:
        chosen = np.zeros(n, np.bool_)
        chosen[nodes] = choice.chosen
        part = choice.part and (int(nodes[choice.part[0]]), choice.part[1])
        return Choice(chosen, choice.optimal, part, choice.bound, choice.work)

    return (items, on_all) if len(nodes) else (knapsack, lambda choice: choice)


def to_indices(answer: object, n: int) -> Ints:
    """Accept indices below n, or n booleans."""
    if not isinstance(answer, Iterable) or isinstance(answer, str | bytes | dict):
        raise WrongAnswer(f"expected a list of indices, not {type(answer).__name__}")
    array = np.asarray(answer if isinstance(answer, np.ndarray) else list(answer))
    if array.dtype == np.bool_ and array.shape == (n,):
        return np.flatnonzero(array)
    if array.size and (array.ndim != 1 or array.dtype.kind not in "iu"):
        raise WrongAnswer(f"expected whole-number indices or {n} booleans, not {array.shape} of {array.dtype}")
    indices = array.astype(np.int64).ravel()
    if len(outside := indices[(indices < 0) | (indices >= n)]):
        raise WrongAnswer(f"index {outside[0]} is not from 0 to {n - 1}")
    if len(indices) and (uses := np.bincount(indices)).max() > 1:
        raise WrongAnswer(f"index {uses.argmax()} is listed {uses.max()} times")
    return indices


def decode_choice(knapsack: Knapsack, nodes: Ints, optimal: bool) -> Choice:
    """Choose the nodes. Under l1 the last is lowered only as far as the budget allows or the target needs."""
    chosen = np.zeros(len(knapsack.profit), np.bool_)
    chosen[nodes] = True
    measure = knapsack.profit if knapsack.covering else knapsack.cost
    if knapsack.costs != "l1" or not len(nodes) or not measure[last := int(nodes[-1])]:
        return Choice(chosen, optimal)
    share = Fraction(knapsack.limit - int(measure[nodes[:-1]].sum()), int(measure[last]))
    chosen[last] = share >= 1
    return Choice(chosen, optimal, (last, share) if 0 < share < 1 else None)
