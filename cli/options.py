"""Options that several commands share."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sdipt.cli.printing import notify

if TYPE_CHECKING:
    from sdipt.tree import Tree

File = Annotated[Path, typer.Argument(metavar="FILE", help="A table (CSV, TSV, xlsx), Newick, JSON or knapsack file.")]
Problem = Annotated[str, typer.Option(help="One of the ten problems; 'sdipt list' shows them.", metavar="P")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Db = Annotated[str, typer.Option("--db", envvar="SDIPT_DB", metavar="URL", help="A database URL or a SQLite file.")]
Sweep = Annotated[str | None, typer.Argument(metavar="[SWEEP]", help="A number, tag or name. Default: the latest.")]

Column = Annotated[str | None, typer.Option(metavar="NAME", help="Use this column.")]
TreeColumn = Annotated[str | None, typer.Option(metavar="NAME", help="Separates trees whose names repeat.")]
LowerRatio = Annotated[str | None, typer.Option(metavar="R", help="Set each lower bound to R times the weight.")]
Repair = Annotated[bool, typer.Option("--repair", help="Mend faulty links and negative lengths, and say how.")]
TreeNumber = Annotated[int | None, typer.Option(metavar="N", help="Which tree of a Newick file, from 1.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="Which sheet of a workbook.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The text encoding, such as cp1250.")]
DecimalMark = Annotated[str | None, typer.Option(metavar="MARK", help="The decimal mark: . or ,")]
Complement = Annotated[bool, typer.Option("--complement", help="Pose a knapsack file as what to leave out.")]


def read_tree(context: typer.Context, file: Path) -> "Tree":
    """Read with the command's reading flags, and print the notices."""
    from dataclasses import fields

    from sdipt.errors import Notice
    from sdipt.formats.options import ReadOptions
    from sdipt.formats.reading import read

    warnings.simplefilter("ignore", Notice)
    names = {field.name for field in fields(ReadOptions)}
    tree = read(file, **{name: value for name, value in context.params.items() if name in names})
    for notice in tree.notices:
        notify(f"{file.name}: {notice}")
    return tree
