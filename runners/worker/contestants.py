"""A worker's handle on one revision's process, with the limits enforced from outside it."""

import json
import pickle
from collections.abc import Callable
from typing import Any, NamedTuple

from sdipt.problems.registry import PROBLEMS
from sdipt.runners.config import Limits
from sdipt.runners.rounds import BrokenRevision, Posed, Version
from sdipt.runners.worker.child_handle import Child, Failed
from sdipt.runners.worker.libraries import library_folder
from sdipt.storage.records import RunKey

_GRACE_SECONDS = 0.2  # for recording the answer. A solve that ends within it is still held to the limit


class Sample(NamedTuple):
    """Seconds for one solve. ``own`` leaves out the time for which another process had the core."""

    own: float
    wall: float
    cpu: float
    rise_mb: float


class Contestant:
    """Runs the given solvers of a version. Its process is started again if a run kills it."""

    def __init__(self, version: Version, keys: list[RunKey], limits: Limits, core: int | None, hash_seed: int) -> None:
        self._version, self._keys, self._limits = version, keys, limits
        self._core, self._hash_seed = core, hash_seed
        self._own = {key.solver for key in keys} & set(version.own_solvers)
        self._start()

    def _start(self) -> None:
        library = None if self._own else self._version.library
        arguments = [str(library_folder(library))] if library else []
        env = {"PYTHONHASHSEED": str(self._hash_seed)}
        self._child = Child("sdipt.runners.child.contestant", *arguments, env=env)
        self._tree: bytes | None = None
        self._resident = 0
        own = {name: pickle.dumps(self._version.own_solvers[name]) for name in sorted(self._own)}
        built_in = [(*_question(key), json.loads(key.solver_params)) for key in self._keys if key.solver not in own]
        self._child.send(("load", own, built_in))

    def await_loading(self, tries: int = 3) -> None:
        try:
            output = self._child.reply(self._limits.setup_breach)[1]
        except Failed as lost:
            if lost.killed and tries > 1:
                self._start()
                return self.await_loading(tries - 1)
            if self._keys and not self._own:
                # It may have died in a solve, which is for the runs to find. Import the library alone.
                self._keys = []
                self._start()
                return self.await_loading()
            output = lost.cause
        if output is not None:
            raise BrokenRevision(f"{self._version.title} cannot be imported:\n{output.rstrip()}")
        self._child.pin(self._core)

    def pose(self, key: RunKey, posed: Posed) -> None:
        if not self._child.alive():
            self._child.kill()
            self._start()
            self.await_loading()
        self._child.log.clear()
        if self._tree is not posed.tree:
            self._ask("take_tree", posed.tree)
            self._tree = posed.tree
        self._ask("pose", *_question(key), posed.limit, json.loads(key.solver_params))
        self._resident = self._child.resident(False)

    def sample(self, count: int) -> Sample:
        def breach(seconds: float) -> tuple[str, str] | None:
            rise_mb = (self._child.resident(bool(self._own)) - self._resident) / 2**20
            return self._limits.breach(seconds / count - _GRACE_SECONDS, rise_mb)

        sample = Sample(*self._ask("sample", count, breach=breach))
        if found := self._limits.breach(sample.wall, sample.rise_mb):
            raise Failed(*found)
        return sample

    def answers(self) -> dict[bytes, int]:
        answers: dict[bytes, int] = self._ask("answers")
        return answers

    def close(self) -> None:
        self._child.kill()

    def _ask(self, *message: object, breach: Callable[[float], tuple[str, str] | None] | None = None) -> Any:
        self._child.send(message)
        status, result = self._child.reply(breach or self._limits.setup_breach)
        if status != "done":
            raise Failed(status, result)
        return result


def _question(key: RunKey) -> tuple[str, str, str]:
    """Give the solver, the problem, and the keyword under which ``sdipt.solve`` takes its limit."""
    return key.solver, key.problem, "target" if PROBLEMS[key.problem].covering else "budget"
