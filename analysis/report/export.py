"""Tables as CSV, Parquet and LaTeX files. Names and messages stay text in each."""

import io
import os

import pandas as pd

from sdipt.analysis.formatting import as_text, numeric
from sdipt.analysis.report.latex_text import to_latex
from sdipt.formats.csv_files import csv_text
from sdipt.formats.saving import file_type, save


def check_type(path: str | os.PathLike[str]) -> str:
    return file_type(path, _WRITERS)


def export(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    save(path, _WRITERS[check_type(path)](table))


def _csv(table: pd.DataFrame) -> bytes:
    columns = [column.astype(object).where(column.notna(), None) for _, column in table.items()]
    return csv_text(list(map(str, table.columns)), zip(*columns, strict=True)).encode()


def _parquet(table: pd.DataFrame) -> bytes:
    """No Parquet type holds both decimals and integers past 2^53, so such a column becomes text."""
    file = io.BytesIO()
    table.astype({name: "string" for name in table if table[name].dtype == object}).to_parquet(file, index=False)
    return file.getvalue()


def _latex(table: pd.DataFrame) -> bytes:
    """Give a booktabs ``tabular``, without its empty columns.

    pandas' own escaping would leave ``<``, ``|`` and a leading ``[`` as they are.
    """
    notes = []
    if "hardware" in table and table["hardware"].nunique() == 1:
        notes = [f"% Hardware: {as_text(table.head(1))['hardware'][0]}"]
        table = table.drop(columns="hardware")
    text = as_text(table)
    filled = (text != "").any().to_numpy() | text.empty
    table, text = table.loc[:, filled], text.loc[:, filled]
    header, *rows = (
        " & ".join(to_latex(cell) for cell in row) + r" \\" for row in [list(text.columns), *text.to_numpy()]
    )
    start = r"\begin{tabular}{" + "".join("r" if right else "l" for right in numeric(table)) + "}"
    lines = [r"% Needs \usepackage{booktabs}.", *notes, start, r"\toprule", header, r"\midrule", *rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""]).encode()


_WRITERS = {".csv": _csv, ".parquet": _parquet, ".tex": _latex}
