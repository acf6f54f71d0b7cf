"""What a solver promises about the quality of its answers. Importing this compiles nothing."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from sdipt.errors import InputError
from sdipt.problems.definitions import Sense, Solver

KEY = "guarantee"


class Guarantee(NamedTuple):
    """A fixed factor, or else the value of the parameter through which the solver's error is set."""

    factor: Fraction | None
    epsilon: Fraction | None
    #: Whether, under a budget, the distance that remains is also within 1 + epsilon of the least.
    on_distance: bool = False

    def allowed_gap(self, sense: Sense) -> Fraction:
        """Give the most by which an objective may miss the optimum, as a share of it."""
        if self.factor is None:
            return self.epsilon or Fraction(0)
        return self.factor - 1 if sense == "min" else 1 - 1 / self.factor


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < math.inf


def check_guarantee(key: str, stated: object, params: Mapping[str, Any]) -> None:
    """Raise ``InputError`` unless an entry's guarantee is a factor, or names a parameter that is a number."""
    if isinstance(stated, str) and stated in params:
        if not _is_number(params[stated]):
            raise InputError(
                f"{key}.{stated} is its guarantee, so it must be a number from 0 up, not {params[stated]!r}"
            )
    elif isinstance(stated, str):
        raise InputError(
            f"{key}.{KEY} names the parameter {stated}, which the entry does not set. A factor is 2 or 0.5."
        )
    elif stated is not None and not (_is_number(stated) and stated):
        raise InputError(f"{key}.{KEY} must be a factor, such as 2, or a parameter's name, such as epsilon: {stated!r}")


def guarantee_of(entry: Mapping[str, Any] | None, params: Mapping[str, Any], solver: Solver | None) -> Guarantee | None:
    """Give that of a config entry, or else that of the built-in ``solver``."""
    stated = (entry or {}).get(KEY)
    if stated is None and solver:
        stated = solver.guarantee
    if isinstance(stated, str):
        if not _is_number(epsilon := params.get(stated)):
            return None
        on_distance = bool(solver and solver.guarantees_distance and stated == solver.guarantee)
        return Guarantee(None, Fraction(str(epsilon)), on_distance)
    if not (stated and _is_number(stated)):
        return None
    factor = Fraction(str(stated))
    return Guarantee(max(factor, 1 / factor), None)
