"""A figure: one Vega-Lite definition that gives the interactive chart and the PDF, SVG or PNG."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import vl_convert

from sdipt.errors import unknown
from sdipt.formats.saving import one_line, save

FORMATS = ("pdf", "svg", "png")
#: Charts name their data, and ``figure`` attaches it. Altair would check every row against its schema.
ROWS = alt.NamedData("rows")
VEGA_LITE = alt.SCHEMA_VERSION.rpartition(".")[0]

_STYLE = {
    "font": "sans-serif",
    "background": "white",
    "view": {"stroke": "#ccc"},
    "axis": {"gridColor": "#eee", "labelFontSize": 11, "titleFontSize": 12, "titleFontWeight": "normal"},
    "axisY": {"labelLimit": 0},
    "header": {"labelFontSize": 13, "labelFontWeight": "bold", "labelPadding": 4},
    "title": {"anchor": "start", "subtitleColor": "#555", "offset": 12},
}
# A limit of 0 is none, so no name is cut short or left out.
_LEGEND = {"labelFontSize": 12, "labelLimit": 0, "symbolLimit": 0, "symbolStrokeWidth": 2, "symbolOpacity": 1}
_LEGEND_WIDTH, _LETTER_WIDTH, _SYMBOL_WIDTH = 700, 7, 50


@dataclass(frozen=True)
class Figure:
    name: str
    spec: dict[str, Any]


def figure(
    name: str, chart: alt.TopLevelMixin, rows: pd.DataFrame, title: str, subtitle: str | list[str] = ""
) -> Figure:
    spec = chart.to_dict()
    rows = rows.replace([np.inf, -np.inf], np.nan)
    records = json.loads(rows.to_json(orient="records", date_format="iso", double_precision=10))
    heading = {"text": title, "subtitle": subtitle} if subtitle else title
    # The page's script lays the legend out anew for the width that it has.
    names = [str(name) for column in ("solver", "method") if column in rows for name in rows[column].unique()]
    entry = _SYMBOL_WIDTH + _LETTER_WIDTH * max(map(len, names), default=14)
    placed = {
        "orient": "bottom",
        "columns": max(1, _LEGEND_WIDTH // entry),
        "layout": {"bottom": {"direction": "vertical"}},
    }
    config = {**_STYLE, "legend": {**_LEGEND, **placed}}
    parts = {"title": heading, "config": config, "usermeta": {"legendEntry": entry}, "datasets": {"rows": records}}
    return Figure(name, {**spec, **parts})


def check_format(path: str | os.PathLike[str]) -> str:
    if (suffix := Path(path).suffix.lower()[1:]) not in FORMATS:
        raise unknown("figure type", suffix, FORMATS)
    return suffix


def save_figure(drawn: Figure, path: str | os.PathLike[str]) -> None:
    """Write the format that the suffix names. Nothing is fetched from the network."""
    offline: dict[str, Any] = {"vl_version": VEGA_LITE, "allowed_base_urls": []}
    # XML cannot hold control characters, and every format is drawn through SVG.
    spec = _printable(drawn.spec)
    match check_format(path):
        case "pdf":
            save(path, vl_convert.vegalite_to_pdf(spec, **offline))
        case "svg":
            save(path, vl_convert.vegalite_to_svg(spec, **offline))
        case _:
            save(path, vl_convert.vegalite_to_png(spec, scale=2, **offline))


def _printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _printable(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_printable(entry) for entry in value]
    return one_line(value) if isinstance(value, str) else value
