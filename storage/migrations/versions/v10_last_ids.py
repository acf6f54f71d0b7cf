"""The last id that was given to a sweep and to a run, which outlasts their deletion."""

import sqlalchemy as sa
from alembic import op

revision = "10"
down_revision = "9"


def upgrade() -> None:
    op.create_table(
        "last_ids",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("id", sa.BigInteger, nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_last_ids"),
    )
    for table in ("sweeps", "runs"):
        op.execute(f"INSERT INTO last_ids SELECT '{table}', coalesce(max(id), 0) FROM {table}")
