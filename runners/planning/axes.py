"""A list in the config is an axis of the grid."""

from collections.abc import Collection, Mapping
from itertools import product
from typing import Any

from sdipt.errors import InputError
from sdipt.runners.messages import canonical
from sdipt.storage.entries import PARAMS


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


def parameters_of(key: str, settings: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """Give an entry's parameters: those under ``params``, and whatever else is none of the ``keys``."""
    placed = settings.get(PARAMS)
    if not isinstance(placed, dict | None):
        raise InputError(f"{key}.{PARAMS} must be a mapping of parameters, not {placed!r}.{as_parameter(key, PARAMS)}")
    loose = {name: value for name, value in settings.items() if name not in keys}
    for name in loose.keys() & (placed or {}).keys():
        raise InputError(f"{key} sets {name} twice, once under {PARAMS}. Keep one.")
    return loose | (placed or {})


def as_parameter(key: str, name: str) -> str:
    return f" If {name} is a parameter, write it as {key}.{PARAMS}.{name}."
