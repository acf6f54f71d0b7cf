"""The runs that gave no answer, and why."""

import re

import pandas as pd
import sqlalchemy as sa

from sdipt.storage.database import Database
from sdipt.storage.records import ANSWERED, solver_title
from sdipt.storage.schema import results

_NUMBER = re.compile(r"\d[\d,.]*")


def failures(database: Database, sweep: int) -> pd.DataFrame:
    """Count failed and skipped runs by cause, with one of each. Messages that differ only in numbers are one cause."""
    view = results.c
    keys = (view.solver, view.solver_params, view.status, view.message)
    counted = sa.select(*keys, sa.func.count(), sa.func.min(view.n), sa.func.min(view.run))
    causes = counted.where(view.sweep == sweep, view.status.not_in(ANSWERED)).group_by(*keys, view.n).subquery()
    query = sa.select(causes, view.problem + " on " + view.instance).join_from(causes, results, view.run == causes.c[6])
    rows = [
        (solver_title(solver, params), status, _NUMBER.sub("", message or ""), count, n, example, message or "", run)
        for solver, params, status, message, count, n, run, example in database.read(lambda c: c.execute(query).all())
    ]
    table = pd.DataFrame(rows, columns=["solver", "status", "kind", "runs", "from_n", "example", "cause", "run"])
    groups = table.sort_values(["from_n", "example"]).groupby(["solver", "status", "kind"], as_index=False)
    firsts = dict.fromkeys(["from_n", "example", "cause", "run"], "first")
    table = groups.agg({"runs": "sum", **firsts}).drop(columns="kind")
    order = table.assign(skipped=table["status"] == "skipped").sort_values(["skipped", "runs"], ascending=[True, False])
    return table.loc[order.index].reset_index(drop=True)
