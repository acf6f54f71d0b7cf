"""The commands that find regressions: ``sdipt versus``, ``sdipt bisect``, ``sdipt compare`` and ``sdipt accept``."""

import contextlib
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sdipt.cli import options
from sdipt.cli.printing import print_table, printable
from sdipt.cli.report import report
from sdipt.cli.run import resumable
from sdipt.errors import InputError
from sdipt.formats.saving import check_not_an_input, check_writable
from sdipt.logs import log
from sdipt.storage import DEFAULT_URL

if TYPE_CHECKING:
    from sdipt.analysis.regressions.comparison import Comparison
    from sdipt.analysis.regressions.summaries import Blame
    from sdipt.runners.driver.paired.versus import Request

_MIN_EFFECT, _SECONDS = 0.03, 100.0
_EARLIER = "A git revision, or 'accepted'."
_LATER = "A git revision, or . for the files as they are now."

Overrides = Annotated[list[str] | None, typer.Argument(metavar="[KEY=VALUE]...", help="As for 'sdipt run'.")]
Repo = Annotated[Path, typer.Option(metavar="DIR", help="A folder in the git repository.")]
ConfigDir = Annotated[Path | None, typer.Option(metavar="DIR", help="Your own config folder.")]
MinEffect = Annotated[float, typer.Option(metavar="SHARE", help="The least change in time that counts.")]
Seconds = Annotated[
    float, typer.Option(metavar="S", help="The time for one comparison, once compiled. Five rounds are always done.")
]
MemoryEffect = Annotated[
    float | None, typer.Option(metavar="SHARE", help="The least change in peak memory that counts. Default: 0.1.")
]
MemoryFloor = Annotated[
    float | None, typer.Option(metavar="MB", help="The least change in peak memory that counts, in MB. Default: 5.")
]
Work = Annotated[
    list[str] | None, typer.Option(metavar="COUNTER", help="A counter of yours of which less is better. Repeatable.")
]
NoProfile = Annotated[bool, typer.Option("--no-profile", help="Do not look for the cause of a slowdown.")]


def versus(
    base: Annotated[str, typer.Argument(metavar="BASE", help=_EARLIER)],
    new: Annotated[str, typer.Argument(metavar="NEW", help=_LATER)],
    overrides: Overrides = None,
    repo: Repo = Path(),
    config_dir: ConfigDir = None,
    min_effect: MinEffect = _MIN_EFFECT,
    seconds: Seconds = _SECONDS,
    bisect: Annotated[bool, typer.Option("--bisect", help="Also find the commit behind a regression.")] = False,
    as_json: options.Json = False,
    out: options.Verdicts = None,
    memory_effect: MemoryEffect = None,
    memory_floor: MemoryFloor = None,
    work: Work = None,
    no_profile: NoProfile = False,
) -> None:
    """Measure two git revisions together, and say what changed. Exits 1 on a regression, and 4 if it cannot tell."""
    from sdipt.analysis.regressions.criteria import Criteria
    from sdipt.runners.driver.paired.versus import Request

    criteria = Criteria(min_effect).with_given(memory_effect=memory_effect, memory_floor=memory_floor, work=work)
    request = Request(base, new, overrides or [], repo, config_dir, criteria, seconds, bisect, not no_profile)
    found, _, only_crashes = _measure(request, as_json, out)
    raise typer.Exit(1 if only_crashes else _exit_status(found))


def bisect(
    good: Annotated[str, typer.Argument(metavar="GOOD", help=_EARLIER)],
    bad: Annotated[str, typer.Argument(metavar="BAD", help=_LATER)],
    overrides: Overrides = None,
    repo: Repo = Path(),
    config_dir: ConfigDir = None,
    min_effect: MinEffect = _MIN_EFFECT,
    seconds: Seconds = _SECONDS,
    as_json: options.Json = False,
    out: options.Verdicts = None,
    memory_effect: MemoryEffect = None,
    memory_floor: MemoryFloor = None,
    work: Work = None,
    no_profile: NoProfile = False,
) -> None:
    """Name the first commit that made it slower, larger, wrong or failing. Exits 1 if it cannot tell."""
    from sdipt.analysis.regressions.criteria import Criteria
    from sdipt.runners.driver.paired.versus import Request

    criteria = Criteria(min_effect).with_given(memory_effect=memory_effect, memory_floor=memory_floor, work=work)
    request = Request(good, bad, overrides or [], repo, config_dir, criteria, seconds, True, not no_profile)
    _, blame, _ = _measure(request, as_json, out)
    raise typer.Exit(0 if blame and blame.answered else 1)


def _exit_status(found: "Comparison") -> int:
    return 1 if found.regression else 4 if found.cannot_tell else 0


