"""The requests that a solver process serves with the installed library."""

import gc
import math
import os
import pickle
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sdipt.errors import WrongAnswer
from sdipt.numbers.scalars import to_exact
from sdipt.problems.family import family_named
from sdipt.problems.registry import PROBLEMS
from sdipt.problems.solution import PartWay, Solution
from sdipt.runners.config import WARM_ENOUGH_SECONDS
from sdipt.runners.instances import InstanceCache
from sdipt.runners.messages import Batch, Job, OwnSolver
from sdipt.runners.plugins import imported_from
from sdipt.runners.protocol import WORKING_COPY, Answer, Evaluate, Export, Imported, Load, Made, Message, Run
from sdipt.runners.solver_process.adapters import Context, load_adapter
from sdipt.runners.solver_process.evaluation import Evaluator
from sdipt.runners.solver_process.meter import Adapter, Measurement, Meter, Question, import_error
from sdipt.storage.records import RunKey
from sdipt.trees.tree import Tree, exact_arguments

_SLICES_PER_MAKING = 10  # a slice is long enough that making the instance again would cost at most a tenth
_PROBES = 3
_NUDGED = ("weight", "upper", "cost", "node_cost")


class RequestHandler:
    def __init__(self, meter: Meter, scratch: Path) -> None:
        self._meter, self._context, self._instances = meter, Context(meter, scratch), InstanceCache(scratch)
        self._adapters: dict[tuple[object, ...], Adapter] = {}
        self._warm: set[tuple[Adapter, str]] = set()
        self._given: Tree | None = None
        self._working_copy, self._modules = os.environ.get(WORKING_COPY), set(sys.modules)

    def serve(self, request: Message) -> object:
        match request:
            case Run(batch):
                self._run_batch(batch)
                self._tell_origins()
            case Load():
                return self._load(request)
            case Export():
                return self._export(request)
            case Evaluate():
                return tuple(self._evaluate(request))
        return None

    def _tell_origins(self) -> None:
        if self._working_copy and (new := sys.modules.keys() - self._modules):
            self._modules |= new
            if files := imported_from(Path(self._working_copy), new, self._context.scratch):
                self._meter.send(Imported(files))

    def _run_batch(self, batch: Batch) -> None:
        """Do the runs in order, until the slice is over or a solver leaves processes that no other may meet."""
        started, meter = time.monotonic(), self._meter
        self._context.batch = replace(batch, jobs=[])
        for job in batch.jobs:
            try:
                making_seconds = self._take_instance(batch, job)
            except (Exception, SystemExit) as error:
                for _ in job.runs:
                    meter.fail(error, "making the instance: ")
                continue
            for key in job.runs:
                self._run(batch, job, key)
                if key.solver in batch.own_solvers and meter.usage.descendants.pids:
                    return
                if time.monotonic() - started > max(batch.slice_seconds, _SLICES_PER_MAKING * making_seconds):
                    return
            if not job.has_more:
                self._instances.current = None

    def _take_instance(self, batch: Batch, job: Job) -> float:
        """Give the seconds that making it took."""
        if job.given or not self._instances.holds(job.instance):
            self._meter.enter("making the instance")
        if job.given:
            if job.given.tree:
                self._given = None
                self._given = pickle.loads(job.given.tree)
            return 0.0
        current = self._instances.get(job.instance, batch.own_generators.get(job.instance.source.config_key))
        self._meter.send(Made(current.record.n, str(current.record.digest)))
        return current.seconds

    def _run(self, batch: Batch, job: Job, key: RunKey) -> None:
        own = batch.own_solvers.get(key.solver)
        try:
            adapter = self._adapter(key.solver, own, key.problem)
            question, digest = self._question(job, key, adapter.randomised)
        except (Exception, SystemExit) as error:
            return self._meter.fail(error)
        cold = (adapter, key.problem) not in self._warm
        warm_up_under = math.inf if own or batch.paced else WARM_ENOUGH_SECONDS
        run = Measurement(
            adapter,
            question,
            evaluator := Evaluator(question.tree, batch.solutions),
            repeats=None if batch.paced else batch.timing.repeats,
            cold=cold,
            warm_up_under=warm_up_under if batch.paced or (cold and batch.warm_up) else 0.0,
            reference=batch.timing.reference,
            unseen=partial(_nudged_copies, question) if batch.warm_up else None,
            identity=(digest, key.problem, question.limit),
            loops=batch.loops,
        )
        if self._meter.measure(run) and cold and _was_called(evaluator.verified, question.tree, bool(own)):
            self._warm.add((adapter, key.problem))

    def _question(self, job: Job, key: RunKey, randomised: bool) -> tuple[Question, str | None]:
        if given := job.given:
            return Question(self._given, key.problem, given.limit, key.solver_params, given.seed), job.instance.name
        current = self._instances.current
        assert current is not None
        seed = key.seed(current.record.name) if randomised else None
        return Question(current.tree, key.problem, current.limit(key), key.solver_params, seed), current.record.digest

    def _adapter(self, name: str, own: OwnSolver | None, problem: str) -> Adapter:
        """Leave nothing of the solver or of the problem's family to be loaded during a timed solve."""
        family = PROBLEMS[problem].family
        if (name, own and own.digest, family) not in self._adapters:
            self._meter.enter("loading the solver")
            family_named(family)
            # A user's solver is loaded once for all families.
            known = own and next((a for k, a in self._adapters.items() if k[:2] == (name, own.digest)), None)
            self._adapters[name, own and own.digest, family] = known or load_adapter(name, own, problem, self._context)
            if own:
                self._meter.usage.descendants.scan()
            gc.collect()
            gc.freeze()  # a collection during a solve then has only that solve's objects to visit
        return self._adapters[name, own and own.digest, family]

    def _load(self, request: Load) -> str | None:
        try:
            for name, _, problem, _ in request.solvers:
                self._adapter(name, request.own_solvers.get(name), problem)
        except (Exception, SystemExit) as error:
            return import_error(error, str(self._context.scratch))
        finally:
            self._tell_origins()
        return None

    def _export(self, request: Export) -> tuple[Any, ...]:
        current = self._instances.get(request.instance, request.generator)
        tree = exact_arguments(current.tree) if request.form == "arguments" else current.tree
        return current.record, current.limit(request.key), b"" if request.form == "none" else pickle.dumps(tree, 5)

    def _evaluate(self, request: Evaluate) -> Answer:
        """A later revision's solution may have more fields, and an earlier one's fewer."""
        current = self._instances.get(request.instance, request.generator)
        fields = {name: value for name, value in request.solution.items() if name in Solution.__dataclass_fields__}
        if part_way := fields.get("part_way"):
            fields["part_way"] = PartWay(*(part_way[name] for name in PartWay._fields))
        solution = Solution(**fields)
        if (solution.problem, solution.limit) != (request.key.problem, current.limit(request.key)):
            raise WrongAnswer(f"it answers {solution.problem} at {solution.limit}, which was not the question")
        return Evaluator(current.tree, False)((solution, None))


