"""Solving a stored run's question once more, or questions like it, with the same solver and seed."""

import os
import pickle
import signal
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from sdipt.problems.registry import PROBLEMS, find_solver
from sdipt.runners.config import Limits, Timing
from sdipt.runners.executor.executor import Executor
from sdipt.runners.executor.outcome import Outcome, Result
from sdipt.runners.executor.process_tree import PRELOADED, Setup
from sdipt.runners.executor.profiler import profile, profiled
from sdipt.runners.messages import Batch, Given, Instance, Job, OwnSolver
from sdipt.runners.plugins import Plugin
from sdipt.runners.posed_problems import Loader, OwnProblem
from sdipt.runners.protocol import Message, Run
from sdipt.runners.solver_process import installed
from sdipt.runners.solver_process.meter import Meter
from sdipt.runners.solver_process.usage import Usage
from sdipt.storage.profiles import Profile
from sdipt.storage.records import RunKey
from sdipt.trees.tree import Tree, with_limits

_PROFILE_SECONDS = 5.0


class OwnQuestion(NamedTuple):
    """What it takes to pose a user's problem again."""

    problem: OwnProblem
    generators: dict[str, Plugin]
    loader: Loader


@dataclass(frozen=True)
class Replayer:
    """A stored run's solver as it is today, and the instance and the budget or target to give it."""

    instance: Instance
    key: RunKey
    #: ``None`` for a built-in solver.
    own: OwnSolver | None
    #: A ``Tree``, or for a user's problem any object.
    tree: Any
    limit: Any
    calls_without_items: bool = False
    own_question: OwnQuestion | None = None
    #: In place of the usual one.
    hash_seed: int | None = None

    def asking(self, tree: Tree, limit: Any) -> "Replayer":
        """Give the same solver another question, to which no file's stated optimum applies."""
        instance = replace(self.instance, source=replace(self.instance.source, optimum=None))
        return replace(self, instance=instance, tree=tree, limit=limit)

    @property
    def limit_name(self) -> str:
        return "target" if self.own_question is None and PROBLEMS[self.key.problem].covering else "budget"

    def with_its_limit(self) -> Tree:
        return with_limits(self.tree, *(None, self.limit) if self.limit_name == "target" else (self.limit, None))

    def job(self) -> Job:
        tree = pickle.dumps(self.tree, 5) if isinstance(self.tree, Tree) else None
        instance = self.instance if tree is None else self.instance.described()
        return Job(instance, [self.key], Given(tree, self.limit, self.key.seed(instance.name)))

    @property
    def _setup(self) -> Setup:
        return Setup(env={} if self.hash_seed is None else {"PYTHONHASHSEED": str(self.hash_seed)})

    def _batch(self, limits: Limits) -> Batch:
        own = {self.key.solver: self.own} if self.own else {}
        batch = Batch([self.job()], Timing(repeats=1), limits, own, solutions=True, warm_up=False, in_place=True)
        if asked := self.own_question:
            batch = replace(batch, own_generators=asked.generators, own_problems={asked.problem.name: asked.problem})
        return replace(batch, calls_without_items=self.calls_without_items)

    def solve(self, executor: Executor, limits: Limits) -> Result:
        [result] = executor.run(self._batch(limits))
        assert isinstance(result, Result)
        return result

    def solve_each(self, questions: Sequence["Replayer"], executor: Executor, limits: Limits) -> Iterator[Result]:
        """Solve several questions that ``asking`` gave, with no round trip between them."""
        jobs = [question.job() for question in questions]
        for result in executor.run(replace(self._batch(limits), jobs=jobs, turn=len(jobs))):
            assert isinstance(result, Result)
            yield result

    def profile(self, limits: Limits, from_start: bool) -> Profile:
        """The user's files are copied, as in a sweep, so that nothing compiled for the profile is kept beside them."""
        executor = Executor(profiled(self._setup))
        try:
            batch = replace(self._batch(limits), paced=True, in_place=False, solutions=False)
            return profile(executor, [batch], _PROFILE_SECONDS, from_start)
        finally:
            executor.stop()

    def executor_for_search(self) -> Executor:
        """Give an executor that has nothing to load when it starts again after a crash."""
        if self.own_question:
            return Executor(self._setup)
        problem = PROBLEMS[self.key.problem]
        modules = [*PRELOADED, f"sdipt.{problem.family}.family"]
        if self.own is None:
            modules.append(f"sdipt.{find_solver(self.key.solver, problem).module}")
        elif self.own.kind == "library":
            modules.append("sdipt.runners.solver_process.shared_libraries")
        return Executor(replace(self._setup, preloaded=modules))

    def solve_on_terminal(self, limits: Limits) -> Result:
        """Let the solver read from and print to this process's own streams."""

        def interrupt(*_: object) -> None:
            if not executor.debugging:  # else Ctrl-C is meant for the debugger
                raise KeyboardInterrupt

        executor = Executor(replace(self._setup, terminal=True))
        usual = signal.signal(signal.SIGINT, interrupt)
        try:
            return self.solve(executor, limits)
        finally:
            signal.signal(signal.SIGINT, usual)
            executor.stop()

    def solve_in_foreground(self, limits: Limits, on_error: Callable[[BaseException], None]) -> Result:
        """Run the solver process's own code in this process, where a debugger can follow it. No limit is enforced."""
        batch = self._batch(limits)
        outcome = Outcome(batch.jobs[0], self.key, own_problems=batch.own_problems)

        def send(*messages: Message) -> None:
            for message in messages:
                outcome.take(message)

        meter = Meter(send, tuple, Usage(os.getpid()), None)
        meter.on_error = on_error
        meter.usage.memory.mark_clean()
        with tempfile.TemporaryDirectory(prefix="sdipt-") as scratch, chdir(Path.cwd()):  # a library changes it
            installed.RequestHandler(meter, Path(scratch)).serve(Run(batch, [(0, self.key)]))
        return outcome.result()
