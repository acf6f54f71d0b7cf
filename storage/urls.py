"""The default database, and keeping passwords out of everything that is printed or stored."""

import os
import re
from typing import Any

DEFAULT_URL = "sqlite:///results.db"
HIDDEN = "***"
# A user's name may hold an "@". Greedy up to the last, so that a password with an "@" or a "/" is hidden whole.
_IN_AUTHORITY = re.compile(r"(://[^:/\s]*:)[^\n]*(@)")
_IN_QUERY = re.compile(r"((?:password|pwd|passphrase)=)[^&\s'\"]*()", re.IGNORECASE)


def default_url() -> str:
    return os.environ.get("SDIPT_DB") or DEFAULT_URL


def hide_passwords(text: str) -> str:
    for pattern in (_IN_QUERY, _IN_AUTHORITY):
        text = pattern.sub(rf"\1{HIDDEN}\2", text)
    return text


def passwords_in(text: str) -> list[str]:
    """Give what ``hide_passwords`` would hide."""
    found = [*_IN_QUERY.finditer(text), *_IN_AUTHORITY.finditer(_IN_QUERY.sub("", text))]
    return [each.string[each.end(1) : each.start(2)] for each in found]


def hide_all(value: Any) -> Any:
    """Hide the passwords in every string of a nested config."""
    if isinstance(value, dict):
        return {key: hide_all(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [hide_all(entry) for entry in value]
    return hide_passwords(value) if isinstance(value, str) else value
