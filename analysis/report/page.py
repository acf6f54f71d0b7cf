"""The report: one HTML file that needs no network."""

import os
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from itertools import compress

import jinja2
import pandas as pd
import vl_convert
import yaml

from sdipt.analysis.formatting import as_text, duration, in_words, numeric
from sdipt.analysis.regressions.summaries import for_reading
from sdipt.analysis.report.alarms import alarms, summary, warnings
from sdipt.analysis.report.figures import draw_figures
from sdipt.analysis.report.findings import findings
from sdipt.analysis.report.origins import origins
from sdipt.analysis.report.rendering import VEGA_LITE, Figure
from sdipt.analysis.studies.comparison_rule import PAIR
from sdipt.analysis.studies.paper import PUBLISHED_ON
from sdipt.analysis.tables import Study
from sdipt.formats.saving import save
from sdipt.storage.lookup import find_run
from sdipt.storage.records import FAILED, FIRST_SOLVE, UNJUDGED
from sdipt.storage.sweeps import sweep_workers

_MOST_ROWS = 300
_MOST_PAIRED_ROWS = 4000
_MOST_EXAMPLES = 10
_MOST_NAMED = 8
_MOST_POINTS = 36_000  # in all charts together, which keeps the file under 10 MB
#: The columns that may name many solvers, of which the page shows a few.
_LEADERS = (
    "fastest_exact",
    "fastest_approximate",
    "closest_approximate",
    "fastest",
    "closest",
    "cheapest",
    "guaranteed",
)
#: The first of these that is drawn stands with the findings.
_MAIN_FIGURES = ("versus", "overview", "scaling")


@dataclass(frozen=True)
class Shown:
    """A table's first rows as text."""

    name: str
    header: list[str]
    rows: list[list[str]]
    #: For each row, how many of its leading cells repeat those above them.
    repeats: list[int]
    right: list[bool]
    total: int
    #: In a head-to-head table, each row's two solvers by their places.
    pairs: list[str] = field(default_factory=list)


class _Tables:
    """The tables as the page shows them. The rows of the ``cited`` pairs are the last to be left out."""

    def __init__(self, study: Study, cited: Sequence[tuple[str, str] | None]) -> None:
        self._study, self._places = study, {solver: place for place, solver in enumerate(study.solvers)}
        met = study.without_doubles(study.verdicts.time)[["first", "second"]].itertuples(index=False, name=None)
        #: Each pair's places and names, the one to show first at the front.
        self.pairs = [(self.key(pair), *pair) for pair in dict.fromkeys(filter(None, [study.pair, *sorted(met)]))]
        self._cited = [self.key(pair) for pair in (study.pair, *cited) if pair]

    def key(self, pair: tuple[str, str]) -> str:
        return " ".join(str(self._places[title]) for title in pair)

    def plain(self, name: str, grouped: int = 0, without: tuple[str, ...] = ("method",)) -> Shown:
        study = self._study
        table = for_reading(study.versus) if name == "versus" and study.versus else study[name]
        table = table if name in ("changes", "versus", "worst", "best-known") else study.without_doubles(table)
        return self._shown(name, table.drop(columns=list(without), errors="ignore"), grouped, _MOST_ROWS)

    def paired(self, name: str, table: pd.DataFrame, grouped: int = 0) -> Shown:
        """Give the rows of as many pairs as fit, of which the page shows one at a time."""
        table = self._study.without_doubles(table)
        keys = [self.key(pair) for pair in zip(table["first"], table["second"], strict=True)]
        order = sorted(range(len(keys)), key=lambda row: (keys[row] not in self._cited, keys[row]))
        table, keys = table.iloc[order].drop(columns=["first", "second"]), [keys[row] for row in order]
        return self._shown(name, table, grouped, _MOST_PAIRED_ROWS, keys[:_MOST_PAIRED_ROWS])

    def _shown(self, name: str, table: pd.DataFrame, grouped: int, most: int, pairs: Sequence[str] = ()) -> Shown:
        """A column that is empty throughout is left out, as is one that says nothing of its own."""
        if len(self._study.clocks) == 1 and {*table.get("clock", ())} <= {*self._study.clocks, ""}:
            table = table.drop(columns="clock", errors="ignore")  # the summary names it
        table = table.drop(
            columns=[name for name in ("undecided", "unanswered") if name in table and not table[name].any()]
        )
        if {"instances", "ratio_instances"} <= {*table} and table["instances"].equals(table["ratio_instances"]):
            table = table.drop(columns="ratio_instances")
        if "hardware" in table and self._study.runs["hardware"].nunique() == 1:
            table = table.drop(columns="hardware")
        elif "hardware" in table:
            grouped += 1
        text = as_text(table.head(most))
        for column in text.columns[table.columns.isin(_LEADERS)]:
            text[column] = [in_words(cell.split(" and "), _MOST_NAMED) for cell in text[column]]
        leading = text.iloc[:, :grouped]
        same = leading == leading.shift()
        if pairs:
            same = same.mul(pd.Series(pairs) == pd.Series(pairs).shift(), axis=0)
        filled = (text != "").any().to_numpy()
        repeats = same.cummin(axis=1).loc[:, filled[:grouped]].sum(axis=1).astype(int).tolist()
        text, right = text.loc[:, filled], list(compress(numeric(table), filled))
        return Shown(name, list(text.columns), text.to_numpy().tolist(), repeats, right, len(table), list(pairs))


