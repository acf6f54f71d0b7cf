"""Keys with a digest in place of each text that may be long, since a row of a PostgreSQL index holds only 2.7 KB."""

from alembic import op

revision = "7"
down_revision = "6"

_KEYS = {
    "instances": ("uq_instances", "sweep_id, md5(name)"),
    "runs": ("uq_runs", "instance_id, problem, budget, solver, md5(solver_params), trial"),
    "bouts": ("pk_bouts", "sweep_id, round, md5(instance), problem, budget, solver, md5(solver_params)"),
}


def upgrade() -> None:
    if op.get_bind().dialect.name == "postgresql":
        for table, (constraint, key) in _KEYS.items():
            op.drop_constraint(constraint, table)
            op.execute(f"CREATE UNIQUE INDEX uq_{table} ON {table} ({key})")
