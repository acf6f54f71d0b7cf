"""A comparison as sentences, Markdown and JSON."""

import json
import re

import numpy as np
import pandas as pd

from sdipt.analysis.formatting import as_text, numeric
from sdipt.analysis.regressions.comparison import Comparison

_VERDICTS = ("slower", "faster", "unchanged", "inconclusive")


def headline(comparison: Comparison) -> str:
    cases = comparison.cases
    if not comparison.base:
        return f"Sweep {comparison.new} has nothing to be compared with."
    base = "sweep" + "s" * (len(comparison.base) > 1) + " " + ", ".join(map(str, comparison.base))
    counts = ", ".join(f"{(cases['verdict'] == verdict).sum()} {verdict}" for verdict in _VERDICTS)
    named = ", ".join(sorted(cases["solver"][cases["regression"]].unique()))
    return f"Sweep {comparison.new} against {base}: {counts}. " + (
        f"Regression in {named}." if named else "No regression."
    )


def worst_first(comparison: Comparison) -> pd.DataFrame:
    """Give the cases with regressions first, then by verdict."""
    cases = comparison.cases
    order = np.lexsort((cases["verdict"].map(_VERDICTS.index), ~cases["regression"]))
    return cases.iloc[order].drop(columns="regression")


def markdown(comparison: Comparison) -> str:
    table = worst_first(comparison)
    lines = [f"**{_escaped(headline(comparison))}**", "", *(f"- {_escaped(note)}" for note in comparison.notes), ""]
    if len(table):
        text = as_text(table)
        header, *rows = ([_escaped(cell) for cell in row] for row in [list(text.columns), *text.to_numpy()])
        rule = ["--:" if right else "---" for right in numeric(table)]
        lines += [f"| {' | '.join(row)} |" for row in [header, rule, *rows]]
    return "\n".join(lines) + "\n"


def as_json(comparison: Comparison) -> str:
    """An unbounded end of an interval is null."""
    cases = json.loads(comparison.cases.replace([np.inf, -np.inf], np.nan).to_json(orient="records"))
    facts = {name: getattr(comparison, name) for name in ("base", "new", "regression", "notes")}
    return json.dumps({**facts, "cases": cases}) + "\n"


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$@#!]", r"\\\g<0>", " ".join(text.split()))
