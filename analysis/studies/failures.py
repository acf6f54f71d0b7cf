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
    query = sa.select(*keys, sa.func.count(), sa.func.min(view.n), sa.func.min(view.problem + " on " + view.instance))
    query = query.where(view.sweep == sweep, view.status.not_in(ANSWERED)).group_by(*keys)
    rows = [
        (solver_title(solver, params), status, _NUMBER.sub("", message or ""), count, n, example, message or "")
        for solver, params, status, message, count, n, example in database.read(lambda c: c.execute(query).all())
    ]
    table = pd.DataFrame(rows, columns=["solver", "status", "kind", "runs", "from_n", "example", "cause"])
    groups = table.sort_values(["from_n", "example"]).groupby(["solver", "status", "kind"], as_index=False)
    table = groups.agg({"runs": "sum", "from_n": "min", "example": "first", "cause": "first"}).drop(columns="kind")
    order = table.assign(skipped=table["status"] == "skipped").sort_values(["skipped", "runs"], ascending=[True, False])
    return table.loc[order.index].reset_index(drop=True)
