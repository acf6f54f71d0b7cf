"""A user's problem in the solver process: what its solvers are given, and how their answers are judged."""

import copy
import json
import math
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from numbers import Real
from types import SimpleNamespace
from typing import Any

from sdipt.errors import WrongAnswer
from sdipt.runners.instances import InstanceCache
from sdipt.runners.json_forms import answer_text, question_text
from sdipt.runners.messages import OwnSolver
from sdipt.runners.posed_problems import Loader, OwnProblem, ProblemFault
from sdipt.runners.protocol import Answer, Evaluating
from sdipt.runners.solver_process.answers import Reporter
from sdipt.runners.solver_process.evaluation import Progress
from sdipt.runners.solver_process.meter import Meter, Question, Solve
from sdipt.runners.solver_process.problem_adapter import Asked
from sdipt.runners.solver_process.tree_copies import TreeCopies
from sdipt.runners.solver_process.warm_up import FIRST_SEED
from sdipt.storage.records import ties
from sdipt.trees.tree import Tree

_SHOWN = 2000  # characters of an answer that evaluate refuses


@dataclass(frozen=True)
class Judged:
    """An answer as JSON, with its objective. Both are ``None`` for the claim that there is none."""

    answer: str | None
    objective: float | None
    status: str
    bound: float | None = None


class OwnJudge:
    """``evaluate`` gets copies, so neither it nor the solver can change what it sees the next time."""

    def __init__(self, problem: OwnProblem, question: Question, loader: Loader) -> None:
        self._problem, self._question, self._loader = problem, question, loader
        self.bound_sign = -1 if problem.sense == "max" else 1

    def judged(self, answer: str | None, is_optimal: bool) -> Judged:
        if answer is None:
            return Judged(None, None, "infeasible")
        asked = SimpleNamespace(**self._problem.question(self._question.problem, self._question.limit))
        instance = copy.deepcopy(self._question.tree)
        try:
            objective = self._problem.number("evaluate", self._loader, instance, asked, json.loads(answer))
        except (WrongAnswer, ProblemFault) as error:
            question = json.dumps(self._problem.question(self._question.problem, self._question.limit))
            error.add_note(
                f"The question was {question}, and the answer was {answer[:_SHOWN]}{'...' * (len(answer) > _SHOWN)}"
            )
            raise
        return Judged(answer, objective, *("optimal", objective) if is_optimal else ("feasible", None))

    def figures(self, solution: Judged, with_plan: bool) -> Answer:
        problem, missing = self._problem, (None,) * 4
        figures = self._question.limit, *missing, solution.bound, solution.objective, problem.sense
        answer = Answer(solution.status, None, *figures, {}, None, None)
        signed, tolerance = self.bound_sign * (solution.objective or 0), problem.tolerance_of(solution.objective)
        return answer._replace(answer=solution.answer, tolerance=tolerance, signed=signed)

    def verify(self, solution: Judged) -> None:
        """It was evaluated when it was made."""

    def is_same(self, a: Judged, b: Judged) -> bool:
        return a == b

    def rank(self, solution: Judged) -> tuple[float, float]:
        return math.inf if solution.objective is None else self.bound_sign * solution.objective, 0.0

    def step(self, solution: Judged) -> list[Any]:
        return [solution.objective]

    def with_bound(self, solution: Judged, bound: float) -> Judged:
        if (value := solution.objective) is None:
            return solution
        meets = ties(value, bound, self._problem.tolerance_of(value))
        if not meets and self.bound_sign * value < self.bound_sign * bound:
            raise WrongAnswer(f"its bound allows no better objective than {bound}, but its own answer has {value}")
        if meets or solution.status == "optimal":
            return replace(solution, status="optimal", bound=value)
        return replace(solution, bound=bound)


