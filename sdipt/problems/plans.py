"""A solution's plan alone: the upgrades as a few bytes, and the solution that a plan amounts to."""

import json
import zlib
from fractions import Fraction

import numpy as np

from sdipt.errors import WrongAnswer
from sdipt.numbers.scalars import Exact
from sdipt.problems.definitions import Problem
from sdipt.problems.family import family_named
from sdipt.problems.solution import Plan, Solution
from sdipt.trees.tree import MOST_NODES, Tree

_MOST_BYTES = 64 * MOST_NODES


def plan_of(solution: Solution) -> Plan:
    upgraded = np.zeros(len(solution.new_weight), np.bool_)
    upgraded[solution.upgraded] = True
    partial = dict([solution.partial] if solution.partial else [])
    if part := solution.part_way:
        partial = {
            v: Fraction(top, part.denominator)
            for v, top in zip(part.nodes.tolist(), part.numerators.tolist(), strict=True)
        }
    return Plan(upgraded, partial)


def pack(plan: Plan) -> bytes:
    """Give the format that docs/database.md describes."""
    head = {"nodes": len(plan.upgraded), "partial": {node: str(weight) for node, weight in plan.partial.items()}}
    return zlib.compress(json.dumps(head).encode() + b"\n" + np.packbits(plan.upgraded).tobytes())


def unpack(packed: bytes) -> Plan:
    try:
        line, _, bits = zlib.decompressobj().decompress(packed, _MOST_BYTES).partition(b"\n")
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
    if stray := [node for node in plan.partial if not 0 <= node < len(tree.parent)]:
        raise WrongAnswer(f"the plan has a node {stray[0]}, which the tree lacks")
    return family_named(problem.family).score(tree, problem, limit, plan, feasible)
