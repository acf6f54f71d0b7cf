"""Opening a database, migrating it, and transactions that outlast an outage."""

import math
import os
import re
import sqlite3
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Self, TypeVar

import sqlalchemy as sa

from sdipt.errors import InputError, Stopped
from sdipt.logs import log
from sdipt.storage import sqlite_files
from sdipt.storage.postgresql import Server
from sdipt.storage.schema import create_view
from sdipt.storage.urls import HIDDEN, default_url, hide_passwords
from sdipt.storage.watchdog import Watchdog
from sdipt.timeouts import scaled

T = TypeVar("T")

HEAD = "11"
_LOCK = 0x5D197  # any number; every sdipt process asks PostgreSQL for the same one
# How long a silent server is waited for: at the least, and by a command that has set no patience.
_LEAST_SILENCE, _USUAL_SILENCE = scaled(8.0), scaled(60.0)
# A brief transaction is begun again after so long. By then the server has ended the old one, and freed its locks.
_BRIEF_SECONDS = scaled(30.0)
_ABANDONED = "SET LOCAL idle_in_transaction_session_timeout = '20s'"
_QUERY = re.compile(r"\?\w+=.*", re.DOTALL)


class Unusable(Stopped):
    """The database is away, or has refused a transaction."""


class Unprepared(InputError):
    """The database cannot be read until a sweep, or an upgrade, has given it today's tables."""


class Database:
    """A SQLite or PostgreSQL database. A bare path means a SQLite file, and no URL means the default one.

    Reading never changes its schema. The first write upgrades it. With ``create``, it is made if it is not there, and a
    server that is too old to read is upgraded at once. With ``shared``, other machines will open the file. With
    ``untouched``, it is only read, at the schema that it has.
    """

    def __init__(self, url: str | None, *, create: bool = False, shared: bool = False, untouched: bool = False) -> None:
        url = str(url or default_url())
        self.shown = hide_passwords(url)
        #: How long a transaction waits for an absent database.
        self.patience: float | None = None
        parsed = _parse(url, self.shown)
        self._passwords = [word for word in (parsed.password, *parsed.normalized_query.get("password", ())) if word]
        self._read_only = untouched
        self._file = file_of(url)
        self._server: Server | None = None
        self._copy: tempfile.TemporaryDirectory[str] | None = None
        if self._file is None:
            self._server = Server(parsed, self.shown)
            self._engine = self._server.engine
        else:
            self._engine = self._open_file(self._file, create, shared)
        try:
            self._prepare(create, untouched)
        except BaseException as error:
            self._release()
            if isinstance(error, Stopped):
                raise InputError(str(error)) from None
            raise

    def _open_file(self, file: Path, create: bool, shared: bool) -> sa.Engine:
        if create:
            sqlite_files.check_can_create(file)
            file.parent.mkdir(parents=True, exist_ok=True)
            # A write-ahead log lets readers and the writer work at once, but needs memory that they all share.
            return sqlite_files.open_file(file, "DELETE" if shared or sqlite_files.is_shared(file) else "WAL")
        if not os.path.exists(file):
            raise Unprepared(f"there is no database at {self.shown}. Run a sweep first, or pass --db.")
        self._read_only |= not (os.access(file, os.W_OK) and os.access(file.parent, os.W_OK))
        return sqlite_files.open_file(file, read_only=self._read_only)

    def _prepare(self, create: bool, untouched: bool) -> None:
        try:
            self._revision = self._schema(create)
        except Unusable:
            if not (self._file and self._read_only):
                raise
            self._read_through_copy(self._file)  # in which SQLite can recover what a dead writer has left
            return
        if self._revision == HEAD or untouched:
            return
        if self._file and self._revision:
            self._read_through_copy(self._file)
        elif create:
            self.upgrade()
        else:
            raise Unprepared(
                f"{self.shown} has the older schema {self._revision}. Back it up, and then upgrade it with "
                "'sdipt upgrade --db URL'. To leave it as it is, read a copy: 'sdipt merge URL --db copy.db'."
            )

    def _release(self) -> None:
        self._engine.dispose()
        if self._copy:
            self._copy.cleanup()
            self._copy = None

    def check_writable(self) -> None:
        if self._read_only:
            raise Unusable(f"cannot use the database {self.shown}: it is read-only")

    def upgrade(self) -> None:
        """Bring the database itself to today's schema."""
        self.check_writable()
        if self._revision == HEAD:
            return
        if self._copy and self._file:
            self._release()
            self._engine = sqlite_files.open_file(self._file)

        def back_up_and_migrate(connection: sa.Connection) -> tuple[str | None, Path | None]:
            revision = _revision(connection)  # now under the lock, since another process may have come first
            if revision == HEAD:
                return None, None
            backup = sqlite_files.back_up(self._file, revision) if self._file and revision else None
            _migrate(connection)
            return revision, backup

        older, backup = self._transact(back_up_and_migrate, writing=True, alone=True, brief=False)
        self._revision = HEAD
        if older:
            kept = f" A backup of it as it was is {backup}" if backup else ""
            log.warning(f"{self.shown} is upgraded from schema {older} to {HEAD}, which an older sdipt refuses.{kept}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: type | None, __: BaseException | None, ___: TracebackType | None) -> None:
        self._release()

    def read(self, work: Callable[[sa.Connection], T], *, brief: bool = False) -> T:
        return self._transact(work, writing=False, alone=False, brief=brief)

    def write(self, work: Callable[[sa.Connection], T], *, alone: bool = False, brief: bool = False) -> T:
        """Run ``work`` in a transaction, again after a lost connection, so it must be safe to repeat.

        With ``alone``, no other such transaction runs at the same time. A ``brief`` one is never slow by itself, so
        it is begun again if it stalls, even while the server answers others.
        """
        self.upgrade()
        return self._transact(work, writing=True, alone=alone, brief=brief)

    def _transact(self, work: Callable[[sa.Connection], T], writing: bool, alone: bool, brief: bool) -> T:
        since: float | None = None
        most_seconds, told = _BRIEF_SECONDS if brief else math.inf, False

        def most_silence() -> float:
            waited = 0.0 if since is None else watchdog.began - since
            return _USUAL_SILENCE if self.patience is None else max(_LEAST_SILENCE, self.patience - waited)

        def stalled(cause: str) -> None:
            nonlocal told
            if self.patience and not told:
                told = True
                log.warning(f"{self.shown} is unavailable or busy; waiting up to {self.patience:g} s. ({cause})")

        while True:
            try:
                watchdog = Watchdog(self._server, most_silence, most_seconds, stalled)
                with watchdog, self._engine.begin() as connection:
                    self._begin(connection, writing, alone, brief)
                    result = work(connection)
            except sa.exc.DBAPIError as error:
                cause = watchdog.cause or self._cause(error)
                if passing := bool(watchdog.cause) or _may_pass(error):
                    stalled(cause)
                if since is None:
                    since = watchdog.began if watchdog.cause else time.monotonic()
                if not passing or time.monotonic() - since >= (self.patience or 0):
                    raise Unusable(f"cannot use the database {self.shown}: {cause}") from None
                most_seconds *= 2 if watchdog.cause else 1
                time.sleep(0.5)
                continue
            if told:
                log.warning(f"{self.shown} answers again.")
            return result

    def _begin(self, connection: sa.Connection, writing: bool, alone: bool, brief: bool) -> None:
        if self._server is None:
            # Taking the write lock first makes a second writer wait. Taken midway, it would fail.
            connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
        elif self._read_only:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        elif brief and writing:
            connection.exec_driver_sql(_ABANDONED)
        if self._server and alone:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_LOCK)))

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
            raise Unprepared(f"{self.shown} holds no sdipt results. Run a sweep first, or pass --db.")
        if revision is not None and not (revision.isdigit() and int(revision) <= int(HEAD)):
            raise InputError(f"{self.shown} has schema {revision}: it belongs to a later sdipt or another program")
        return revision

    def _read_through_copy(self, file: Path) -> None:
        """Read a private copy of the file, which has today's schema."""
        self._engine.dispose()
        self._copy = tempfile.TemporaryDirectory(prefix="sdipt-")
        try:
            sqlite_files.copy_file(file, copy := Path(self._copy.name, file.name))
        except (OSError, subprocess.SubprocessError, sqlite3.Error, sa.exc.DBAPIError) as error:
            raise InputError(f"cannot read {self.shown}: {getattr(error, 'orig', error)}") from None
        self._engine = sqlite_files.open_file(copy)
        self._revision = self._schema(create=False)
        self._transact(_migrate, writing=True, alone=True, brief=False)


