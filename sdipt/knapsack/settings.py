"""The kinds of cost and the solvers' default parameters. Importing this compiles nothing."""

from typing import Literal

Costs = Literal["l1", "weighted", "unit"]

TABLE_MEMORY_MB = 2048
STATE_MEMORY_MB = 3072
EPSILON = 0.1
ORTOOLS_METHODS = ("branch-and-bound", "divide-and-conquer")
