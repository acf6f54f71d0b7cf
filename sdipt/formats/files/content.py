"""What a reader is given."""

from functools import cached_property
from pathlib import Path

from sdipt.errors import InputError
from sdipt.formats.files.foreign import not_read, refuse_binary
from sdipt.formats.files.text import as_utf8
from sdipt.formats.files.unpacking import packing_of, unpack
from sdipt.formats.sharing import least_byte

_HEAD_BYTES = 1_000_000


class Content:
    """A file's unpacked bytes, which are UTF-8 unless it is ``binary``.

    Only this object holds them, so that a reader can let them go once it has parsed them.
    """

    def __init__(self, data: bytes, name: str, encoding: str | None) -> None:
        #: What holds for every tree in the file.
        self.notices: list[str] = []
        self.packing, path = packing_of(data), Path(name.lower())
        if self.packing:
            data = unpack(data, self.packing)
            if packing_of(data):
                raise not_read("compressed twice", "Unpack it once first.")
        self.suffix = Path(path.stem).suffix if path.suffix in (".gz", ".bz2", ".xz") else path.suffix
        refuse_binary(data)
        is_parquet = data.startswith(b"PAR1") and not data[4:5].isalnum() and b"\0" in data[:1000]
        self.binary = "xlsx" if data.startswith(b"PK\x03\x04") else "parquet" if is_parquet else None
        self.is_ascii = encoding is None and least_byte(data) > 0  # and has no NUL
        self.data = data if self.binary else as_utf8(data, self.is_ascii, encoding, self.notices)
        if not self.data or self.data.isspace():
            raise InputError("the file is empty")

    @cached_property
    def head(self) -> str:
        return self.data[:_HEAD_BYTES].decode(errors="ignore")

    def text(self) -> str:
        return self.data.decode()

    def release(self) -> None:
        self.data = b""
