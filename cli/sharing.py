"""``sdipt generate``, ``sdipt bundle`` and ``sdipt repeat``."""

from pathlib import Path
from typing import Annotated

import typer

from sdipt.cli import options
from sdipt.cli.printing import printable
from sdipt.cli.run import resumable, run_composed
from sdipt.errors import InputError
from sdipt.logs import log
from sdipt.storage import DEFAULT_URL

_Folder = Annotated[Path, typer.Option(metavar="FOLDER", help="A folder that is new or empty.")]
_Overrides = Annotated[list[str] | None, typer.Argument(metavar="[KEY=VALUE ...]", help="As sdipt run takes them.")]


def generate(
    out: _Folder,
    overrides: _Overrides = None,
    kind: Annotated[str, typer.Option("--format", metavar="TYPE", help="json, csv, knapsack, lp or mps.")] = "json",
    config_dir: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder of your own configs.")] = None,
) -> None:
    """Write a grid's instances as files, with a manifest."""
    from sdipt.runners.planning.overrides import compose
    from sdipt.runners.planning.own_code import Places
    from sdipt.runners.sharing.instance_files import MANIFEST, write_instances

    composed = compose([*(overrides or []), *["--config-dir", str(config_dir)] * bool(config_dir)])
    if len(composed) > 1:
        raise InputError("one folder holds one grid, so --multirun does not apply. A list in brackets is an axis.")
    for config, folders in composed:
        if rows := write_instances(config, Places([Path.cwd()], folders), out, kind):
            files = len({row["file"] for row in rows})
            print(printable(f"{len(rows):,} questions in {files:,} files: {out.absolute() / MANIFEST}"))


def bundle(out: _Folder, sweep: options.Sweep = None, db: options.Db = DEFAULT_URL) -> None:
    """Write a folder from which someone else can check a sweep, and repeat it."""
    from sdipt.runners.sharing.bundle import write_bundle

    found = write_bundle(db, sweep, out)
    print(
        printable("\n  ".join(["These files were copied:", *found.copied]) if found.copied else "No file was copied.")
    )
    for note in found.notes:
        log.warning(note)
    print(printable(f"bundle of sweep {found.sweep}: {out.absolute()}"))


def repeat(
    folder: Annotated[Path, typer.Argument(metavar="BUNDLE", help="A folder that sdipt bundle wrote.")],
    overrides: _Overrides = None,
) -> None:
    """Run a bundle's code and study again. Exits 1 if an answer differs, or none is reproduced."""
    from sdipt.runners.sharing.repeating import DIFFERENT, Repeat, failures_of, verdict

    study = Repeat(folder)
    with resumable(), study.prepared(overrides or []) as (config, places):
        if (ran := run_composed(config, places)) is None:
            return
    if (compared := study.compared(config.storage.url, ran.sweep)).empty:
        raise InputError("the new sweep shares no run with the bundle, so no answer could be compared")
    print(printable(verdict(compared)))
    if (compared["answer"] == DIFFERENT).any() or any(failures_of(compared)):
        raise typer.Exit(1)
