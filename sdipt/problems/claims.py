"""The last step of every verifier: a solution's figures against those that the verifier has worked out."""

import math

from sdipt.errors import WrongAnswer
from sdipt.numbers.scalars import Exact
from sdipt.problems.solution import Solution


def check_figures(solution: Solution, **truth: Exact) -> None:
    """A whole number must be claimed exactly, and any other to the precision of a float."""
    for name, value in truth.items():
        claimed = getattr(solution, name)
        if claimed != value and (value.denominator == 1 or not abs(claimed - value) <= 2 * math.ulp(value)):
            raise WrongAnswer(f"the claimed {name} is {claimed}, but the tree gives {show(value)}")


def show(value: Exact) -> str:
    return str(value if value.denominator == 1 else float(value))
