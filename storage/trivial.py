"""The warning for a sweep whose questions leave the solvers nothing to choose."""

from itertools import takewhile

import sqlalchemy as sa

from sdipt.problems.registry import PROBLEMS
from sdipt.storage.database import Database
from sdipt.storage.records import OWN_LIMIT
from sdipt.storage.schema import instances, runs


def trivial_warning(database: Database, sweep: int) -> str | None:
    """Give a sentence if most answered questions are trivial, in the whole sweep or at each of its smallest sizes."""
    sizes = _count_by_size(database, sweep)
    where = ""
    if 2 * sum(trivial for _, _, trivial in sizes) <= sum(questions for _, questions, _ in sizes):
        sizes = list(takewhile(lambda size: 2 * size[2] > size[1], sizes))
        where = f" {'up to' if len(sizes) > 1 else 'at'} {sizes[-1][0]:,} edges" if sizes else ""
    if not sizes:
        return None
    _, questions, trivial = map(sum, zip(*sizes, strict=True))
    return (
        f"Most questions{where} are trivial: in {trivial:,} of {questions:,} the best answer upgrades nothing, or all "
        "that it can. They say little about a solver, so choose other budgets or larger sizes."
    )


def _count_by_size(database: Database, sweep: int) -> list[tuple[int, int, int]]:
    """Give each size with its number of answered questions, and of trivial ones.

    A question is trivial if its best objective is 0, if it takes all upgrades, or if a solver had nothing to decide.
    """
    run = runs.c
    best = sa.case((sa.func.min(run.sense) == "min", sa.func.min(run.objective)), else_=sa.func.max(run.objective))
    # The greatest shortest distance can be reached without some of the upgrades, so that target is a real question.
    can_take_all = run.problem.in_([name for name, posed in PROBLEMS.items() if not (posed.covering and posed.raises)])
    takes_all = can_take_all & (sa.cast(sa.func.nullif(run.budget, OWN_LIMIT), sa.Double) >= 1)
    trivial = sa.case(((best == 0) | takes_all | (sa.func.min(run.solver_seconds) == 0), 1), else_=0)
    questions = (
        sa.select(run.instance_id, trivial.label("trivial"))
        .where(run.instance_id.in_(sa.select(instances.c.id).where(instances.c.sweep_id == sweep)))
        .where(run.objective.is_not(None), run.status != "wrong")
        .group_by(run.instance_id, run.problem, run.budget)
        .subquery()
    )
    query = sa.select(instances.c.n, sa.func.count(), sa.func.sum(questions.c.trivial))
    query = query.join_from(questions, instances, questions.c.instance_id == instances.c.id)
    rows = database.read(lambda c: c.execute(query.group_by(instances.c.n).order_by(instances.c.n)).all())
    return [(n, count, int(some)) for n, count, some in rows]
