"""Telling the files of a results database from a user's other files, without opening them.

A process that closes any descriptor of a file loses all its POSIX locks on that file. Another process then takes itself
for the last user of the database, and deletes the write-ahead log (sqlite.org/howtocorrupt.html, 2.2). SQLite avoids
this for its own descriptors, so only SQLite may open these files.
"""

import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path

_SIDE_FILE = re.compile(r"-(wal|shm|journal)\Z")
_OUR_TABLES = "SELECT count(*) = 2 FROM sqlite_master WHERE name IN ('alembic_version', 'sweeps')"


def is_database_file(path: str | os.PathLike[str]) -> bool:
    """Tell whether it is a SQLite database of results, whatever its name, or the log or journal of one."""
    file = Path(_SIDE_FILE.sub("", os.path.realpath(path)))
    if not os.path.isfile(file):
        return False
    try:
        with closing(sqlite3.connect(f"{file.as_uri()}?immutable=1", uri=True)) as connection:
            # The tables of a new database may as yet be only in its log.
            return bool(connection.execute(_OUR_TABLES).fetchone()[0]) or os.path.exists(f"{file}-wal")
    except sqlite3.Error as error:
        # Without its locks, a database that is being written may look damaged.
        return error.sqlite_errorname == "SQLITE_CORRUPT"


def is_plain_file(path: str | os.PathLike[str]) -> bool:
    """Tell whether it is a file that may be read as a user's code or data."""
    return os.path.isfile(path) and not is_database_file(path)
