"""A user's solvers and generators, as written for release 2. Each solver prints what it is given.

Programs like these must keep running, so add to this file, but do not change what is here.
"""

from fractions import Fraction
from pathlib import Path

import numpy as np

import sdipt


def saw(**seen):
    for name, value in seen.items():
        print(f"saw {name} = {value}")


def dearest_last(knapsack):
    return np.argsort(knapsack.cost).tolist()


def indices(knapsack, power):
    profit, cost = knapsack.profit, knapsack.cost
    saw(knapsack=isinstance(knapsack, sdipt.Knapsack), items=sorted(zip(profit.tolist(), cost.tolist(), strict=True)))
    saw(types=f"{profit.dtype}, {cost.dtype}", writeable=profit.flags.writeable or cost.flags.writeable)
    saw(limit=knapsack.limit, covering=knapsack.covering, power=power)
    return dearest_last(knapsack)[:2]


def booleans(knapsack):
    return knapsack.cost < knapsack.cost.max()


def last_in_part(knapsack):
    return dearest_last(knapsack)[:2]


def nothing(knapsack):
    return []


def with_file(knapsack):
    saw(file=Path(__file__).with_name("note.txt").read_text().strip())
    return []


def nodes(tree, problem, limit):
    saw(tree=isinstance(tree, sdipt.Tree), parent=tree.parent.tolist(), problem=problem, limit=limit)
    return [2, 3]


def new_weights(tree, problem, limit):
    return {2: Fraction(3, 2), 3: 6}


def randomised(knapsack, rng):
    saw(rng=type(rng).__name__, draw=rng.randint(10**6))
    return []


def own_defaults(knapsack, rng="its own", report="its own"):
    saw(rng=rng, report=report)
    return []


def with_defaults(knapsack, rng=7, report=None):
    saw(rng=type(rng).__name__, report=callable(report))
    return []


def anytime(knapsack, report):
    order = dearest_last(knapsack)
    report(order[:1], moves=1)
    report(order[:2])
    report(moves=5, restarts=2)
    return order[:2]


def wrong_on_the_way(knapsack, report):
    report(dearest_last(knapsack))
    return []


def raises(knapsack):
    raise ValueError("planted")


def window(n, rng, width=10):
    return [-1] + [rng.randint(max(0, node - width), node) for node in range(1, n + 1)]


def whole_tree(n, rng):
    return sdipt.Tree.from_parents([-1] + [0] * n, [0, *rng.randint(1, 99, n)])
