"""What passes between the driver and a worker when two revisions are measured together.

A *paired run* is one run, done by both revisions in turn. Each revision is an *arm* of it. A *round* is a list of
paired runs, for which a worker starts a new solver process for each arm.
"""

from dataclasses import dataclass
from typing import NamedTuple

from sdipt.errors import InputError
from sdipt.runners.config import Limits
from sdipt.runners.messages import Instance, OwnSolver
from sdipt.runners.plugins import Plugin
from sdipt.storage.records import InstanceRecord, RunKey, RunRecord, WorkerRecord


class BrokenRevision(InputError):
    """A revision does not build or import. The message names it, and has its output."""


@dataclass(frozen=True)
class Version:
    """A revision's code, as it travels to workers."""

    title: str
    revision: str
    #: The library, where the repository is sdipt itself.
    library: Plugin | None
    own_solvers: dict[str, OwnSolver]
    #: The user's solvers that this revision does not have, each with the reason.
    lacking: dict[str, str]

    def digests(self) -> dict[str, str]:
        """Identify all that can make this version differ from another."""
        own = {f"solver {name}": solver.digest for name, solver in self.own_solvers.items()}
        return {"library": self.library.digest if self.library else "", **own}


class PairedRun(NamedTuple):
    instance: Instance
    key: RunKey
    #: How long to go on alternating. There is always one pair of samples.
    seconds: float


@dataclass(frozen=True)
class Round:
    #: The base, then the new version. Every pair below is in this order.
    versions: tuple[Version, Version]
    #: What to import, compile and warm before the first paired run.
    load: list[RunKey]
    paired_runs: list[PairedRun]
    limits: Limits
    own_generators: dict[str, Plugin]
    seed: int
    #: After this long no further paired run is begun.
    seconds: float


class ArmResult(NamedTuple):
    """One version's run, the seconds of a solve in each pair of samples, and its mean cost or distance."""

    record: RunRecord
    times: tuple[float, ...] = ()
    value: float | None = None
    varied: bool = False


class PairedResult(NamedTuple):
    instance: InstanceRecord
    base: ArmResult
    new: ArmResult


@dataclass(frozen=True)
class RoundReport:
    """The results of a round's first paired runs, or else why a version could not be loaded."""

    worker: WorkerRecord
    results: list[PairedResult]
    broken: str | None = None
