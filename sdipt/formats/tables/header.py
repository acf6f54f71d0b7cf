"""Which column of a table is which."""

import re
from collections.abc import Sequence

from sdipt.errors import InputError, unknown
from sdipt.formats.assembly import listing
from sdipt.formats.options import ReadOptions

# Names for each role, the most telling first. Two names of one rank in a table are ambiguous.
_NAMES = {
    "parent": ["parent parent_id infector infector_id infected_by", "from", "source"],
    "child": ["child child_id infectee infectee_id", "case_id patient_id", "id node case", "to", "target"],
    "weight": ["weight"],
    "lower": ["lower lower_bound"],
    "cost": ["cost edge_cost"],
    "node_cost": ["node_cost"],
    "tree": [],
    "upper": ["upper", "upper_bound"],
}
_PARTNERS = {"from": "to", "source": "target"}
_IGNORE = "none"


def _key(name: object) -> str:
    """Reduce ``Case ID``, ``case_id`` and ``Weight (km)`` to their letters."""
    return re.sub(r"\s*[(\[].*[)\]]$|[\W_]", "", str(name).strip().casefold())


def _asked(role: str, options: ReadOptions) -> str | None:
    asked = getattr(options, f"{role}_column")
    return None if asked is None else str(asked)


def _candidates(cells: Sequence[str], ranks: Sequence[str]) -> list[list[int]]:
    keys = [_key(cell) for cell in cells]
    wanted = ({_key(name) for name in rank.split()} for rank in ranks)
    return [found for names in wanted if (found := [i for i, key in enumerate(keys) if key in names])]


def _named(cells: Sequence[str], name: str) -> list[int]:
    exact = [i for i, cell in enumerate(cells) if cell.strip() == name.strip()]
    return exact or [i for i, cell in enumerate(cells) if _key(name) and _key(cell) == _key(name)]


def link_columns(cells: Sequence[str], options: ReadOptions) -> int:
    """Count which of the parent and the child column this row names. The header names both."""
    return sum(
        bool(_candidates(cells, _NAMES[role]) if (name := _asked(role, options)) is None else _named(cells, name))
        for role in ("parent", "child")
    )


def find_columns(cells: Sequence[str], options: ReadOptions, notices: list[str]) -> dict[str, int]:
    """Give each role's position in the header, and say what was used and what was passed over."""
    found: dict[str, int] = {}
    passed: list[int] = []
    asked = {role: name for role in _NAMES if (name := _asked(role, options)) is not None}
    for role, name in asked.items():
        if matches := _named(cells, name):
            found[role] = _only(role, matches, cells)
        elif name.casefold() != _IGNORE or role in ("parent", "child"):
            raise unknown(f"{role.replace('_', ' ')} column", name, filter(None, cells))
    if found.get("parent", -1) == found.get("child", -2):
        raise InputError("the parent and the child column are the same")
    for role, ranks in _NAMES.items():
        if role in asked:
            continue
        if role == "child" and (partner := _PARTNERS.get(_key(cells[found["parent"]]))):
            ranks = [partner, *ranks]
        free = ["" if i in found.values() else cell for i, cell in enumerate(cells)]
        if candidates := _candidates(free, ranks):
            if role != "upper" or len(candidates[0]) == 1:  # most problems need none, so it is never a fault
                found[role] = _only(role, candidates[0], cells)
            passed += [i for rank in candidates for i in rank]
        elif role in ("parent", "child"):
            raise InputError(
                f"no {role} column among {listing([repr(cell[:30]) for cell in cells], 20)}. A table needs a "
                f"header with names such as parent and child, or pass --{role}-column."
            )
    used = ", ".join(f"{role} = {cells[found[role]]}" for role in _NAMES if role in found)
    others = [cells[i] for i in sorted(set(passed) - set(found.values()))]
    notices.append(f"columns used: {used}" + (f" (passed over: {listing(others)})." if others else "."))
    return found


def _only(role: str, matches: list[int], cells: Sequence[str]) -> int:
    if len(matches) > 1:
        names = listing([repr(cells[i]) for i in matches])
        flag = f"--{role.replace('_', '-')}-column"
        raise InputError(f"columns {names} could each be the {role}. Pass {flag}, or rename one.")
    return matches[0]
