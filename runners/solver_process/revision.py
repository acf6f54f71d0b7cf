"""The requests that a solver process serves with another revision of the library.

The process forgets the installed library, and imports that revision's in its place. The meter stays this version's.
Only public names are used, since every revision has those. Answers go to the executor as plain values, and another
process verifies them with the installed library.
"""

import dataclasses
import gc
import importlib
import json
import pickle
import sys
import traceback
from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sdipt.importing import uncollected
from sdipt.runners.protocol import Answer, Load, Message, RunRevision, Unverified
from sdipt.runners.solver_process.meter import Measurement, Meter, Question, Solve, import_error

_TINY_TREE = {"parent": [-1, 0, 0, 1, 1], "weight": [0, 2, 3, 4, 5], "cost": [0, 2, 3, 4, 5], "upper": [0, 4, 9, 6, 7]}
_PLAIN = (type(None), int, float, str, bytes, Fraction, np.ndarray, np.generic)


class RevisionSolver:
    """The adapter for a revision's built-in solver. ``sdipt.solve`` tells no progress, and no time of its own."""

    own = randomised = False
    warm_up_seconds = 0.0

    def __init__(self, library: Any, name: str, limit_name: str) -> None:
        self._solve, self._name, self._limit_name = library.solve, name, limit_name
        self.warm: set[str] = set()

    def prepare(self, question: Question) -> Solve:
        keywords = {"solver": self._name, self._limit_name: question.limit, **json.loads(question.params)}
        call = partial(self._solve, question.tree, question.problem, **keywords)
        return Solve(call, lambda solution: solution, lambda _: (None, None))


class RequestHandler:
    def __init__(self, meter: Meter, library: Path) -> None:
        self._meter, self._folder = meter, str(library)
        self._library: Any = None
        self._adapters: dict[tuple[str, ...], RevisionSolver] = {}
        self._evaluated: tuple[bytes, Answer] | None = None

    def serve(self, request: Message) -> object:
        if isinstance(request, Load):
            return self._load(request)
        self._run(RunRevision(*request))
        return None

    def _load(self, request: Load) -> str | None:
        try:
            self._import_library()
            for solver in request.solvers:
                self._adapter(solver)
            self._check_origins()
        except (Exception, SystemExit) as error:
            return import_error(error, self._folder)
        return None

    def _run(self, request: RunRevision) -> None:
        _, params, problem, _ = request.solver
        try:
            self._meter.enter("making the instance")
            tree = self._make_tree(pickle.loads(request.tree))
            adapter = self._adapter(request.solver)
        except (Exception, SystemExit) as error:
            return self._meter.fail(error)
        question, self._evaluated = Question(tree, problem, request.limit, params, None), None
        self._meter.measure(Measurement(adapter, question, self._evaluate, None))

    def _evaluate(self, solution: Any) -> Answer:
        """Ask for the verdict on a solution, unless it equals the last."""
        pickled = pickle.dumps(solution, 5)
        if self._evaluated is None or self._evaluated[0] != pickled:
            self._evaluated = pickled, self._meter.await_executor(Unverified(_plain(solution)))
        return self._evaluated[1]

    def _import_library(self) -> Any:
        if self._library is None:
            for name in [name for name in sys.modules if name.partition(".")[0] == "sdipt"]:
                del sys.modules[name]
            sys.path.insert(0, self._folder)
            with uncollected():
                self._library = importlib.import_module("sdipt")
        return self._library

    def _make_tree(self, arguments: dict[str, Any]) -> Any:
        return self._import_library().Tree.from_parents(**arguments)

    def _adapter(self, solver: tuple[str, str, str, str]) -> RevisionSolver:
        """Import and compile a solver by solving a tiny tree. An error of that solve belongs to the runs."""
        if solver not in self._adapters:
            self._meter.enter("loading the solver")
            name, params, problem, limit_name = solver
            with uncollected():
                adapter = RevisionSolver(self._import_library(), name, limit_name)
                solve = adapter.prepare(Question(self._make_tree(_TINY_TREE), problem, 3, params, None))
                try:
                    solve.call()
                except Exception as error:
                    in_a_module = any(frame.name == "<module>" for frame in traceback.extract_tb(error.__traceback__))
                    if in_a_module or isinstance(error, ImportError | SyntaxError):
                        raise
                gc.freeze()  # a collection during a solve then has only that solve's objects to visit
            self._adapters[solver] = adapter
        return self._adapters[solver]

    def _check_origins(self) -> None:
        """An editable install of sdipt would quietly supply a module that the revision lacks."""
        for name, module in list(sys.modules.items()):
            if name.partition(".")[0] == "sdipt" and not Path(module.__file__ or self._folder).is_relative_to(
                self._folder
            ):
                raise ModuleNotFoundError(f"No module named {name!r}")


def _plain(value: Any) -> Any:
    """Turn a revision's own classes into dictionaries. Whatever else is not plain becomes its text."""
    if isinstance(value, _PLAIN):
        return value
    if dataclasses.is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping) or hasattr(value, "_asdict"):
        return {
            name: _plain(entry) for name, entry in (value if isinstance(value, Mapping) else value._asdict()).items()
        }
    return tuple(map(_plain, value)) if isinstance(value, tuple | list) else str(value)
