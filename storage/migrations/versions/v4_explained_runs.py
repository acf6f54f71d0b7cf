"""Trials of randomised solvers, and what explains a run: its id, output, traceback, progress and solution."""

import sqlalchemy as sa
from alembic import op

revision = "4"
down_revision = "3"

_VIEW = """
CREATE VIEW results AS
SELECT i.sweep_id AS sweep, i.name AS instance, i.generator, i.generator_params, i.weights, i.n, i.seed,
       i.digest, r.problem, CAST(NULLIF(r.budget, 'own') AS DOUBLE PRECISION) AS budget_fraction,
       r.solver, r.solver_params, r.status, r.message, r.limit_value, r.distance_before, r.distance,
       r.reduction, r.cost, r.bound, r.seconds, r.cpu_seconds, r.reference_seconds, r.wall_times, r.cpu_times,
       r.peak_memory_mb, r.work, r.work_counts, w.host, w.hardware,
       r.id AS run, r.trial, (r.status = 'timeout' AND r.distance IS NOT NULL) AS cut_off
FROM instances i
JOIN runs r ON r.instance_id = i.id
JOIN workers w ON w.id = r.worker_id
"""


def upgrade() -> None:
    sqlite = op.get_bind().dialect.name == "sqlite"
    if sqlite:
        # It changes a constraint by copying the table. Unless told not to, it refuses that while any view reads it.
        op.execute("PRAGMA legacy_alter_table = ON")
        op.execute("DROP VIEW results")
    with op.batch_alter_table("runs") as runs:
        runs.add_column(sa.Column("trial", sa.Integer, nullable=False, server_default="0"))
        for name in ("output", "traceback", "progress"):
            runs.add_column(sa.Column(name, sa.Text))
        runs.add_column(sa.Column("solution", sa.LargeBinary))
        runs.drop_constraint("uq_runs", type_="unique")
        runs.create_unique_constraint(
            "uq_runs", ["instance_id", "problem", "budget", "solver", "solver_params", "trial"]
        )
    # PostgreSQL's view is replaced in place, which keeps its grants and the user's own views on it.
    op.execute(_VIEW if sqlite else _VIEW.replace("CREATE", "CREATE OR REPLACE"))
    if sqlite:
        op.execute("PRAGMA legacy_alter_table = OFF")
