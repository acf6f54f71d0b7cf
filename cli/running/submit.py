"""``sdipt submit`` and ``sdipt cancel``."""

from pathlib import Path

import typer

from sdipt.cli import options
from sdipt.cli.printing import notify
from sdipt.cli.running.run import planned_grid, progress_bar, resumable, sum_up
from sdipt.storage import DEFAULT_URL


def submit(context: typer.Context) -> None:
    """Start a sweep that goes on after you log out. Takes what run takes."""
    from sdipt.runners.planning.overrides import compose

    for config, folders in compose(context.args):
        if (grid := planned_grid(config, folders)) is None:
            continue
        from sdipt.runners.driver import submission
        from sdipt.runners.driver.sweep import open_database

        with open_database(config, notify) as database:
            sweep = submission.submit(config, grid, database, notify)
        print(f"sweep {sweep.id} submitted" + (f" as job {sweep.job}" if sweep.job else "") + f"\nlog: {sweep.log}")
        where = "" if config.storage.url == DEFAULT_URL else f" --db {database.shown}"
        notify(f"Follow it with 'sdipt status {sweep.id}{where}', and stop it with 'sdipt cancel {sweep.id}{where}'.")


def drive(plan_file: Path) -> None:
    """Be the driver of a submitted sweep."""
    from sdipt.runners.driver import detached
    from sdipt.runners.driver.submission import load_plan
    from sdipt.runners.driver.sweep import Observer, open_database

    plan = load_plan(plan_file)
    with resumable(), open_database(plan.config, notify) as database:
        with progress_bar(plan.grid.count_runs()) as progress:
            finished = detached.drive(plan, database, Observer(notify, progress))
        if finished and sum_up(plan.config, database, plan.sweep):
            raise typer.Exit(1)


def cancel(sweep: options.Sweep = None, db: options.Db = DEFAULT_URL) -> None:
    """Stop a sweep's driver and its jobs. The command that began it resumes it."""
    from sdipt.runners.driver import submission
    from sdipt.storage.database import Database
    from sdipt.storage.sweeps import find_sweep

    with Database(db) as database:
        found = find_sweep(database, sweep)
        for note in submission.cancel(database, found):
            notify(note)
    print(f"sweep {found.id} is stopped. Its runs are stored, and the command that began it resumes it.")
