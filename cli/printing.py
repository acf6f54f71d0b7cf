"""Tables for standard output, and notices for standard error."""

import logging
import sys
from collections.abc import Iterable, Sequence

import typer

from sdipt.errors import InputError
from sdipt.formats.saving import one_line


def printable(text: object) -> str:
    """Keep a label or a message from sending control codes to the terminal."""
    return "\n".join(map(one_line, str(text).split("\n")))


def print_record(record: logging.LogRecord) -> None:
    print(printable(record.getMessage()), file=sys.stderr, flush=True)


def agrees(question: str, otherwise: str) -> bool:
    """Ask on standard error. With nobody to answer, raise an error that ends with ``otherwise``."""
    try:
        return typer.confirm(printable(question), err=True)
    except typer.Abort:
        raise InputError(f"there was no answer, so {otherwise}. Pass --yes to skip the question.") from None


def number(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if value is None else str(value)


def duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    value, unit = (
        (seconds, "s") if seconds >= 1 else (seconds * 1e3, "ms") if seconds >= 1e-3 else (seconds * 1e6, "us")
    )
    return f"{value:.1f} {unit}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], right: Sequence[str] = ()) -> None:
    """Print columns, with those named in ``right`` aligned right. Piped output is never wrapped or cut."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in header:
        table.add_column(Text(name), justify="right" if name in right else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(number(cell))) for cell in row))
    Console(width=None if sys.stdout.isatty() else 400).print(table)
