"""The schema, its migrations and exact numbers, on SQLite and on PostgreSQL."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from samples import launch, measured, record, store, write

import sdipt
from sdipt.errors import Stopped
from sdipt.logs import written_by
from sdipt.storage import load, schema
from sdipt.storage.database import HEAD, Database
from sdipt.storage.runs import Stored, flag_disagreements, last_worker
from sdipt.storage.sweeps import find_sweep, start_sweep
from sdipt.storage.urls import hide_passwords

PROMISED = "sweep instance generator n seed problem budget_fraction solver solver_params status distance reduction cost"


@pytest.fixture
def database(url):
    with Database(url, create=True) as database:
        start_sweep(database, launch(), None)
        yield database


def is_long_key(item):
    return isinstance(item, sa.Index | sa.UniqueConstraint) and item.name.removeprefix("uq_") in schema.LONG_IN_KEYS


def test_the_migrations_give_the_declared_schema(database):
    def inspect(connection):
        context = MigrationContext.configure(connection, opts={"compare_type": False})
        view = [column["name"] for column in sa.inspect(connection).get_columns("results")]
        return compare_metadata(context, schema.metadata), context.get_current_revision(), view

    differences, revision, view = database.read(inspect)
    # Alembic cannot compare the keys that PostgreSQL has as indexes of digests. Every upsert needs them as they are.
    differences = [found for found in differences if "postgresql" not in database.shown or not is_long_key(found[1])]
    assert (differences, revision, view) == ([], HEAD, list(schema.results.c.keys()))
    assert {*PROMISED.split(), "seconds"} <= set(view)


def test_large_integers_stay_whole_beside_nulls_and_decimals(database, url):
    big = 2**63 - 1
    runs = [record("a", distance=big, cost=big, reduction=0.1 + 0.2), record("b", status="timeout")]
    write(database, 1, [measured("i", [*runs, record("c", distance=2**53 + 1, cost=0.5, reduction=2)])])
    rows = load(url).set_index("solver")
    assert (str(rows.distance.dtype), rows.distance["a"], rows.distance["c"]) == ("Int64", big, 2**53 + 1)
    assert (rows.cost["a"], rows.cost["c"], rows.reduction["a"]) == (big, 0.5, 0.1 + 0.2)
    assert rows.distance.isna()["b"]
    assert rows.budget_fraction["a"] == 0.5


def test_a_batch_written_twice_leaves_one_row_each(database, url):
    batch = [measured("i", [record("a"), record("b", status="crashed")])]
    write(database, 1, batch)
    write(database, 1, batch)
    assert len(load(url)) == 2
    assert [key.solver for key in Stored(database, 1, last_worker(database)).of(["i", "j"])["i"]] == ["a"]


def test_the_exact_solver_with_the_worse_answer_is_flagged(database, url):
    big = 2**60  # a float could not tell these apart
    packing = [record("good", distance=big), record("bad", distance=big + 1)]
    packing.append(record("rough", status="feasible", distance=big + 5, bound=big))
    covering = [record("good", "mcsdipt-un", cost=3, distance=9), record("tie", "mcsdipt-un", cost=3, distance=7)]
    covering.append(record("boast", "mcsdipt-un", status="feasible", cost=5, bound=4))
    write(database, 1, [measured("i", packing + covering), measured("j", [record("bad", distance=1)])])
    flag_disagreements(database, 1)
    wrong = load(url).query("status == 'wrong'").sort_values("solver")
    assert wrong[["instance", "solver"]].values.tolist() == [["i", "bad"], ["i", "boast"]]
    assert f"good reached {big}" in wrong.message.iloc[0]


def test_sweeps_that_start_together_on_an_empty_database_count_from_one(url):
    def start(_):
        with Database(url, create=True) as database:
            number = start_sweep(database, launch(), None)
            for batch in range(10):
                write(database, number, [measured(f"i{batch}", [record("a")])])
            return number

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(start, range(4))) == [1, 2, 3, 4]
    assert len(load(url)) == 40


def test_only_one_of_two_drivers_takes_a_sweep_over(database):
    seen = find_sweep(database, 1)
    assert [start_sweep(database, launch(), seen) for _ in range(2)] == [1, None]


def test_a_database_from_a_later_version_is_refused(database, url):
    database.write(lambda c: c.exec_driver_sql("UPDATE alembic_version SET version_num = '999'"))
    with pytest.raises(sdipt.InputError, match="later sdipt"):
        load(url)


def test_reading_neither_makes_nor_changes_a_file(tmp_path):
    with pytest.raises(sdipt.InputError, match="no database at"):
        load(f"sqlite:///{tmp_path}/none.db")
    sqlite3.connect(tmp_path / "other.db").execute("CREATE TABLE t (x)").connection.close()
    (tmp_path / "text.db").write_text("not a database " * 100)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    for name, message in (("other.db", "holds no sdipt results"), ("text.db", "not a database")):
        with pytest.raises(sdipt.InputError, match=message):
            load(str(tmp_path / name))
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("postgresql://me:pw@host/db", "postgresql://me:***@host/db"),
        ("postgresql://me:p@s/s w@host:5/db", "postgresql://me:***@host:5/db"),
        ("postgresql://me@host/db?password=pw&x=1", "postgresql://me@host/db?password=***&x=1"),
        ("postgresql://me@lab:pw@host/db", "postgresql://me@lab:***@host/db"),
        ("postgresql://host:5432/db?password=p@w", "postgresql://host:5432/db?password=***"),
        ("postgresql://me@host:5432/db", "postgresql://me@host:5432/db"),
        ("postgresql://host:5432/db", "postgresql://host:5432/db"),
        ("sqlite:///a@b.db", "sqlite:///a@b.db"),
    ],
)
def test_passwords_are_hidden(given, shown):
    assert hide_passwords(given) == shown


@pytest.mark.parametrize("form", ["me@lab:p%40w-1@{place}", "{place}?user=me@lab&password=p@w-1"])
def test_a_name_or_a_password_with_an_at_sign_logs_in_and_is_never_shown(form, postgres, cli):
    import psycopg

    url = postgres.new_url()
    with psycopg.connect(url, autocommit=True) as connection, suppress(psycopg.errors.DuplicateObject):
        connection.execute("""CREATE ROLE "me@lab" SUPERUSER LOGIN PASSWORD 'p@w-1'""")
    url = "postgresql://" + form.format(place=url.rpartition("@")[2])
    store(url, [measured("i", [record("a")])])
    assert len(load(url)) == 1
    for said in (cli("status", 9, "--db", url, expect=2).err, cli("sweeps", "--db", url + "x", expect=2).err):
        assert "***" in said
        assert "w-1" not in said


def test_an_error_that_cannot_pass_is_not_waited_for(database):
    database.patience = 600
    with written_by(lambda record: pytest.fail(record.getMessage())), pytest.raises(Stopped, match="syntax error"):
        database.write(lambda c: c.exec_driver_sql("INSERT INTO sweeps RETURN"))


def test_runs_are_stored_within_what_an_old_sqlite_allows(tmp_path):
    with Database(str(tmp_path / "results.db"), create=True) as database:
        statements = []
        database.read(lambda c: c.connection.driver_connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999))
        database.read(lambda c: c.connection.driver_connection.set_trace_callback(statements.append))
        write(database, start_sweep(database, launch(), None), [measured(str(i), [record("a")]) for i in range(2000)])
    assert len(load(str(tmp_path / "results.db"))) == 2000
    assert statements
    assert not any("RETURNING" in statement for statement in statements)
