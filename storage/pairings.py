"""Paired comparisons. Each revision's answers are a sweep of their own, and the paired runs hold the paired times."""

from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import sqlalchemy as sa

from sdipt.storage import schema
from sdipt.storage.database import Database
from sdipt.storage.profiles import CaseProfile
from sdipt.storage.records import Measured, RunKey
from sdipt.storage.runs import insert_runs
from sdipt.storage.sweeps import UNCOMMITTED, Heartbeat, Sweep, find_sweep, list_sweeps
from sdipt.storage.upserts import upsert, upsert_mappings


@dataclass(frozen=True)
class Pairing:
    """Ties the new revision's sweep to its base's. ``seconds`` is the time spent on rounds so far."""

    sweep_id: int
    base_id: int
    min_effect: float
    cases: int
    seconds: float
    notes: list[str]
    #: The criteria besides the minimum effect.
    criteria: dict[str, Any] | None = None
    #: A ``CaseProfile`` for each slower case that was profiled, as JSON gives it back.
    profiles: list[Any] | None = None
    #: For a comparison with the best revision since the accepted one, the sweep whose verdicts it adds to.
    main_id: int | None = None


class PairedRunRecord(NamedTuple):
    """One run, by both revisions in turn, in one round. It has no times unless both answered."""

    round: int
    instance: str
    problem: str
    budget: str
    solver: str
    solver_params: str
    #: The size that the sweep asked for. A user's generator may give another.
    size: int
    hardware: str
    #: The log of the new time over the base's.
    log_ratio: float | None = None
    base_times: str | None = None
    new_times: str | None = None
    #: The mean of what is minimised, over each side's answers, and whether either side's answers differed.
    base_value: float | None = None
    new_value: float | None = None
    varied: bool = False
    #: The number of timed solves on each side, and their seconds in all.
    solves: int | None = None
    base_seconds: float | None = None
    new_seconds: float | None = None
    base_memory_mb: float | None = None
    new_memory_mb: float | None = None
    #: For a user's solver, the mean of each counter as JSON, and whether either side's solves differed in them.
    base_counts: str | None = None
    new_counts: str | None = None
    counts_varied: bool | None = None
    #: As ``log_ratio``, for the first solves.
    first_log_ratio: float | None = None

    @property
    def key(self) -> RunKey:
        return RunKey(self.problem, self.budget, self.solver, self.solver_params)


def save_pairing(database: Database, pairing: Pairing) -> None:
    database.write(lambda c: upsert_mappings(c, schema.pairings, [asdict(pairing)]))


def add_note(database: Database, sweep: int, note: str) -> None:
    if (pairing := find_pairing(database, sweep)) and note not in pairing.notes:
        save_pairing(database, replace(pairing, notes=[*pairing.notes, note]))


def save_profiles(database: Database, sweep: int, profiles: list[CaseProfile]) -> None:
    database.write(lambda c: c.execute(schema.pairings.update().filter_by(sweep_id=sweep).values(profiles=profiles)))


def find_pairing(database: Database, sweep: int) -> Pairing | None:
    """Give the pairing in which a sweep is the new side, if there is one."""
    query = sa.select(schema.pairings).where(schema.pairings.c.sweep_id == sweep)
    row = database.read(lambda c: c.execute(query).mappings().first())
    return None if row is None else Pairing(**row)


def added_pairings(database: Database, sweep: int) -> list[Pairing]:
    """Give the comparisons that add to this one's verdicts."""
    query = sa.select(schema.pairings).where(schema.pairings.c.main_id == sweep).order_by(schema.pairings.c.sweep_id)
    return [Pairing(**row) for row in database.read(lambda c: c.execute(query).mappings().all())]


class Finished(NamedTuple):
    """What one round adds to the database."""

    base: list[Measured]
    new: list[Measured]
    paired_runs: list[PairedRunRecord]


def write_round(database: Database, pairing: Pairing, driver: str, finished: Finished, heartbeat: Heartbeat) -> bool:
    """Store a round whole or not at all, as ``write_runs`` does a batch. Writing it twice does no harm."""
    base, new, paired_runs = finished

    def write(connection: sa.Connection) -> bool:
        going_on = insert_runs(connection, pairing.base_id, driver, base, heartbeat)
        going_on &= insert_runs(connection, pairing.sweep_id, driver, new, heartbeat)
        upsert_mappings(connection, schema.pairings, [asdict(pairing)])
        upsert(
            connection,
            schema.bouts,
            ("sweep_id", *PairedRunRecord._fields),
            ((pairing.sweep_id, *b) for b in paired_runs),
        )
        return going_on

    return database.write(write, brief=True)


def stored_paired_runs(database: Database, sweep: int) -> list[PairedRunRecord]:
    """Give the paired runs in the order of their rounds, without their samples."""
    table = schema.bouts.c
    query = sa.select(*(table[name] for name in PairedRunRecord._fields if name not in ("base_times", "new_times")))
    query = query.where(table.sweep_id == sweep).order_by(table.round)
    return [PairedRunRecord(**row) for row in database.read(lambda c: c.execute(query).mappings().all())]


def paired_sweeps(database: Database, name: str, up_to: int) -> list[Sweep]:
    """Give the new sides of an experiment's comparisons, the steps of bisections aside."""
    table = schema.sweeps.c
    paired = table.id.in_(sa.select(schema.pairings.c.sweep_id))
    return list_sweeps(database, paired, table.name == name, table.id <= up_to, ~table.auxiliary)


def against_same_base(database: Database, sweep: int) -> list[Sweep]:
    """Give the other comparisons of this one's experiment whose base was the same commit."""
    pairings, sweeps = schema.pairings.c, schema.sweeps.c
    query = sa.select(pairings.sweep_id, sweeps.revision).where(sweeps.id == pairings.base_id)
    base_of = dict(database.read(lambda c: c.execute(query).all()))
    others = paired_sweeps(database, find_sweep(database, sweep).name, max(base_of))
    return [other for other in others if other.id != sweep and base_of[other.id] == base_of[sweep]]


def accepted_commit(database: Database, name: str) -> str | None:
    table = schema.sweeps.c
    accepted = list_sweeps(database, table.name == name, table.accepted, table.revision != UNCOMMITTED)
    return accepted[-1].revision if accepted else None
