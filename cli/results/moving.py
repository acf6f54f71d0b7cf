"""``sdipt merge`` and ``sdipt delete``."""

from typing import Annotated

import typer

from sdipt.cli import options
from sdipt.cli.printing import printable
from sdipt.errors import InputError
from sdipt.storage import DEFAULT_URL


def merge(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="A database URL or a SQLite file. It is only read.")],
    db: options.Db = DEFAULT_URL,
    sweep: Annotated[list[str] | None, typer.Option(metavar="S", help="Only this sweep. Repeatable.")] = None,
) -> None:
    """Copy sweeps from another database into --db, which is made if it is not there."""
    from sdipt.storage import moving
    from sdipt.storage.database import Database

    with Database(source, untouched=True) as origin:
        moving.check_named(origin, sweep or [])
        with Database(db, create=True, shared=True) as target:  # so that a new file is one file, fit to publish
            merged = moving.merge(origin, target, sweep or [])
    for old, number, outcome in merged:
        print(printable(f"sweep {old.id} ({old.tag or old.name}): {outcome}, as sweep {number} of {target.shown}"))
    if not merged:
        print(printable(f"{origin.shown} has no sweeps."))


def delete(
    sweep: Annotated[str, typer.Argument(metavar="SWEEP", help="A number, tag or name.")],
    db: options.Db = DEFAULT_URL,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Delete a sweep and its runs, for good."""
    from sdipt.storage import moving
    from sdipt.storage.database import Database
    from sdipt.storage.sweeps import status_counts

    with Database(db) as database:
        doomed = moving.deletable(database, sweep)
        named = " and its partner ".join(
            f"sweep {s.id} ({s.tag or s.name}{', the accepted baseline' * s.accepted}, "
            f"{sum(status_counts(database, s.id).values()):,} runs)"
            for s in doomed
        )
        try:
            agreed = yes or typer.confirm(printable(f"Delete {named} from {database.shown}?"))
        except typer.Abort:
            raise InputError("there was no answer, so nothing was deleted. Pass --yes to skip the question.") from None
        if not agreed:
            print("Nothing was deleted.")
            raise typer.Exit(1)
        moving.delete(database, doomed)
    print(printable(f"Deleted {named}."))
