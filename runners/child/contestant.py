"""The process in which one revision solves and is timed. It lives for one round.

Given another revision's library, it forgets the running sdipt and imports that one. So it uses only sdipt's public
names, which every revision has, and its messages are plain values: a method's name and arguments, answered by
``("done", result)`` or by a status and its cause.
"""

import contextlib
import dataclasses
import gc
import importlib
import inspect
import pickle
import sys
import traceback
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from sdipt.runners.child.clock import Clock, own_seconds
from sdipt.runners.child.lifetime import start, status_and_cause
from sdipt.runners.child.memory import Gauge


class _Contestant:
    def __init__(self, scratch: Path, library: str | None) -> None:
        self._scratch, self._library = scratch, library
        self._clock, self._gauge = Clock(), Gauge()
        self._sdipt: Any = None
        self._own: dict[str, Callable[..., Callable[[], Any]]] = {}
        self._tree: Any = None
        self._solve: Callable[[], Any] = lambda: None
        self._answers: Counter[bytes] = Counter()

    def load(self, own: dict[str, bytes], built_in: list[tuple[str, str, str, dict[str, Any]]]) -> str | None:
        """Import and compile all that the round needs. Gives the error if the revision cannot be imported."""
        gc.disable()  # imports make many objects and no garbage
        try:
            self._sdipt = _import_sdipt(self._library)
            numbers = {"weight": [0, 2, 3, 4, 5], "cost": [0, 2, 3, 4, 5], "upper": [0, 4, 9, 6, 7]}
            tiny = self._make_tree({"parent": [-1, 0, 0, 1, 1], **numbers})
            for solver, problem, kind, params in built_in:
                _import_by_solving(partial(self._sdipt.solve, tiny, problem, solver=solver, **{kind: 3}, **params))
            for name, solver_bytes in own.items():
                poser = importlib.import_module("sdipt.runners.child.posing").own_poser
                self._own[name] = poser(name, pickle.loads(solver_bytes), self._scratch)
            _check_origins(self._library)
        except (Exception, SystemExit) as error:
            return _output(error, self._library or str(self._scratch))
        gc.freeze()  # a collection during a solve then has only that solve's objects to visit
        gc.enable()
        return None

    def take_tree(self, arguments: bytes) -> None:
        self._tree, self._solve = None, lambda: None
        self._tree = self._make_tree(pickle.loads(arguments))

    def _make_tree(self, arguments: dict[str, Any]) -> Any:
        """An early revision knows no upper bounds."""
        known = inspect.signature(make := self._sdipt.Tree.from_parents).parameters
        return make(**{name: value for name, value in arguments.items() if name in known or name != "upper"})

    def pose(self, solver: str, problem: str, kind: str, limit: Any, params: dict[str, Any]) -> None:
        self._answers.clear()
        if solver in self._own:
            self._solve = self._own[solver](self._tree, problem, limit, params)
        else:
            self._solve = partial(self._sdipt.solve, self._tree, problem, solver=solver, **{kind: limit}, **params)
        self._gauge.reset()

    def sample(self, count: int) -> tuple[float, float, float, float]:
        """Time ``count`` solves. Gives the own, wall and CPU seconds of one solve, and the rise in memory."""
        solve = self._solve
        before = self._clock.read()
        solutions = [solve() for _ in range(count)]
        after = self._clock.read()
        rise_mb = 0.0 if self._answers else self._gauge.rise_mb()  # later solves have answers behind them
        self._answers.update(pickle.dumps(_fields(solution)) for solution in solutions)
        wall, cpu = (after.wall - before.wall) / 1e9, (after.cpu - before.cpu) / 1e9
        return own_seconds(before, after) / count, wall / count, cpu / count, rise_mb

    def answers(self) -> dict[bytes, int]:
        return dict(self._answers)


def _output(error: BaseException, folder: str) -> str:
    """Give the error, after the last few of the revision's own lines that led to it."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.startswith(folder)]
    return "".join([*traceback.format_list(frames[-3:]), *traceback.format_exception_only(error)]).replace(
        f"{folder}/", ""
    )


def _fields(solution: Any) -> dict[str, Any]:
    return {field.name: getattr(solution, field.name) for field in dataclasses.fields(solution)}


def _import_sdipt(library: str | None) -> Any:
    if library is not None:
        for name in [name for name in sys.modules if name.partition(".")[0] == "sdipt"]:
            del sys.modules[name]
        sys.path.insert(0, library)
    return importlib.import_module("sdipt")


def _import_by_solving(solve: Callable[[], Any]) -> None:
    """Raise only what comes of importing. Any other error belongs to the runs, which will meet it again."""
    try:
        solve()
    except Exception as error:
        in_a_module = any(frame.name == "<module>" for frame in traceback.extract_tb(error.__traceback__))
        if in_a_module or isinstance(error, ImportError | SyntaxError):
            raise


def _check_origins(library: str | None) -> None:
    """An editable install of sdipt would quietly supply a module that the revision lacks."""
    for name, module in list(sys.modules.items()) if library else ():
        if name.partition(".")[0] == "sdipt" and not Path(module.__file__ or str(library)).is_relative_to(str(library)):
            raise ModuleNotFoundError(f"No module named {name!r}")


def main() -> None:
    incoming, outgoing, scratch = start()
    contestant = _Contestant(scratch, sys.argv[4] if sys.argv[4:] else None)
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            method, *arguments = incoming.recv()
            try:
                reply = ("done", getattr(contestant, method)(*arguments))
            except (Exception, SystemExit) as error:
                reply = status_and_cause(error)
            outgoing.send(reply)
