"""A list in the config is an axis of the grid."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from sdipt.errors import InputError
from sdipt.runners.messages import canonical


def axis(key: str, value: Any) -> list[Any]:
    """Give one value or a list as a list without repeats. A float such as 1e6 stays as it is."""
    values = value if isinstance(value, list) else [value]
    if not values:
        raise InputError(f"{key} is an empty list")
    return list({canonical(entry): entry for entry in values}.values())


def whole(value: Any) -> Any:
    """Let 1e6 stand for an integer."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def settings_of(key: str, entry: Any) -> dict[str, Any]:
    if entry is not None and not isinstance(entry, dict):
        raise InputError(f"{key} must be a mapping of parameters, not {entry!r}")
    return dict(entry or {})


def combinations(key: str, params: Mapping[str, Any]) -> list[dict[str, Any]]:
    axes = [axis(f"{key}.{name}", value) for name, value in params.items()]
    return [dict(zip(params, values, strict=True)) for values in product(*axes)]
