"""XML as a stream of events, by Expat. No tree of elements is built, so depth has no limit."""

from collections.abc import Callable
from xml.parsers import expat

from sdipt.errors import InputError

_REFERENCES = ("include", "locator")  # XInclude's, and GraphML's


def walk(
    data: bytes,
    opened: Callable[[list[str], dict[str, str]], None],
    closed: Callable[[list[str], str], None],
    encoding: str | None = "utf-8",
) -> None:
    """Call back with the names of the open elements, without their prefixes, and the attributes or the own text."""
    parser, names, texts = expat.ParserCreate(encoding), list[str](), list[list[str]]()

    def start(name: str, attributes: dict[str, str]) -> None:
        names.append(name.rpartition(":")[2])
        texts.append([])
        if names[-1] in _REFERENCES and any(key.endswith("href") for key in attributes):
            raise InputError(f"<{name}> refers to another file, which is never opened. Put its content in this one.")
        opened(names, attributes)

    def end(_: str) -> None:
        closed(names, "".join(texts.pop()).strip())
        names.pop()

    def doctype(_: str, system: str | None, public: str | None, has_declarations: bool) -> None:
        if system or public or has_declarations:
            raise InputError("the DOCTYPE declares entities or refers to another file. Neither is allowed: remove it.")

    parser.StartElementHandler, parser.EndElementHandler, parser.StartDoctypeDeclHandler = start, end, doctype
    parser.buffer_text, parser.CharacterDataHandler = True, lambda text: texts[-1].append(text)
    try:
        parser.Parse(data.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"line {error.lineno}: not valid XML: {expat.ErrorString(error.code)}") from None
    except InputError as error:
        raise InputError(f"line {parser.CurrentLineNumber}: {error}") from None


class _Found(Exception):
    """Holds the root's name."""


def root_of(data: bytes, encoding: str | None = "utf-8") -> str:
    """Check what comes before the root element, and give its name."""

    def stop(names: list[str], _: object) -> None:
        raise _Found(names[0])

    try:
        walk(data, stop, stop, encoding)
    except _Found as found:
        return str(found)
    raise InputError("the XML has no element")
