"""The driver: the one process that plans a sweep and writes to its database."""

import signal
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from sdipt.errors import Stopped
from sdipt.runners.config import Config
from sdipt.runners.driver.backlog import Backlog, missing_jobs
from sdipt.runners.driver.clusters import connect
from sdipt.runners.driver.dispatch import Dispatcher
from sdipt.runners.driver.resume import claim, describe_launch
from sdipt.runners.messages import Batch, Report
from sdipt.runners.planning.grid import Grid
from sdipt.storage.database import Database
from sdipt.storage.liveness import HEARTBEAT_SECONDS
from sdipt.storage.records import FAILED, Measured
from sdipt.storage.runs import flag_disagreements, stored_runs, write_runs
from sdipt.storage.sweeps import now, status_counts, update_sweep

_WRITE_SECONDS = 0.5


@dataclass(frozen=True)
class Observer:
    """Who is told of notices, and of the number of runs stored so far."""

    notify: Callable[[str], None]
    progress: Callable[[int], None]


def run_sweep(config: Config, grid: Grid, database: Database, observer: Observer) -> int:
    """Run whatever the sweep lacks, and give its number. However this ends, the same call resumes it."""
    database.patience, database.notify = config.storage.wait_seconds, observer.notify
    launch = describe_launch(config, grid)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with connect(config.cluster, observer.notify) as client:
        sweep, continued = claim(database, launch, config, observer.notify)
        counts = status_counts(database, sweep)
        done = sum(count for status, count in counts.items() if not (config.sweep.retry and status in FAILED))
        verb = f"resuming with {done:,} of" if continued else "starting"
        observer.notify(f"sweep {sweep}: {verb} {launch.planned:,} runs, into {database.shown}")
        stored = partial(stored_runs, database, sweep, with_failures=not config.sweep.retry)
        blank = Batch([], config.timing, config.limits, grid.own_solvers, grid.own_generators, 0)
        backlog = Backlog(missing_jobs(grid, stored if continued else None), blank)
        dispatcher = Dispatcher(client, backlog, config.cluster.wait_seconds, observer.notify)
        _store(dispatcher.results(), database, sweep, done, observer)
    return sweep


def _store(reports: Iterable[Report | None], database: Database, sweep: int, done: int, observer: Observer) -> None:
    waiting: list[Measured] = []
    written = time.monotonic()

    def close(state: str) -> None:
        write_runs(database, sweep, waiting)
        flag_disagreements(database, sweep)
        update_sweep(database, sweep, state=state, updated_at=now())

    try:
        for report in reports:
            measured = [entry for entry in report.measured if entry.runs] if report else []
            waiting += measured
            done += sum(len(entry.runs) for entry in measured)
            observer.progress(done)
            if time.monotonic() - written > (_WRITE_SECONDS if waiting else HEARTBEAT_SECONDS):
                write_runs(database, sweep, waiting)
                waiting, written = [], time.monotonic()
        close("finished")
    except BaseException:
        database.patience = 0
        with suppress(Stopped):
            close("stopped")
        raise
