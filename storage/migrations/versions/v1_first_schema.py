"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None

_ID = sa.BigInteger().with_variant(sa.Integer, "sqlite")
_RESULTS = """
CREATE VIEW results AS
SELECT i.sweep_id AS sweep, i.name AS instance, i.generator, i.generator_params, i.weights, i.n, i.seed,
       i.digest, r.problem, CAST(NULLIF(r.budget, 'own') AS DOUBLE PRECISION) AS budget_fraction,
       r.solver, r.solver_params, r.status, r.message, r.limit_value, r.distance_before, r.distance,
       r.reduction, r.cost, r.bound, r.seconds, r.cpu_seconds, r.reference_seconds, r.wall_times, r.cpu_times,
       r.peak_memory_mb, r.work, r.work_counts, w.host, w.hardware
FROM instances i
JOIN runs r ON r.instance_id = i.id
JOIN workers w ON w.id = r.worker_id
"""


def upgrade() -> None:
    op.create_table(
        "sweeps",
        sa.Column("id", sa.Integer),
        sa.PrimaryKeyConstraint("id", name="pk_sweeps"),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("tag", sa.Text),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("planned", sa.BigInteger, nullable=False),
        sa.Column("fingerprint", sa.Text, nullable=False),
        sa.Column("identity", sa.JSON, nullable=False),
        sa.Column("config", sa.JSON, nullable=False),
        sa.Column("code_version", sa.Text, nullable=False),
        sa.Column("packages", sa.JSON, nullable=False),
        sa.Column("driver", sa.Text, nullable=False),
        sa.Column("started_at", sa.DateTime, nullable=False),
        sa.Column("updated_at", sa.DateTime, nullable=False),
        sa.Column("accepted", sa.Boolean, nullable=False),
    )
    op.create_table(
        "launches",
        sa.Column("id", sa.Integer),
        sa.PrimaryKeyConstraint("id", name="pk_launches"),
        sa.Column("sweep_id", sa.Integer, sa.ForeignKey("sweeps.id", name="fk_launches_sweep_id"), nullable=False),
        sa.Column("config", sa.JSON, nullable=False),
        sa.Column("started_at", sa.DateTime, nullable=False),
    )
    op.create_table(
        "workers",
        sa.Column("id", sa.Integer),
        sa.PrimaryKeyConstraint("id", name="pk_workers"),
        sa.Column("sweep_id", sa.Integer, sa.ForeignKey("sweeps.id", name="fk_workers_sweep_id"), nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("host", sa.Text, nullable=False),
        sa.Column("hardware", sa.Text, nullable=False),
        sa.Column("details", sa.Text, nullable=False),
        sa.UniqueConstraint("sweep_id", "name", name="uq_workers"),
    )
    op.create_table(
        "instances",
        sa.Column("id", _ID),
        sa.PrimaryKeyConstraint("id", name="pk_instances"),
        sa.Column("sweep_id", sa.Integer, sa.ForeignKey("sweeps.id", name="fk_instances_sweep_id"), nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("generator", sa.Text, nullable=False),
        sa.Column("generator_params", sa.Text, nullable=False),
        sa.Column("weights", sa.Text),
        sa.Column("n", sa.BigInteger, nullable=False),
        sa.Column("seed", sa.BigInteger),
        sa.Column("digest", sa.Text),
        sa.UniqueConstraint("sweep_id", "name", name="uq_instances"),
    )
    op.create_table(
        "runs",
        sa.Column("id", _ID),
        sa.PrimaryKeyConstraint("id", name="pk_runs"),
        sa.Column("instance_id", _ID, sa.ForeignKey("instances.id", name="fk_runs_instance_id"), nullable=False),
        sa.Column("worker_id", sa.Integer, sa.ForeignKey("workers.id", name="fk_runs_worker_id"), nullable=False),
        sa.Column("problem", sa.Text, nullable=False),
        sa.Column("budget", sa.Text, nullable=False),
        sa.Column("solver", sa.Text, nullable=False),
        sa.Column("solver_params", sa.Text, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("message", sa.Text),
        sa.Column("limit_value", sa.Numeric),
        sa.Column("distance_before", sa.Numeric),
        sa.Column("distance", sa.Numeric),
        sa.Column("reduction", sa.Numeric),
        sa.Column("cost", sa.Numeric),
        sa.Column("bound", sa.Numeric),
        sa.Column("seconds", sa.Double),
        sa.Column("cpu_seconds", sa.Double),
        sa.Column("reference_seconds", sa.Double),
        sa.Column("wall_times", sa.Text),
        sa.Column("cpu_times", sa.Text),
        sa.Column("peak_memory_mb", sa.Double),
        sa.Column("work", sa.BigInteger),
        sa.Column("work_counts", sa.Text),
        sa.UniqueConstraint("instance_id", "problem", "budget", "solver", "solver_params", name="uq_runs"),
    )
    op.execute(_RESULTS)