def _measure(request: "Request", as_json: bool, out: list[Path] | None) -> tuple["Comparison", "Blame | None", bool]:
    """Also tell whether a solver of the new revision only crashed, which is a failure even where the base did too."""
    from sdipt.runners.driver.paired.versus import Versus

    if not 0 < request.seconds < math.inf:
        raise InputError(f"--seconds must be a finite number above 0, not {request.seconds}")
    show = verdict_printer(as_json, out)
    with resumable():
        planned = Versus(request)
        config = planned.config
        for path in [*(out or ()), *filter(None, [config.report])]:
            check_writable(path)
            check_not_an_input(path, planned.grid.input_files(planned.places))
        if config.sweep.dry_run:
            planned.rehearse()
            print(f"{planned.grid.count_runs()} runs on {planned.grid.count_instances()} instances, for each revision")
            raise typer.Exit
        found, blame = planned.run()
    show(found, blame)
    if config.report is not None:
        with contextlib.redirect_stdout(sys.stderr):  # standard output may be JSON
            report([str(found.new)], config.storage.url, Path(config.report))
    crashing = planned.only_crashing(found)
    for sentence in crashing:
        log.error(sentence)
    return found, blame, bool(crashing)


def compare(
    sweeps: Annotated[list[str] | None, typer.Argument(metavar="[BASE] [NEW]", help="Numbers, tags or names.")] = None,
    history: Annotated[
        bool, typer.Option("--history", help="Set NEW, or the latest sweep, against its experiment's recent sweeps.")
    ] = False,
    db: options.Db = DEFAULT_URL,
    min_effect: Annotated[
        float | None, typer.Option(metavar="SHARE", help="The least change in time that counts. Default: 0.1.")
    ] = None,
    as_json: options.Json = False,
    out: options.Verdicts = None,
    memory_effect: MemoryEffect = None,
    memory_floor: MemoryFloor = None,
    work: Work = None,
) -> None:
    """Say what got slower, faster or worse. Exits 1 on a regression."""
    given = sweeps or []
    if len(given) not in ((0, 1) if history else (2,)):
        raise InputError("use 'sdipt compare BASE NEW', or 'sdipt compare --history [NEW]'")

    from sdipt import analysis

    show = verdict_printer(as_json, out)
    options.check_outputs_of_sweeps(db, out or [])
    base, new = None if history else given[0], given[-1] if given else None
    found = analysis.compare(
        base, new, url=db, min_effect=min_effect, memory_effect=memory_effect, memory_floor=memory_floor, work=work
    )
    show(found, None)
    raise typer.Exit(_exit_status(found))


def verdict_printer(as_json: bool, out: list[Path] | None) -> Callable[["Comparison", "Blame | None"], None]:
    """Check the files' names now, before any work, and give the function that writes and prints."""
    from sdipt.analysis import formatting
    from sdipt.analysis.regressions import summaries
    from sdipt.formats.saving import file_type, save

    writers = {".md": summaries.markdown, ".json": summaries.as_json}
    outputs = {path: writers[file_type(path, writers)] for path in out or ()}

    def show(found: "Comparison", blame: "Blame | None") -> None:
        for path, writer in outputs.items():
            save(path, writer(found, blame))
        if as_json:
            print(summaries.as_json(found, blame), end="")
            return
        if len(table := summaries.for_reading(found)):
            text = formatting.as_text(table)
            right = [name for name, numeric in zip(text.columns, formatting.numeric(table), strict=True) if numeric]
            print_table(list(text.columns), text.to_numpy().tolist(), right)
            print()
        lines = [*found.notes, *summaries.cause_lines(found.causes), summaries.headline(found)]
        lines += [blame.sentence, *summaries.cause_lines(blame.causes, " at that commit")] if blame else []
        print(printable("\n".join(lines)))

    return show


def accept(
    sweep: options.Sweep = None,
    db: options.Db = DEFAULT_URL,
    undo: Annotated[bool, typer.Option("--undo", help="Take the acceptance back.")] = False,
) -> None:
    """Make a sweep the new baseline of its experiment, after an intended change."""
    from sdipt.storage.database import Database
    from sdipt.storage.sweeps import UNCOMMITTED, find_sweep, update_sweep

    with Database(db) as database:
        found = find_sweep(database, sweep)
        if found.state != "finished" and not undo:
            raise InputError(f"sweep {found.id} is unfinished, so it cannot be a baseline")
        if found.revision == UNCOMMITTED and not undo:
            raise InputError(f"sweep {found.id} measured uncommitted files. Commit them, and compare that commit.")
        update_sweep(database, found.id, accepted=not undo)
    print(printable(f"Sweep {found.id} is {'no longer a' if undo else 'the new'} baseline of experiment {found.name}."))
    if found.revision and not undo:
        print(f"Its revision is {found.revision[:7]}.")
