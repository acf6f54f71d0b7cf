"""Single numbers: exact on the way in, plain ``int`` or ``float`` on the way out."""

import math
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Real
from typing import TypeAlias

from sdipt.errors import InputError

Exact: TypeAlias = int | Fraction
Number: TypeAlias = int | float | Fraction | Decimal | str

_LARGEST_EXPONENT = 400  # past a float's range; "1e999999999" would take minutes to expand


def to_exact(value: object, what: str) -> Exact:
    """Read a number exactly. A float stands for the shortest decimal that prints as it, so 0.1 is 1/10."""
    if type(value) is int or isinstance(value, Fraction):
        return value
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    try:
        decimal = Decimal(str(value)) if isinstance(value, Real | Decimal | str) else Decimal("NaN")
    except InvalidOperation:
        decimal = Decimal("NaN")
    if not decimal.is_finite():
        raise InputError(f"{what} must be a finite number, not {value!r}")
    if abs(decimal.adjusted()) > _LARGEST_EXPONENT:
        raise InputError(f"{what} is out of range: {value}")
    return ratio(*decimal.as_integer_ratio())


def to_budget(value: object) -> Exact:
    if (budget := to_exact(value, "the budget")) < 0:
        raise InputError(f"the budget is negative: {value}")
    return budget


def ratio(numerator: Exact, denominator: Exact) -> Exact:
    """Divide exactly, giving an ``int`` where the result is whole."""
    if denominator == 1 and type(numerator) is int:
        return numerator
    quotient = numerator if denominator == 1 and type(numerator) is Fraction else Fraction(numerator, denominator)
    return quotient.numerator if quotient.denominator == 1 else quotient


def plain(value: Exact) -> int | float:
    """Give a whole number as an ``int``, and any other as the nearest float."""
    return value.numerator if value.denominator == 1 else float(value)


def plain_total(value: Exact) -> int | float:
    """Like ``plain``, but a decimal too long for a float goes up, so it can be passed back as a limit."""
    if type(value) is int:
        return value
    nearest = plain(value)
    if isinstance(nearest, int) or 10**_LARGEST_EXPONENT % value.denominator:
        return nearest
    return nearest if Decimal(repr(nearest)) >= value else math.nextafter(nearest, math.inf)
