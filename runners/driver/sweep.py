"""The driver: the one process that plans a sweep and writes to its database."""

import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from functools import cache

from sdipt.errors import Stopped
from sdipt.logs import log
from sdipt.runners.config import JOB_ENGINES, Config
from sdipt.runners.driver.backlog import Backlog, missing_jobs
from sdipt.runners.driver.clusters import Pool, check_cluster, connect
from sdipt.runners.driver.dispatch import Dispatcher
from sdipt.runners.driver.recorder import Recorder, spool_of, store_left_behind
from sdipt.runners.driver.resume import claim, describe_launch, sweep_to_continue
from sdipt.runners.driver.reuse import Reuse, sweep_to_reuse
from sdipt.runners.instances import with_content
from sdipt.runners.messages import Batch, Instance, Report
from sdipt.runners.planning.grid import Grid
from sdipt.storage.credentials import Credentials
from sdipt.storage.database import Database, Unprepared, Unusable, file_of
from sdipt.storage.liveness import this_driver
from sdipt.storage.records import FAILED, UNJUDGED, Measured
from sdipt.storage.reusable import discard_where_instances_differ
from sdipt.storage.runs import Stored, flag_disagreements, last_worker
from sdipt.storage.sqlite_files import check_can_create
from sdipt.storage.sweeps import Launch, now, unfinished_like, update_sweep
from sdipt.storage.urls import hide_passwords

_LAST_SECONDS = 30.0
# The runs of one turn share the machine's speed at that moment. So that such luck evens out, the instances are split
# into the first number of turns. Many runs on each give more turns anyway, and then the second number will do.
_USUAL_TURNS, _LEAST_TURNS, _LEAST_TURNS_IN_ALL = 100, 25, 2000
_SPARE_FILES, _LARGEST_SPARE_BYTES = 2, 1 << 20


#: It is told the number of runs done so far, about once a second.
Progress = Callable[[int], None]


def open_database(config: Config) -> Database:
    """A cluster that is absent or ill configured is refused first, so that no file is made in vain."""
    check_cluster(config.cluster, config.limits.threads)
    as_jobs = config.cluster.engine in JOB_ENGINES
    database = Database(config.storage.url, create=config.sweep.reuse is None, shared=as_jobs)
    database.patience = config.storage.wait_seconds
    return database


def rehearse(config: Config, grid: Grid) -> None:
    """Refuse, for a dry run, what the sweep itself would refuse. Nothing is started, and nothing is written."""
    settings = config.sweep
    check_cluster(config.cluster, config.limits.threads)
    if file := file_of(config.storage.url):
        check_can_create(file)
    try:
        with Database(config.storage.url) as database:
            database.check_writable()
            if settings.extend or settings.retry:
                sweep_to_continue(database, describe_launch(config, grid), config)
    except Unprepared:
        if settings.extend or settings.retry:
            raise
    if config.cluster.engine == "remote":
        with connect(config.cluster, config.limits.threads):
            pass


def run_sweep(config: Config, grid: Grid, database: Database, progress: Progress) -> int:
    """Run whatever the sweep lacks, and give its number. However this ends, the same call resumes it."""
    launch = describe_launch(config, grid)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack:
        pool = cache(lambda: stack.enter_context(connect(config.cluster, config.limits.threads)))
        if config.sweep.reuse is None:
            pool()  # a cluster that cannot start then leaves no sweep behind
        sweep, continued = begin(config, grid, database, launch)
        with driving(database, sweep):
            stored = Stored(database, sweep, last_worker(database) if config.sweep.retry else 0)
            if config.sweep.reuse is None or stored.count() < launch.planned:
                run_missing(config, grid, stored, pool(), continued, progress)
            else:
                progress(launch.planned)
    return sweep


def begin(config: Config, grid: Grid, database: Database, launch: Launch) -> tuple[int, bool]:
    """Claim a sweep, and store the runs that it reuses. Give its number, and whether it may already have runs."""
    if config.sweep.reuse is None:
        return claim(database, launch, config, grid.files)
    resumable = () if config.sweep.fresh else unfinished_like(database, launch)
    sweep_to_reuse(database, config, resumable[-1].id if resumable else None)  # a mistyped one leaves no sweep behind
    sweep, _ = claim(database, launch, config, grid.files)
    with driving(database, sweep, finishes=False):
        Reuse(database, sweep_to_reuse(database, config, sweep), config, grid).copy_into(sweep)
    return sweep, True