def write_report(study: Study, path: str | os.PathLike[str]) -> list[Figure]:
    """Write the page, and give its figures."""
    figures, found = draw_figures(study), findings(study)
    drawn = [one for several in figures.values() for one in several]
    main = next((name for name in _MAIN_FIGURES if figures[name]), "")
    tables, where = _Tables(study, [sentence.pair for sentence in found]), study.where
    workers = pd.DataFrame([worker for number in study.numbers for worker in sweep_workers(study.database, number)])
    failed = study["failures"][study["failures"]["status"].isin([*FAILED, UNJUDGED])]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    html = environment.from_string(
        files("sdipt.analysis.report").joinpath("page.html.jinja").read_text("utf-8")
    ).render(
        sweep=study.sweep,
        sweeps=study.sweeps,
        conditions=[condition.text for condition in study.conditions],
        selected=shlex.join([*map(str, study.numbers), *(w for c in study.conditions for w in ("--where", c.text))]),
        origins=list(origins(study)),
        versus=study.versus,
        alarms=list(alarms(study)),
        warnings=list(warnings(study)),
        summary=list(summary(study)),
        findings=found,
        main=main,
        table=tables.plain,
        pairs=tables.pairs,
        pair_key=tables.key,
        duels=[
            tables.paired("head-to-head", study.verdicts.time),
            tables.paired("head-to-head-quality", study.verdicts.quality),
            tables.paired("head-to-head-where", where[where.duplicated([*PAIR, "by"], keep=False)], 2),
        ],
        has_old_runs=(study.runs["timing_method"] != FIRST_SOLVE).any(),
        has_ranges=len(study.ranged) > 0,
        penalty=duration(study.penalty),
        examples=[find_run(study.database, int(run)) for run in failed["run"].head(_MOST_EXAMPLES)],
        figures=figures,
        specs={one.name: one.spec for one in _within_budget(drawn, figures.get(main, []))},
        published_on=PUBLISHED_ON,
        hardware=dict(workers.groupby("hardware")["host"].nunique()) if len(workers) else {},
        configs={one.id: yaml.safe_dump(one.config, sort_keys=False, allow_unicode=True) for one in study.sweeps},
        vega=vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;", VEGA_LITE) if drawn else "",
    )
    save(path, html)
    return drawn


def _within_budget(drawn: list[Figure], main: list[Figure]) -> Iterator[Figure]:
    """Embed the main figures, and others from the smallest up while there is room. The page tells how to get more."""
    room = _MOST_POINTS
    for one in sorted(drawn, key=lambda one: (one not in main, len(one.spec["datasets"]["rows"]))):
        room -= len(one.spec["datasets"]["rows"])
        if room >= 0:
            yield one
