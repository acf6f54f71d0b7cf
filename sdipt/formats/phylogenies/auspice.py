"""Nextstrain's Auspice JSON, versions 1 and 2. A node has its divergence from the root, or its date, and no length."""

from dataclasses import replace
from typing import Any

import numpy as np

from sdipt.errors import InputError
from sdipt.formats.assembly import Draft, join_first_few
from sdipt.formats.cells import parse_numbers, subtract, to_cells
from sdipt.formats.files import deep_json
from sdipt.formats.options import ReadOptions
from sdipt.formats.phylogenies.clades import Clades

_MEASURES = ("div", "num_date")


def read_auspice(text: str, options: ReadOptions, notices: list[str]) -> Draft:
    document = deep_json.parse(text)
    nodes, attributes = _walk(document.get("tree", document))
    asked = options.weight_column
    held = (key for key in ([asked] if asked else _MEASURES) if any(key in found for found in attributes))
    if (measure := next(held, None)) is None and asked not in (None, "none"):
        raise InputError(f"no node has the attribute {asked!r}. Most files have div or num_date.")
    draft = nodes.draft(replace(options, fill_weight=None if measure else options.fill_weight), notices)
    if measure is None:
        return draft
    notices.append(f"columns used: weight = the rise in {measure} from parent to child.")
    given = [_value(found.get(measure)) for found in attributes]
    values = parse_numbers(to_cells([value or "0" for value in given]), lambda v: f"{draft.name(v)}: {measure}")
    parent, known = np.asarray(nodes.parent), np.array([value is not None for value in given])
    unknown = (parent >= 0) & ~(known & known[parent])
    weight = subtract(values, values[np.where(unknown | (parent < 0), np.arange(len(parent)), parent)])
    if unknown.any():
        lacking = f"there is no {measure} at {join_first_few([draft.name(v) for v in np.flatnonzero(~known).tolist()])}"
        if not (filling := options.filling()):
            raise InputError(f"{lacking}. Pass --fill-weight W to give the edges there that weight.")
        notices.append(f"{lacking}, so the edges there have the weight {filling}.")
        weight = np.where(unknown, parse_numbers(to_cells([filling]), lambda _: "the weight to fill in"), weight)
    return replace(draft, columns={"weight": weight})


def _walk(top: object) -> tuple[Clades, list[dict[str, Any]]]:
    """Several trees in one file are the parts of a forest."""
    nodes, attributes = Clades(), []
    pending = [(-1, tree) for tree in reversed(top if isinstance(top, list) else [top])]
    while pending:
        above, node = pending.pop()
        if not isinstance(node, dict) or not isinstance(children := node.get("children") or [], list):
            raise InputError("each node of an Auspice tree must be an object, and its children a list")
        v, own = nodes.add(above), node.get("node_attrs", node.get("attr"))
        nodes.label[v] = _value(node.get("name", node.get("strain")))
        attributes.append(own if isinstance(own, dict) else {})
        pending += [(v, child) for child in reversed(children)]
    if not nodes.parent:
        raise InputError("this Auspice file holds no tree")
    return nodes, attributes


def _value(entry: object) -> str | None:
    value = entry.get("value") if isinstance(entry, dict) else entry
    return str(value) if isinstance(value, str | int) else None
