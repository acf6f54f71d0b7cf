"""The commands that solve one file: ``sdipt solve`` and ``sdipt frontier``."""

import json
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sdipt.cli import options
from sdipt.cli.printing import number, print_table, printable
from sdipt.errors import InputError
from sdipt.logs import log

if TYPE_CHECKING:
    from sdipt.problems.definitions import Problem
    from sdipt.problems.frontier import Frontier
    from sdipt.problems.solution import SharedPlan, Solution
    from sdipt.trees.tree import Tree

_MOST_NAMES = 10


@options.with_reading_flags
def solve(
    file: options.File,
    problem: options.Problem,
    budget: Annotated[str | None, typer.Option(metavar="K", help="The most to spend.")] = None,
    target: Annotated[
        str | None, typer.Option(metavar="D", help="The distance to reach, for the problems mc*.")
    ] = None,
    solver: Annotated[str, typer.Option(metavar="S", help="'sdipt list' shows the solvers.")] = "auto",
    epsilon: Annotated[float | None, typer.Option(metavar="E", help="The accuracy of an FPTAS.")] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="Then give the best so far.")] = None,
    exclude: options.Exclude = None,
    exclude_column: options.ExcludeColumn = None,
    shared_plan: options.SharedPlan = False,
    as_json: options.Json = False,
    top: Annotated[int, typer.Option(min=0, metavar="N", help="How many upgrades to print.")] = 25,
    out: options.Out = None,
    plot: options.Plot = None,
    **reading: Any,
) -> None:
    """Solve one problem on one tree, and verify the answer."""
    import sdipt
    from sdipt.problems.registry import find_problem, find_solver

    given = {"epsilon": epsilon, "time_limit": time_limit}
    params: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    find_solver(solver, posed := find_problem(problem)).check(params)
    outputs = options.checked_outputs(file, out, plot)
    instance, cases = _read(file, reading, posed, exclude, exclude_column, shared_plan, outputs)
    solution = sdipt.solve(instance, problem, budget=budget, target=target, solver=solver, **cases, **params)
    sdipt.verify(instance, solution)
    for notice in solution.notices:
        log.warning(notice)
    if as_json:
        from sdipt.problems.ranking import summary

        print(json.dumps(summary(instance, solution)))
    else:
        _print_solution(instance, solution, top)
    if solution.status == "infeasible":
        best = "greatest" if posed.raises else "least"
        what = f"{best}{' mean' * shared_plan} distance{' that spares the excluded cases' * bool(solution.excluded)}"
        log.warning(f"The target cannot be reached. The {what} is {solution.least_distance}.")
        raise typer.Exit(1)
    if out is not None:
        from sdipt.formats.plans import save_plan

        save_plan(instance, solution, out)
        log.info(f"plan: {out}")
    if plot is not None:
        from sdipt.analysis.report.rendering import save_figure
        from sdipt.analysis.report.solution_charts import draw_shared_plan, draw_tree

        save_figure(
            draw_shared_plan(solution, solution.shared) if solution.shared else draw_tree(instance, solution), plot
        )
        log.info(f"plot: {plot}")


def _read(
    file: Path,
    reading: dict[str, Any],
    problem: "Problem",
    exclude: list[str] | None,
    exclude_column: list[str] | None,
    shared_plan: bool,
    outputs: list[Path],
) -> tuple["Tree", dict[str, Any]]:
    """Give the tree, and the keywords about its cases."""
    from sdipt.problems.cases import check_shareable

    if shared_plan:
        check_shareable(problem)
        if reading["tree_column"] is None:
            raise InputError("--shared-plan needs a table of several trees. Name their column with --tree-column.")
    column = exclude_column[0] if exclude_column else None
    if len(exclude_column or ()) > 1:
        raise InputError("--exclude-column takes one column. Put all the marks in one, or name cases with --exclude.")
    tree, marked = options.read_tree(file, reading, problem.unused_columns, column, outputs)
    if column is not None and not marked:
        log.warning(f"The column {column} marks no case as excluded.")
    costs, flag = (tree.node_cost, "--node-cost-column") if problem.on_nodes else (tree.cost, "--cost-column")
    if problem.costs != "unit" and costs.max() == 1 and (costs[(tree.parent >= 0) | problem.on_nodes] == 1).all():
        part = "node" if problem.on_nodes else "edge"
        log.warning(f"Every {part} costs 1. For other costs, name a column with {flag}.")
    return tree, {"exclude": [*(exclude or ()), *marked] or None, "shared_plan": shared_plan}


