"""What is stored, as plain values that travel from workers without SQLAlchemy."""

import json
import math
import re
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

from sdipt.problems.definitions import Sense
from sdipt.problems.registry import PROBLEMS, SOLVERS

ANSWERED = ("optimal", "feasible", "infeasible")
FAILED = ("timeout", "out_of_memory", "crashed", "wrong")
#: The status of a run whose problem's own code failed. It counts neither for the solver nor against it.
UNJUDGED = "unjudged"
OWN_LIMIT = "own"
#: How ``solver_seconds`` and the time of a race are taken. ``old_runs`` names the methods of earlier versions.
FIRST_SOLVE = "first solve"
#: A cold run is compared only if its repeats took this long.
WARM_ENOUGH_SECONDS = 0.5
#: The notices on a run that had more threads at work than ``limits.threads``: on further cores, or in turns on its own.
OVER_SHARE = "The solver used more cores than limits.threads allows, so no winner is named from this time."
TOOK_TURNS = "The solver ran more threads than limits.threads allows, and they had to take turns."

#: Each is also the key that names the code in a config entry.
SolverKind = Literal["function", "command", "library", "server"]


def kind_of(entry: Mapping[str, Any] | None) -> SolverKind | None:
    """Give the kind of a user's solver, or ``None`` for a built-in one."""
    return next((kind for kind in get_args(SolverKind) if entry and entry.get(kind) is not None), None)


def solver_title(solver: str, params: str) -> str:
    """Name a solver with those of its parameters that tell it from the built-in default."""
    usual = SOLVERS[solver].defaults if solver in SOLVERS else {}
    shown = [f"{k}={v}" for k, v in json.loads(params).items() if k == "epsilon" or v != usual.get(k)]
    return f"{solver}({', '.join(shown)})" if shown else solver


def problem_key(name: str, params: str) -> str:
    """Join a problem's name and its parameters, which are a JSON object."""
    return name if params == "{}" else name + params


def split_problem(key: str) -> tuple[str, str]:
    name, brace, rest = key.partition("{")
    return name, brace + rest or "{}"


def params_title(params: str) -> str:
    return ", ".join(f"{param}={value}" for param, value in json.loads(params).items())


def problem_title(key: str) -> str:
    name, params = split_problem(key)
    return name if params == "{}" else f"{name}({params_title(params)})"


def problem_order(name: str) -> tuple[int, str]:
    """Sort the built-in problems as they are listed, and then a user's by name."""
    return list(PROBLEMS).index(name) if name in PROBLEMS else len(PROBLEMS), name


def bound_sign(problem: str, sense: str | None) -> int:
    """Give the sign with which less is better of a run's ``bound``, and of the figure that it is about."""
    is_upper = PROBLEMS[problem].has_upper_bound if problem in PROBLEMS else sense == "max"
    return -1 if is_upper else 1


def ties(a: float, b: float, tolerance: float) -> bool:
    """Tell whether two objectives are equal, within a relative tolerance. An infinity ties only with itself."""
    return a == b or (tolerance > 0 and math.isclose(a, b, rel_tol=tolerance))


def refuted_claim(status: str, bound: float | None, reached: float, sign: int, tolerance: float) -> str | None:
    """Give the claim of a run that a verified answer shows to be false, if there is one."""
    if status == "infeasible":
        return "that no answer exists"
    if bound is None or sign * bound <= sign * reached or ties(bound, reached, tolerance):
        return None
    return f"{bound} as the optimum" if status == "optimal" else f"{bound} as a bound"


def disagreement(claim: str, rival: str, reached: float) -> str:
    return f"solvers disagree: it claims {claim}, but {rival} reached {reached}"


