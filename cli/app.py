"""The commands, in the order in which ``--help`` lists them."""

from collections.abc import Callable
from typing import Any

import typer

from sdipt.cli import check, compare, listing, remote, replay, report, run, sharing, show, solve, sweeps, worst_case
from sdipt.cli.options import with_common_flags

app = typer.Typer(
    help="Which edges or nodes of a rooted tree to upgrade, and benchmarks of the algorithms that decide it.",
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
# Unknown options pass, so that --dry-run reaches the config as it does for run.
_OVERRIDES = {"ignore_unknown_options": True}
_PASSED_ON = {"allow_extra_args": True, "ignore_unknown_options": True}


def _add(command: Callable[..., None], **settings: Any) -> None:
    app.command(**settings)(with_common_flags(command))


app.callback()(with_common_flags(lambda: None))
_add(solve.solve)
_add(solve.frontier)
_add(run.run, add_help_option=False, context_settings=_PASSED_ON)  # Hydra reads the arguments, and gives the help
_add(run.submit, add_help_option=False, context_settings=_PASSED_ON)
_add(run.drive, hidden=True)
_add(run.cancel)
_add(remote.scheduler)
_add(remote.worker, context_settings=_PASSED_ON)
_add(report.report)
_add(report.export)
_add(compare.versus, context_settings=_OVERRIDES)
_add(compare.bisect, context_settings=_OVERRIDES)
_add(compare.compare)
_add(compare.accept)
_add(sweeps.sweeps)
_add(sweeps.status)
_add(check.check)
_add(worst_case.worst_case)
_add(show.show)
_add(replay.replay)
_add(replay.verify)
_add(sharing.generate, context_settings=_OVERRIDES)
_add(sharing.bundle)
_add(sharing.repeat, context_settings=_OVERRIDES)
_add(sweeps.merge)
_add(sweeps.delete)
_add(sweeps.upgrade)
_add(listing.list_all, name="list")
_add(listing.include_dir)