def _print_solution(tree: "Tree", solution: "Solution", top: int) -> None:
    from sdipt.problems.ranking import excluded_names, ranked_upgrades
    from sdipt.problems.registry import PROBLEMS

    problem = PROBLEMS[solution.problem]
    proof = {"optimal": "optimal (proved)", "infeasible": "infeasible"}.get(
        solution.status, "feasible, not proved optimal"
    )
    if solution.status == "feasible" and solution.gap is not None:
        proof += f" (a gap of {solution.gap:.3%} to the bound {number(solution.bound)})"
    share = f" ({solution.reduction / solution.distance_before:.1%})" if solution.distance_before else ""
    print(f"status           {proof}")
    if names := excluded_names(tree, solution):
        more = f" and {len(names) - _MOST_NAMES:,} more" * (len(names) > _MOST_NAMES)
        print(printable(f"excluded         {', '.join(names[:_MOST_NAMES])}{more}"))
    if solution.shared:
        print(f"trees            {len(solution.shared.trees):,}; distances and reductions are means over them")
    print(f"distance before  {number(solution.distance_before)}")
    if solution.status == "infeasible":
        print(f"{'greatest' if problem.raises else 'least distance':<17}{number(solution.least_distance)}")
        return
    print(f"distance after   {number(solution.distance)}\n{problem.change:<17}{number(solution.reduction)}{share}")
    if solution.shared:
        _print_shared(solution.shared, solution.cost, top)
        return
    print(f"cost             {number(solution.cost)}\nupgrades         {len(solution.upgraded)}")
    if not (upgrades := ranked_upgrades(tree, solution, top)):
        return
    print()
    if problem.on_nodes:
        header = ["node", problem.change, "cost"]
        print_table(header, [(u.label, u.reduction, u.cost) for u in upgrades], header[1:])
    else:
        header = ["edge to", "from", problem.change, "cost", "weight", "new weight"]
        print_table(
            header, [(u.label, u.parent, u.reduction, u.cost, u.weight, u.new_weight) for u in upgrades], header[2:]
        )
    if len(solution.upgraded) > top:
        print(f"... and {len(solution.upgraded) - top:,} more; see --top, --out or --json.")


def _print_shared(shared: "SharedPlan", cost: float, top: int) -> None:
    from sdipt.problems.ranking import spread_of

    deviation, least, greatest = spread_of(shared).values()
    print(f"spread           from {number(least)} to {number(greatest)}, standard deviation {deviation:.4g}")
    print(f"cost             {number(cost)}\nupgrades         {len(shared.cases)}")
    if not shared.cases[:top]:
        return
    print()
    header, support = ["case", "reduction", "cost", "support"], map("{:.1%}".format, shared.support)
    print_table(
        header, list(zip(shared.cases, shared.reductions, shared.costs, support, strict=True))[:top], header[1:]
    )
    if len(shared.cases) > top:
        print(f"... and {len(shared.cases) - top:,} more; see --top, --out or --json.")
    print("Support is the share of trees whose own best plan has the case. Ties among those are broken arbitrarily.")


@options.with_reading_flags
def frontier(
    file: options.File,
    problem: options.Problem,
    budget: Annotated[str | None, typer.Option(metavar="K", help="Stop at this budget.")] = None,
    exclude: options.Exclude = None,
    exclude_column: options.ExcludeColumn = None,
    shared_plan: options.SharedPlan = False,
    as_json: options.Json = False,
    top: Annotated[int, typer.Option(min=2, metavar="N", help="The most points to print.")] = 25,
    out: options.Out = None,
    plot: options.Plot = None,
    **reading: Any,
) -> None:
    """Give the best distance at every budget."""
    import sdipt
    from sdipt.formats.plans import frontier_json, save_frontier
    from sdipt.problems.registry import find_problem

    posed = find_problem(problem)
    outputs = options.checked_outputs(file, out, plot)
    tree, cases = _read(file, reading, posed, exclude, exclude_column, shared_plan, outputs)
    with warnings.catch_warnings(record=True, action="always", category=sdipt.Notice) as notices:
        found = sdipt.frontier(tree, problem, budget=budget, **cases)
    for notice in notices:
        log.warning(str(notice.message))
    if as_json:
        print(frontier_json(found), end="")
    else:
        _print_frontier(found, top)
    if out is not None:
        save_frontier(found, out)
        log.info(f"frontier: {out}")
    if plot is not None:
        from sdipt.analysis.report.rendering import save_figure
        from sdipt.analysis.report.solution_charts import draw_frontier

        save_figure(draw_frontier(found, problem), plot)
        log.info(f"plot: {plot}")


def _print_frontier(found: "Frontier", top: int) -> None:
    from sdipt.problems.frontier import spread

    shown = spread(found, top)
    header = ["budget", "distance"]
    print_table(header, zip(found.cost[shown].tolist(), found.distance[shown].tolist(), strict=True), header)
    if len(shown) < len(found.cost):
        print(f"{len(shown)} of {len(found.cost):,} points; see --top, --out or --json.")
    if found.continuous:
        print("Between two neighbouring points the distance moves in a straight line.")
