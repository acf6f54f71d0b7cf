"""What passes between the driver, a worker and the worker's solver process.

Nothing here imports Numba, so a worker stays small and starts quickly.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from sdipt.numbers.scalars import Exact
from sdipt.runners.config import Limits, Timing
from sdipt.runners.names import canonical, titled
from sdipt.runners.plugins import Plugin
from sdipt.storage.records import InstanceRecord, Measured, RunKey, RunRecord


@dataclass(frozen=True)
class Source:
    """A generator with its parameters and weights, or one file with its reading options."""

    name: str
    generator: str
    params: dict[str, Any]
    weights: str | None = None
    weight_params: dict[str, Any] = field(default_factory=dict)
    path: Path | None = None
    #: A file's edges, and the digest of a file or of a user's generator.
    n: int = 0
    digest: str = ""
    has_budget: bool = False
    has_target: bool = False
    #: Whether the sweep has a problem that needs upper bounds. If not, they are no part of its instances.
    with_upper: bool = False
    #: What a file states to be the optimum at its own limit.
    optimum: Exact | None = None
    #: Whether the file holds other trees too. Then this one is sent, and not the file.
    one_of_many: bool = False


@dataclass(frozen=True)
class Instance:
    source: Source
    n: int
    seed: int | None
    #: A file's bytes, or the pickle of one of its trees, attached just before the instance is sent.
    content: bytes | None = None

    @property
    def name(self) -> str:
        return self.source.name if self.seed is None else f"{self.source.name}/n={self.n}/seed={self.seed}"

    def record(self) -> InstanceRecord:
        source = self.source
        weights = source.weights and titled(source.weights, source.weight_params)
        return InstanceRecord(self.name, source.generator, canonical(source.params), weights, self.n, self.seed)


@dataclass(frozen=True)
class OwnSolver:
    plugin: Plugin
    takes_tree: bool
    exact: bool

    @property
    def digest(self) -> str:
        return f"{self.plugin.digest} {self.takes_tree} {self.exact}"


@dataclass(frozen=True)
class Job:
    """Runs on one instance, in the order in which to do them."""

    instance: Instance
    runs: list[RunKey]
    #: What the first run was doing each time that its process was killed from outside.
    kills: tuple[str, ...] = ()


@dataclass(frozen=True)
class Batch:
    jobs: list[Job]
    timing: Timing
    limits: Limits
    own_solvers: dict[str, OwnSolver]
    own_generators: dict[str, Plugin]
    #: After this long the worker hands back what it has not begun, so that nothing waits behind slow runs.
    slice_seconds: float
    pin: bool
    solutions: bool


@dataclass(frozen=True)
class Report:
    """The outcome of a batch's first runs, in order, and the seconds that each entry of ``measured`` took."""

    measured: list[Measured]
    seconds: list[float]
    #: What the next run was doing, if its process was killed from outside and it deserves another try.
    killed: str | None = None


class Phase(NamedTuple):
    """From the solver process: what it has been doing since a moment of the monotonic clock."""

    doing: Literal["making the instance", "loading the solver", "solving", "verifying"]
    since: float
    resident: int


class Made(NamedTuple):
    """From the solver process: the current instance is ready."""

    instance: InstanceRecord


class Improved(NamedTuple):
    """From the solver process: what to store for the run in progress if the time limit cuts it off."""

    record: RunRecord


class Printed(NamedTuple):
    """From the solver process: the run whose record comes next has printed, up to this place in the log."""

    end: int
