"""The report: one HTML file that needs no network."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from importlib.resources import files
from itertools import compress

import altair as alt
import jinja2
import pandas as pd
import vl_convert
import yaml

from sdipt.analysis.formatting import as_text, duration, numeric
from sdipt.analysis.report import contest_charts
from sdipt.analysis.report import sweep_charts as charts
from sdipt.analysis.report.chart_parts import palette
from sdipt.analysis.report.findings import alarms, findings
from sdipt.analysis.report.rendering import VEGA_LITE, Figure, figure
from sdipt.analysis.studies.paper import PUBLISHED_ON
from sdipt.analysis.studies.races import RACE, VIRTUAL_BEST
from sdipt.analysis.tables import Study
from sdipt.formats.saving import save
from sdipt.storage.lookup import find_run
from sdipt.storage.records import FAILED
from sdipt.storage.sweeps import sweep_workers

_MOST_ROWS = 300
_MOST_PAIRED_ROWS = 4000
_MOST_EXAMPLES = 10
_MOST_POINTS = 36_000  # in all charts together, which keeps the file under 10 MB


@dataclass(frozen=True)
class Shown:
    """A table's first rows as text. A cell that repeats the one above it in a leading column is blank."""

    name: str
    header: list[str]
    rows: list[list[str]]
    right: list[bool]
    total: int
    #: In a head-to-head table, each row's two solvers by their places.
    pairs: list[str] = field(default_factory=list)


@dataclass
class _Page:
    study: Study
    figures: dict[str, list[Figure]] = field(default_factory=dict)

    def table(self, name: str, grouped: int = 0, without: tuple[str, ...] = ("method",)) -> Shown:
        table = self.study[name].drop(columns=list(without), errors="ignore")
        return self._shown(name, table, grouped, _MOST_ROWS)

    def paired(self, name: str, table: pd.DataFrame, grouped: int) -> Shown:
        """Give the rows of as many pairs as fit, of which the page shows one at a time."""
        place = {solver: number for number, solver in enumerate(self.study.solvers)}
        keys = [f"{place[a]} {place[b]}" for a, b in zip(table["first"], table["second"], strict=True)]
        order = sorted(range(len(keys)), key=lambda row: (keys[row] != self.pairs[0][0], keys[row]))
        table = table.iloc[order].assign(first=[keys[row] for row in order]).drop(columns="second")
        shown = self._shown(name, table[["first", *table.columns.drop("first")]], grouped + 1, _MOST_PAIRED_ROWS)
        rows, pairs = [row[1:] for row in shown.rows], list(table["first"])
        return Shown(name, shown.header[1:], rows, shown.right[1:], shown.total, pairs)

    @cached_property
    def pairs(self) -> list[tuple[str, str, str]]:
        """Each pair's places and names, the one to show first at the front."""
        solvers, met = self.study.solvers, self.study.verdicts.time[["first", "second"]].itertuples(index=False)
        every = dict.fromkeys([*filter(None, [self.study.pair]), *sorted(map(tuple, met))])
        return [(f"{solvers.index(a)} {solvers.index(b)}", a, b) for a, b in every]

    def _shown(self, name: str, table: pd.DataFrame, grouped: int, most: int) -> Shown:
        """A column that is empty throughout is left out."""
        if "clock" in table and len({*table["clock"], *self.study.clocks}) == 1:
            table = table.drop(columns="clock")  # the findings name it
        if "undecided" in table and not table["undecided"].any():
            table = table.drop(columns="undecided")
        if "hardware" in table and self.study.runs["hardware"].nunique() == 1:
            table = table.drop(columns="hardware")
        elif "hardware" in table:
            grouped += 1
        text = as_text(table.head(most))
        filled = (text != "").any().to_numpy()
        repeated = (text.iloc[:, :grouped] == text.iloc[:, :grouped].shift()).cummin(axis=1)
        text.iloc[:, :grouped] = text.iloc[:, :grouped].mask(repeated, "")
        text, right = text.loc[:, filled], list(compress(numeric(table), filled))
        return Shown(name, list(text.columns), text.to_numpy().tolist(), right, len(table))

    def draw(
        self, name: str, title: str, rows: pd.DataFrame, chart: Callable[[pd.DataFrame], alt.TopLevelMixin]
    ) -> None:
        """Make one figure for each kind of hardware, so that no chart pools their times."""
        self.figures[name] = []
        if rows.empty:
            return
        parts = list(rows.groupby("hardware")) if "hardware" in rows else [("", rows)]
        for number, (hardware, part) in enumerate(parts, 1):
            clocks = f", by {' and '.join(sorted(set(part['clock'])))}" if "clock" in part else ""
            part = part.drop(columns=["hardware", "clock"], errors="ignore")
            own_name = f"{name}-{number}" if len(parts) > 1 else name
            self.figures[name].append(figure(own_name, chart(part), part, title + clocks, str(hardware)))