def _was_called(solution: Solution | None, tree: Tree, own: bool) -> bool:
    """A solver stays cold where there is nothing to decide: a target already met or out of reach, or no upgrade."""
    assert solution is not None
    problem = PROBLEMS[solution.problem]
    if solution.reduction or problem.covering:
        return bool(solution.reduction)
    # A built-in solver may have returned before its kernels.
    return own and (not problem.is_knapsack or bool((tree.lower < tree.weight).any()))


def _nudged_copies(question: Question) -> Iterator[Question]:
    """Give the question with the numbers of one edge, and any budget, raised by 1, by 2 and so on.

    A greater change would make the first solve slower even without a cache, through page faults and branch misses.
    """
    tree, arguments = question.tree, exact_arguments(question.tree)
    edge = int(np.argmax(tree.weight - tree.lower))
    for step in range(1, _PROBES + 1):
        columns: dict[str, Any] = {name: np.array(arguments[name]) for name in _NUDGED if name in arguments}
        for name, column in columns.items():
            node = tree.parent[edge] if name == "node_cost" else edge
            column[node] = to_exact(column[node], name) + step
        limit = question.limit + (0 if PROBLEMS[question.problem].covering else step)
        yield question._replace(tree=Tree.from_parents(**arguments | columns), limit=limit, seed=question.seed or 0)
