"""What verdicts on the mean, on memory and on counters need, and the profiles of slower cases."""

import sqlalchemy as sa
from alembic import op

revision = "8"
down_revision = "7"

_COLUMNS: dict[str, dict[str, type[sa.types.TypeEngine]]] = {  # type: ignore[type-arg]
    "runs": {"own_times": sa.Text},
    "pairings": {"criteria": sa.JSON, "profiles": sa.JSON, "main_id": sa.Integer},
    "bouts": {
        "solves": sa.Integer,
        **dict.fromkeys(("base_seconds", "new_seconds", "base_memory_mb", "new_memory_mb"), sa.Double),
        **dict.fromkeys(("base_counts", "new_counts"), sa.Text),
        "counts_varied": sa.Boolean,
    },
}
_VIEW = """
CREATE VIEW results AS
SELECT i.sweep_id AS sweep, i.name AS instance, i.generator, i.generator_params, i.weights, i.n, i.seed,
       i.digest, r.problem, CAST(NULLIF(r.budget, 'own') AS DOUBLE PRECISION) AS budget_fraction,
       r.solver, r.solver_params, r.status, r.message, r.limit_value, r.distance_before, r.distance,
       r.reduction, r.cost, r.bound, r.seconds, r.cpu_seconds, r.reference_seconds, r.wall_times, r.cpu_times,
       r.peak_memory_mb, r.work, r.work_counts, w.host, w.hardware,
       r.id AS run, r.trial, (r.status = 'timeout' AND r.distance IS NOT NULL) AS cut_off,
       r.solver_seconds, r.overhead_seconds, r.objective, r.sense, r.own_times
FROM instances i
JOIN runs r ON r.instance_id = i.id
JOIN workers w ON w.id = r.worker_id
"""


def upgrade() -> None:
    for table, columns in _COLUMNS.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind))
    if op.get_bind().dialect.name == "sqlite":
        op.execute("DROP VIEW results")
        op.execute(_VIEW)
    else:  # replaced in place, it keeps its grants and the user's own views on it
        op.execute(_VIEW.replace("CREATE", "CREATE OR REPLACE"))
