"""Opening a database, migrating it, and transactions that outlast an outage."""

import os
import re
import sqlite3
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Self, TypeVar

import sqlalchemy as sa

from sdipt.errors import InputError, Stopped
from sdipt.storage import sqlite_files
from sdipt.storage.urls import HIDDEN, hide_passwords

T = TypeVar("T")

HEAD = "6"
_LOCK = 0x5D197  # any number; every sdipt process asks PostgreSQL for the same one
# In a database whose encoding is SQL_ASCII, text would otherwise come back as bytes.
_POSTGRESQL = {"connect_timeout": 10, "keepalives_idle": 10, "tcp_user_timeout": 30_000, "client_encoding": "utf8"}
_QUERY = re.compile(r"\?\w+=.*", re.DOTALL)


class Database:
    """A SQLite or PostgreSQL database at the current schema. A bare path means a SQLite file.

    With ``shared``, other machines will open the file. With ``untouched``, it is only read, at the schema that it has.
    """

    def __init__(self, url: str, *, create: bool = False, shared: bool = False, untouched: bool = False) -> None:
        self.shown = hide_passwords(str(url))
        #: How long a transaction waits for an absent database, and who is told of the wait.
        self.patience = 0.0
        self.notify: Callable[[str], None] = lambda _: None
        parsed = _parse(str(url), self.shown)
        self._passwords = [word for word in (parsed.password, *parsed.normalized_query.get("password", ())) if word]
        self._read_only = untouched
        file = sqlite_files.locate(parsed, create) if parsed.get_backend_name() == "sqlite" else None
        if file is None:
            self._engine = _postgresql(parsed, self.shown)
        else:
            # A write-ahead log lets readers and the writer work at once, but needs memory that they all share.
            journal = None if not create else "DELETE" if shared or sqlite_files.is_shared(file) else "WAL"
            self._engine = sqlite_files.open_file(file, journal, read_only=untouched)
        try:
            if file and not create and not all(os.access(path, os.W_OK) for path in (file, file.parent)):
                self._open_read_only(file)
            elif self._schema(create) != HEAD and not untouched:
                self.write(_upgrade, alone=True)
        except BaseException as error:
            self._engine.dispose()
            if isinstance(error, Stopped):
                raise InputError(str(error)) from None
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: type | None, __: BaseException | None, ___: TracebackType | None) -> None:
        self._engine.dispose()

    def read(self, work: Callable[[sa.Connection], T]) -> T:
        return self._transact(work, writing=False, alone=False)

    def write(self, work: Callable[[sa.Connection], T], *, alone: bool = False) -> T:
        """Run ``work`` in a transaction, again after a lost connection, so it must be safe to repeat.

        With ``alone``, no other such transaction runs at the same time.
        """
        if self._read_only:
            raise Stopped(f"cannot use the database {self.shown}: it is read-only")
        return self._transact(work, writing=True, alone=alone)

    def _transact(self, work: Callable[[sa.Connection], T], writing: bool, alone: bool) -> T:
        since = None
        while True:
            try:
                with self._engine.begin() as connection:
                    if connection.dialect.name == "sqlite":
                        # Taking the write lock first makes a second writer wait. Taken midway, it would fail.
                        connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
                    elif self._read_only:
                        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                    elif alone:
                        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_LOCK)))
                    return work(connection)
            except sa.exc.DBAPIError as error:
                cause = self._cause(error)
                passing = _may_pass(error)
                if since is None and passing and self.patience:
                    self.notify(f"{self.shown} is unavailable; waiting up to {self.patience:g} s. ({cause})")
                since = since or time.monotonic()
                if not passing or time.monotonic() - since >= self.patience:
                    raise Stopped(f"cannot use the database {self.shown}: {cause}") from None
                time.sleep(0.5)

    def _cause(self, error: sa.exc.DBAPIError) -> str:
        cause = str(error.orig).strip().partition("\n")[0]
        for password in self._passwords:  # by value, since a driver may quote one in any form
            cause = cause.replace(password, HIDDEN)
        if "LOCK" in getattr(error.orig, "sqlite_errorname", "").partition("IOERR")[2]:
            cause += ". Its file system has no working locks: use PostgreSQL, or a file on another disk"
        return hide_passwords(cause)

    def _schema(self, create: bool) -> str | None:
        revision = self.read(_revision)
        if revision is None and not create:
            raise InputError(f"{self.shown} holds no sdipt results. Run a sweep first, or pass --db.")
        if revision is not None and not (revision.isdigit() and int(revision) <= int(HEAD)):
            raise InputError(f"{self.shown} has schema {revision}: it belongs to a later sdipt or another program")
        return revision

    def _open_read_only(self, file: Path) -> None:
        """A file that cannot be read as it is, nor migrated or recovered where it lies, is read through a copy."""
        self._engine = sqlite_files.open_file(file, read_only=True)
        with suppress(Stopped):
            if self._schema(create=False) == HEAD:
                self._read_only = True
                return
        self._engine.dispose()
        self._copy = tempfile.TemporaryDirectory(prefix="sdipt-")
        try:
            sqlite_files.copy_file(file, copy := Path(self._copy.name, file.name))
        except (OSError, sqlite3.Error, sa.exc.DBAPIError) as error:
            raise InputError(f"cannot read {self.shown}: {getattr(error, 'orig', error)}") from None
        self._engine, self._read_only = sqlite_files.open_file(copy), False
        self._schema(create=False)
        self.write(_upgrade)
        self._read_only = True


def _may_pass(error: sa.exc.DBAPIError) -> bool:
    """Tell an outage from an error that would come again however long one waited."""
    if isinstance(error.orig, sqlite3.Error):
        code = getattr(error.orig, "sqlite_errorcode", 0) & 0xFF
        return code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_PROTOCOL, sqlite3.SQLITE_CANTOPEN)
    if state := getattr(error.orig, "sqlstate", None):
        # A lost connection, a rolled-back transaction, a server that is stopping, too many clients, a held lock.
        return str(state).startswith(("08", "40", "57", "53300", "55P03"))
    return isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError)


def _revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def _upgrade(connection: sa.Connection) -> None:
    from alembic import command
    from alembic.config import Config

    if connection.dialect.name == "sqlite":  # an old SQLite would not notice that another process has just migrated
        connection.exec_driver_sql("SELECT count(*) FROM sqlite_master").all()
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    command.upgrade(config, "head")


def _parse(text: str, shown: str) -> sa.URL:
    """SQLAlchemy takes any "@" for the end of a password, so those in the query are escaped first."""
    if query := _QUERY.search(text):
        with suppress(sa.exc.ArgumentError, ValueError):  # else the "?" is a part of a password
            sa.make_url(text[: query.start()])
            text = text[: query.start()] + query[0].replace("@", "%40")
    try:
        url = sa.make_url(text if "://" in text else f"sqlite:///{text}")
    except (sa.exc.ArgumentError, ValueError):
        raise InputError(f"{shown} is not a database URL, such as sqlite:///results.db") from None
    if "@" in (url.host or "") or (url.password and "@" in (url.database or "")):
        raise InputError(f"{shown}: write an @ in the password as %40")
    return url


def _postgresql(url: sa.URL, shown: str) -> sa.Engine:
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise InputError(f"{shown}: the database must be SQLite or PostgreSQL")
    try:
        settings = {key: value for key, value in _POSTGRESQL.items() if key not in url.query}
        return sa.create_engine(url.set(drivername="postgresql+psycopg"), connect_args=settings)
    except ImportError:
        raise InputError(
            "PostgreSQL needs the postgres extra: pip install '.[postgres]' in the sdipt folder."
        ) from None
