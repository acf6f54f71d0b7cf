"""Parents that are no cases. Each is read as a root, which is often right and sometimes far from it."""

import re

import numpy as np
import pyarrow.compute as pc

from sdipt.errors import InputError
from sdipt.formats.assembly import listing
from sdipt.formats.cells import Cells, is_number, raw, taken, to_cells
from sdipt.formats.sharing import in_blocks
from sdipt.formats.tables.header import key_of
from sdipt.formats.tables.table import Sheet

_PLACEHOLDERS = frozenset({"unknown", "index", "imported", "missing", "?", "-", "\u2013", "\u2014", "."})
_ERROR_CELL = re.compile(r"#[A-Z/0]+[!?]")
_OTHER_SPELLING = re.compile(r"(?![0-9]+$)\d{1,15}(?:\.\d+)?(?:[eE]\+\d\d?)?")
_CODES = re.compile(r"0+|-\d+|9{2,}")  # what a line list may write for "none"
_SETTINGS = re.compile(
    r"\b(?:house|home|family|work|office|school|travel|import|abroad|community|local|hospital|nosocomial|health|care"
    r"|social|funeral|church|contact|cluster|animal|zoonotic|food|water|other|unknown)[a-z]*\b(?!.*\d)",
    re.IGNORECASE,
)
_EDGE_LISTS = {("parent", "child"), ("from", "to"), ("source", "target"), ("column1", "column2")}
_NO_VALUE = frozenset({"", "na", "n/a", "nan", "null", "none"})
_SAMPLE = 1000


def could_be_settings(parent: str, child: str) -> bool:
    """In a line list, ``source`` and ``from`` often say where a case was infected, and not by whom."""
    return parent in ("source", "from") and (parent, child) not in _EDGE_LISTS


def refuse_settings(sheet: Sheet, others: dict[str, list[str]]) -> None:
    """Refuse parents of which none is a case, if they do not look like cases, or if another column's do."""
    children, parents = sheet.cells["child"], sheet.cells["parent"]
    sources = [cell for cell in parents.unique()[:_SAMPLE].to_pylist() if cell.casefold() not in _NO_VALUE]
    first = children[:_SAMPLE].to_pylist()

    def cases_among(cells: list[str]) -> int:
        wanted = to_cells(sorted({cell.removesuffix(".0") for cell in cells}))
        return len(children.filter(pc.is_in(children, wanted)).unique())

    def could_be_parents(cells: list[str]) -> bool:
        given = sorted({cell for cell in cells if cell.casefold() not in _NO_VALUE})
        return cells != first[: len(cells)] and 2 * cases_among(given) > len(given)

    if not sources or cases_among(sources):
        return
    rivals = [name for name, cells in others.items() if could_be_parents(cells)]
    unlike = len(sources) > 1 and not {*map(_shape, sources)} & {*map(_shape, first)}
    named_rival = rivals and not all(map(is_number, first + sources))  # among numbers, any column may seem to fit
    if unlike or named_rival or any(map(_SETTINGS.match, sources)):
        title = sheet.titles["parent"]
        advice = f"{rivals[0]} looks like the parents: pass --parent-column {rivals[0]}" if rivals else ""
        raise InputError(
            f"no {title} is a case ({listing([repr(cell[:30]) for cell in sources], 3)}), so that column may hold "
            f"settings. {advice or 'Name the parents with --parent-column'}. To make a root of each {title}, pass "
            f"--parent-column {title}."
        )


def _shape(name: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", name))


def warn_of_roots(roots: list[str], children: Cells, titles: dict[str, str], notices: list[str]) -> None:
    is_line_list = (key_of(titles["parent"]), key_of(titles["child"])) not in _EDGE_LISTS
    doubtful = [
        root
        for root in roots
        if root.casefold() in _PLACEHOLDERS
        or _ERROR_CELL.fullmatch(root)
        or (is_line_list and (_CODES.fullmatch(root) or _SETTINGS.match(root)))
    ]
    if doubtful:
        notices.append(
            f"the parent {listing(list(map(repr, doubtful)))} has no row and is read as a root with edges of its own. "
            f"If it means no parent, pass --no-parent={','.join(doubtful[:8])}"
        )
    if roots:
        plain = list(map(plainly, roots))
        children = _ending_alike(children, plain).unique()
        loose = (pc.utf8_ltrim(pc.utf8_lower(names), "0") for names in (children, to_cells(plain)))
        twin = pc.index_in(*loose)
        pairs = zip(twin.drop_null().to_pylist(), children.filter(twin.is_valid()).to_pylist(), strict=True)
        if alike := sorted(f"{roots[root]} and {child}" for root, child in pairs):
            notices.append(f"these look alike but are read as different nodes: {'; '.join(alike[:8])}.")


def plainly(name: str) -> str:
    """Spell a whole number in the usual way, if it has other digits, an exponent or a point."""
    return str(int(float(name))) if _OTHER_SPELLING.fullmatch(name) and float(name).is_integer() else name


def _ending_alike(children: Cells, roots: list[str]) -> Cells:
    """Pass over the names whose last bytes differ from every root's, in either case. That leaves few to compare."""
    if not all(root.isascii() for root in roots):
        return children
    (data, ends), backs = raw(children), (1, 2, 3)[: max(1, min(len(root.lstrip("0")) for root in roots))]
    fits = [np.isin(np.arange(256) | 32, [ord(root[-back]) | 32 for root in roots]) for back in backs]

    def among(start: int, end: int) -> np.ndarray:
        kept = start + np.flatnonzero(fits[0].take(data.take(ends[start + 1 : end + 1] - 1, mode="clip")))
        for back in backs[1:]:
            kept = kept[fits[back - 1][data.take(ends[kept + 1] - back, mode="clip")]]
        return kept

    return taken(children, np.concatenate(in_blocks(len(children), among)))
