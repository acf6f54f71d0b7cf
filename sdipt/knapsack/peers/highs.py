"""HiGHS, on a model of one row: a mixed-integer programme, or a linear one for l1 costs."""

import math
from collections.abc import Callable

import numpy as np

from sdipt.errors import OutOfTime, TooLarge
from sdipt.knapsack.index_lists import decode_choice
from sdipt.knapsack.items import Choice, Knapsack, Reporter, open_items
from sdipt.knapsack.peers import check_totals, checked_choice, report_found
from sdipt.numbers.arrays import Floats, Ints
from sdipt.peers.highs import Highs

_DEFAULT_TOLERANCE, _LEAST_TOLERANCE = 1e-6, 1e-10
_LARGEST_IN_ROW = 2**30  # past this, even the least tolerance hides whole units, and the search may not end
_LARGEST_TOTAL = 2**44


def choose(knapsack: Knapsack, time_limit: float | None = None, report: Reporter | None = None) -> Choice:
    if knapsack.costs == "l1":
        return _linear(knapsack, time_limit)
    items = open_items(knapsack)
    if not len(items.cost):
        return items.choice(np.empty(0, np.bool_), None, {})
    row = items.profit if items.covering else items.cost
    if row.max() > _LARGEST_IN_ROW:
        raise TooLarge(
            f"HiGHS works in floats with a tolerance, so it cannot hold a limit to the unit with items above "
            f"{_LARGEST_IN_ROW:.1e}, and here one is {row.max():.1e}"
        )
    check_totals("HiGHS", "works in floats with a tolerance", items.profit, items.cost, most=_LARGEST_TOTAL)

    def relay(found: Floats, nodes: int) -> None:
        assert report is not None
        report_found(report, "HiGHS", items, found > 0.5, {"nodes": nodes})

    shares, optimal, nodes = _run(
        items.profit, items.cost, items.limit, items.covering, True, time_limit, relay if report else None
    )
    taken = None if shares is None else shares > 0.5
    unseen = _tolerance(row) * float(row.sum())
    return checked_choice("HiGHS", items, taken, optimal, {"nodes": nodes}, unseen)


def _tolerance(row: Ints) -> float:
    """A variable this near to 1 counts as 1. Times the largest item, that must stay well below one unit."""
    return min(_DEFAULT_TOLERANCE, max(_LEAST_TOLERANCE, 0.01 / max(1, int(row.max()))))


def _linear(knapsack: Knapsack, time_limit: float | None) -> Choice:
    """A vertex takes at most one item in part. Its share is worked out again, exactly."""
    nodes = np.flatnonzero(knapsack.profit)
    if not len(nodes):
        return decode_choice(knapsack, nodes, True)
    profit, cost = knapsack.profit[nodes], knapsack.cost[nodes]
    check_totals("HiGHS", "works in floats", profit, cost)
    shares, optimal, _ = _run(profit, cost, float(knapsack.limit), knapsack.covering, False, time_limit)
    if shares is None or not optimal:
        raise OutOfTime(f"HiGHS did not finish the linear programme within time_limit={time_limit:g}")
    return decode_choice(knapsack, nodes[np.argsort(-shares, kind="stable")[: int((shares > 0).sum())]], True)


def _run(
    profit: Ints,
    cost: Ints,
    limit: float,
    covering: bool,
    whole: bool,
    time_limit: float | None,
    improved: Callable[[Floats, int], None] | None = None,
) -> tuple[Floats | None, bool, int]:
    n, tolerance = len(cost), _tolerance(profit if covering else cost)
    highs = Highs(
        linear=not whole,
        large_matrix_value=1e19,
        mip_feasibility_tolerance=tolerance,
        primal_feasibility_tolerance=min(tolerance, 1e-7),
    )
    columns = np.arange(n, dtype=np.int32)
    objective, row, ends = (cost, profit, (limit, math.inf)) if covering else (-profit, cost, (-math.inf, limit))
    highs.call("addVars", n, np.zeros(n), np.ones(n))
    highs.call("changeColsCost", n, columns, objective.astype(np.float64))
    highs.call("addRow", *map(float, ends), n, columns, row.astype(np.float64))
    if whole:
        highs.call("changeColsIntegrality", n, columns, np.ones(n, np.uint8))
    if improved:
        highs.on_improvement(improved)
    shares, optimal = highs.solve(float(time_limit or math.inf))
    return shares, optimal, highs.nodes
