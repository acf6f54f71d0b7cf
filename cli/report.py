"""``sdipt report`` and ``sdipt export``."""

from pathlib import Path
from typing import Annotated

import typer

from sdipt.cli import options
from sdipt.errors import unknown
from sdipt.storage import DEFAULT_URL

_Pair = Annotated[tuple[str, str] | None, typer.Option(metavar="A B", help="The two solvers to set head to head.")]
_Sweeps = Annotated[
    list[str] | None, typer.Argument(metavar="[SWEEP]...", help="Numbers, tags or names. Default: the latest.")
]
_Where = Annotated[
    list[str] | None,
    typer.Option(
        metavar="CONDITION", help="Only the runs that meet it, as in 'solver=dp,core' or 'n>=1000'. Repeatable."
    ),
]


def report(
    sweep: _Sweeps = None,
    db: options.Db = DEFAULT_URL,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The HTML file to write.")] = Path("report.html"),
    figures: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also save each figure there.")] = None,
    kind: Annotated[str, typer.Option("--format", metavar="TYPE", help="Of the figures: pdf, svg or png.")] = "pdf",
    pair: _Pair = None,
    where: _Where = None,
) -> None:
    """Write the findings, charts and tables of one sweep or several as one HTML file."""
    from sdipt.analysis import write_report

    saved = write_report(out, sweep, url=db, pair=pair, where=where, figures=figures, format=kind)
    print(f"report: {out.absolute()}" + (f"\n{len(saved)} figures: {figures.absolute()}" if figures else ""))


def export(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .csv, .parquet or .tex.")],
    sweep: _Sweeps = None,
    db: options.Db = DEFAULT_URL,
    table: Annotated[
        str,
        typer.Option(metavar="NAME", help="results, ranking, head-to-head, quality, or another of the report's."),
    ] = "results",
    pair: _Pair = None,
    columns: Annotated[str | None, typer.Option(metavar="A,B", help="Only these columns, in this order.")] = None,
    where: _Where = None,
) -> None:
    """Write the runs of one sweep or several, or one of the report's tables, as CSV, Parquet or LaTeX."""
    from sdipt import analysis
    from sdipt.analysis.report.export import check_type, export

    check_type(out)
    options.check_outputs_of_sweeps(db, [out])
    frame = analysis.table(table, sweep, url=db, pair=pair, where=where)
    names = [name.strip() for name in columns.split(",")] if columns is not None else list(frame.columns)
    for name in names:
        if name not in frame:
            raise unknown(f"column of the table {table}:", name, list(frame.columns))
    export(frame[list(dict.fromkeys(names))], out)
    print(f"{table}, {len(frame):,} rows: {out.absolute()}")
