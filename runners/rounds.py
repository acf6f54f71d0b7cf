"""What passes between the driver, a worker and its children when two revisions are measured together.

A *bout* is one run, done by both revisions in turn. A *round* is a list of bouts, for which a worker starts a new
process for each revision: its *contestant*. The worker's usual child is the *referee*, which makes the instances and
verifies the answers with the running sdipt's code.
"""

from dataclasses import dataclass
from typing import NamedTuple

from sdipt.errors import InputError
from sdipt.numbers.scalars import Exact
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


class Bout(NamedTuple):
    instance: Instance
    key: RunKey
    #: How long to go on alternating. There is always one pair of samples.
    seconds: float


@dataclass(frozen=True)
class Round:
    #: The base, then the new version. Every pair below is in this order.
    versions: tuple[Version, Version]
    #: What to import, compile and warm before the first bout.
    load: list[RunKey]
    bouts: list[Bout]
    limits: Limits
    own_generators: dict[str, Plugin]
    seed: int
    #: After this long no further bout is begun.
    seconds: float


class Side(NamedTuple):
    """One version's part in a bout: its run, each sample's seconds per solve, and its answers' mean objective."""

    record: RunRecord
    times: tuple[float, ...] = ()
    value: float | None = None
    varied: bool = False


class Outcome(NamedTuple):
    instance: InstanceRecord
    base: Side
    new: Side


@dataclass(frozen=True)
class RoundReport:
    """The outcomes of a round's first bouts, or else why a version could not be loaded."""

    worker: WorkerRecord
    outcomes: list[Outcome]
    broken: str | None = None


class Pose(NamedTuple):
    """To the referee: make this instance, unless it is the one in hand."""

    instance: Instance
    key: RunKey
    generator: Plugin | None
    with_tree: bool


class Posed(NamedTuple):
    """From the referee. ``tree`` is the pickled arguments of ``Tree.from_parents``, which every version takes."""

    instance: InstanceRecord
    limit: Exact
    tree: bytes | None


class Judge(NamedTuple):
    """To the referee: verify these answers to the question last posed. Each is a solution's pickled fields."""

    key: RunKey
    #: How often each was given.
    answers: dict[bytes, int]
