"""The one writer of CSV and TSV files. No cell that it writes is a formula to a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

#: Text that gets an apostrophe before it. Text that only looks so guarded gets one too, so that reading can undo this.
FORMULA = r"'*\s*[=+\-@]"
_TO_GUARD = re.compile(rf"{FORMULA}|\t")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]], separator: str = ",") -> str:
    """A number is written as it is, and ``None`` as an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerow(map(_guarded, header))
    writer.writerows(map(_guarded, row) for row in rows)
    return text.getvalue()


def _guarded(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    cell = cell.replace("\r\n", "\n").replace("\r", "\n")  # the writer would not quote a lone CR, which ends a row
    return f"'{cell}" if _TO_GUARD.match(cell) else cell
