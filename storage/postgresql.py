"""Connections to PostgreSQL that suit a pooler and any encoding, and that can be cut when the server freezes."""

import codecs
import json
import os
import re
import socket
import threading
import weakref
from contextlib import suppress
from typing import Any

import sqlalchemy as sa

from sdipt.errors import InputError

# In a database whose encoding is SQL_ASCII, text would otherwise come back as bytes.
_SETTINGS = {"connect_timeout": 10, "keepalives_idle": 10, "tcp_user_timeout": 30_000, "client_encoding": "utf8"}
_ESCAPE = re.compile(r"\\u\{([0-9a-f]{1,6})\}")
_STRING_OR_NOT_FINITE = re.compile(r'"(?:[^"\\]|\\.)*"|Infinity|NaN')


class Server:
    def __init__(self, url: sa.URL, shown: str) -> None:
        if url.get_backend_name() not in ("postgresql", "postgres"):
            raise InputError(f"{shown}: the database must be SQLite or PostgreSQL")
        self._connections: weakref.WeakSet[Any] = weakref.WeakSet()
        self._lock = threading.Lock()
        self._url = url.set(drivername="postgresql+psycopg")
        self.engine, self._for_probes = self._engine(), self._engine(poolclass=sa.NullPool)

    def _engine(self, **options: Any) -> sa.Engine:
        settings: dict[str, Any] = {key: value for key, value in _SETTINGS.items() if key not in self._url.query}
        # Behind PgBouncer each transaction may get another session, which lacks the statements prepared so far.
        settings["prepare_threshold"] = None
        try:
            engine = sa.create_engine(self._url, connect_args=settings, json_serializer=_strict_json, **options)
        except ImportError:
            raise InputError(
                "PostgreSQL needs the postgres extra: pip install '.[postgres]' in the sdipt folder."
            ) from None
        sa.event.listen(engine, "do_connect", self._connect)
        return engine

    def _connect(self, dialect: Any, _: object, arguments: Any, keywords: Any) -> Any:
        connection = dialect.connect(*arguments, **keywords)
        with self._lock:
            self._connections.add(connection)
        if (encoding := connection.info.parameter_status("server_encoding")) not in ("UTF8", "SQL_ASCII"):
            _escape_text(connection, encoding)
        return connection

    def answers(self) -> bool:
        """Try a new connection. A refusal in the server's own words is an answer too. This may block until ``cut``."""
        try:
            with self._for_probes.connect() as connection:
                connection.exec_driver_sql("SELECT 1")
        except sa.exc.DBAPIError as error:
            return "FATAL" in str(error.orig)
        return True

    def cut(self) -> None:
        """Make every thread that waits for the server fail at once.

        No timeout of TCP or of the server would, since a frozen server's kernel still acknowledges all that it is sent.
        """
        with self._lock:
            connections = list(self._connections)
        for connection in connections:
            with suppress(Exception), socket.socket(fileno=os.dup(connection.fileno())) as same:  # it may have closed
                same.shutdown(socket.SHUT_RDWR)


def _strict_json(value: Any) -> str:
    """JSON has no infinity, but a number too large for a float is read back as one. NaN is stored as text."""
    spelled = {"Infinity": "1e999", "NaN": '"nan"'}
    return _STRING_OR_NOT_FINITE.sub(lambda found: spelled.get(found[0], found[0]), json.dumps(value))


def _escape_text(connection: Any, encoding: str) -> None:
    """Store a character that the database's encoding lacks as ``\\u{2192}``, and read it back as it was."""
    from psycopg.adapt import Dumper, Loader

    codec = "ascii"
    if encoding.startswith(("LATIN", "WIN", "ISO_8859")):  # of which Python has the same tables
        with suppress(LookupError):
            codec = codecs.lookup(encoding.replace("WIN", "cp")).name
    known = re.escape(bytes(range(1, 256)).decode(codec, "ignore"))
    to_escape = re.compile(rf"[^{known}]|\\(?=u\{{)")

    class Escaping(Dumper):
        def dump(self, text: str) -> bytes:
            return to_escape.sub(lambda found: f"\\u{{{ord(found[0]):x}}}", text).encode()

    class Unescaping(Loader):
        def load(self, data: Any) -> str:
            return _ESCAPE.sub(lambda found: chr(min(int(found[1], 16), 0x10FFFF)), bytes(data).decode())

    connection.adapters.register_dumper(str, Escaping)
    connection.adapters.register_loader("text", Unescaping)
