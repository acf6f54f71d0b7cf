"""Measuring two revisions together, as a pair of sweeps that the same command resumes."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace

from sdipt.analysis.formatting import counted
from sdipt.analysis.regressions.comparison import Comparison
from sdipt.analysis.regressions.criteria import Criteria
from sdipt.analysis.regressions.paired import compare_paired
from sdipt.analysis.statistics import LEAST_ROUNDS
from sdipt.errors import Stopped
from sdipt.logs import log
from sdipt.runners.begun_here import note_begun_here
from sdipt.runners.config import Config
from sdipt.runners.driver.clusters import Pool
from sdipt.runners.driver.dispatch import Dispatcher, Work
from sdipt.runners.driver.paired.profiling import Profiling
from sdipt.runners.driver.paired.schedule import Schedule, Sought
from sdipt.runners.driver.recorder import LogCap, taken_over
from sdipt.runners.driver.resume import describe_launch, take_over
from sdipt.runners.planning.grid import Grid
from sdipt.runners.planning.own_packages import OwnPackages
from sdipt.runners.rounds import BrokenRevision, Round, RoundReport, Version
from sdipt.storage.database import Database
from sdipt.storage.liveness import HEARTBEAT_SECONDS, this_driver
from sdipt.storage.pairings import (
    Finished,
    Pairing,
    add_note,
    find_pairing,
    save_pairing,
    save_profiles,
    stored_paired_runs,
    write_round,
)
from sdipt.storage.runs import flag_disagreements
from sdipt.storage.sweeps import find_sweep, now, start_sweep, update_sweep

_NOTICE_SECONDS = 15.0


@dataclass(frozen=True)
class PairedSession:
    """What every comparison of one command shares. ``seconds`` is the most for each, once compiled."""

    config: Config
    grid: Grid
    pool: Pool
    database: Database
    packages: OwnPackages
    criteria: Criteria
    seconds: float
    #: Whether to profile the slower cases.
    profiles: bool

    def compare(
        self, base: Version, new: Version, only: Sought | None = None, main: int | None = None, is_step: bool = False
    ) -> Comparison:
        """Measure all cases, or ``only`` some. Those add to the verdicts of the sweep ``main``, if there is one.

        Otherwise they are a bisection's, and the first that regresses ends it. A step of one is not profiled.
        """
        check_complete(base, new, self.grid)
        blank = Round(
            (base, new), [], [], self.config.limits, self.grid.own_generators, 0, 0, own_problems=self.grid.own_problems
        )
        schedule = Schedule(self.grid, blank, self.criteria, only, stop_if_slower=only is not None and main is None)
        for report in self._reports(_Loading(schedule.loading_round())):
            if report and report.broken:
                raise BrokenRevision("\n".join([report.broken, *base.notes, *new.notes]))
        pairing = replace(self._claim(base, new, schedule, only), main_id=main)
        if only is None:
            verb = "resuming" if pairing.seconds else "starting"
            log.info(
                f"sweep {pairing.sweep_id}: {verb} {new.title} against {base.title}, "
                f"{counted(len(schedule.cases), 'case')} for up to {self.seconds:g} s, into {self.database.shown}"
            )
        try:
            self._measure_rounds(schedule, pairing)
        except BaseException:
            self.database.patience = 0
            with suppress(Stopped):
                self._close(pairing, "stopped")
            raise
        self._close(pairing, "finished")
        if schedule.is_late:
            note = f"A verdict needs {LEAST_ROUNDS} rounds, so they were done though that took over --seconds."
            add_note(self.database, pairing.sweep_id, note)
        for name in sorted(self.packages.shared):
            add_note(self.database, pairing.sweep_id, f"Git ignores {name}, so both revisions use today's copy of it.")
        found = compare_paired(self.database, sweep := find_sweep(self.database, pairing.sweep_id))
        if is_step or not self.profiles or (profiling := Profiling(schedule, found)).empty():
            return found
        log.info(f"profiling both revisions on {counted(len(profiling.cases), 'slower case')}")
        with suppress(Stopped):  # the verdict stands without a cause
            for _ in self._reports(profiling):
                pass
        save_profiles(self.database, sweep.id, profiling.profiles())
        for note in profiling.notes():
            add_note(self.database, sweep.id, note)
        return compare_paired(self.database, sweep)

    def _reports(self, work: Work[Round, RoundReport]) -> Iterator[RoundReport | None]:
        """Nothing is stored of a round in which a commit's solver ran code of the working copy."""
        for report in Dispatcher(self.pool, work).results():
            self.packages.check_origins(report.imported if report else {})
            yield report

    def _claim(self, base: Version, new: Version, schedule: Schedule, only: Sought | None) -> Pairing:
        criteria = asdict(self.criteria)
        versus = {
            "base": [base.revision, base.digests()],
            "new": [new.revision, new.digests()],
            **criteria,
            "cases": only and sorted(only.items()),
        }
        launch = replace(describe_launch(self.config, self.grid, versus), planned=schedule.runs)
        note_begun_here(launch.config, ())
        ours = replace(launch, revision=new.revision, code_version=new.title, auxiliary=only is not None)
        theirs = replace(launch, revision=base.revision, code_version=base.title, auxiliary=True, fingerprint="")
        resumed = None if self.config.sweep.fresh else take_over(self.database, ours)
        if resumed and (pairing := find_pairing(self.database, resumed)):
            start_sweep(self.database, theirs, find_sweep(self.database, pairing.base_id))
            return pairing
        base_id = start_sweep(self.database, theirs, None) or 0
        sweep = resumed or start_sweep(self.database, ours, None) or 0
        notes = [*base.notes, *new.notes, *_notes(base, new, self.grid)]
        pairing = Pairing(sweep, base_id, criteria.pop("min_effect"), len(schedule.cases), 0.0, notes, criteria)
        save_pairing(self.database, pairing)
        return pairing

    def _measure_rounds(self, schedule: Schedule, pairing: Pairing) -> None:
        schedule.start(stored_paired_runs(self.database, pairing.sweep_id), self.seconds - pairing.seconds)
        written = noticed = time.monotonic()
        log_cap = LogCap()
        for _ in self._reports(schedule):
            spent = replace(pairing, seconds=self.seconds - schedule.seconds_left)
            while schedule.finished:
                finished = schedule.finished.popleft()
                log_cap.apply([*finished.base, *finished.new])
                self._write(spent, finished)
                written = time.monotonic()
            if time.monotonic() - written > HEARTBEAT_SECONDS:
                self._write(spent, Finished([], [], []))
                written = time.monotonic()
            if time.monotonic() - noticed > _NOTICE_SECONDS and not schedule.empty():
                log.info(f"{len(schedule.open)} of {len(schedule.cases)} cases open after {spent.seconds:.0f} s")
                noticed = time.monotonic()

    def _write(self, pairing: Pairing, finished: Finished) -> None:
        if not write_round(self.database, pairing, this_driver(), finished, self.pool.heartbeat()):
            raise taken_over(pairing.sweep_id)

    def _close(self, pairing: Pairing, state: str) -> None:
        for sweep in (pairing.base_id, pairing.sweep_id):
            flag_disagreements(self.database, sweep)
            update_sweep(self.database, sweep, {"driver": this_driver()}, state=state, updated_at=now())


