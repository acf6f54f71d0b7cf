"""The requests that a solver process serves with the installed library."""

import gc
import math
import os
import pickle
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from sdipt.errors import WrongAnswer
from sdipt.problems.registry import PROBLEMS
from sdipt.problems.solution import PartWay, Solution
from sdipt.runners.config import WARM_ENOUGH_SECONDS
from sdipt.runners.instances import InstanceCache
from sdipt.runners.messages import Batch, Job, OwnSolver
from sdipt.runners.plugins import imported_from
from sdipt.runners.posed_problems import OwnProblem
from sdipt.runners.protocol import WORKING_COPY, Answer, Evaluate, Export, Imported, Load, Made, Message, Run
from sdipt.runners.solver_process.adapters import Context, load_adapter
from sdipt.runners.solver_process.built_in_problems import BuiltInJudge, BuiltInProblemAdapter
from sdipt.runners.solver_process.evaluation import Evaluator
from sdipt.runners.solver_process.meter import Adapter, Measurement, Meter, Question, import_error
from sdipt.runners.solver_process.own_problems import OwnProblemAdapter
from sdipt.runners.solver_process.problem_adapter import ProblemAdapter
from sdipt.storage.records import RunKey, split_problem
from sdipt.trees.tree import Tree, exact_arguments

_SLICES_PER_MAKING = 10  # a slice is long enough that making the instance again would cost at most a tenth


class RequestHandler:
    def __init__(self, meter: Meter, scratch: Path) -> None:
        self._meter, self._context, self._instances = meter, Context(meter, scratch), InstanceCache(scratch)
        self._adapters: dict[tuple[object, ...], Adapter] = {}
        self._problems: dict[tuple[object, ...], ProblemAdapter] = {}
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
        is_given = job.given is not None and job.given.tree is not None
        if is_given or not self._instances.holds(job.instance):
            self._meter.enter("making the instance")
        if job.given and is_given:
            if job.given.tree:
                self._given = None
                self._given = pickle.loads(job.given.tree)
            return 0.0
        current = self._instances.get(job.instance, batch.own_generators.get(job.instance.source.config_key))
        self._meter.send(Made(current.record.n, str(current.record.digest), isinstance(current.tree, Tree)))
        return current.seconds

    def _run(self, batch: Batch, job: Job, key: RunKey) -> None:
        own = batch.own_solvers.get(key.solver)
        try:
            self._context.problem_adapter = problem_adapter = self._problem(key.problem, batch.own_problems)
            adapter = self._adapter(key.solver, own, key.problem)
            question, digest, size = self._question(batch, job, key, adapter.randomised)
        except (Exception, SystemExit) as error:
            return self._meter.fail(error)
        cold = (adapter, key.problem) not in self._warm
        warm_up_under = math.inf if own or batch.paced else WARM_ENOUGH_SECONDS
        maker = batch.own_generators.get(job.instance.source.config_key)
        run = Measurement(
            adapter,
            question,
            evaluator := Evaluator(problem_adapter.judge(question), batch.solutions),
            repeats=None if batch.paced else batch.timing.repeats,
            cold=cold,
            warm_up_under=warm_up_under if batch.paced or (cold and batch.warm_up) else 0.0,
            reference=batch.timing.reference,
            unseen=partial(problem_adapter.unseen, question, key, job.instance, maker) if batch.warm_up else None,
            identity=(digest, key.problem, question.limit),
            size=size,
            loops=batch.loops,
        )
        if self._meter.measure(run) and cold and problem_adapter.was_called(evaluator.verified, question, bool(own)):
            self._warm.add((adapter, key.problem))

    def _question(self, batch: Batch, job: Job, key: RunKey, randomised: bool) -> tuple[Question, str | None, int]:
        """Also give what tells its instance from others, and that instance's size."""
        if (given := job.given) and given.tree is not None:
            question = Question(self._given, key.problem, given.limit, key.solver_params, given.seed)
            return question, job.instance.name, len(question.tree.parent)
        current = self._instances.current
        assert current is not None
        seed = given.seed if given else key.seed(current.record.name) if randomised else None
        question = Question(current.tree, key.problem, current.limit(key, batch.own_problems), key.solver_params, seed)
        return question, current.record.digest, current.record.n + 1

    def _problem(self, key: str, own_problems: dict[str, OwnProblem]) -> ProblemAdapter:
        """Leave nothing of the problem to be loaded during a timed solve."""
        own = own_problems.get(name := split_problem(key)[0])
        if (known := (name, own and own.digest)) not in self._problems:
            self._meter.enter("evaluating" if own else "loading the solver")
            if own:
                self._problems[known] = OwnProblemAdapter(own, self._meter, self._instances)
            else:
                self._problems[known] = BuiltInProblemAdapter(
                    PROBLEMS[name], lambda: self._context.batch.calls_without_items
                )
            self._freeze()
        return self._problems[known]

    def _adapter(self, name: str, own: OwnSolver | None, problem: str) -> Adapter:
        """A user's solver is loaded once for all problems, and a built-in one once for each family."""
        if (known := (name, own.digest if own else PROBLEMS[problem].family)) not in self._adapters:
            self._meter.enter("loading the solver")
            self._adapters[known] = load_adapter(name, own, problem, self._context)
            if own:
                self._meter.usage.descendants.scan()
            self._freeze()
        return self._adapters[known]

    def _freeze(self) -> None:
        gc.collect()
        gc.freeze()  # a collection during a solve then has only that solve's objects to visit

    def _load(self, request: Load) -> str | None:
        try:
            for name, _, problem, _ in request.solvers:
                self._problem(problem, request.own_problems)
                self._adapter(name, request.own_solvers.get(name), problem)
        except (Exception, SystemExit) as error:
            return import_error(error, str(self._context.scratch))
        finally:
            self._tell_origins()
        return None

    def _export(self, request: Export) -> tuple[Any, ...]:
        current = self._instances.get(request.instance, request.generator)
        limit = current.limit(request.key, request.own_problems)
        if request.form == "none" or not isinstance(current.tree, Tree):
            return current.record, limit, b"" if isinstance(current.tree, Tree) else None
        tree = exact_arguments(current.tree) if request.form == "arguments" else current.tree
        return current.record, limit, pickle.dumps(tree, 5)

    def _evaluate(self, request: Evaluate) -> Answer:
        """A later revision's solution may have more fields."""
        current = self._instances.get(request.instance, request.generator)
        fields = {name: value for name, value in request.solution.items() if name in Solution.__dataclass_fields__}
        if part_way := fields.get("part_way"):
            fields["part_way"] = PartWay(*(part_way[name] for name in PartWay._fields))
        solution = Solution(**fields)
        if (solution.problem, solution.limit) != (request.key.problem, current.limit(request.key, {})):
            raise WrongAnswer(f"it answers {solution.problem} at {solution.limit}, which was not the question")
        return Evaluator(BuiltInJudge(current.tree, PROBLEMS[solution.problem]), False)((solution, None))
