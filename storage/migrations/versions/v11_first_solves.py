"""The time of a run's first solve, how it was timed, and as columns what only its message used to say."""

import sqlalchemy as sa
from alembic import op

from sdipt.storage.old_runs import fill_old_runs

revision = "11"
down_revision = "10"


def upgrade() -> None:
    op.add_column("runs", sa.Column("first_seconds", sa.Double))
    op.add_column("runs", sa.Column("timing_method", sa.Text))
    for flag in ("cold", "remembered", "over_share", "took_turns"):
        op.add_column("runs", sa.Column(flag, sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("runs", sa.Column("passed_limit", sa.Text))
    op.add_column("runs", sa.Column("passed_value", sa.Double))
    op.add_column("runs", sa.Column("hash_seed", sa.BigInteger))
    op.add_column("bouts", sa.Column("first_log_ratio", sa.Double))
    fill_old_runs(op.get_bind())
