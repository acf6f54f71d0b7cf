"""Tables and figures as text for people: the report, LaTeX, Markdown and the terminal."""

import math
from collections.abc import Iterable
from numbers import Integral, Real

import pandas as pd

from sdipt.formats.saving import one_line
from sdipt.problems.registry import PROBLEMS
from sdipt.storage.records import params_title

_SHARES = ("solved", "fastest", "share", "scheme_ran", "mean_error", "worst_error")
_RATIOS = ("guarantee", "achieved", "worst", "mean", "median")
_FURTHER_RATIOS = ("mean_ratio", "mean_low", "mean_high", "memory_ratio")
_EXACT = ("distance_before", "distance", "reduction", "cost", "bound", "limit_value", "objective", "value")
_IDENTIFIERS = ("sweep", "seed", "run")
_HEADINGS = {
    "par2_seconds": "PAR2 (penalised score)",
    "geomean_seconds": "geometric mean time",
    "mean_error": "mean gap",
    "worst_error": "worst gap seen",
    "worst": "worst seen",
    "problem_params": "parameters",
}


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 0.9995 else (1e3, "ms") if seconds >= 0.9995e-3 else (1e6, "µs")
    return f"{_three_digits(seconds * scale)} {unit}"


def percent(share: float) -> str:
    if math.isinf(share):
        return "∞" if share > 0 else "-∞"
    return f"{_three_digits(share * 100) if share < 0.9995 or share >= 1 else '>99.9'}%"


def ratio(number: float) -> str:
    return f"{number:.2g}" if number < 0.995 else _three_digits(number)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + "s" * int(number != 1)


def size(n: str, *problems: str) -> str:
    """The size of an instance of a user's problem need not be a number of edges."""
    return f"{n} edges" if PROBLEMS.keys() >= set(problems) else f"n = {n}"


def case_title(problem: str, solver: str, n: int) -> str:
    return f"{solver} on {problem} at {size(f'{n:,}', problem)}"


def size_title(problems: Iterable[str]) -> str:
    return "edges" if PROBLEMS.keys() >= set(problems) else "n"


def in_words(given: Iterable[str], most: int = 4) -> str:
    """Join names as a sentence would. Of too many, the last are only counted."""
    names = list(given) or [""]
    if len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    places = 3 if "verdict" in table else 2  # a verdict may turn on a few percent
    return pd.DataFrame(
        {_heading(str(name)): [_cell(str(name), value, places) for value in table[name]] for name in table},
        dtype=object,
    )


def _heading(column: str) -> str:
    return _HEADINGS.get(column) or column.replace("_seconds", " time").replace("_", " ")


def numeric(table: pd.DataFrame) -> list[bool]:
    """Tell which columns are aligned right."""
    return [pd.api.types.is_numeric_dtype(table[name]) for name in table]


def _cell(column: str, value: object, places: int) -> str:
    if value is None or value is pd.NA or value != value:
        return ""
    if column == "problem_params":
        return one_line(params_title(str(value)))
    if isinstance(value, bool):
        return "yes" * value
    if not isinstance(value, Real) or column in (*_EXACT, *_IDENTIFIERS):
        return one_line(str(value))
    if isinstance(value, Integral):
        return f"{int(value):,}"
    number = float(value)
    if column == "budget":
        return f"{number:g}"
    if column in _SHARES or "gap" in column:
        return percent(number)
    if math.isinf(number):
        return "unsolved" if column.endswith("seconds") else "-" * (number < 0) + "∞"
    if column.endswith("seconds"):
        return duration(number)
    if column in ("exponent", "low", "high", "ratio", "work_ratio", "slowdown", *_FURTHER_RATIOS):
        return f"{number:,.{places}f}" if not 0 < number < 0.095 or column == "exponent" else f"{number:.2g}"
    if column == "lead":
        return f"{ratio(number)} times"
    if column in ("p", "p_corrected"):
        return f"{number:.2g}" if number else "<1e-300"
    if column.isdigit() and number >= 99.95:  # the paper's table, whose published figures must not be rounded
        return f"{number:,.1f}"
    if column in _RATIOS:
        return f"{number:.5f}"
    return f"{number:g}" if column in ("epsilon", "expected") else _three_digits(number)


def _three_digits(number: float) -> str:
    if number == 0 or abs(number) >= 99.95:
        return f"{number:,.0f}"
    return f"{number:#.3g}"
