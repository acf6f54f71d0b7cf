"""``sdipt.solve``, ``verify`` and ``frontier``: check the arguments, and hand over to the problem's family."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

from sdipt.errors import InputError, Notice
from sdipt.numbers.scalars import Exact, Number, to_budget, to_exact
from sdipt.problems.definitions import Problem
from sdipt.problems.family import family_named
from sdipt.problems.frontier import Frontier
from sdipt.problems.registry import PROBLEMS, find_problem, find_solver
from sdipt.problems.solution import Solution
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
    """Solve a problem. Those whose names start with ``mc`` take a target distance, and the others a budget.

    Where neither is given, the tree's own applies. Further keywords go to the solver, such as
    ``epsilon=0.01``. Raises ``InputError`` for a bad argument, and ``TooLarge`` if the solver refuses the size.
    """
    check_tree(tree)
    definition = find_problem(problem)
    limit = _limit(tree, definition, budget, target)
    method = find_solver(solver, definition)
    method.check(params)
    solution = run_solver(tree, definition, limit, solver, method.load(), params)
    for notice in solution.notices:
        warnings.warn(notice, Notice, stacklevel=2)
    return solution


def run_solver(
    tree: Tree,
    problem: Problem,
    limit: Exact,
    name: str,
    choose: Callable[..., Any],
    params: Mapping[str, Any],
) -> Solution:
    """Do a whole solve from the tree, with checked arguments. This is what a sweep times."""
    return family_named(problem.family).run(tree, problem, limit, name, choose, params)


def verify(tree: Tree, solution: Solution) -> None:
    """Raise ``WrongAnswer`` unless the plan is allowed, meets its limit, and has the figures it claims.

    Optimality is not checked; an infeasibility claim is.
    """
    family_named(PROBLEMS[solution.problem].family).verify(tree, solution)


def frontier(tree: Tree, problem: str, *, budget: Number | None = None) -> Frontier:
    """Give the whole trade-off, or its part up to a budget. A problem and its ``mc`` twin have the same one.

    For the NP-hard problems it raises ``TooLarge`` if the points are too many. Under l1 the last point may lie
    past the budget.
    """
    check_tree(tree)
    definition = find_problem(problem)
    return family_named(definition.family).frontier(tree, definition, None if budget is None else to_budget(budget))


def _limit(tree: Tree, problem: Problem, budget: Number | None, target: Number | None) -> Exact:
    wanted, other = ("target", "budget") if problem.covering else ("budget", "target")
    given, stray, own = (target, budget, tree.target) if problem.covering else (budget, target, tree.budget)
    if stray is not None:
        raise InputError(f"{problem.name} takes a {wanted}, not a {other}")
    if given is None and own is None:
        raise InputError(f"{problem.name} needs a {wanted}")
    limit = own if given is None else given
    return to_exact(limit, "the target") if problem.covering else to_budget(limit)
