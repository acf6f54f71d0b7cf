"""The requests that a solver process serves with the installed library."""

import gc
import os
import pickle
import sys
import time
from collections.abc import Collection
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from sdipt.errors import WrongAnswer
from sdipt.problems.registry import PROBLEMS
from sdipt.problems.solution import PartWay, Solution
from sdipt.runners.instances import HeldInstance, InstanceCache, MadeInstance, identity_of, portable
from sdipt.runners.messages import SLICES_PER_MAKING, Batch, Job, OwnSolver
from sdipt.runners.plugins import Plugin, imported_from
from sdipt.runners.posed_problems import OwnProblem
from sdipt.runners.protocol import (
    WORKING_COPY,
    Answer,
    Evaluate,
    Export,
    Imported,
    Load,
    Made,
    Make,
    Message,
    Run,
    Seen,
)
from sdipt.runners.solver_process.adapters import Context, load_adapter
from sdipt.runners.solver_process.built_in_problems import BuiltInJudge, BuiltInProblemAdapter
from sdipt.runners.solver_process.evaluation import Evaluator
from sdipt.runners.solver_process.meter import Adapter, Crashed, Measurement, Meter, Question, SeenBefore, import_error
from sdipt.runners.solver_process.own_problems import OwnProblemAdapter
from sdipt.runners.solver_process.problem_adapter import Asked, ProblemAdapter
from sdipt.runners.solver_process.tree_copies import TreeCopies
from sdipt.runners.solver_process.warm_up import WarmUp
from sdipt.storage.records import RunKey, split_problem
from sdipt.trees.tree import Tree, exact_arguments


