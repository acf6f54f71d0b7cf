"""The conditions of ``--where``. They are applied to rows that have been read, so no value of one reaches SQL."""

import operator
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from sdipt.errors import InputError, unknown

# Only after == or != may a value begin with a sign, so that a slip such as n=>5 is refused.
_FORM = re.compile(r"\s*([^=!<>]*?)\s*(==|!=|<=|>=|=|<|>)\s*((?:(?<=[=!]=)|(?![=<>])).*?)\s*", re.DOTALL)
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_MOST_SHOWN = 8
# A mistyped name in these columns would change what is compared. Elsewhere, as in status!=wrong, absence is usual.
_NAMING_COLUMNS = ("solver", "problem", "generator")


@dataclass(frozen=True)
class Condition:
    text: str
    column: str
    sign: str
    value: str

    def holds(self, column: "pd.Series[Any]") -> np.ndarray:
        """Each distinct value is tried once. An empty cell meets only ``COLUMN=`` and ``!=``."""
        codes, distinct = pd.factorize(column)
        cells = distinct.tolist()
        words = {self.value, *_split(self.value)}
        numbers = {number for word in words if (number := _number(word)) is not None}
        if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
            for word in (word for word in _split(self.value) if word and _number(word) is None):
                raise InputError(f"in the condition {self.text!r}, {word!r} is no number")
        if self.sign in _ORDERS:
            if (bound := _number(self.value)) is None or (cells and not any(map(_is_number, cells))):
                raise InputError(
                    f"in the condition {self.text!r}, {self.sign} needs a column of numbers and one number"
                )
            met = [_is_number(cell) and _ORDERS[self.sign](cell, bound) for cell in cells]
            return np.array([*met, False])[codes]
        words |= {word.lower() for word in words if word.lower() in ("true", "false")}
        met = [cell in numbers if _is_number(cell) else _as_word(cell) in words for cell in cells]
        return np.array([is_met != (self.sign == "!=") for is_met in (*met, "" in words)])[codes]


def read_conditions(where: str | Iterable[str] | None) -> list[Condition]:
    conditions = []
    for text in [where] if isinstance(where, str) else where or ():
        parts = _FORM.fullmatch(text) if isinstance(text, str) else None
        if not parts or not parts[1] or not isinstance(where, str | Sequence):
            raise InputError(f"a condition looks like 'generator=star,path', 'solver!=dp' or 'n>=1000', not {text!r}")
        conditions.append(Condition(text, parts[1], parts[2].replace("==", "="), parts[3]))
    return conditions


def meeting(rows: pd.DataFrame, conditions: Sequence[Condition], columns: Iterable[str] = ()) -> pd.DataFrame:
    """Give the rows that meet all the conditions. ``columns`` are further names to suggest for a mistyped one."""
    for condition in conditions:
        if condition.column not in rows:
            raise unknown("column", condition.column, dict.fromkeys([*columns, *rows.columns]))
    every_row = rows
    for place, condition in enumerate(conditions):
        kept = rows[condition.holds(rows[condition.column])]
        if kept.empty and not rows.empty:
            earlier = " that meet the conditions before it" * bool(place)
            raise InputError(
                f"no run meets the condition {condition.text!r}. In the {len(rows):,} runs{earlier}, "
                f"{condition.column} is {_described(rows[condition.column])}."
            )
        if condition.column in _NAMING_COLUMNS and not every_row.empty:
            _check_names(condition, sorted(every_row[condition.column].dropna().unique()))
        rows = kept
    return rows.reset_index(drop=True) if conditions else rows


def _check_names(condition: Condition, names: Sequence[str]) -> None:
    for word in _split(condition.value):
        if word and word not in names and condition.value not in names:
            raise InputError(f"in the condition {condition.text!r}: {unknown(condition.column, word, names)}")


def _split(value: str) -> list[str]:
    """A comma within brackets, as in an instance's name, separates nothing."""
    words, depth = [""], 0
    for letter in value:
        depth += (letter in "([{") - (letter in ")]}")
        if letter == "," and depth <= 0:
            words.append("")
        else:
            words[-1] += letter
    return [word.strip() for word in words]


def _number(word: str) -> float | None:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word)
    return None


def _is_number(cell: object) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool)


def _as_word(cell: object) -> str:
    return str(cell).lower() if isinstance(cell, bool) else str(cell)


def _described(column: "pd.Series[Any]") -> str:
    cells = column.dropna().unique().tolist()
    if len(cells) > _MOST_SHOWN and all(map(_is_number, cells)):
        return f"from {min(cells)} to {max(cells)}"
    words = [str(cell) for cell in sorted(cells)] if all(map(_is_number, cells)) else sorted(map(_as_word, cells))
    more = f" and {len(words) - _MOST_SHOWN:,} more" * (len(words) > _MOST_SHOWN)
    return ", ".join(words[:_MOST_SHOWN]) + more or "always empty"
