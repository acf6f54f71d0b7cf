"""A comparison as sentences, Markdown and JSON."""

import json
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sdipt.analysis.formatting import as_text, numeric
from sdipt.analysis.regressions.comparison import Comparison

_VERDICTS = ("slower", "faster", "unchanged", "inconclusive")


@dataclass(frozen=True)
class Blame:
    """The outcome of a bisection. ``answered`` is false where it can neither name a commit nor clear them all."""

    commit: str | None
    answered: bool
    sentence: str
    #: The commit, after any broken ones just before it.
    suspects: tuple[str, ...] = ()
    #: Each commit tried, as good, bad or broken.
    steps: tuple[tuple[str, str], ...] = ()


def headline(comparison: Comparison) -> str:
    cases = comparison.cases
    if not comparison.base:
        return f"Sweep {comparison.new} has nothing to be compared with."
    if comparison.revisions:
        sides = "From {} to {}".format(*comparison.revisions)
    else:
        noun = "sweeps" if len(comparison.base) > 1 else "sweep"
        sides = f"Sweep {comparison.new} against {noun} {', '.join(map(str, comparison.base))}"
    counts = ", ".join(f"{(cases['verdict'] == verdict).sum()} {verdict}" for verdict in _VERDICTS)
    named = ", ".join(sorted(cases["solver"][cases["regression"]].unique()))
    return f"{sides}: {counts}. " + (f"Regression in {named}." if named else "No regression.")


def worst_first(comparison: Comparison) -> pd.DataFrame:
    """Give the cases with regressions first, then by verdict."""
    cases = comparison.cases
    order = np.lexsort((cases["verdict"].map(_VERDICTS.index), ~cases["regression"]))
    return cases.iloc[order].drop(columns="regression")


def markdown(comparison: Comparison, blame: Blame | None = None) -> str:
    table = worst_first(comparison)
    lines = [f"**{_escaped(headline(comparison))}**", ""]
    lines += [_escaped(blame.sentence), ""] if blame else []
    lines += [*(f"- {_escaped(note)}" for note in comparison.notes), ""]
    if len(table):
        text = as_text(table)
        header, *rows = ([_escaped(cell) for cell in row] for row in [list(text.columns), *text.to_numpy()])
        rule = ["--:" if right else "---" for right in numeric(table)]
        lines += [f"| {' | '.join(row)} |" for row in [header, rule, *rows]]
    return "\n".join(lines) + "\n"


def as_json(comparison: Comparison, blame: Blame | None = None) -> str:
    """An unbounded end of an interval is null."""
    cases = json.loads(comparison.cases.replace([np.inf, -np.inf], np.nan).to_json(orient="records"))
    facts = {name: getattr(comparison, name) for name in ("base", "new", "regression", "notes")}
    if blame:
        facts |= {"commit": blame.commit, "suspects": blame.suspects, "steps": dict(blame.steps)}
        facts["notes"] = [*comparison.notes, blame.sentence]
    return json.dumps({**facts, "cases": cases}) + "\n"


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$@#!]", r"\\\g<0>", " ".join(text.split()))
