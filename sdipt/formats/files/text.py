"""From bytes to text, in the one place where that is done."""

import codecs
import re
import unicodedata

from sdipt.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding=["']((?i:iso|windows|cp|latin|euc|shift|gb|big5|koi)[\w-]*)""")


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


def tidy(text: str) -> str:
    """Make names that look the same be the same: one Unicode form, and no invisible characters."""
    if text.isascii():
        return text
    for invisible in "\ufeff\u200b\u200e\u200f":
        text = text.replace(invisible, "")
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if declared := _DECLARATION.match(head := data[:400]):
        return declared[1].decode()
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
