"""A file's bytes, unpacked if they are compressed, and never more of them than the limit."""

import bz2
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import IO, Any

from sdipt.database_files import is_database_file
from sdipt.errors import InputError

MOST_BYTES = 4 << 30
LIMIT = f"{MOST_BYTES >> 30} GiB"
#: Beyond the allowance, a file may grow only so many times. Counting to the limit itself would take up to a minute.
_ALLOWANCE, _MOST_GROWTH = 256 << 20, 500
#: A file that unpacks to more than this, and grows more than text usually does, is counted before it is kept.
_KEPT_AT_ONCE, _USUAL_GROWTH = 32 << 20, 12
_BLOCK = 1 << 20
_PACKINGS: dict[str, tuple[bytes, Callable[[IO[bytes]], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}


def load(path: Path) -> bytes:
    if is_database_file(path):
        raise InputError(f"{path} is a SQLite database of results, and no instance. 'sdipt export' reads it.")
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > MOST_BYTES:
                raise _too_large(path)
            return file.read(size) if size else drain(file, path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def start_loading(path: Path) -> Callable[[], bytes]:
    """Load a large file in the background. What this gives may be called once, so that it keeps none of the bytes."""
    if not os.path.isfile(path) or path.stat().st_size < _BLOCK:
        return partial(load, path)
    thread = ThreadPoolExecutor(1)
    pending = [thread.submit(load, path)]
    thread.shutdown(wait=False)
    return lambda: pending.pop().result()


def drain(stream: IO[bytes], name: object) -> bytes:
    """Read a stream whose size is not known."""
    kept = io.BytesIO()
    while block := stream.read(_BLOCK):
        if kept.write(block) and kept.tell() > MOST_BYTES:
            raise _too_large(name)
    return kept.getvalue()


def _too_large(name: object) -> InputError:
    return InputError(f"{name}: the file is larger than {LIMIT}, which is the limit")


def packing_of(data: bytes) -> str | None:
    return next((name for name, (mark, _) in _PACKINGS.items() if re.match(mark, data)), None)


def unpack(data: bytes, packing: str) -> bytes:
    kept, size, at_once = io.BytesIO(), 0, max(_KEPT_AT_ONCE, _USUAL_GROWTH * len(data))
    for block in _blocks(data, packing):
        size += len(block)
        if size > MOST_BYTES:
            raise InputError(f"the file unpacks to more than {LIMIT}, which is the limit")
        if size > max(_ALLOWANCE, _MOST_GROWTH * len(data)):
            raise InputError(
                f"the file unpacks to more than {_MOST_GROWTH} times its size, which is the limit. If you trust it, "
                f"unpack it first; it may then have {LIMIT}."
            )
        if size <= at_once:
            kept.write(block)
    if size > at_once:
        kept.seek(0)
        kept.writelines(_blocks(data, packing))
    return kept.getvalue()


def _blocks(data: bytes, packing: str) -> Iterator[bytes]:
    try:
        with _PACKINGS[packing][1](io.BytesIO(data)) as stream:
            while block := stream.read(_BLOCK):
                yield block
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"the {packing} data is damaged or cut short ({error})") from None