class RunKey(NamedTuple):
    """With the instance's name, a run's identity. ``budget`` is a fraction as text, or ``OWN_LIMIT``.

    ``problem`` is a ``problem_key``.
    """

    problem: str
    budget: str
    solver: str
    solver_params: str
    trial: int = 0

    @classmethod
    def from_words(cls, words: str) -> "RunKey":
        """Read the first four fields, joined by spaces, as a sweep's identity lists them."""
        words = re.sub(r" trial \d+\Z", "", words)  # which ends some of them in schema 4
        name, rest = re.split(r"(?=[ {])", words, maxsplit=1)
        end = json.JSONDecoder().raw_decode(rest)[1] if rest[0] == "{" else 0
        budget, titled = rest[end + 1 :].split(" ", 1)
        for space in re.finditer(r" (?=\{)", titled):  # a solver's name may hold any text
            with suppress(ValueError):
                json.loads(params := titled[space.end() :])
                return cls(name + rest[:end], budget, titled[: space.start()], params)
        raise ValueError(f"{words!r} does not end with a solver's parameters")

    def seed(self, instance: str) -> int:
        """Every randomised solver gets the same seed on one question and trial. Other questions get others."""
        return zlib.crc32(f"{instance} {self.problem} {self.budget} {self.trial}".encode()) >> 1


class RunRecord(NamedTuple):
    key: RunKey
    status: str
    message: str | None = None
    limit_value: float | None = None
    distance_before: float | None = None
    distance: float | None = None
    reduction: float | None = None
    cost: float | None = None
    bound: float | None = None
    seconds: float | None = None
    cpu_seconds: float | None = None
    reference_seconds: float | None = None
    wall_times: str | None = None
    cpu_times: str | None = None
    peak_memory_mb: float | None = None
    work: int | None = None
    work_counts: str | None = None
    #: The end of what the solver printed.
    output: str | None = None
    traceback: str | None = None
    #: As JSON, the seconds, distance, reduction and cost of each better answer that the solver reported. For a user's
    #: problem, the seconds and the objective.
    progress: str | None = None
    solution: bytes | None = None
    #: In the first solve: the solver's own call, and the most of it that may have gone to reaching the solver.
    solver_seconds: float | None = None
    overhead_seconds: float | None = None
    objective: float | None = None
    sense: Sense | None = None
    #: The wall times less the time spent waiting for a core, if any repeat had to wait.
    own_times: str | None = None
    #: For a user's problem: the answer as JSON, and the relative tolerance within which its objective ties.
    answer: str | None = None
    tolerance: float | None = None
    #: The whole of the first solve.
    first_seconds: float | None = None
    timing_method: str = FIRST_SOLVE
    #: Why its time may not be fair. Only a run of an earlier version can have ``remembered`` its answer.
    cold: bool = False
    remembered: bool = False
    over_share: bool = False
    took_turns: bool = False
    #: The key of ``limits`` that it passed, and that key's value.
    passed_limit: str | None = None
    passed_value: float | None = None
    #: The ``PYTHONHASHSEED`` that its round of ``versus`` drew.
    hash_seed: int | None = None


@dataclass(frozen=True)
class InstanceRecord:
    name: str
    generator: str
    generator_params: str
    weights: str | None
    n: int
    seed: int | None
    digest: str | None = None


@dataclass(frozen=True)
class WorkerRecord:
    """``hardware`` is the one-line description by which timings are kept apart; ``details`` is JSON."""

    name: str
    host: str
    hardware: str
    details: str
    #: For the worker of reused runs, the sweep in which it measured them, or 0 if that is in another database.
    reused_from: int | None = None


@dataclass(frozen=True)
class Measured:
    """Some of one instance's runs, from one worker."""

    worker: WorkerRecord
    instance: InstanceRecord
    runs: list[RunRecord]


def against_rivals(record: RunRecord, rivals: Iterable[RunRecord]) -> RunRecord:
    """Mark a run as wrong if another's verified answer to its question refutes its claim."""
    problem, sign = PROBLEMS.get(record.key.problem), bound_sign(record.key.problem, record.sense)
    # A built-in problem's verifier has checked a claim that there is no answer.
    if record.status not in ("optimal", "feasible", "timeout", *["infeasible"] * (problem is None)):
        return record
    answers = [(getattr(run, problem.bounded if problem else "objective"), run) for run in rivals]
    for value, run in sorted((answer for answer in answers if answer[0] is not None), key=lambda a: sign * a[0])[:1]:
        tolerance = max(record.tolerance or 0, run.tolerance or 0)
        if claim := refuted_claim(record.status, record.bound, value, sign, tolerance):
            return record._replace(status="wrong", message=disagreement(claim, run.key.solver, value))
    return record
