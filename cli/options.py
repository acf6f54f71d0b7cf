"""Options that several commands share."""

import inspect
import logging
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sdipt.database_files import is_plain_file
from sdipt.errors import InputError, Notice
from sdipt.formats.saving import check_not_an_input, check_writable
from sdipt.logs import log

if TYPE_CHECKING:
    from sdipt.trees.tree import Tree

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A table, phylogeny, graph or knapsack file, or - for standard input.")
]
Problem = Annotated[str, typer.Option(help="'sdipt list' shows the problems.", metavar="P")]
Yes = Annotated[bool, typer.Option("--yes", help="Do not ask first.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Db = Annotated[str, typer.Option("--db", envvar="SDIPT_DB", metavar="URL", help="A database URL or a SQLite file.")]
Sweep = Annotated[str | None, typer.Argument(metavar="[SWEEP]", help="A number, tag or name. Default: the latest.")]
Run = Annotated[int, typer.Argument(metavar="RUN", help="A run's id: the column 'run' of the results.")]
Out = Annotated[Path | None, typer.Option(metavar="FILE", help="Save it as .csv or .json.")]
Verdicts = Annotated[list[Path] | None, typer.Option(metavar="FILE", help="Also write .md or .json. Repeatable.")]
Exclude = Annotated[list[str] | None, typer.Option(metavar="NAME,NAME", help="Cases that cannot be upgraded.")]
ExcludeColumn = Annotated[list[str] | None, typer.Option(metavar="NAME", help="One column that marks such cases.")]
SharedPlan = Annotated[bool, typer.Option("--shared-plan", help="One plan for all the trees of --tree-column.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw it as .pdf, .svg or .png.")]

# For each reading flag: its type, the name of its value, and its help.
_READING: dict[str, tuple[type, str | None, str]] = {
    "format": (str, "NAME", "Where the content does not settle it: table, edges, knapsack, newick and others."),
    "parent_column": (str, "NAME", "The column of parents, such as infectors."),
    "child_column": (str, "NAME", "The column of children, such as cases."),
    "weight_column": (str, "NAME", "The column of edge weights."),
    "lower_column": (str, "NAME", "The column of weights once upgraded."),
    "upper_column": (str, "NAME", "The column of weights once raised, for mspit-* and mcspit-*."),
    "cost_column": (str, "NAME", "The column of edge costs."),
    "node_cost_column": (str, "NAME", "The column of the children's costs as nodes."),
    "tree_column": (str, "NAME", "Separates trees whose names repeat."),
    "date_column": (str, "NAME", "Weigh each edge by the days from the parent's date to the child's."),
    "date_order": (str, "ORDER", "Of dates such as 01/02/2021: dmy, mdy or ymd."),
    "fill_weight": (str, "W", "The weight of edges whose weight or dates are missing."),
    "no_parent": (str, "TEXT", "What stands for no parent, such as 0. Separate several by commas."),
    "root": (str, "NAME", "Point undirected edges away from this node."),
    "lower_ratio": (str, "R", "Set each lower bound to R times the weight."),
    "upper_ratio": (str, "R", "Set each upper bound to R times the weight."),
    "repair": (bool, None, "Mend faulty links and negative lengths, and say how."),
    "as_read": (bool, None, "Accept a tree that seems to be misread."),
    "tree": (int, "N", "Which of several trees or knapsacks, from 1."),
    "sheet": (str, "NAME", "Which sheet of a workbook."),
    "encoding": (str, "NAME", "The text encoding, such as cp1250."),
    "decimal": (str, "MARK", "The decimal mark: . or ,"),
    "complement": (bool, None, "Pose a knapsack file as what to leave out."),
}


def _print_version(asked: bool) -> None:
    if asked:
        from sdipt.runners.provenance import code_version

        print(f"sdipt {code_version()}")
        raise typer.Exit


def _be_quiet(asked: bool) -> None:
    if asked:
        log.setLevel(logging.WARNING)


COMMON_FLAGS = {
    "quiet": typer.Option("--quiet", "-q", callback=_be_quiet, help="Print no progress. Warnings are still printed."),
    "version": typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and commit."),
}


def with_common_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags that every command has. Their callbacks do the work."""

    @wraps(command)
    def call(**arguments: Any) -> None:
        command(**{name: value for name, value in arguments.items() if name not in COMMON_FLAGS})

    signature = inspect.signature(command)
    flags = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Annotated[bool, option])
        for name, option in COMMON_FLAGS.items()
    ]
    vars(call)["__signature__"] = signature.replace(parameters=[*signature.parameters.values(), *flags])
    return call


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the reading flags in place of the command's ``**reading``."""
    signature = inspect.signature(command)
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if kind is bool else None,
            annotation=Annotated[kind, typer.Option("--" + name.replace("_", "-"), metavar=value, help=text)],
        )
        for name, (kind, value, text) in _READING.items()
    ]
    vars(command)["__signature__"] = signature.replace(parameters=[*list(signature.parameters.values())[:-1], *flags])
    return command


def read_tree(
    file: Path, reading: dict[str, Any], unused: tuple[str, ...], exclude_column: str | None, outputs: Sequence[Path]
) -> tuple["Tree", list[str]]:
    """Read with the reading flags, and print the format and the notices. Also gives the cases that are marked."""
    from sdipt.formats.files.unpacking import start_loading
    from sdipt.formats.options import ReadOptions

    warnings.simplefilter("ignore", Notice)
    options = replace(ReadOptions.of(reading), unused=unused, exclude_column=exclude_column)
    piped = str(file) == "-" and not file.is_file()
    if piped and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("- stands for standard input, but nothing is piped to it")
    name = "standard input" if piped else str(file)
    fetch = partial(_read_piped, outputs) if piped else start_loading(file)
    from sdipt.formats.opening import File  # while a large file is being loaded

    opened = File(fetch, name, options)
    read = opened.read(options.tree)
    shown = name if piped else file.name
    log.info(f"{shown}: format: {opened.format}.")
    for notice in read.tree.notices:
        log.warning(f"{shown}: {notice}")
    return read.tree, read.marked


def checked_outputs(file: Path, out: Path | None, plot: Path | None) -> list[Path]:
    """Refuse before any work a name that cannot be written, or that would replace the input."""
    if out is not None:
        from sdipt.formats.plans import check_type

        check_type(out)
    if plot is not None:
        from sdipt.analysis.report.rendering import check_format

        check_format(plot)
    outputs = [path for path in (out, plot) if path is not None]
    for path in outputs:
        check_writable(path)
        check_not_an_input(path, [file])
    return outputs


def check_outputs_of_sweeps(db: str, outputs: Sequence[Path]) -> None:
    """Refuse before any work a name that cannot be written, or that would replace an input of a stored sweep."""
    from sdipt.storage.database import Database
    from sdipt.storage.files import check_outputs

    for path in outputs:
        check_writable(path)
    if any(map(os.path.exists, outputs)):
        with Database(db) as database:
            check_outputs(database, outputs)


def _read_piped(outputs: Sequence[Path]) -> bytes:
    """A pipe does not say which file it comes from, so an output that has the same bytes is taken to be that file."""
    from sdipt.formats.files.unpacking import drain

    content = drain(sys.stdin.buffer, "standard input")
    for path in filter(is_plain_file, outputs):
        if path.stat().st_size == len(content) and path.read_bytes() == content:
            raise InputError(f"writing {path} would replace the input. Choose another name.")
    return content