@dataclass
class _Loading:
    """One round on one worker, so that the code is compiled once, and before the clock starts."""

    waiting: Round | None

    def empty(self) -> bool:
        return self.waiting is None

    def tasks(self, idle: int, threads: int) -> Iterator[Round]:
        if task := self.waiting:
            self.waiting = None
            yield task

    def name(self, task: Round) -> str:
        return "the round that loads both revisions"

    def settle(self, task: Round, report: RoundReport | None) -> None:
        if report is None:
            self.waiting = task


def check_complete(base: Version, new: Version, grid: Grid) -> None:
    """The base may be older than some of the solvers, but not than all. The new version must have every one."""
    solvers = {variant.solver for variant in grid.variants}
    for version in [new, base] if solvers <= set(base.lacking) else [new]:
        if version.lacking:
            raise BrokenRevision(
                f"{version.title} cannot be loaded:\n" + "\n".join([*version.lacking.values(), *version.notes])
            )


def _notes(base: Version, new: Version, grid: Grid) -> Iterator[str]:
    for name, cause in base.lacking.items():
        yield f"Solver {name} is not compared, since {base.title} lacks it: {cause}"
    theirs = {name: solver.digest for name, solver in base.own_solvers.items()}
    same = [name for name, solver in new.own_solvers.items() if theirs.get(name) == solver.digest]
    if base.library == new.library:
        same += {variant.solver for variant in grid.variants} - set(grid.entries)
    if same:
        yield f"Both revisions have the same code for {', '.join(sorted(same))}."
    for name, entry in grid.entries.items():
        if name in same and entry.code.kind == "library" and not entry.build:
            yield f"Solver {name} has no build, so a change to its source alone is not seen."
