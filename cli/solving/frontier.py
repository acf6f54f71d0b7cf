"""``sdipt frontier``."""

import warnings
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sdipt.cli import options
from sdipt.cli.printing import notify, print_table

if TYPE_CHECKING:
    from sdipt.problems.frontier import Frontier


@options.with_reading_flags
def frontier(
    file: options.File,
    problem: options.Problem,
    budget: Annotated[str | None, typer.Option(metavar="K", help="Stop at this budget.")] = None,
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

    find_problem(problem)
    options.check_outputs(file, out, plot)
    tree = options.read_tree(file, reading)
    with warnings.catch_warnings(record=True, action="always", category=sdipt.Notice) as notices:
        found = sdipt.frontier(tree, problem, budget=budget)
    for notice in notices:
        notify(str(notice.message))
    if as_json:
        print(frontier_json(found), end="")
    else:
        _print_frontier(found, top)
    if out is not None:
        save_frontier(found, out)
        notify(f"frontier: {out}")
    if plot is not None:
        from sdipt.analysis.report.rendering import save_figure
        from sdipt.analysis.report.solution_charts import draw_frontier

        save_figure(draw_frontier(found, problem), plot)
        notify(f"plot: {plot}")


def _print_frontier(found: "Frontier", top: int) -> None:
    from sdipt.problems.frontier import spread

    shown = spread(found, top)
    header = ["budget", "distance"]
    print_table(header, zip(found.cost[shown].tolist(), found.distance[shown].tolist(), strict=True), header)
    if len(shown) < len(found.cost):
        print(f"{len(shown)} of {len(found.cost):,} points; see --top, --out or --json.")
    if found.continuous:
        print("Between two neighbouring points the distance moves in a straight line.")