class RequestHandler:
    def __init__(self, meter: Meter, scratch: Path) -> None:
        self._meter, self._context, self._instances = meter, Context(meter, scratch), InstanceCache(scratch)
        self._adapters: dict[tuple[object, ...], Adapter] = {}
        self._problems: dict[tuple[object, ...], ProblemAdapter] = {}
        self._warm_ups: dict[tuple[Adapter, str, str], WarmUp] = {}
        #: The instances of the request in hand. Those of a ``Make`` are kept for the built-in solvers' runs on them.
        self._held: dict[tuple[object, ...], MadeInstance] = {}
        self._working_copy, self._modules = os.environ.get(WORKING_COPY), set(sys.modules)

    def serve(self, request: Message) -> object:
        match request:
            case Make(batch):
                return self._make(batch)
            case Run(batch, runs, unwarmable):
                self._run_batch(batch, runs, unwarmable)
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

    def _make(self, batch: Batch) -> list[Made | None]:
        self._held = {}
        made: list[Made | None] = [None] * len(batch.jobs)
        for place, job in enumerate(batch.jobs):
            with suppress(Exception, SystemExit):
                current = self._instance(batch, job)
                made[place] = _described(current)._replace(pickled=portable(current.tree), limits=current.limits)
                for key in job.runs:
                    current.limit(key, batch.own_problems)
        return made

    def _instance(self, batch: Batch, job: Job) -> MadeInstance:
        if (identity := identity_of(job.instance)) not in self._held:
            self._meter.enter("making the instance")
            self._held[identity] = self._instances.made(job.instance, _generator(batch, job))
        return self._held[identity]

    def _run_batch(self, batch: Batch, runs: list[tuple[int, RunKey]], unwarmable: Collection[tuple[str, str]]) -> None:
        """Do the runs in order, until the slice is over or one needs a new process."""
        started, meter = time.monotonic(), self._meter
        batch = replace(batch, own_solvers=batch.own_solvers or self._context.batch.own_solvers)
        self._context.batch = replace(batch, jobs=[])
        self._held = self._held if any(job.made for job in batch.jobs) else {}
        taken, turn = self._received(batch), None
        for place, key in runs:
            job = batch.jobs[place]
            try:
                current = taken[place] = taken.get(place) or self._made_here(batch, job)
            except (Exception, SystemExit) as error:
                meter.fail(error, "making the instance: ")
                continue
            if len(batch.jobs) == 1:
                meter.speed.expire()
            try:
                self._run(batch, job, key, current, warms_up=key != turn and key[2:4] not in unwarmable)
            except SeenBefore:
                return meter.send(Seen())
            turn = key
            if time.monotonic() - started > max(batch.slice_seconds, SLICES_PER_MAKING * current.seconds):
                break
        self._held = {}

    def _received(self, batch: Batch) -> dict[int, HeldInstance]:
        """Give the instances that came ready made, by the place of their job."""
        received = {}
        if any(job.given or job.made for job in batch.jobs):
            self._meter.enter("making the instance")
            with self._meter.usage.memory.for_harness():
                for place, job in enumerate(batch.jobs):
                    if pickled := job.given.tree if job.given else job.made and job.made.pickled:
                        digest = job.made.digest if job.made else (job.given and job.given.digest) or hash(pickled)
                        limits, loader = (job.made and job.made.limits) or {}, self._instances.loader
                        received[place] = HeldInstance(pickle.loads(pickled), digest, loader, limits=limits)
        return received

    def _made_here(self, batch: Batch, job: Job) -> MadeInstance:
        if batch.own_solvers:
            self._load_generators(batch)
        with self._meter.usage.memory.for_harness() if batch.own_solvers else nullcontext():
            current = self._instance(batch, job)
        if job.made and job.made.digest != current.digest:
            raise Crashed("it came out otherwise in another process. Let it depend on nothing but its arguments")
        self._meter.send(_described(current))
        return current

    def _load_generators(self, batch: Batch) -> None:
        """A user's solver is loaded after them, since loading one hides the modules of the code that came before."""
        for generator in (each for each in batch.own_generators.values() if not self._instances.loader.has(each)):
            self._meter.enter("making the instance")
            with self._meter.usage.memory.for_harness(), suppress(Exception, SystemExit):
                self._instances.loader.function(generator)

    def _run(self, batch: Batch, job: Job, key: RunKey, current: HeldInstance, warms_up: bool) -> None:
        own, given = batch.own_solvers.get(key.solver), job.given
        try:
            if warms_up and batch.own_problems:
                self._load_generators(batch)
            self._context.problem_adapter = problem_adapter = self._problem(key.problem, batch.own_problems)
            adapter = self._adapter(key.solver, own, key.problem)
            limit = given.limit if given and given.tree else current.limit(key, batch.own_problems)
        except (Exception, SystemExit) as error:
            return self._meter.fail(error)
        seed = given.seed if given else key.seed(job.instance.name) if adapter.randomised else None
        role: Literal["first", "repeat"] = "first" if own and batch.warm_up else "repeat"
        question = Question(current.tree, key.problem, limit, key.solver_params, seed, current.digest, role)
        if (warm_up := self._warm_ups.get(known := (adapter, key.problem, key.solver_params))) is None:
            warm_up = self._warm_ups[known] = WarmUp(self._meter, adapter, key.problem)
        if warms_up and batch.warm_up:
            spare_files = () if key.problem in adapter.warm else batch.spare_files
            asked = Asked(question, key, job.instance, _generator(batch, job), spare_files)
            warm_up.before_turn(partial(problem_adapter.other, asked), job.instance.n, len(batch.jobs))
        evaluator = Evaluator(problem_adapter.judge(question), batch.solutions)
        repeats, cold = None if batch.paced else batch.timing.repeats, batch.warm_up and key.problem not in adapter.warm
        run = Measurement(adapter, question, evaluator, repeats, cold, batch.timing.reference, warm_up.run_up)
        if self._meter.measure(run):
            adapter.warm.add(key.problem)
            warm_up.least_seconds = min(warm_up.least_seconds, run.latest_seconds or 0)

    def _problem(self, key: str, own_problems: dict[str, OwnProblem]) -> ProblemAdapter:
        """Leave nothing of the problem to be loaded during a timed solve."""
        own = own_problems.get(name := split_problem(key)[0])
        if (known := (name, own and own.digest)) not in self._problems:
            self._meter.enter("evaluating" if own else "loading the solver")
            with (memory := self._meter.usage.memory).for_harness():
                if own:
                    self._problems[known] = OwnProblemAdapter(own, self._meter, self._instances)
                else:
                    self._problems[known] = BuiltInProblemAdapter(
                        PROBLEMS[name], TreeCopies(memory), lambda: self._context.batch.calls_without_items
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
        if request.form == "none":
            return current.record, limit, b""
        is_plain = request.form == "arguments" and isinstance(current.tree, Tree)
        return current.record, limit, portable(exact_arguments(current.tree) if is_plain else current.tree)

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


def _generator(batch: Batch, job: Job) -> Plugin | None:
    return batch.own_generators.get(job.instance.source.config_key)


def _described(made: MadeInstance) -> Made:
    return Made(made.record.n, str(made.record.digest), isinstance(made.tree, Tree))