def write_report(study: Study, path: str | os.PathLike[str]) -> list[Figure]:
    """Write the page, and give its figures."""
    page = _Page(study)
    _draw(page)
    drawn = [one for several in page.figures.values() for one in several]
    workers = pd.DataFrame(sweep_workers(study.database, study.sweep.id))
    failed = study["failures"][study["failures"]["status"].isin(FAILED)]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    html = environment.from_string(
        files("sdipt.analysis.report").joinpath("page.html.jinja").read_text("utf-8")
    ).render(
        sweep=study.sweep,
        versus=study.versus,
        alarms=list(alarms(study)),
        findings=list(findings(study)),
        table=page.table,
        pairs=page.pairs,
        duels=[
            page.paired("head-to-head", study.verdicts.time, 0),
            page.paired("head-to-head-quality", study.verdicts.quality, 0),
            page.paired("head-to-head-where", study.where, 2),
        ],
        has_ranges=(study.clocked["least_seconds"] < study.clocked["seconds"]).any(),
        penalty=duration(study.penalty),
        examples=[find_run(study.database, int(run)) for run in failed["run"].head(_MOST_EXAMPLES)],
        figures=page.figures,
        specs={one.name: one.spec for one in _within_budget(drawn)},
        published_on=PUBLISHED_ON,
        hardware=dict(workers.groupby("hardware")["host"].nunique()) if len(workers) else {},
        config=yaml.safe_dump(study.sweep.config, sort_keys=False, allow_unicode=True),
        vega=vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;", VEGA_LITE) if drawn else "",
    )
    save(path, html)
    return drawn


def _within_budget(drawn: list[Figure]) -> Iterator[Figure]:
    """Embed the figures from the smallest up, while there is room. The page says how to get the others."""
    room = _MOST_POINTS
    for one in sorted(drawn, key=lambda one: len(one.spec["datasets"]["rows"])):
        room -= len(one.spec["datasets"]["rows"])
        if room >= 0:
            yield one


def _draw_contests(page: _Page, colours: dict[str, str]) -> None:
    study, pair = page.study, page.study.pair or ("", "")
    page.draw(
        "head-to-head",
        "Paired times: below the dashed line, the first is faster",
        contest_charts.scatter_rows(study.fields, study.solvers),
        lambda rows: contest_charts.scatter(rows, study.solvers, pair, study.penalty),
    )
    cactus = study["cactus"]
    contested = (cactus["solver"] == VIRTUAL_BEST).groupby([cactus[key] for key in RACE]).transform("any")
    for kind in ("exact", "approximate"):
        rows = cactus[contested & (cactus["kind"] == kind)].drop(columns="kind")
        page.draw(f"cactus-{kind}", f"Cactus plots: {kind} solvers", rows, lambda r: contest_charts.cactus(r, colours))
    page.draw(
        "trials", "From the best trial to the worst", study["trials"], lambda r: contest_charts.trials(r, colours)
    )
    page.draw("progress", "Quality as time passes", study["progress"], lambda r: contest_charts.progress(r, colours))


def _draw(page: _Page) -> None:
    study = page.study
    colours = palette(study.runs["solver"].unique())
    _draw_contests(page, {**colours, VIRTUAL_BEST: "black"})
    profiles = study["profiles"]
    races = profiles.groupby(["hardware", "problem", "kind"])
    contested = (races["solver"].transform("nunique") > 1) & (races["share"].transform("max") > 0)
    for kind in ("exact", "approximate"):
        rows = profiles[contested & (profiles["kind"] == kind)].drop(columns="kind")
        page.draw(
            f"profile-{kind}", f"Performance profiles: {kind} solvers", rows, lambda r: charts.profile(r, colours)
        )
    sized = study["scaling"][(study["scaling"]["n"] > 0) & (study["scaling"]["median_seconds"] < float("inf"))]
    sized = sized if sized["n"].nunique() > 1 else sized.iloc[:0]
    page.draw("scaling", "Time against size", sized, lambda rows: charts.scaling(rows, colours))
    page.draw("dp-budget", "dp: time against K", study["dp-budget"], charts.dp_budget)
    methods = palette({*study.runs["method"].unique(), *study["quality"]["solver"][study["quality"]["epsilon"].isna()]})
    ratios = charts.ratio_rows(study["quality"])
    page.draw("ratios", "Achieved ratio beside the guarantee", ratios, lambda rows: charts.ratios(rows, methods))
    page.draw(
        "quality-time",
        "Quality against time",
        study["quality-time"].dropna(subset="mean_seconds"),
        lambda rows: charts.quality_against_time(rows, methods),
    )
    cheapest = study["cheapest"] if study["cheapest"]["epsilon"].nunique() > 1 else study["cheapest"].iloc[:0]
    cheapest = cheapest.assign(method=[title.partition("(")[0] for title in cheapest["cheapest"]])
    page.draw("cheapest", "The cheapest solver for an allowed error", cheapest, lambda r: charts.cheapest(r, methods))
    crossover = study["crossover"] if study["crossover"]["n"].nunique() > 3 else study["crossover"].iloc[:0]
    page.draw(
        "crossover", "Below the dashed line, O(n) selection beats O(n log n) sorting", crossover, charts.crossover
    )
    verdicts = study["versus"].dropna(subset="ratio")
    page.draw("versus", "Time of the new revision over the base's", verdicts, charts.versus)
    history, paired = study["history"], study.sweep.revision is not None
    code = history["code_version"].astype(str)
    # After sdipt's version comes the commit, or else the digest. A paired sweep has its revision alone.
    history = history.assign(
        started=history["started"].astype(str).str[:16],
        code=code if paired else code.str.replace(r"^\S+ (\S+).*", r"\1", regex=True),
    )
    against = "the base's" if paired else "this sweep's"
    page.draw(
        "history",
        "Time over the sweeps of this experiment",
        history,
        lambda rows: charts.history(rows, colours, against),
    )
