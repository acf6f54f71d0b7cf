"""Filling the columns that a run of schema 10 or older lacks, from its message and from its sweep."""

import json
import re
from typing import Any

import sqlalchemy as sa

_NOTICES = {
    "remembered": "The solver may remember its answers",
    "over_share": "The solver used more cores than limits.threads allows",
    "took_turns": "The solver ran more threads than limits.threads allows",
}
_PASSED = re.compile(r"(?:ran past|used more than) limits\.(\w+)=([\d.e+-]*\d)")
# The tables as schema 11 has them, since its migration uses this too.
_sweeps = sa.table("sweeps", sa.column("id"), sa.column("identity", sa.JSON))
_workers = sa.table("workers", sa.column("id"), sa.column("sweep_id"), sa.column("details"))
_runs = sa.table(
    "runs",
    *map(sa.column, ("id", "worker_id", "status", "timing_method", "passed_limit", "passed_value", *_NOTICES)),
    sa.column("message", sa.Text),
)


def fill_old_runs(connection: sa.Connection, sweep: int | None = None) -> None:
    """Fill those that have no ``timing_method``, in one sweep or in all."""
    run, workers = _runs.c, sa.select(_workers.c.id, _workers.c.details, _sweeps.c.identity)
    workers = workers.where(_workers.c.sweep_id == _sweeps.c.id, *[_sweeps.c.id == sweep] * (sweep is not None))
    flags = {name: sa.func.coalesce(run.message, "").contains(notice) for name, notice in _NOTICES.items()}
    for worker, details, identity in connection.execute(workers).all():
        is_old = (run.worker_id == worker) & run.timing_method.is_(None)
        failed = sa.select(run.id, run.message).where(is_old, run.status.in_(["timeout", "out_of_memory"]))
        found = ((number, _PASSED.search(message or "")) for number, message in connection.execute(failed))
        if passed := [{"run": number, "passed_limit": m[1], "passed_value": float(m[2])} for number, m in found if m]:
            connection.execute(_runs.update().where(run.id == sa.bindparam("run")), passed)
        connection.execute(_runs.update().where(is_old).values(timing_method=_method(details, identity), **flags))


def _method(details: str, identity: dict[str, Any]) -> str:
    """It depended on the kinds of solver in the sweep. The worker of reused runs has a record of their own sweep's."""
    own = identity.get("own_solvers", {}).values()
    how = json.loads(details).get("call_timing") or {
        "loops": any(solver["kind"] == "library" for solver in own),
        "useful_items": not all(solver["takes_tree"] for solver in own),
    }
    return "tight loop" if how["loops"] else "repeats on useful items" if how["useful_items"] else "repeats"
