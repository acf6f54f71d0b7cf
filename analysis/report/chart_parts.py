"""What the report's charts share: colours, axes, tooltips, and a panel for each problem."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any, TypeAlias

import altair as alt
import numpy as np
import pandas as pd

from sdipt.analysis.report.rendering import ROWS
from sdipt.problems.registry import PROBLEMS

Palette = Mapping[str, str]
#: Altair declares most of its methods as returning anything.
Chart: TypeAlias = Any

# Tableau's ten colours, then their lighter partners.
_COLOURS = (
    "#4c78a8 #f58518 #54a24b #e45756 #439894 #b279a2 #9e765f #b79a20 #79706e #d67195 "
    "#9ecae9 #ffbf79 #88d27a #ff9d98 #83bcb6 #d6a5c9 #d8b5a5 #f2cf5b #bab0ac #fcbfd2"
)
_SECONDS = "datum.value >= 1 ? datum.value + ' s' : replace(format(datum.value, '~s'), /(m|µ|n)$/, ' $1') + 's'"


def palette(names: Iterable[str]) -> Palette:
    return dict(zip(sorted(names), cycle(_COLOURS.split())))


def filtered(rows: pd.DataFrame, colours: Palette, field: str = "solver") -> tuple[alt.Chart, alt.Parameter, Any]:
    """Give a chart coloured by a field, the selection that its legend makes, and the opacity that follows it."""
    names = [name for name in colours if name in set(rows[field])]
    scale = alt.Scale(domain=names, range=[colours[name] for name in names])
    picked = alt.selection_point(name="picked", fields=[field], bind="legend")
    opacity = alt.when(picked).then(alt.value(1)).otherwise(alt.value(0.05))
    return (
        alt.Chart().encode(color=alt.Color(f"{field}:N", scale=scale, title="solver" if field == "method" else field)),
        picked,
        opacity,
    )


def by_problem(rows: pd.DataFrame, *layers: alt.Chart, square: bool = False) -> Chart:
    count = rows["problem"].nunique()
    columns = {1: 1, 2: 2, 3: 3, 4: 2, 5: 3, 6: 3, 9: 3}.get(count, 4)  # as few empty places as may be
    width = {1: 560, 2: 370, 3: 250, 4: 185}[columns]
    layered = alt.layer(*layers, data=ROWS).properties(
        width=width, height=min(max(width * (1 if square else 0.62), 150), 320)
    )
    chart = layered.facet(alt.Facet("problem:N", title=None, sort=list(PROBLEMS)), columns=columns)
    return chart.resolve_axis(x="independent")


def log_axis(values: "pd.Series[float]", title: str, seconds: bool = False) -> dict[str, Any]:
    """Put ticks at powers of ten, and at 2 and 5 times them where the range is short."""
    shown = values[np.isfinite(values) & (values > 0)]
    low, high = (shown.min() / 1.15, shown.max() * 1.15) if len(shown) else (1, 10)
    factors = (1,) if high / low > 100 else (1, 2, 5) if high / low > 4 else (1, 1.5, 2, 3, 5, 7)
    ticks = [t for power in range(-9, 20) for f in factors if low <= (t := float(f"{f}e{power}")) <= high]
    labels: dict[str, Any] = (
        {"labelExpr": _SECONDS} if seconds else {"format": "~s" if high > 100 and low > 0.7 else "~g"}
    )
    axis = alt.Axis(title=title, values=ticks or [float(f"{low * 1.15:.3g}")], **labels)
    return {"scale": alt.Scale(type="log", domain=[low, high], nice=False), "axis": axis}


def tips(*fields: str, **formats: str) -> list[alt.Tooltip]:
    numbers = [alt.Tooltip(f"{name}:Q", format=form, title=name.replace("_", " ")) for name, form in formats.items()]
    return [*(alt.Tooltip(f"{name}:N", title=name.replace("_", " ")) for name in fields), *numbers]


def error_axis(values: "pd.Series[float]", title: str) -> dict[str, Any]:
    """Give a log scale of shares that reaches down to 0."""
    ticks = [0, *(t for t in (1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1) if t <= 10 * values.max())]
    scale = alt.Scale(type="symlog", constant=1e-5, domain=[0, max(ticks[-1], 1e-5, values.max())])
    return {"scale": scale, "axis": alt.Axis(title=title, values=ticks, format=".3~%")}
