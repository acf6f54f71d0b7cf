"""What the driver asks of a worker's executor, and what it gets back.

Nothing here imports Numba, so a worker stays small and starts quickly.
"""

import inspect
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from sdipt.numbers.scalars import Exact
from sdipt.runners.config import Limits, Timing
from sdipt.runners.plugins import Plugin
from sdipt.runners.posed_problems import OwnProblem
from sdipt.runners.protocol import Made
from sdipt.storage.records import InstanceRecord, Measured, RunKey, SolverKind

#: Each setting, trial and budget of a user's solver has a process of its own. A worker keeps so many of one solver's.
PROCESSES_PER_SOLVER = 16
#: A slice of time is long enough that making its instances again would cost at most this part of it.
SLICES_PER_MAKING = 10


def canonical(value: Any) -> str:
    """Give JSON that does not depend on the order of keys."""
    return json.dumps(value, sort_keys=True, default=str)


def titled(name: str, params: Mapping[str, Any]) -> str:
    settings = ",".join(f"{key}={value}" for key, value in sorted(params.items()))
    return f"{name}({settings})" if settings else name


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
    #: A user's problem that describes these instances, which then need not be trees. With ``read``, it reads the file.
    problem: OwnProblem | None = None
    #: The only problems that are posed on it, where others have another way to read a file.
    only_for: tuple[str, ...] | None = None

    @property
    def config_key(self) -> str:
        return f"generator.{self.generator}"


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

    def described(self) -> "Instance":
        """Leave out the file's bytes, where the tree is given."""
        return self if self.content is None else replace(self, content=None)

    def record(self) -> InstanceRecord:
        source = self.source
        weights = source.weights and titled(source.weights, source.weight_params)
        return InstanceRecord(self.name, source.generator, canonical(source.params), weights, self.n, self.seed)


@dataclass(frozen=True)
class OwnSolver:
    kind: SolverKind
    plugin: Plugin
    takes_tree: bool
    exact: bool
    #: For a server, the time for which it is warmed up.
    warm_up_seconds: float = 0.0
    #: Whether an argument with a default other than ``None`` is left to the function, as in sweeps of version 0.1.0.
    keeps_defaults: bool = False

    @property
    def digest(self) -> str:
        served = f" server {self.warm_up_seconds:g}" if self.kind == "server" else ""
        supplied = " supplied" if self.overrides_defaults else ""
        return f"{self.plugin.digest} {self.takes_tree} {self.exact}{served}{supplied}"

    @property
    def overrides_defaults(self) -> bool:
        """Digests name this, and not its opposite, so that those which version 0.1.0 stored still hold."""
        return self.kind == "function" and not self.keeps_defaults

    def takes(self, name: str, function: Callable[..., Any] | None) -> bool:
        """Tell whether it names ``rng`` or ``report``: among its arguments, or for a command, among its words."""
        if function is None:
            return any(f"{{{name}}}" in word for word in self.plugin.command)
        try:
            parameter = inspect.signature(function).parameters[name]
        except (KeyError, TypeError, ValueError):
            return False
        return not self.keeps_defaults or parameter.default is None or parameter.default is parameter.empty


class Given(NamedTuple):
    """A question that comes ready made, so that the solver process makes no instance."""

    #: The pickled instance, or for another revision the pickled arguments of ``Tree.from_parents``. An instance of a
    #: user's class cannot travel, so with ``None`` the process makes it after all.
    tree: bytes | None
    limit: Any
    #: The seed of a randomised solver, or ``None`` for a new one in each solve.
    seed: int | None = None
    digest: str | None = None


@dataclass(frozen=True)
class Job:
    """Runs on one instance."""

    instance: Instance
    runs: list[RunKey]
    given: Given | None = None
    #: What the shared process has made of it, if a user's solver needs it.
    made: Made | None = None

    def ready_made(self, made: Made | None, is_shared: bool) -> "Job":
        """Give it as it is sent to a solver process, where the runs go separately. The shared one has the instance."""
        made = made._replace(pickled=None, limits=None) if made and is_shared else made
        return Job(self.instance.described() if made and made.pickled else self.instance, [], self.given, made)

    def record(self, made: Made) -> InstanceRecord:
        record = replace(self.instance.record(), n=made.n, digest=made.digest)
        return record if made.is_tree else replace(record, weights=None)


@dataclass(frozen=True)
class Batch:
    jobs: list[Job]
    timing: Timing
    limits: Limits
    own_solvers: dict[str, OwnSolver]
    own_generators: dict[str, Plugin] = field(default_factory=dict)
    own_problems: dict[str, OwnProblem] = field(default_factory=dict, kw_only=True)
    #: After this long the worker hands back what it has not begun, so that nothing waits behind slow runs.
    slice_seconds: float = math.inf
    #: Whether to hold the solver to a core of its own.
    pin: bool = False
    #: Whether to keep the upgrades of each answer.
    solutions: bool = False
    #: The most instances that a solver does in one turn.
    turn: int = 1
    #: Whether solvers are warmed up, and get only inputs that their processes have not seen. A replay needs neither.
    warm_up: bool = True
    #: Files of the sweep on which to warm up for a user's problem, where it has no generator.
    spare_files: Sequence[Instance] = ()
    #: Whether the caller asks for each sample, in place of ``timing.repeats``, so that two solvers can take turns.
    paced: bool = False
    #: Whether to import a user's own files and not copies, so that a debugger's breakpoints in them hold.
    in_place: bool = False
    #: Whether a solver that takes the knapsack is called even if no item is useful.
    calls_without_items: bool = False


@dataclass(frozen=True)
class Report:
    """By the place of their job in a batch: the runs that were done, and the seconds that they took."""

    measured: dict[int, Measured]
    seconds: dict[int, float]
