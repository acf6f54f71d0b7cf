"""The JSON instance format, which holds everything a ``Tree`` does."""

import json
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from sdipt.errors import InputError, unknown
from sdipt.formats.assembly import NUMBER_COLUMNS, Draft, written_columns
from sdipt.formats.cells import parse_numbers, to_cells
from sdipt.formats.files import deep_json
from sdipt.numbers.scalars import Exact
from sdipt.trees.tree import Tree

VERSION = 2  # it added upper. A tree without that is written as version 1, which every sdipt reads
_KEYS = ("format", "version", "parent", *NUMBER_COLUMNS, "labels", "budget", "target")


def read_json(text: str) -> Draft:
    document = deep_json.parse(text, _without_repeats)
    if any(isinstance(entry, list | dict) for entry in _entries(document)):
        raise InputError(
            "this is not sdipt's JSON, whose values are numbers, text or flat lists, nor Auspice's or jplace"
        )
    if (kind := document.get("format", "sdipt")) != "sdipt":
        raise InputError(f"the format is {kind!r}, not 'sdipt'")
    if str(version := document.get("version", VERSION)) not in ("1", "1.0", "2", "2.0"):
        raise InputError(f"the version is {version!r}, not 1 or {VERSION}. A later version needs a later sdipt.")
    for key, value in document.items():
        if key not in _KEYS:
            raise unknown("key", key, _KEYS)
        if key in ("parent", *NUMBER_COLUMNS, "labels") and value is not None and not isinstance(value, list):
            raise InputError(f"{key} must be a list with one entry per node")
    if document.get("parent") is None:
        raise InputError("the key parent is missing")
    parent = [_index(above) for above in document["parent"]]
    labels = None if document.get("labels") is None else [str(label) for label in document["labels"]]

    def name(v: int) -> str:
        return f"node {labels[v] if labels and v < len(labels) else v}"

    columns = {}
    for key in NUMBER_COLUMNS:
        if document.get(key) is not None:
            ignored = {v for v, above in enumerate(parent) if above == -1} if key != "node_cost" else set()
            cells = ["0" if v in ignored else str(value).strip() for v, value in enumerate(document[key])]
            columns[key] = parse_numbers(to_cells(cells), lambda v, key=key: f"{name(v)}: {key}")  # type: ignore[misc]
    return Draft(parent, columns, labels, name, _limit(document.get("budget")), _limit(document.get("target")))


def _entries(document: dict[str, Any]) -> Iterator[object]:
    for value in document.values():
        yield from value if isinstance(value, list) else [value]


def _index(value: Any) -> Any:
    """Accept a whole number that was saved as a decimal or as text, and null for a root."""
    if isinstance(value, str) and (whole := re.fullmatch(r"(-?[0-9]{1,18})(?:\.0+)?", value)):
        return int(whole[1])
    return -1 if value is None else value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise ValueError(f"the key {key} occurs twice")
        document[key] = value
    return document


def _limit(value: object) -> object:
    return Fraction(value) if isinstance(value, str) and re.fullmatch(r"-?\d{1,99}/[1-9]\d{0,99}", value) else value


def _write_limit(limit: Exact) -> str:
    if limit.denominator == 1:
        return str(limit)
    return repr(float(limit)) if Fraction(repr(float(limit))) == limit else f'"{limit}"'


def write_json(tree: Tree) -> str:
    version = 1 if tree.upper is None else VERSION
    entries = {"format": '"sdipt"', "version": str(version), "parent": json.dumps(tree.parent.tolist())}
    entries |= {key: f"[{', '.join(numbers)}]" for key, numbers in written_columns(tree).items()}
    if tree.labels is not None:
        entries["labels"] = json.dumps(list(tree.labels))
    for key, limit in (("budget", tree.budget), ("target", tree.target)):
        if limit is not None:
            entries[key] = _write_limit(limit)
    return "{\n" + ",\n".join(f'  "{key}": {value}' for key, value in entries.items()) + "\n}\n"
