"""``sdipt report`` and ``sdipt export``."""

from pathlib import Path
from typing import Annotated

import typer

from sdipt.cli import options
from sdipt.errors import unknown
from sdipt.storage import DEFAULT_URL

_Pair = Annotated[tuple[str, str] | None, typer.Option(metavar="A B", help="The two solvers to set head to head.")]


def report(
    sweep: options.Sweep = None,
    db: options.Db = DEFAULT_URL,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The HTML file to write.")] = Path("report.html"),
    figures: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also save each figure there.")] = None,
    kind: Annotated[str, typer.Option("--format", metavar="TYPE", help="Of the figures: pdf, svg or png.")] = "pdf",
    pair: _Pair = None,
) -> None:
    """Write a sweep's findings, charts and tables as one HTML file."""
    from sdipt.analysis.report.page import write_report
    from sdipt.analysis.report.rendering import check_format, save_figure
    from sdipt.analysis.tables import Study
    from sdipt.formats.saving import check_report_name
    from sdipt.storage.database import Database
    from sdipt.storage.sweeps import find_sweep

    check_format(f"figure.{kind}")
    check_report_name(out)
    with Database(db) as database:
        drawn = write_report(Study(database, find_sweep(database, sweep), pair), out)
    for figure in drawn if figures else ():
        save_figure(figure, Path(figures or "", f"{figure.name}.{kind}"))
    print(f"report: {out.absolute()}" + (f"\n{len(drawn)} figures: {figures.absolute()}" if figures else ""))


def export(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .csv, .parquet or .tex.")],
    sweep: options.Sweep = None,
    db: options.Db = DEFAULT_URL,
    table: Annotated[
        str,
        typer.Option(metavar="NAME", help="results, ranking, head-to-head, quality, or another of the report's."),
    ] = "results",
    pair: _Pair = None,
    columns: Annotated[str | None, typer.Option(metavar="A,B", help="Only these columns, in this order.")] = None,
) -> None:
    """Write a sweep's runs, or one of the report's tables, as CSV, Parquet or LaTeX."""
    from sdipt import analysis
    from sdipt.analysis.report.export import check_type, export

    check_type(out)
    frame = analysis.table(table, sweep, url=db, pair=pair)
    names = [name.strip() for name in columns.split(",")] if columns is not None else list(frame.columns)
    for name in names:
        if name not in frame:
            raise unknown(f"column of the table {table}:", name, list(frame.columns))
    export(frame[list(dict.fromkeys(names))], out)
    print(f"{table}, {len(frame):,} rows: {out.absolute()}")
