"""OR-Tools' CP-SAT."""

import math

from ortools.sat.python import cp_model

from sdipt.knapsack.items import Choice, Knapsack, Reporter, open_items
from sdipt.knapsack.peers import check_totals, checked_choice, report_found
from sdipt.numbers.arrays import Ints
from sdipt.peers.cp_sat import solve


def choose(knapsack: Knapsack, time_limit: float | None = None, report: Reporter | None = None) -> Choice:
    items, model = open_items(knapsack), cp_model.CpModel()
    check_totals("CP-SAT", "compares objectives as floats", items.profit, items.cost)
    flags = [model.new_bool_var("") for _ in items.cost]
    profit, cost = (cp_model.LinearExpr.weighted_sum(flags, column.tolist()) for column in (items.profit, items.cost))
    if items.covering:
        model.add(profit >= items.limit)
        model.minimize(cost)
    else:
        model.add(cost <= min(items.limit, int(items.cost.sum())))
        model.maximize(profit)

    def relay(found: Ints, branches: int) -> None:
        assert report is not None
        report_found(report, "CP-SAT", items, found > 0, {"branches": branches})

    # Its presolve cuts optima off once the product of two coefficients passes 64 bits.
    presolve = bool(max(items.profit.max(initial=0), items.cost.max(initial=0)) < 2**31)
    values, optimal, branches = solve(model, float(time_limit or math.inf), relay if report else None, presolve)
    return checked_choice("CP-SAT", items, None if values is None else values > 0, optimal, {"branches": branches})
