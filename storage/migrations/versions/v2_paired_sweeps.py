"""Sweeps of two revisions that were measured together."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    op.add_column("sweeps", sa.Column("revision", sa.Text))
    op.add_column("sweeps", sa.Column("auxiliary", sa.Boolean, nullable=False, server_default=sa.false()))
    op.create_table(
        "pairings",
        sa.Column("sweep_id", sa.Integer, sa.ForeignKey("sweeps.id", name="fk_pairings_sweep_id")),
        sa.PrimaryKeyConstraint("sweep_id", name="pk_pairings"),
        sa.Column("base_id", sa.Integer, sa.ForeignKey("sweeps.id", name="fk_pairings_base_id"), nullable=False),
        sa.Column("min_effect", sa.Double, nullable=False),
        sa.Column("cases", sa.Integer, nullable=False),
        sa.Column("seconds", sa.Double, nullable=False),
        sa.Column("notes", sa.JSON, nullable=False),
    )
    op.create_table(
        "bouts",
        sa.Column("sweep_id", sa.Integer, sa.ForeignKey("sweeps.id", name="fk_bouts_sweep_id")),
        sa.Column("round", sa.Integer),
        sa.Column("instance", sa.Text),
        sa.Column("problem", sa.Text),
        sa.Column("budget", sa.Text),
        sa.Column("solver", sa.Text),
        sa.Column("solver_params", sa.Text),
        sa.PrimaryKeyConstraint(
            "sweep_id", "round", "instance", "problem", "budget", "solver", "solver_params", name="pk_bouts"
        ),
        sa.Column("size", sa.BigInteger, nullable=False),
        sa.Column("hardware", sa.Text, nullable=False),
        sa.Column("log_ratio", sa.Double),
        sa.Column("base_times", sa.Text),
        sa.Column("new_times", sa.Text),
        sa.Column("base_value", sa.Double),
        sa.Column("new_value", sa.Double),
        sa.Column("varied", sa.Boolean, nullable=False),
    )
