"""Each run's objective, and whether less or more of it is better."""

import sqlalchemy as sa
from alembic import op

revision = "6"
down_revision = "5"

# Of the problems that an earlier schema can hold, those with a target are the ones whose names begin with "mc".
_FILL = """
UPDATE runs SET objective = CASE WHEN substr(problem, 1, 2) = 'mc' THEN cost ELSE reduction END,
                sense = CASE WHEN substr(problem, 1, 2) = 'mc' THEN 'min' ELSE 'max' END
"""
_VIEW = """
CREATE VIEW results AS
SELECT i.sweep_id AS sweep, i.name AS instance, i.generator, i.generator_params, i.weights, i.n, i.seed,
       i.digest, r.problem, CAST(NULLIF(r.budget, 'own') AS DOUBLE PRECISION) AS budget_fraction,
       r.solver, r.solver_params, r.status, r.message, r.limit_value, r.distance_before, r.distance,
       r.reduction, r.cost, r.bound, r.seconds, r.cpu_seconds, r.reference_seconds, r.wall_times, r.cpu_times,
       r.peak_memory_mb, r.work, r.work_counts, w.host, w.hardware,
       r.id AS run, r.trial, (r.status = 'timeout' AND r.distance IS NOT NULL) AS cut_off,
       r.solver_seconds, r.overhead_seconds, r.objective, r.sense
FROM instances i
JOIN runs r ON r.instance_id = i.id
JOIN workers w ON w.id = r.worker_id
"""


def upgrade() -> None:
    op.add_column("runs", sa.Column("objective", sa.Numeric))
    op.add_column("runs", sa.Column("sense", sa.Text))
    op.execute(_FILL)
    if op.get_bind().dialect.name == "sqlite":
        op.execute("DROP VIEW results")
        op.execute(_VIEW)
    else:  # replaced in place, it keeps its grants and the user's own views on it
        op.execute(_VIEW.replace("CREATE", "CREATE OR REPLACE"))
