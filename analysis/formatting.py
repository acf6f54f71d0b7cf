"""Tables as text for people: the report, LaTeX, Markdown and the terminal."""

import math
from numbers import Integral, Real

import pandas as pd

from sdipt.formats.saving import one_line

_SHARES = ("solved", "fastest", "share", "scheme_ran", "mean_error", "worst_error")
_RATIOS = ("guarantee", "achieved", "worst", "mean", "median")
_EXACT = ("distance_before", "distance", "reduction", "cost", "bound", "limit_value")
_IDENTIFIERS = ("sweep", "seed", "run")


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 0.9995 else (1e3, "ms") if seconds >= 0.9995e-3 else (1e6, "µs")
    return f"{_three_digits(seconds * scale)} {unit}"


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    places = 3 if "verdict" in table else 2  # a verdict may turn on a few percent
    return pd.DataFrame(
        {
            str(name).replace("_seconds", " time").replace("_", " "): [_cell(str(name), v, places) for v in table[name]]
            for name in table
        },
        dtype=object,
    )


def numeric(table: pd.DataFrame) -> list[bool]:
    """Tell which columns are aligned right."""
    return [pd.api.types.is_numeric_dtype(table[name]) for name in table]


def _cell(column: str, value: object, places: int) -> str:
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, bool):
        return "yes" * value
    if not isinstance(value, Real) or column in (*_EXACT, *_IDENTIFIERS):
        return one_line(str(value))
    if isinstance(value, Integral):
        return f"{int(value):,}"
    number = float(value)
    if column == "budget":
        return "own" if number < 0 else f"{number:g}"
    if math.isinf(number):
        return "unsolved" if column.endswith("seconds") else "∞"
    if column.endswith("seconds"):
        return duration(number)
    if column in ("exponent", "low", "high", "ratio", "work_ratio", "slowdown"):
        return f"{number:,.{places}f}" if not 0 < number < 0.095 or column == "exponent" else f"{number:.2g}"
    if column == "lead":
        return f"{number:,.1f} times"
    if column in ("p", "p_corrected"):
        return f"{number:.2g}"
    if column in _SHARES or "gap" in column:
        return f"{_three_digits(number * 100) if number < 0.9995 or number >= 1 else '>99.9'}%"
    if column in _RATIOS:
        return f"{number:.5f}"
    return f"{number:g}" if column in ("epsilon", "expected") else _three_digits(number)


def _three_digits(number: float) -> str:
    if number == 0 or abs(number) >= 99.95:
        return f"{number:,.0f}"
    return f"{number:#.3g}"
