"""A solution's plan alone: the upgrades as a few bytes, and the solution that a plan amounts to."""

import json
import zlib
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sdipt.errors import WrongAnswer
from sdipt.knapsack.items import Choice
from sdipt.numbers.arrays import Mask
from sdipt.numbers.scalars import Exact
from sdipt.problems.definitions import Problem
from sdipt.problems.solution import Solution
from sdipt.total.reduction import reduce
from sdipt.trees.tree import MOST_NODES, Tree, scaled


class Plan(NamedTuple):
    """Which nodes are upgraded, and the exact new weight of an edge that is upgraded only in part."""

    upgraded: Mask
    partial: dict[int, Fraction]


def plan_of(solution: Solution) -> Plan:
    upgraded = np.zeros(len(solution.new_weight), np.bool_)
    upgraded[solution.upgraded] = True
    return Plan(upgraded, dict([solution.partial] if solution.partial else []))


def pack(plan: Plan) -> bytes:
    """Give the format that docs/database.md describes."""
    head = {"nodes": len(plan.upgraded), "partial": {node: str(weight) for node, weight in plan.partial.items()}}
    return zlib.compress(json.dumps(head).encode() + b"\n" + np.packbits(plan.upgraded).tobytes())


def unpack(packed: bytes) -> Plan:
    try:
        line, _, bits = zlib.decompressobj().decompress(packed, MOST_NODES).partition(b"\n")
        head = json.loads(line)
        if len(bits) != (head["nodes"] + 7) // 8:
            raise ValueError("it is cut short")
        partial = {int(node): Fraction(weight) for node, weight in head["partial"].items()}
        return Plan(np.unpackbits(np.frombuffer(bits, np.uint8), count=head["nodes"]).view(np.bool_), partial)
    except (zlib.error, ValueError, KeyError, TypeError, ZeroDivisionError) as error:
        raise WrongAnswer(f"the stored solution is damaged: {error}") from None


def score(tree: Tree, problem: Problem, limit: Exact, plan: Plan, feasible: bool = True) -> Solution:
    """Work out a plan's figures. Whether it is allowed is for the verifier."""
    if len(plan.upgraded) != len(tree.parent):
        raise WrongAnswer(f"the plan is for {len(plan.upgraded)} nodes, and the tree has {len(tree.parent)}")
    choice, numbers = Choice(plan.upgraded.copy(), False), scaled(tree)
    for node, weight in plan.partial.items():
        if not 0 <= node < len(tree.parent) or numbers.weight.units[node] == numbers.lower.units[node]:
            raise WrongAnswer(f"node {node} cannot be upgraded in part")
        high, low = int(numbers.weight.units[node]), int(numbers.lower.units[node])
        choice.chosen[node], choice.part = False, (node, (high - weight * 10**numbers.weight.places) / (high - low))
    return reduce(tree, problem).solution(choice, "", limit, feasible)
