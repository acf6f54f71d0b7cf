"""Parameters as text, for the names by which instances and runs are known."""

import json
from collections.abc import Mapping
from typing import Any


def canonical(value: Any) -> str:
    """Give JSON that does not depend on the order of keys."""
    return json.dumps(value, sort_keys=True, default=str)


def titled(name: str, params: Mapping[str, Any]) -> str:
    listed = ",".join(f"{key}={value}" for key, value in sorted(params.items()))
    return f"{name}({listed})" if listed else name
