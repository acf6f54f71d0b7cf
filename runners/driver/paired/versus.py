"""``sdipt versus`` and ``sdipt bisect``, from the names of two revisions to a comparison and a culprit."""

import signal
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from sdipt.analysis.regressions.comparison import Comparison
from sdipt.analysis.regressions.summaries import Blame
from sdipt.errors import InputError
from sdipt.runners.config import check
from sdipt.runners.driver.clusters import connect
from sdipt.runners.driver.paired.bisection import Bisection, commits_between
from sdipt.runners.driver.paired.session import PairedSession, check_complete
from sdipt.runners.driver.sweep import open_database
from sdipt.runners.planning.grid import bare_grid, check_size
from sdipt.runners.planning.overrides import compose
from sdipt.runners.planning.repository import Repository, Revision
from sdipt.runners.planning.versions import Versions, places_for
from sdipt.storage.database import Database
from sdipt.storage.pairings import accepted_commit
from sdipt.storage.sweeps import UNCOMMITTED, update_sweep

ACCEPTED = "accepted"


@dataclass(frozen=True)
class Request:
    base: str
    new: str
    overrides: Sequence[str]
    repo: Path
    config_dir: Path | None
    min_effect: float
    seconds: float
    bisect: bool


class Versus:
    """Making one checks the whole request, and touches neither the database nor the cluster."""

    def __init__(self, request: Request, notify: Callable[[str], None]) -> None:
        self._request, self._notify = request, notify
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
        places = places_for(repository, folders)
        if self.config.trials > 1 or self.config.storage.solutions:
            raise InputError("trials and storage.solutions apply to 'sdipt run', and not to a paired comparison")
        self.grid = bare_grid(self.config, places, notify)
        check_size(self.grid, self.config, notify)
        self._versions = Versions(repository, places, self.config, self.grid, request.overrides)

    def run(self) -> tuple[Comparison, Blame | None]:
        request, config, new = self._request, self.config, self._new
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with open_database(config, self._notify) as database:
            base, first = (self._base, False) if self._base else self._accepted(database)
            if request.bisect:
                commits_between(self._repository, base, new)
            versions = self._versions.of(base), self._versions.of(new)
            check_complete(*versions, self.grid)
            with connect(config.cluster, config.limits.threads, self._notify) as pool:
                session = PairedSession(
                    config, self.grid, pool, database, self._notify, request.min_effect, request.seconds
                )
                found = session.compare(*versions)
                if first:
                    update_sweep(database, found.base[0], accepted=True)
                    self._notify(f"Nothing was accepted yet, so {base.title} is now the accepted revision.")
                if not request.bisect:
                    return found, None
                return found, Bisection(session, self._repository, self._versions, base, new, found).blame()

    def _accepted(self, database: Database) -> tuple[Revision, bool]:
        """Give the experiment's accepted revision, and whether it has none yet and starts from today's."""
        commit = accepted_commit(database, str(self.config.sweep.name))
        today = "HEAD" if self._new.commit == UNCOMMITTED else self._new.commit
        return self._repository.revision(commit or today), commit is None
