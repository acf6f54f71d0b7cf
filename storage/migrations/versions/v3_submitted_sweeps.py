"""Drivers that run apart from any terminal."""

import sqlalchemy as sa
from alembic import op

revision = "3"
down_revision = "2"


def upgrade() -> None:
    for name in ("ticket", "job", "log", "cause"):
        op.add_column("sweeps", sa.Column(name, sa.Text))
    op.add_column("sweeps", sa.Column("pulse", sa.JSON(none_as_null=True)))
    # Without it, deleting a sweep reads all runs once for each of its workers.
    op.create_index("ix_runs_worker_id", "runs", ["worker_id"])