def file_of(url: str) -> Path | None:
    """Give the file of a SQLite database, and ``None`` for a server."""
    parsed = _parse(url, hide_passwords(url))
    return sqlite_files.locate(parsed) if parsed.get_backend_name() == "sqlite" else None


def _may_pass(error: sa.exc.DBAPIError) -> bool:
    """Tell an outage from an error that would come again however long one waited."""
    if isinstance(error.orig, sqlite3.Error):
        code = getattr(error.orig, "sqlite_errorcode", 0) & 0xFF
        return code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_PROTOCOL, sqlite3.SQLITE_CANTOPEN)
    if state := getattr(error.orig, "sqlstate", None):
        # A lost connection, a rolled-back or idle transaction, a stopping server, too many clients, a held lock.
        return str(state).startswith(("08", "40", "25P03", "57", "53300", "55P03"))
    return isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError)


def _revision(connection: sa.Connection) -> str | None:
    if connection.dialect.name == "sqlite":  # an old SQLite would not notice that another process has just migrated
        connection.exec_driver_sql("SELECT count(*) FROM sqlite_master").all()
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def _migrate(connection: sa.Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    command.upgrade(config, "head")
    create_view(connection)


def _parse(text: str, shown: str) -> sa.URL:
    """SQLAlchemy takes any "@" for the end of a password, so those in the query are escaped first."""
    if "://" not in text:  # in a path, no character has a meaning
        return sa.URL.create("sqlite", database=text)
    if query := _QUERY.search(text):
        with suppress(sa.exc.ArgumentError, ValueError):  # else the "?" is a part of a password
            sa.make_url(text[: query.start()])
            text = text[: query.start()] + query[0].replace("@", "%40")
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise InputError(f"{shown} is not a database URL, such as sqlite:///results.db") from None
    if "@" in (url.host or "") or (url.password and "@" in (url.database or "")):
        raise InputError(f"{shown}: write an @ in the password as %40")
    return url
