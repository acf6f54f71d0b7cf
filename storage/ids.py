"""Ids of sweeps and runs that are never given twice, since a note or a script may cite one that was deleted."""

import sqlalchemy as sa

from sdipt.storage.schema import last_ids


def take_ids(connection: sa.Connection, table: sa.Table, count: int) -> range:
    """Give the next ids of a table. The caller's transaction must be the only one that takes them.

    Unlike a sequence, this leaves no gap when the transaction is rolled back.
    """
    ours = last_ids.c.name == table.name
    given = sa.select(last_ids.c.id).where(ours).scalar_subquery()
    present = sa.select(sa.func.coalesce(sa.func.max(table.c.id), 0)).scalar_subquery()
    last = max(connection.execute(sa.select(given, present)).one())
    connection.execute(last_ids.update().where(ours).values(id=last + count))
    return range(last + 1, last + count + 1)