@contextmanager
def driving(database: Database, sweep: int, finishes: bool = True) -> Iterator[None]:
    """Record how a sweep ends, unless it has meanwhile been cancelled or handed on."""

    def close(state: str, cause: str | None) -> None:
        flag_disagreements(database, sweep)
        ours = {"driver": this_driver(), "state": "running"}
        update_sweep(database, sweep, ours, state=state, cause=cause, pulse=None, updated_at=now())

    try:
        yield
        if finishes:
            close("finished", None)
    except BaseException as error:
        database.patience = 0
        with suppress(Stopped):
            close(
                "stopped", "it was interrupted" if isinstance(error, KeyboardInterrupt) else hide_passwords(str(error))
            )
        raise


def run_missing(config: Config, grid: Grid, stored: Stored, pool: Pool, continued: bool, progress: Progress) -> None:
    _dispatch(config, grid, stored, pool, continued, progress)
    if config.sweep.reuse is not None:
        origin = sweep_to_reuse(stored.database, config, stored.sweep).id
        if count := discard_where_instances_differ(stored.database, stored.sweep, origin):
            log.warning(
                f"{count:,} of the instances are not those of sweep {origin}, so all their runs are done again."
            )
            _dispatch(config, grid, stored, pool, continued, progress)


def _dispatch(config: Config, grid: Grid, stored: Stored, pool: Pool, continued: bool, progress: Progress) -> None:
    database, sweep = stored.database, stored.sweep
    spool = spool_of(database, sweep)
    if taken_up := store_left_behind(spool, stored, pool):
        log.info(f"stored {taken_up:,} finished run{'s' * (taken_up > 1)} that had waited on disk.")
        continued = True
    credentials = Credentials()
    credentials.learn_environment()
    credentials.learn_config(asdict(config))
    recorder, dispatcher = Recorder(database, sweep, pool, spool), None
    recorder.start()
    try:
        planned, done = grid.count_runs(), stored.count()
        verb = (
            f"{'resuming' if config.sweep.reuse is None else 'going on'} with {done:,} of" if continued else "starting"
        )
        log.info(f"sweep {sweep}: {verb} {planned:,} runs, into {database.shown}")
        backlog = Backlog(missing_jobs(grid, stored if continued else None), planned - done, _blank(config, grid, pool))
        dispatcher = Dispatcher(pool, backlog)
        for report in dispatcher.results():
            recorder.add(measured := _finished(report, credentials))
            recorder.keep_up()
            done += sum(len(entry.runs) for entry in measured)
            progress(done)
        recorder.finish()
    except BaseException as error:
        database.patience = 0
        with suppress(Stopped):
            # The cluster still works, so the runs under way need not be done twice.
            for report in dispatcher.last_results(_LAST_SECONDS) if dispatcher and isinstance(error, Unusable) else ():
                recorder.add(_finished(report, credentials))
        with suppress(Stopped):
            recorder.finish()
        raise
    finally:
        if news := recorder.close():
            log.warning(news)


def _finished(report: Report | None, credentials: Credentials) -> list[Measured]:
    """An error may quote a credential, which a bundle could not know once it has left the environment."""
    measured = list(report.measured.values()) if report else []
    for runs, at, run in (
        (e.runs, at, run) for e in measured for at, run in enumerate(e.runs) if run.status in (*FAILED, UNJUDGED)
    ):
        runs[at] = run._replace(message=credentials.hide_in(run.message), traceback=credentials.hide_in(run.traceback))
    return measured


def _blank(config: Config, grid: Grid, pool: Pool) -> Batch:
    """Give what all batches of a sweep share."""
    instances, files = grid.count_instances(), (source for source in grid.sources if source.problem)
    spares = [source for source in files if source.path and source.path.stat().st_size < _LARGEST_SPARE_BYTES]
    spares.sort(key=lambda source: source.n)
    return Batch(
        [],
        config.timing,
        config.limits,
        grid.own_solvers,
        grid.own_generators,
        own_problems=grid.own_problems,
        pin=pool.pin,
        solutions=config.storage.solutions,
        turn=max(
            1, instances // _USUAL_TURNS, min(instances // _LEAST_TURNS, grid.count_runs() // _LEAST_TURNS_IN_ALL)
        ),
        spare_files=[with_content(Instance(source, source.n, None)) for source in spares[:_SPARE_FILES]],
    )
