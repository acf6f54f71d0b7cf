"""Solvers for root-leaf distance interdiction on trees: of the sum of the distances, and of the shortest.

The names below are the library's public surface. They load on first use, so that the command line
starts without NumPy and Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sdipt.errors import InputError, Notice, TooLarge, WrongAnswer
from sdipt.importing import uncollected

if TYPE_CHECKING:
    from sdipt.formats.reading import read
    from sdipt.formats.writing import write
    from sdipt.knapsack.items import Knapsack
    from sdipt.problems.frontier import Frontier
    from sdipt.problems.solution import Solution
    from sdipt.problems.solve import frontier, solve, verify
    from sdipt.runners.notebook.running import run
    from sdipt.runners.notebook.sharing import bundle, generate, repeat
    from sdipt.trees.tree import Tree

__version__ = "0.2.0"
__all__ = [
    "Frontier",
    "InputError",
    "Knapsack",
    "Notice",
    "Solution",
    "TooLarge",
    "Tree",
    "WrongAnswer",
    "bundle",
    "frontier",
    "generate",
    "read",
    "repeat",
    "run",
    "solve",
    "verify",
    "write",
]

_HOMES = {
    "Frontier": "problems.frontier",
    "Knapsack": "knapsack.items",
    "Solution": "problems.solution",
    "Tree": "trees.tree",
    "bundle": "runners.notebook.sharing",
    "frontier": "problems.solve",
    "generate": "runners.notebook.sharing",
    "read": "formats.reading",
    "repeat": "runners.notebook.sharing",
    "run": "runners.notebook.running",
    "solve": "problems.solve",
    "verify": "problems.solve",
    "write": "formats.writing",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'sdipt' has no attribute {name!r}")
        with uncollected():
            globals()[name] = getattr(import_module(f"sdipt.{_HOMES[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__all__, "__version__"})
