"""The files that a sweep keeps. Equal contents are stored once, however many sweeps have them."""

import glob
import os
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any
from urllib.parse import quote, unquote

import sqlalchemy as sa

from sdipt.formats.saving import check_not_an_input
from sdipt.storage.database import Database
from sdipt.storage.provenance import SweepFile
from sdipt.storage.schema import contents, files, sweeps


def insert_files(connection: sa.Connection, sweep: int, given: Sequence[SweepFile]) -> None:
    """A sweep that goes on keeps each file as it first was."""
    there = set(connection.execute(sa.select(files.c.path).where(files.c.sweep_id == sweep)).scalars())
    new = [file for file in given if _as_text(file.path) not in there]
    rows = [(sweep, _as_text(file.path), file.role, file.digest, file.executable) for file in new]
    if rows:
        connection.execute(files.insert(), [dict(zip(files.c.keys(), row, strict=True)) for row in rows])
    for file in new:
        if file.content is not None:
            insert_content(connection, file.digest, zlib.compress(file.content))


def insert_content(connection: sa.Connection, digest: str, compressed: bytes) -> bool:
    """Tell whether it was new."""
    if is_new := not connection.execute(sa.select(contents.c.digest).where(contents.c.digest == digest)).first():
        connection.execute(contents.insert().values(digest=digest, compressed=compressed))
    return is_new


def delete_unused_contents(connection: sa.Connection) -> None:
    connection.execute(contents.delete().where(contents.c.digest.not_in(sa.select(files.c.digest))))


def sweep_files(database: Database, sweep: int) -> list[SweepFile]:
    query = sa.select(files.c.path, files.c.role, files.c.digest, files.c.executable, contents.c.compressed)
    query = query.outerjoin(contents, files.c.digest == contents.c.digest).where(files.c.sweep_id == sweep)
    return [
        SweepFile(unquote(path, errors="surrogateescape"), role, digest, executable, kept and zlib.decompress(kept))
        for path, role, digest, executable, kept in database.read(lambda c: sorted(map(tuple, c.execute(query))))
    ]


def kept_source(database: Database, sweep: int) -> list[SweepFile]:
    return [file for file in sweep_files(database, sweep) if file.role == "source" and file.content is not None]


def _as_text(path: str) -> str:
    """No database takes bytes that are not UTF-8 as text, so they are written as in a URL."""
    return re.sub("[%\udc80-\udcff]", lambda odd: quote(odd[0], errors="surrogateescape"), path)


def check_outputs(database: Database, outputs: Iterable[str | os.PathLike[str]]) -> None:
    """Refuse an output that would replace an instance or a source file of any sweep in the database."""
    if present := [out for out in outputs if os.path.exists(out)]:
        inputs = set(_input_paths(database))
        for out in present:
            check_not_an_input(out, inputs)


def _input_paths(database: Database) -> Iterator[str]:
    """Give each where it lay, and where it would lie from this folder, in case the study has moved."""
    query = sa.select(files.c.path, sweeps.c.id).join(sweeps)
    described = sa.select(sweeps.c.id, sweeps.c.provenance, sweeps.c.config)
    recorded, folders = database.read(lambda c: c.execute(query).all()), {}
    for sweep, provenance, config in database.read(lambda c: c.execute(described).all()):
        if provenance:
            folders[sweep] = provenance["folder"]
        else:  # a paired comparison, or a sweep of an early version, has only its config
            yield from _named_in(config)
    for text, sweep in recorded:
        yield (path := unquote(text, errors="surrogateescape"))
        yield os.path.relpath(path, folders.get(sweep))


def _named_in(config: Mapping[str, Any]) -> Iterator[str]:
    entries = [entry for group in ("generator", "solver") for entry in config.get(group, {}).values() if entry]
    for named in filter(None, (entry.get(key) for entry in entries for key in ("path", "files"))):
        for pattern in map(os.path.expanduser, map(str, named if isinstance(named, list) else [named])):
            yield pattern
            yield from glob.glob(os.path.join(pattern, "*") if os.path.isdir(pattern) else pattern, recursive=True)
