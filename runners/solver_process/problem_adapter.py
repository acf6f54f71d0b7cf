"""All that the solver process and its adapters know of a problem, whether it is built in or a user's own."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from sdipt.runners.messages import Instance, OwnSolver
from sdipt.runners.plugins import Plugin
from sdipt.runners.solver_process.answers import Reporter
from sdipt.runners.solver_process.evaluation import Judge, Progress
from sdipt.runners.solver_process.meter import Question, Solve
from sdipt.storage.records import RunKey

#: Calls a user's solver with what it is given and its parameters, and gives its answer.
Call = Callable[[Reporter, dict[str, Any]], object]


class Asked(NamedTuple):
    """A run's question, and where it came from."""

    question: Question
    key: RunKey
    instance: Instance
    generator: Plugin | None
    #: Other files of the sweep, if the solver is cold.
    spare_files: Sequence[Instance]


class Posed(Protocol):
    """One solve of a question by a user's solver."""

    def solve(self, name: str, call: Call) -> Solve: ...

    def reporter(self) -> Reporter | None:
        """Give what the solver will be given, or ``None`` if it will not be called, as there is nothing to decide."""


class ProblemAdapter(Protocol):
    """Making one loads the problem's code."""

    def judge(self, question: Question) -> Judge: ...

    def pose(self, question: Question, solver: OwnSolver, progress: Progress | None) -> Posed:
        """Not timed: copy whatever the solver could change."""

    def other(self, asked: Asked, size: int, number: int) -> Question | None:
        """Give a question for a warm-up: of about that size, and another for each number."""
