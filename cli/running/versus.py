"""``sdipt versus`` and ``sdipt bisect``."""

import contextlib
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sdipt.cli import options
from sdipt.cli.printing import notify
from sdipt.cli.results.compare import verdict_printer
from sdipt.cli.results.report import report
from sdipt.cli.running.run import resumable
from sdipt.errors import InputError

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
Seconds = Annotated[float, typer.Option(metavar="S", help="The most time for one comparison, once compiled.")]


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
) -> None:
    """Measure two git revisions together, and say what changed. Exits 1 on a regression."""
    from sdipt.runners.driver.paired.versus import Request

    request = Request(base, new, overrides or [], repo, config_dir, min_effect, seconds, bisect)
    found, _ = _measure(request, as_json, out)
    raise typer.Exit(int(found.regression))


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
) -> None:
    """Name the first commit that made it slower, wrong or failing. Exits 1 if it cannot tell."""
    from sdipt.runners.driver.paired.versus import Request

    request = Request(good, bad, overrides or [], repo, config_dir, min_effect, seconds, bisect=True)
    _, blame = _measure(request, as_json, out)
    raise typer.Exit(0 if blame and blame.answered else 1)


def _measure(request: "Request", as_json: bool, out: list[Path] | None) -> tuple["Comparison", "Blame | None"]:
    from sdipt.runners.driver.paired.versus import Versus

    if not 0 <= request.min_effect < math.inf:
        raise InputError(f"--min-effect must be a share from 0 up, such as 0.03, not {request.min_effect}")
    if not 0 < request.seconds < math.inf:
        raise InputError(f"--seconds must be a finite number above 0, not {request.seconds}")
    show = verdict_printer(as_json, out)
    with resumable():
        planned = Versus(request, notify)
        config = planned.config
        if config.sweep.dry_run:
            print(f"{planned.grid.count_runs()} runs on {planned.grid.count_instances()} instances, for each revision")
            raise typer.Exit
        found, blame = planned.run()
    show(found, blame)
    if config.report is not None:
        with contextlib.redirect_stdout(sys.stderr):  # standard output may be JSON
            report(str(found.new), config.storage.url, Path(config.report))
    return found, blame
