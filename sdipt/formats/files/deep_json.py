"""JSON of any depth. Decimals stay text, so that no digit is lost on the way through a float."""

import json
import re
from collections.abc import Callable
from typing import Any

from sdipt.errors import InputError

_LEAVES = json.JSONDecoder(parse_float=str, parse_constant=str)
_SPACE = re.compile(r"[ \t\n]*")


def parse(text: str, make_object: Callable[[list[tuple[str, Any]]], Any] | None = None) -> dict[str, Any]:
    try:
        try:
            document = json.loads(text, parse_float=str, parse_constant=str, object_pairs_hook=make_object)
        except RecursionError:
            document = _without_recursion(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"not usable JSON: {error}") from None
    if not isinstance(document, dict):
        raise InputError("expected a JSON object, in braces")
    return document


def _without_recursion(text: str) -> Any:
    """Keep the open brackets on a stack, each with its entries so far. In an object, keys and values take turns."""
    stack: list[tuple[str, list[Any]]] = [("", [])]
    at, after_value = 0, False
    while (at := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        mark, (closer, entries) = text[at], stack[-1]
        half_pair = closer == "}" and len(entries) % 2 == 1
        if mark == closer and not half_pair and (after_value or not entries):
            stack.pop()
            stack[-1][1].append(entries if closer == "]" else dict(zip(entries[::2], entries[1::2], strict=True)))
            at, after_value = at + 1, True
        elif after_value and closer and mark == (":" if half_pair else ","):
            at, after_value = at + 1, False
        elif after_value or (closer == "}" and not half_pair and mark != '"'):
            raise json.JSONDecodeError(f"unexpected {mark!r}", text, at)
        elif mark in "[{":
            stack.append(("]" if mark == "[" else "}", []))
            at += 1
        else:
            (value, at), after_value = _LEAVES.raw_decode(text, at), True
            entries.append(value)
    if len(stack) > 1:
        raise json.JSONDecodeError("a bracket is still open", text, at)
    return stack[0][1][0]
