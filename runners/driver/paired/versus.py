"""``sdipt versus`` and ``sdipt bisect``, from the names of two revisions to a comparison and a culprit."""

import math
import signal
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from sdipt.analysis.regressions.comparison import Comparison, Undecided
from sdipt.analysis.regressions.criteria import Criteria
from sdipt.analysis.regressions.paired import compare_paired
from sdipt.analysis.regressions.sequential import MEASURES
from sdipt.analysis.regressions.summaries import Blame
from sdipt.errors import InputError
from sdipt.logs import log
from sdipt.runners.config import check
from sdipt.runners.driver.clusters import connect
from sdipt.runners.driver.failures import solvers_that_only_crash
from sdipt.runners.driver.paired.best import best_revisions
from sdipt.runners.driver.paired.bisection import Bisection, commits_between
from sdipt.runners.driver.paired.schedule import Sought, solvers_of
from sdipt.runners.driver.paired.session import PairedSession, check_complete
from sdipt.runners.driver.sweep import open_database, rehearse
from sdipt.runners.planning.grid import bare_grid, check_size
from sdipt.runners.planning.overrides import compose
from sdipt.runners.planning.own_packages import ImportsMore
from sdipt.runners.planning.repository import Repository, Revision
from sdipt.runners.planning.versions import Versions, places_for
from sdipt.runners.rounds import BrokenRevision
from sdipt.storage.database import Database, Unprepared
from sdipt.storage.pairings import accepted_commit, add_note
from sdipt.storage.sweeps import UNCOMMITTED, find_sweep, update_sweep

ACCEPTED = "accepted"


@dataclass(frozen=True)
class Request:
    base: str
    new: str
    overrides: Sequence[str]
    repo: Path
    config_dir: Path | None
    criteria: Criteria
    seconds: float
    bisect: bool
    profiles: bool


class Versus:
    """Making one checks the whole request, and touches neither the database nor the cluster."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._repository = repository = Repository(request.repo)
        self._new = repository.revision(request.new)
        from_database = request.base == ACCEPTED and not repository.commit(ACCEPTED)
        self._base = None if from_database else repository.revision(request.base)
        flags = []
        if folder := request.config_dir:
            flags = ["--config-dir", str(folder if folder.exists() else repository.root / folder)]
        composed = compose([*request.overrides, *flags])
        if len(composed) != 1:
            raise InputError("two revisions are compared on one config, so Hydra's own flags do not apply")
        self.config, folders = composed[0]
        check(self.config)
        if self.config.sweep.extend or self.config.sweep.retry:
            raise InputError("a paired comparison is neither extended nor retried. The same command resumes it.")
        if self.config.sweep.reuse is not None:
            raise InputError("a paired comparison measures both revisions together, so sweep.reuse does not apply")
        self.places = places = places_for(repository, folders)
        if self.config.trials > 1 or self.config.storage.solutions:
            raise InputError("trials and storage.solutions apply to 'sdipt run', and not to a paired comparison")
        self.grid = bare_grid(self.config, places)
        check_size(self.grid, self.config)
        self._versions = Versions(repository, places, self.config, self.grid, request.overrides)

    def rehearse(self) -> None:
        """Refuse, for a dry run, what ``run`` would refuse before it measures. Both revisions are built for that."""
        rehearse(self.config, self.grid)
        base = self._base or self._accepted_revision(None)
        if self._base is None:
            with suppress(Unprepared), Database(self.config.storage.url) as database:
                base, _ = self._accepted(database)
        self._check_revisions(base)

    def _check_revisions(self, base: Revision) -> None:
        if self._request.bisect:
            commits_between(self._repository, base, self._new)
        check_complete(self._versions.of(base), self._versions.of(self._new), self.grid)

    def only_crashing(self, found: Comparison) -> list[str]:
        with Database(self.config.storage.url) as database:
            return solvers_that_only_crash(database, find_sweep(database, found.new))

    def run(self) -> tuple[Comparison, Blame | None]:
        request, config, new = self._request, self.config, self._new
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with open_database(config) as database:
            base, first = (self._base, False) if self._base else self._accepted(database)
            self._check_revisions(base)
            with connect(config.cluster, config.limits.threads) as pool:
                settings = self._versions.packages, request.criteria, request.seconds, request.profiles
                session = PairedSession(config, self.grid, pool, database, *settings)
                found = self._compare(session, base)
                if first:
                    update_sweep(database, found.base[0], accepted=True)
                    log.warning(f"Nothing was accepted yet, so {base.title} is now the accepted revision.")
                ends = [(base, found), *(self._with_best(session, found) if request.base == ACCEPTED else ())]
                found = compare_paired(database, find_sweep(database, found.new))
                if first:  # a database that was lost must not pass
                    unknown = Undecided("the time before this revision, since none was accepted", math.inf, True)
                    found = replace(found, undecided=(unknown, *found.undecided))
                if not request.bisect:
                    return found, None
                good, compared = next((end for end in ends if end[1].regression), ends[0])
                return found, Bisection(session, self._repository, self._versions, good, new, compared).blame()

    def _compare(
        self, session: PairedSession, base: Revision, only: Sought | None = None, main: int | None = None
    ) -> Comparison:
        solvers = solvers_of(self.grid, only) if only else None
        while True:
            versions = self._versions.of(base, solvers), self._versions.of(self._new, solvers)
            try:
                return session.compare(*versions, only, main)
            except ImportsMore as more:
                log.warning(f"{more}. Beginning again, with each revision's own copy.")

    def _with_best(self, session: PairedSession, found: Comparison) -> Iterator[tuple[Revision, Comparison]]:
        """Measure the new revision beside the best of those that lead to it. One on another branch does not count."""
        repository, new = self._repository, self._new.commit
        tip = repository.revision("HEAD").commit if new == UNCOMMITTED else new

        def is_earlier(commit: str) -> bool:
            return (
                commit != new and bool(repository.commit(commit)) and repository.is_ancestor(commit, tip) is not False
            )

        for commit, cases in best_revisions(session.database, found, session.criteria, is_earlier).items():
            best = repository.revision(commit)
            log.info(f"measuring against {best.title} too, the best revision since the accepted one")
            try:
                yield best, self._compare(session, best, dict.fromkeys(cases, MEASURES), found.new)
            except BrokenRevision as error:
                note = (
                    f"A slowdown since {best.title}, the best revision since the accepted one, cannot be seen: {error}"
                )
                add_note(session.database, found.new, note)

    def _accepted(self, database: Database) -> tuple[Revision, bool]:
        """Give the experiment's accepted revision, and whether it has none yet and starts from today's."""
        commit = accepted_commit(database, str(self.config.sweep.name))
        return self._accepted_revision(commit), commit is None

    def _accepted_revision(self, commit: str | None) -> Revision:
        today = "HEAD" if self._new.commit == UNCOMMITTED else self._new.commit
        return self._repository.revision(commit or today)
