"""The tables as they are today. A change here needs a migration; a test compares the two."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

import sqlalchemy as sa

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)


class Amount(sa.types.UserDefinedType[float]):
    """A NUMERIC that keeps a 64-bit integer whole and a float as it was, on SQLite and PostgreSQL alike."""

    cache_ok = True

    def get_col_spec(self, **_: Any) -> str:
        return "NUMERIC"

    def bind_processor(self, dialect: sa.Dialect) -> Callable[[Any], Any]:
        if dialect.name == "sqlite":
            return lambda value: float(value) if type(value) is int and abs(value) >= 2**63 else value
        # PostgreSQL would keep only 15 digits of a float.
        return lambda value: Decimal(repr(value)) if isinstance(value, float) else value

    def result_processor(self, dialect: sa.Dialect, coltype: object) -> Callable[[Any], Any] | None:
        if dialect.name == "sqlite":
            return None
        return lambda value: (
            None if value is None else int(value) if value.is_finite() and value == int(value) else float(value)
        )


_ID = sa.BigInteger().with_variant(sa.Integer, "sqlite")
#: What may make a run's time unfair.
FLAGS = ("cold", "remembered", "over_share", "took_turns")

sweeps = sa.Table(
    "sweeps",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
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
    sa.Column("revision", sa.Text),
    sa.Column("auxiliary", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("ticket", sa.Text),
    sa.Column("job", sa.Text),
    sa.Column("log", sa.Text),
    sa.Column("cause", sa.Text),
    sa.Column("pulse", sa.JSON(none_as_null=True)),
    sa.Column("provenance", sa.JSON(none_as_null=True)),
)
launches = sa.Table(
    "launches",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("sweep_id", sa.Integer, sa.ForeignKey("sweeps.id"), nullable=False),
    sa.Column("config", sa.JSON, nullable=False),
    sa.Column("started_at", sa.DateTime, nullable=False),
)
workers = sa.Table(
    "workers",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("sweep_id", sa.Integer, sa.ForeignKey("sweeps.id"), nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("host", sa.Text, nullable=False),
    sa.Column("hardware", sa.Text, nullable=False),
    sa.Column("details", sa.Text, nullable=False),
    sa.Column("reused_from", sa.Integer),
    sa.UniqueConstraint("sweep_id", "name"),
)
instances = sa.Table(
    "instances",
    metadata,
    sa.Column("id", _ID, primary_key=True),
    sa.Column("sweep_id", sa.Integer, sa.ForeignKey("sweeps.id"), nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("generator", sa.Text, nullable=False),
    sa.Column("generator_params", sa.Text, nullable=False),
    sa.Column("weights", sa.Text),
    sa.Column("n", sa.BigInteger, nullable=False),
    sa.Column("seed", sa.BigInteger),
    sa.Column("digest", sa.Text, index=True),
    sa.UniqueConstraint("sweep_id", "name"),
)
runs = sa.Table(
    "runs",
    metadata,
    sa.Column("id", _ID, primary_key=True),
    sa.Column("instance_id", _ID, sa.ForeignKey("instances.id"), nullable=False),
    sa.Column("worker_id", sa.Integer, sa.ForeignKey("workers.id"), nullable=False, index=True),
    sa.Column("problem", sa.Text, nullable=False),
    sa.Column("budget", sa.Text, nullable=False),
    sa.Column("solver", sa.Text, nullable=False),
    sa.Column("solver_params", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("message", sa.Text),
    sa.Column("limit_value", Amount),
    sa.Column("distance_before", Amount),
    sa.Column("distance", Amount),
    sa.Column("reduction", Amount),
    sa.Column("cost", Amount),
    sa.Column("bound", Amount),
    sa.Column("seconds", sa.Double),
    sa.Column("cpu_seconds", sa.Double),
    sa.Column("reference_seconds", sa.Double),
    sa.Column("wall_times", sa.Text),
    sa.Column("cpu_times", sa.Text),
    sa.Column("peak_memory_mb", sa.Double),
    sa.Column("work", sa.BigInteger),
    sa.Column("work_counts", sa.Text),
    sa.Column("trial", sa.Integer, nullable=False, server_default="0"),
    sa.Column("output", sa.Text),
    sa.Column("traceback", sa.Text),
    sa.Column("progress", sa.Text),
    sa.Column("solution", sa.LargeBinary),
    sa.Column("solver_seconds", sa.Double),
    sa.Column("overhead_seconds", sa.Double),
    sa.Column("objective", Amount),
    sa.Column("sense", sa.Text),
    sa.Column("own_times", sa.Text),
    sa.Column("answer", sa.Text),
    sa.Column("tolerance", sa.Double),
    sa.Column("first_seconds", sa.Double),
    sa.Column("timing_method", sa.Text),
    *(sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false()) for name in FLAGS),
    sa.Column("passed_limit", sa.Text),
    sa.Column("passed_value", sa.Double),
    sa.Column("hash_seed", sa.BigInteger),
    sa.UniqueConstraint("instance_id", "problem", "budget", "solver", "solver_params", "trial"),
)
pairings = sa.Table(
    "pairings",
    metadata,
    sa.Column("sweep_id", sa.Integer, sa.ForeignKey("sweeps.id"), primary_key=True),
    sa.Column("base_id", sa.Integer, sa.ForeignKey("sweeps.id"), nullable=False),
    sa.Column("min_effect", sa.Double, nullable=False),
    sa.Column("cases", sa.Integer, nullable=False),
    sa.Column("seconds", sa.Double, nullable=False),
    sa.Column("notes", sa.JSON, nullable=False),
    sa.Column("criteria", sa.JSON(none_as_null=True)),
    sa.Column("profiles", sa.JSON(none_as_null=True)),
    sa.Column("main_id", sa.Integer),
)
bouts = sa.Table(
    "bouts",
    metadata,
    sa.Column("sweep_id", sa.Integer, sa.ForeignKey("sweeps.id"), primary_key=True),
    sa.Column("round", sa.Integer, primary_key=True),
    sa.Column("instance", sa.Text, primary_key=True),
    sa.Column("problem", sa.Text, primary_key=True),
    sa.Column("budget", sa.Text, primary_key=True),
    sa.Column("solver", sa.Text, primary_key=True),
    sa.Column("solver_params", sa.Text, primary_key=True),
    sa.Column("size", sa.BigInteger, nullable=False),
    sa.Column("hardware", sa.Text, nullable=False),
    sa.Column("log_ratio", sa.Double),
    sa.Column("base_times", sa.Text),
    sa.Column("new_times", sa.Text),
    sa.Column("base_value", sa.Double),
    sa.Column("new_value", sa.Double),
    sa.Column("varied", sa.Boolean, nullable=False),
    sa.Column("solves", sa.Integer),
    sa.Column("base_seconds", sa.Double),
    sa.Column("new_seconds", sa.Double),
    sa.Column("base_memory_mb", sa.Double),
    sa.Column("new_memory_mb", sa.Double),
    sa.Column("base_counts", sa.Text),
    sa.Column("new_counts", sa.Text),
    sa.Column("counts_varied", sa.Boolean),
    sa.Column("first_log_ratio", sa.Double),
)
files = sa.Table(
    "files",
    metadata,
    sa.Column("sweep_id", sa.Integer, sa.ForeignKey("sweeps.id"), primary_key=True),
    sa.Column("path", sa.Text, primary_key=True),
    sa.Column("role", sa.Text, nullable=False),
    sa.Column("digest", sa.Text, nullable=False),
    sa.Column("executable", sa.Boolean, nullable=False),
)
contents = sa.Table(
    "contents",
    metadata,
    sa.Column("digest", sa.Text, primary_key=True),
    sa.Column("compressed", sa.LargeBinary, nullable=False),
)
#: By table. On PostgreSQL a sequence numbers the runs, so their row is not kept up.
last_ids = sa.Table(
    "last_ids",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("id", sa.BigInteger, nullable=False),
)
#: A row of a PostgreSQL index holds only 2.7 KB. So there, the keys above are unique indexes with the md5 of these.
LONG_IN_KEYS = {"instances": ("name",), "runs": ("solver_params",), "bouts": ("instance", "solver_params")}


def view_query(dialect: str) -> sa.Select[Any]:
    """Give the query of the view ``results``. On PostgreSQL it can gain columns only at its end."""
    run = runs.c
    brace = (sa.func.instr if dialect == "sqlite" else sa.func.strpos)(run.problem, "{")
    name = sa.case((brace == 0, run.problem), else_=sa.func.substr(run.problem, 1, brace - 1))
    params = sa.case((brace == 0, sa.literal("{}", sa.Text)), else_=sa.func.substr(run.problem, brace))
    has_answer = sa.func.coalesce(run.distance, run.objective).is_not(None)
    return sa.select(
        instances.c.sweep_id.label("sweep"),
        instances.c.name.label("instance"),
        *instances.c["generator", "generator_params", "weights", "n", "seed", "digest"],
        name.label("problem"),
        sa.cast(sa.func.nullif(run.budget, "own"), sa.Double).label("budget_fraction"),
        *run["solver", "solver_params", "status", "message", "limit_value", "distance_before", "distance", "reduction"],
        *run["cost", "bound", "seconds", "cpu_seconds", "reference_seconds", "wall_times", "cpu_times"],
        *run["peak_memory_mb", "work", "work_counts"],
        *workers.c["host", "hardware"],
        run.id.label("run"),
        run.trial,
        ((run.status == "timeout") & has_answer).label("cut_off"),
        *run["solver_seconds", "overhead_seconds", "objective", "sense", "own_times"],
        workers.c.reused_from,
        params.label("problem_params"),
        *run["answer", "tolerance", "first_seconds", "timing_method", *FLAGS, "passed_limit", "passed_value"],
    ).select_from(instances.join(runs).join(workers))


def create_view(connection: sa.Connection) -> None:
    """Replaced in place, a view on PostgreSQL keeps its grants and the user's own views on it."""
    query = view_query(name := connection.dialect.name).compile(connection, compile_kwargs={"literal_binds": True})
    if name == "sqlite":
        connection.exec_driver_sql("DROP VIEW IF EXISTS results")
    connection.exec_driver_sql(f"CREATE {'' if name == 'sqlite' else 'OR REPLACE '}VIEW results AS {query}")


#: It is kept out of ``metadata`` because it is no table.
results = sa.table("results", *(sa.column(name, c.type) for name, c in view_query("sqlite").selected_columns.items()))
