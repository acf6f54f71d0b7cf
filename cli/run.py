"""The commands that start and stop a sweep: ``run``, ``submit`` and ``cancel``."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import typer

from sdipt.cli import options
from sdipt.cli.printing import printable
from sdipt.cli.report import report
from sdipt.cli.sweeps import print_status
from sdipt.errors import Stopped
from sdipt.logs import log
from sdipt.storage import DEFAULT_URL
from sdipt.storage.urls import default_url

if TYPE_CHECKING:
    from sdipt.runners.config import Config
    from sdipt.runners.planning.grid import Grid
    from sdipt.runners.planning.own_code import Places
    from sdipt.storage.database import Database

_RESUME = "What is stored is kept, and the same command resumes the sweep."


def run(context: typer.Context) -> None:
    """Run a sweep. Takes Hydra's overrides and flags."""
    with resumable():
        ran = [run_composed(*composed) for composed in _composed(context.args)]
    if any(one and one.has_failed for one in ran):
        raise typer.Exit(1)


@contextmanager
def resumable() -> Iterator[None]:
    """Say, however a sweep is cut short, how to go on."""
    try:
        yield
    except KeyboardInterrupt:
        log.warning(f"Interrupted. {_RESUME}")
        raise typer.Exit(130) from None
    except Stopped as error:
        raise Stopped(f"{error}. {_RESUME}") from None


def _composed(arguments: list[str]) -> "list[tuple[Config, Places]]":
    from sdipt.runners.planning.overrides import compose
    from sdipt.runners.planning.own_code import Places

    return [(config, Places([Path.cwd()], folders)) for config, folders in compose(arguments)]


class Ran(NamedTuple):
    sweep: int
    has_failed: bool


def run_composed(config: "Config", places: "Places") -> Ran | None:
    """Run one sweep, unless it is a dry run."""
    if (grid := planned_grid(config, places)) is None:
        return None

    from sdipt.runners.driver.sweep import open_database, run_sweep

    with open_database(config) as database:
        with progress_bar(grid.count_runs()) as progress:
            sweep = run_sweep(config, grid, database, progress)
        return Ran(sweep, sum_up(config, database, sweep))


def planned_grid(config: "Config", places: "Places") -> "Grid | None":
    """Check the config and give its grid. A dry run only prints the grid's size, and what it would reuse."""
    from sdipt.runners.config import check
    from sdipt.runners.planning.grid import build_grid

    check(config)
    grid = build_grid(config, places)
    if not config.sweep.dry_run:
        return grid
    from sdipt.runners.driver.sweep import rehearse

    rehearse(config, grid)
    runs = grid.count_runs()
    print(f"{runs} runs on {grid.count_instances()} instances: {runs * config.timing.repeats} timed solves")
    if config.sweep.reuse is not None:
        from sdipt.runners.driver.reuse import explain_reuse

        print(printable(explain_reuse(config, grid)))
    return None


def sum_up(config: "Config", database: "Database", sweep: int) -> bool:
    """Print a finished sweep's summary and its failures, write its report, and tell whether it has failed."""
    from sdipt.runners.driver.failures import failures
    from sdipt.storage.sweeps import find_sweep
    from sdipt.storage.trivial import trivial_warning

    print_status(database, found := find_sweep(database, sweep))
    if warning := trivial_warning(database, sweep):
        log.warning(warning)
    if config.report is not None:
        report([str(sweep)], config.storage.url, Path(config.report))
    failed = list(failures(database, found))
    for failure in failed:
        log.error(failure)
    return bool(failed)


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[int], None]]:
    """Show a bar on a terminal. A log gets a line every half minute, and the finished bar."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = (*Progress.get_default_columns(), MofNCompleteColumn(), TimeElapsedColumn())
    logged = time.monotonic()
    console = Console(stderr=True, quiet=not log.isEnabledFor(logging.INFO))
    with Progress(*columns, console=console, refresh_per_second=2, redirect_stdout=False, disable=console.quiet) as bar:
        task = bar.add_task("runs", total=total)

        def advance(done: int) -> None:
            nonlocal logged
            bar.update(task, completed=done)
            if not sys.stderr.isatty() and time.monotonic() - logged > 30:
                log.info(f"{done:,} of {total:,} runs")
                logged = time.monotonic()

        yield advance


def submit(context: typer.Context) -> None:
    """Start a sweep that goes on after you log out. Takes what run takes."""
    for config, places in _composed(context.args):
        if (grid := planned_grid(config, places)) is None:
            continue
        from sdipt.runners.driver import submission
        from sdipt.runners.driver.sweep import open_database

        with open_database(config) as database:
            sweep = submission.submit(config, grid, database)
        print(f"sweep {sweep.id} submitted" + (f" as job {sweep.job}" if sweep.job else "") + f"\nlog: {sweep.log}")
        where = "" if config.storage.url == default_url() else f" --db {database.shown}"
        log.info(f"Follow it with 'sdipt status {sweep.id}{where}', and stop it with 'sdipt cancel {sweep.id}{where}'.")


def drive(plan_file: Path) -> None:
    """Be the driver of a submitted sweep."""
    from sdipt.runners.driver import submission
    from sdipt.runners.driver.submission import load_plan
    from sdipt.runners.driver.sweep import open_database

    plan = load_plan(plan_file)
    with resumable(), open_database(plan.config) as database:
        with progress_bar(plan.grid.count_runs()) as progress:
            finished = submission.drive(plan, database, progress)
        if finished and sum_up(plan.config, database, plan.sweep):
            raise typer.Exit(1)


def cancel(sweep: options.Sweep = None, db: options.Db = DEFAULT_URL) -> None:
    """Stop a sweep's driver and its jobs. The command that began it resumes it."""
    from sdipt.runners.driver import submission
    from sdipt.storage.database import Database
    from sdipt.storage.sweeps import find_sweep

    with Database(db) as database:
        found = find_sweep(database, sweep)
        notes = submission.cancel(database, found)
    for note in notes:
        log.warning(note)
    print(f"sweep {found.id} is stopped. What is stored is kept, and the command that began it resumes it.")
    if notes:
        raise Stopped("not every job is known to have been cancelled")
