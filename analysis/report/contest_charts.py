"""The charts that set solvers against each other case by case, and those of randomised and anytime solvers."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from sdipt.analysis.report.chart_parts import Chart, Palette, by_problem, error_axis, filtered, log_axis, tips
from sdipt.analysis.studies.head_to_head import Field

_MOST_CASES = 3000


def scatter_rows(fields: Sequence[Field], solvers: Sequence[str]) -> pd.DataFrame:
    """Give a row for each case, with a time for each solver under its place in ``solvers``. Many cases are sampled."""
    parts = []
    for field in (field for field in fields if len(field.solvers) > 1):
        clock = field.clock(range(len(field.solvers)))
        times = pd.DataFrame(field.seconds[clock], columns=[f"t{solvers.index(name)}" for name in field.solvers])
        parts.append(field.cases.assign(hardware=field.hardware, problem=field.problem, clock=clock).join(times))
    rows = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return rows.sample(_MOST_CASES, random_state=0) if len(rows) > _MOST_CASES else rows


def scatter(rows: pd.DataFrame, solvers: Sequence[str], pair: tuple[str, str], penalty: float) -> Chart:
    """The page's script puts another pair's places into the two parameters, and its names into the axes' titles."""
    first, second = (alt.param(name=side, value=solvers.index(name)) for side, name in zip("ab", pair, strict=True))
    base, unsolved = alt.Chart(), f"datum.x > {penalty * 0.999} || datum.y > {penalty * 0.999}"
    both_ends = base.transform_fold(
        ["x", "y"]
    )  # the diagonal spans both solvers' times, and so gives both axes one range
    diagonal = both_ends.mark_line(color="#888", strokeDash=[4, 3], strokeWidth=1).encode(x="value:Q", y="value:Q")
    diagonal = diagonal.transform_aggregate(x="min(value)", y="max(value)").transform_fold(["x", "y"])
    axes = [
        {**log_axis(pd.Series([1e-7, 1e5]), name, True), "scale": alt.Scale(type="log", nice=False, padding=8)}
        for name in pair
    ]
    points = base.transform_calculate(outcome=f"{unsolved} ? 'one is unsolved' : 'both solved'").mark_point(filled=True)
    points = points.encode(
        x=alt.X("x:Q", **axes[1]),
        y=alt.Y("y:Q", **axes[0]),
        color=alt.Color("n:Q", title="edges", scale=alt.Scale(type="symlog", scheme="viridis")).legend(
            values=np.unique(np.quantile(rows["n"].unique(), np.linspace(0, 1, 6), method="nearest")).tolist(),
            type="symbol",
            labelExpr="format(datum.value, ',')",
        ),
        shape=alt.Shape("outcome:N", title=None).scale(
            domain=["both solved", "one is unsolved"], range=["circle", "cross"]
        ),
        tooltip=[
            *tips("instance", budget="~g"),
            *(alt.Tooltip(f"{a}:Q", format=".3~s", title=t) for a, t in (("y", "first"), ("x", "second"))),
        ],
    )
    times = rows.filter(regex=r"^t\d+$")
    shared = rows["problem"][
        times.reindex(columns=[f"t{first.param.value}", f"t{second.param.value}"]).notna().all(axis=1)
    ]
    chart = by_problem(pd.DataFrame({"problem": shared}), points, diagonal, square=True).add_params(first, second)
    chart = chart.transform_calculate(y="datum['t' + a]", x="datum['t' + b]")
    return chart.transform_filter("isValid(datum.x) && isValid(datum.y)").resolve_scale(
        x="independent", y="independent"
    )


def cactus(rows: pd.DataFrame, colours: Palette) -> Chart:
    base, picked, opacity = filtered(rows, colours)
    base = base.encode(
        x=alt.X("solved:Q", title="cases solved").axis(tickCount=4, format="d", tickMinStep=1),
        y=alt.Y("seconds:Q", **log_axis(rows["seconds"], "time allowed for each", True)),
        opacity=opacity,
    )
    spots = base.mark_circle(size=12).encode(tooltip=tips("solver", solved=",", seconds=".3~s"))
    return by_problem(rows, base.mark_line().add_params(picked), spots)


def trials(rows: pd.DataFrame, colours: Palette) -> Chart:
    base, picked, opacity = filtered(rows, colours)
    gaps: dict[str, Any] = {"axis": alt.Axis(title="gap to the best answer", format=".3~%", tickCount=5)}
    base = base.encode(
        x=alt.X("n:O", title="edges").axis(labelAngle=0, format="~s"),
        xOffset="solver:N",
        opacity=opacity,
        tooltip=tips("solver", n=",", trials=",", best_gap=".3~%", median_gap=".3~%", worst_gap=".3~%"),
    )
    spans = base.mark_rule(strokeWidth=2).encode(y=alt.Y("best_gap:Q", **gaps), y2="worst_gap:Q")
    return by_problem(rows, spans, base.mark_circle(size=60).encode(y=alt.Y("median_gap:Q", **gaps)).add_params(picked))


def progress(rows: pd.DataFrame, colours: Palette) -> Chart:
    base, picked, opacity = filtered(rows, colours)
    sizes = sorted(rows["n"].unique().tolist())
    size = alt.param(name="edges", value=sizes[-1], bind=alt.binding_select(options=sizes, name="edges "))
    base = base.encode(
        x=alt.X("seconds:Q", **log_axis(rows["seconds"], "time", True)),
        y=alt.Y("mean_gap:Q", **error_axis(rows["mean_gap"], "mean gap to the best answer")),
    )
    line = base.mark_line(interpolate="step-after").encode(opacity=opacity).add_params(picked)
    spots = base.mark_circle(size=10).encode(opacity=opacity, tooltip=tips("solver", seconds=".3~s", mean_gap=".4~%"))
    return by_problem(rows, line, spots).add_params(size).transform_filter(alt.datum.n == size)
