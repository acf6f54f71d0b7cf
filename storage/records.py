"""What is stored, as plain values that travel from workers without SQLAlchemy."""

import json
import zlib
from dataclasses import dataclass
from typing import NamedTuple

from sdipt.problems.registry import SOLVERS

ANSWERED = ("optimal", "feasible", "infeasible")
FAILED = ("timeout", "out_of_memory", "crashed", "wrong")
OWN_LIMIT = "own"
#: The notice on a run whose repeats were far quicker than its first solve. The analysis looks for it, so it is stored.
REMEMBERS = "The solver may remember its answers, so no winner is named from this time."


def remembers(message: str | None) -> bool:
    return REMEMBERS in (message or "")


def solver_title(solver: str, params: str) -> str:
    """Name a solver with those of its parameters that tell it from the built-in default."""
    usual = SOLVERS[solver].defaults if solver in SOLVERS else {}
    shown = [f"{k}={v}" for k, v in json.loads(params).items() if k == "epsilon" or v != usual.get(k)]
    return f"{solver}({', '.join(shown)})" if shown else solver


class RunKey(NamedTuple):
    """With the instance's name, a run's identity. ``budget`` is a fraction as text, or ``OWN_LIMIT``."""

    problem: str
    budget: str
    solver: str
    solver_params: str
    trial: int = 0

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
    #: As JSON, the seconds, distance, reduction and cost of each better answer that the solver reported.
    progress: str | None = None
    solution: bytes | None = None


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


@dataclass(frozen=True)
class Measured:
    """Some of one instance's runs, from one worker."""

    worker: WorkerRecord
    instance: InstanceRecord
    runs: list[RunRecord]
