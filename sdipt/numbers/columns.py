"""Columns of decimals as 64-bit integers with a common number of decimal places.

Digits that do not fit are rounded up. Costs and distances are then never understated, so an answer that
meets the budget or the target in rounded numbers meets it in the given ones.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdipt.errors import InputError
from sdipt.numbers.arrays import LARGEST, Floats, Ints, IntsOut, Mask, Shorts, ShortsOut, Values
from sdipt.numbers.jit import kernel
from sdipt.numbers.scalars import to_exact

# A float with no 15-digit form has 16 or more. Past this many of them, their total cannot fit exactly anyway.
_MOST_LONG_FLOATS = 10_000
_EIGHTEEN_DIGITS = Context(prec=18, rounding=ROUND_CEILING)
_POWERS = 10 ** np.arange(19, dtype=np.int64)
_NO_PLACES = np.empty(0, np.int16)
_FLOAT_POWERS = np.array([float(10**k) for k in range(23)])  # those that a float holds exactly


@dataclass(frozen=True, eq=False)
class Column:
    """One number per node: ``units / 10**places``, and as ``values`` the form that users see."""

    values: Values
    units: Ints
    places: int
    rounded: bool


@dataclass(frozen=True, eq=False)
class Digits:
    """Non-negative numbers, each ``mantissa / 10**places`` with places of its own (``None``: all whole)."""

    values: Values
    mantissa: Ints
    places: Shorts | None = None
    rounded: bool = False

    @property
    def most_places(self) -> int:
        return 0 if self.places is None else int(self.places.max())

    def scaled(self, places: int) -> Column:
        """Bring all to the same places, which the caller has chosen so that every value fits."""
        values, units, rounded = self.values, self.mantissa, self.rounded
        if places or self.places is not None:
            if self.places is not None or units.any():
                units = np.empty_like(units)
                own = _NO_PLACES if self.places is None else self.places
                rounded |= _rescale(self.mantissa, own, places, _POWERS, units)
            values = values.astype(np.float64, copy=False) if values.any() else np.zeros(len(values))
        values.flags.writeable = units.flags.writeable = False
        return Column(values, units, places, rounded)


def places_that_fit(total: float, wanted: int) -> int:
    """Give the most decimal places, up to those wanted, at which a total stays safely within 64 bits."""
    if total <= 0:
        return wanted
    return max(0, min(wanted, math.floor(math.log10(0.99 * LARGEST) - math.log10(total))))


def to_digits(given: Any, ignored: Mask, describe: Callable[[int], str]) -> Digits:
    """Copy a column, with zero where it is ignored. ``describe`` names the entry at an index in errors."""
    array = np.array(given, order="C")
    if array.dtype.kind == "f" and array.dtype.itemsize < 8:
        array = array.astype(str).astype(np.float64)  # float32(0.1) means 0.1
    elif array.dtype.kind == "f" and isinstance(given, list | tuple) and np.any(array >= 2**53):
        array = np.array(given, dtype=object)  # large integers among floats keep their digits
    if array.dtype.kind not in "iuf":
        array = array.astype(object)
        array[ignored] = 0
        return _from_objects(array, describe)
    array[ignored] = 0
    if not 0 <= array.min() <= array.max() < 2**63:
        bad = int(np.argmax(~(array >= 0) | (array >= 2**63)))
        _check(array[bad].item(), describe(bad))
    if array.dtype.kind == "f":
        return _from_floats(array.astype(np.float64, copy=False))
    whole = array.astype(np.int64, copy=False)
    return Digits(whole, whole)


def _check(value: object, what: str) -> Decimal:
    """Give a valid entry as a decimal of at most 18 digits, or whole, rounded up if it was longer."""
    exact = to_exact(value, what)
    if exact < 0:
        raise InputError(f"{what} is negative: {value}")
    if exact > LARGEST - (exact.denominator > 1):
        raise InputError(f"{what} is {value}, above the limit of {LARGEST} (2^63 - 1). Use a larger unit.")
    if exact.denominator == 1 or exact >= 10**17:
        return Decimal(math.ceil(exact))
    return _EIGHTEEN_DIGITS.divide(exact.numerator, exact.denominator)


def _split(decimal: Decimal) -> tuple[int, int]:
    places = max(0, -int(decimal.as_tuple().exponent))
    numerator, denominator = decimal.as_integer_ratio()
    return numerator * 10**places // denominator, places


def _from_objects(array: NDArray[Any], describe: Callable[[int], str]) -> Digits:
    decimals = [_check(value, describe(i)) for i, value in enumerate(array)]
    exact = [to_exact(value, "") for value in array]
    rounded = any(kept != given for kept, given in zip(decimals, exact, strict=True))
    whole, shifts = zip(*map(_split, decimals), strict=True)
    mantissa, places = np.array(whole, np.int64), np.array(shifts, np.int16)
    if not rounded and not places.any():
        return Digits(mantissa, mantissa)
    return Digits(np.array([float(value) for value in exact]), mantissa, places, rounded)


def _from_floats(values: Floats) -> Digits:
    mantissa, places = np.empty(len(values), np.int64), np.empty(len(values), np.int16)
    _short_forms(values, _FLOAT_POWERS, mantissa, places)
    if not places.any():
        return Digits(mantissa, mantissa)
    long = np.flatnonzero(places < 0)
    if len(long) <= _MOST_LONG_FLOATS:
        for i in long:
            mantissa[i], places[i] = _split(Decimal(repr(float(values[i]))))
        return Digits(values, mantissa, places)
    places[long] = np.clip(14 - np.floor(np.log10(values[long])), 0, 300)
    # The added unit is more than the product's own error, so the result is never below the true value.
    mantissa[long] = np.ceil(values[long] * 10.0 ** places[long]).astype(np.int64) + 1
    return Digits(values, mantissa, places, rounded=True)


@kernel
def _short_forms(values: Floats, powers: Floats, mantissa: IntsOut, places: ShortsOut) -> None:
    """Find each float's decimal form of at most 15 digits. Places are -1 where it has none."""
    for i in range(len(values)):
        places[i] = -1
        for k in range(len(powers)):
            scaled = np.rint(values[i] * powers[k])
            if k > 0 and scaled >= 1e15:
                break
            if scaled / powers[k] == values[i]:
                mantissa[i], places[i] = np.int64(scaled), k
                break


@kernel
def _rescale(mantissa: Ints, own: Shorts, places: int, powers: Ints, units: IntsOut) -> bool:
    """Tell whether any number was rounded up. Where ``own`` is empty, all are whole."""
    rounded = False
    for i in range(len(mantissa)):
        shift = places - (own[i] if len(own) else 0)
        power = powers[min(abs(shift), len(powers) - 1)]
        if shift >= 0:
            units[i] = mantissa[i] * power
        else:
            units[i] = mantissa[i] // power + (mantissa[i] % power > 0)
            rounded |= mantissa[i] % power > 0
    return rounded
