"""A file's content as a reader gets it: unpacked, and if it is text, decoded. Nothing else decodes a file."""

import codecs
import re
import unicodedata
from functools import cached_property
from pathlib import Path

from sdipt.errors import InputError
from sdipt.formats.files.unpacking import packing_of, unpack
from sdipt.formats.files.unsupported import not_read, refuse_binary
from sdipt.formats.parallel import least_byte

_HEAD_BYTES = 1_000_000

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding=["']((?i:iso|windows|cp|latin|euc|shift|gb|big5|koi)[\w-]*)""")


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


def as_utf8(data: bytes, is_ascii: bool, encoding: str | None, notices: list[str]) -> bytes:
    """Give UTF-8 with plain line ends. ASCII, which most large files are, is not decoded."""
    if is_ascii:
        data = data.rstrip(b"\x1a")
    else:
        try:
            data = _decode(data, encoding, notices).encode()
        except UnicodeError as error:
            raise InputError(f"the text is not valid Unicode: {error}") from None
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _decode(data: bytes, encoding: str | None, notices: list[str]) -> str:
    declared = encoding or _marked_encoding(data)
    try:
        text = data.decode(declared or "utf-8")
    except (UnicodeError, LookupError) as error:
        if declared:
            raise InputError(f"the file is not valid {declared}: {error}. Pass another --encoding.") from None
        text = data.decode("cp1252", errors="backslashreplace")
        notices.append("the file is not UTF-8 and was read as Windows-1252. If names look wrong, pass --encoding.")
    if "\0" in text:
        raise InputError("the file holds NUL bytes, so it is binary or damaged")
    return text.lstrip("\ufeff").rstrip("\x1a")


def normalise_text(text: str) -> str:
    """Make names that look the same be the same: one Unicode form, and no invisible characters."""
    if text.isascii():
        return text
    for invisible in "\ufeff\u200b\u200e\u200f":
        text = text.replace(invisible, "")
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def _marked_encoding(data: bytes) -> str | None:
    """Give the encoding that a byte-order mark, an XML declaration or a pattern of NUL bytes shows, if any."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if declared := _DECLARATION.match(head := data[:400]):
        return declared[1].decode()
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