class AnswerReporter(Reporter):
    """A program gets the instance and the question as one JSON object, and gives its answers as JSON."""

    def __init__(self, posed: "OwnPosed", instance: Any) -> None:
        super().__init__(posed.progress)
        self._posed, self.given = posed, instance
        self.arguments = (SimpleNamespace(**posed.asked()),)

    def _solution(self, answer: object) -> Judged:
        return self._posed.reported(answer_text(answer))

    def _bound(self, value: Any) -> float:
        if not isinstance(value, Real) or value != value:
            raise WrongAnswer(f"it must be a number, not {value!r}")
        number: Any = value
        return int(number) if getattr(number, "denominator", None) == 1 else float(number)

    def as_text(self) -> str:
        return self._posed.text

    def idle_text(self, whole: bool) -> str:
        """No small instance is known to be valid, so the program is timed until it fails on none."""
        posed = json.loads(self._posed.text)
        posed["question"] |= {"budget": 0} if "budget" in posed["question"] else {}
        return json.dumps(posed if whole else posed | {"instance": None}) + "\n"

    def identity(self) -> int:
        return self._posed.identity

    def read_answer(self, text: str) -> Any:
        try:
            return json.loads(text)
        except (ValueError, RecursionError) as error:
            raise WrongAnswer(f"its answer is no JSON ({error}): {text.strip()[:80]!r}") from None


class OwnPosed:
    def __init__(
        self, problem_adapter: "OwnProblemAdapter", question: Question, solver: OwnSolver, progress: Progress | None
    ) -> None:
        self._adapter, self._question, self._solver = problem_adapter, question, solver
        self.problem, self.progress, self.judge = problem_adapter.problem, progress, problem_adapter.judge(question)
        self.identity = hash(question.digest)

    def asked(self) -> dict[str, Any]:
        return self.problem.question(self._question.problem, self._question.limit)

    @cached_property
    def text(self) -> str:
        question = self._question
        return question_text(question.tree, self.problem, question.problem, question.limit, self._adapter.loader)

    def reporter(self) -> Reporter:
        instance = self._question.tree
        if self._solver.kind != "function":
            return AnswerReporter(self, self.text)
        copies = self._adapter.copies
        return AnswerReporter(self, copies.copy_of(instance) if isinstance(instance, Tree) else copy.deepcopy(instance))

    def solve(self, name: str, call: Callable[[Reporter, dict[str, Any]], object]) -> Solve:
        return Solve(partial(call, self.reporter(), json.loads(self._question.params)), self._read)

    def reported(self, answer: str | None) -> Judged:
        self._adapter.meter.report(Evaluating(True))
        try:
            return self.judge.judged(answer, False)
        finally:
            self._adapter.meter.report(Evaluating(False))

    def _read(self, returned: object) -> tuple[Judged, Progress | None]:
        answer = answer_text(returned)
        self._adapter.meter.enter("evaluating")
        # Its first call may import packages, whose memory is not the solver's.
        with nullcontext() if self._adapter.has_judged else self._adapter.meter.usage.memory.for_harness():
            self._adapter.has_judged = True
            judged = self.judge.judged(answer, self._solver.exact)
        return self.progress.read(judged) if self.progress else (judged, None)


class OwnProblemAdapter:
    def __init__(self, problem: OwnProblem, meter: Meter, instances: InstanceCache) -> None:
        self.problem, self.meter, self._instances = problem, meter, instances
        self.loader, self.copies = instances.loader, TreeCopies(meter.usage.memory)
        self.has_judged = False
        problem.load(self.loader)

    def judge(self, question: Question) -> OwnJudge:
        return OwnJudge(self.problem, question, self.loader)

    def pose(self, question: Question, solver: OwnSolver, progress: Progress | None) -> OwnPosed:
        return OwnPosed(self, question, solver, progress)

    def other(self, asked: Asked, size: int, number: int) -> Question | None:
        """Only its generator and the sweep's files are known to give valid instances."""
        question, instance = asked.question._replace(role="warm-up"), asked.instance
        sizes = dict.fromkeys([min(size, instance.n), instance.n]) if instance.seed is not None else ()
        files = (
            file for file in asked.spare_files if self.problem.name in (file.source.only_for or [self.problem.name])
        )
        for other in [*(replace(instance, n=n, seed=FIRST_SEED + number) for n in sizes), *files]:
            with suppress(Exception, SystemExit):
                made = self._instances.made(other, asked.generator)
                if made.record.digest != question.digest:
                    limit = self.problem.limit(made.tree, asked.key, self.loader)
                    return question._replace(tree=made.tree, limit=limit, digest=made.record.digest)
        return None
