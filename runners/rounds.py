"""What passes between the driver and a worker when two revisions are measured together.

A *paired run* is one run, done by both revisions in turn. Each revision is an *arm* of it. A *round* is a list of
paired runs, for which a worker starts a new solver process for each arm.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sdipt.errors import InputError
from sdipt.runners.config import Limits
from sdipt.runners.messages import Instance, OwnSolver
from sdipt.runners.plugins import Plugin
from sdipt.runners.posed_problems import OwnProblem
from sdipt.storage.profiles import Profile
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
    #: For a commit, the repository's folder, from which its solvers must import nothing.
    working_copy: str = ""
    #: What a reader of its verdicts should know of it.
    notes: tuple[str, ...] = ()

    def digests(self) -> dict[str, str]:
        """Identify all that can make this version differ from another."""
        own = {f"solver {name}": solver.digest for name, solver in self.own_solvers.items()}
        return {"library": self.library.digest if self.library else "", **own}


class PairedRun(NamedTuple):
    instance: Instance
    key: RunKey
    #: How long to go on alternating, and the fewest solves to time on each side.
    seconds: float
    solves: int = 1
    #: Whether it is done even after the round's time is up.
    is_needed: bool = False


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
    #: After this long no further paired run is begun, unless it is needed.
    seconds: float
    #: Whether to profile each version on the paired runs, which are those of one case, and time nothing.
    profiles: bool = False
    #: Both versions are judged by today's problems.
    own_problems: dict[str, OwnProblem] = field(default_factory=dict)


class ArmResult(NamedTuple):
    """One version's run, the seconds of a solve in each of its turns, and its mean cost or distance."""

    record: RunRecord
    times: tuple[float, ...] = ()
    value: float | None = None
    varied: bool = False
    counts: Mapping[str, float] | None = None
    counts_varied: bool = False


class PairedResult(NamedTuple):
    instance: InstanceRecord
    base: ArmResult
    new: ArmResult
    #: The number of solves in each turn, which is the same for both.
    solves: tuple[int, ...] = ()
    base_first: bool = True
    #: The log of the new version's time over the base's, in their first solves.
    first_log_ratio: float | None = None


@dataclass(frozen=True)
class RoundReport:
    """The result of each paired run, if it was done, or else why a version could not be loaded."""

    worker: WorkerRecord
    results: Sequence[PairedResult | None]
    broken: str | None = None
    #: The files of the modules that a commit's solvers have imported from the working copy.
    imported: dict[str, str] = field(default_factory=dict)
    profiles: tuple[Profile, ...] = ()
