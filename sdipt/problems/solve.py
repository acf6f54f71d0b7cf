"""``sdipt.solve``: reduce, run a solver, and map its choice back."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from sdipt.errors import InputError, Notice
from sdipt.knapsack.items import Choice
from sdipt.numbers.scalars import Exact, Number, to_budget, to_exact
from sdipt.problems.definitions import Problem, find_problem
from sdipt.problems.solution import Solution
from sdipt.problems.solvers import find_solver
from sdipt.total.reduction import reduce
from sdipt.trees.tree import Tree, check_tree


def solve(
    tree: Tree,
    problem: str,
    *,
    budget: Number | None = None,
    target: Number | None = None,
    solver: str = "auto",
    **params: Any,
) -> Solution:
    """Solve one of the ten problems: ``sdipt-*`` take a budget, and ``mcsdipt-*`` a target distance.

    Where neither is given, the tree's own applies. Further keywords go to the solver, such as
    ``epsilon=0.01``. Raises ``InputError`` for a bad argument, and ``TooLarge`` if the solver refuses the size.
    """
    check_tree(tree)
    posed = find_problem(problem)
    limit = _limit(tree, posed, budget, target)
    method = find_solver(solver)
    method.check(posed, params)
    solution = run_solver(tree, posed, limit, solver, method.load(), params)
    for notice in solution.notices:
        warnings.warn(notice, Notice, stacklevel=2)
    return solution


def run_solver(
    tree: Tree,
    problem: Problem,
    limit: Exact,
    name: str,
    choose: Callable[..., Choice],
    params: Mapping[str, Any],
) -> Solution:
    """Do a whole solve from the tree, with checked arguments. This is what a sweep times."""
    reduction = reduce(tree, problem)
    knapsack = reduction.knapsack(limit)
    if problem.covering and not 0 < knapsack.limit <= reduction.total_profit:
        nothing = Choice(np.zeros(len(tree.parent), np.bool_), optimal=True)
        return reduction.solution(nothing, name, limit, feasible=knapsack.limit <= 0)
    return reduction.solution(choose(knapsack, **params), name, limit)


def _limit(tree: Tree, problem: Problem, budget: Number | None, target: Number | None) -> Exact:
    wanted, other = ("target", "budget") if problem.covering else ("budget", "target")
    given, stray, own = (target, budget, tree.target) if problem.covering else (budget, target, tree.budget)
    if stray is not None:
        raise InputError(f"{problem.name} takes a {wanted}, not a {other}")
    if given is None and own is None:
        raise InputError(f"{problem.name} needs a {wanted}")
    limit = own if given is None else given
    return to_exact(limit, "the target") if problem.covering else to_budget(limit)
