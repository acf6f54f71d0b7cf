"""A comparison as sentences, Markdown and JSON."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sdipt.analysis.formatting import as_text, case_title, numeric
from sdipt.analysis.regressions.causes import Cause
from sdipt.analysis.regressions.comparison import Comparison
from sdipt.analysis.regressions.sides import GROUP

_VERDICTS = ("slower", "faster", "unchanged", "inconclusive")
_WORST_CASES, _FUNCTIONS_IN_A_LINE = 5, 3
_SHOWN = ["problem", "solver", "n", "verdict", "ratio", "low", "high", "instances", "work_ratio"]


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
    #: From the profiles of the commit and of its parent.
    causes: tuple[Cause, ...] = ()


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
    return f"{sides}: {counts}. " + (f"Regression in {named}." if named else _not_ruled_out(comparison))


def _not_ruled_out(comparison: Comparison) -> str:
    if not comparison.undecided:
        is_open = comparison.revisions is None and (comparison.cases["verdict"] == "inconclusive").any()
        return "No regression is shown, but not every case is decided." if is_open else "No regression."
    title, slowdown, _ = max(comparison.undecided, key=lambda case: (case.fails, case.slowdown))
    if math.isinf(slowdown):
        return f"No slowdown of any size can be ruled out for {title}."
    return f"A slowdown of up to {max(slowdown, 0):.1%} cannot be ruled out for {title}."


def worst_first(comparison: Comparison) -> pd.DataFrame:
    """Give the cases with regressions first, the greatest change at the top, and the others by verdict."""
    cases = comparison.cases
    ratios = [cases["ratio"].where(cases["verdict"] == "slower")]
    ratios += [cases[f"{of}_ratio"].where(cases[f"{of}_verdict"] == "slower") for of in ("first", "mean")]
    ratios += [cases["memory_ratio"].where(cases["memory_verdict"] == "more")]
    # A failure or a changed answer is worse than any slowdown.
    change = pd.concat(ratios, axis=1).max(axis=1).fillna(np.inf).where(cases["regression"], 0)
    order = np.lexsort((cases["verdict"].map(_VERDICTS.index), -change))
    return cases.iloc[order].drop(columns="regression")


def for_reading(comparison: Comparison) -> pd.DataFrame:
    """Give the cases with a column each for first solves, the mean and memory. An empty one is left out."""
    cases = worst_first(comparison)
    rows = cases.to_dict("records")
    further = {
        **{
            of: [f"{row[f'{of}_verdict']} {row[f'{of}_ratio']:.2f}" * (row[f"{of}_ratio"] > 0) for row in rows]
            for of in ("first", "mean")
        },
        "memory": [row["memory_verdict"] * (row["memory_mb"] >= 0) for row in rows],
        "against": cases["against"].tolist(),
    }
    return cases[_SHOWN].assign(**{name: cells for name, cells in further.items() if any(cells)}, worse=cases["worse"])


def cause_lines(causes: Sequence[Cause], where: str = "") -> Iterator[str]:
    for cause in causes:
        if cause.missing:
            yield f"No cause is given for {cause.title}{where}: {cause.missing}."
        else:
            yield f"Why {cause.title} is slower{where}, as shares of the time that it took before:"
            yield from (f"  {change}" for change in cause.changes)


def markdown(comparison: Comparison, blame: Blame | None = None) -> str:
    """Open with what a reviewer of a pull request needs: the verdict, the worst cases and their causes."""
    table, regressed = for_reading(comparison), int(comparison.cases["regression"].sum())
    lines = [f"**{_escaped(headline(comparison))}**", ""]
    causes = {cause.profile.case: cause for cause in (*comparison.causes, *(blame.causes if blame else ()))}
    for row in worst_first(comparison).head(min(regressed, _WORST_CASES)).to_dict("records"):
        lines.append(f"- {_escaped(_complaint(row))}")
        if cause := causes.get((row["problem"], row["solver"], row["n"])):
            named = ", ".join(map(str, cause.changes[:_FUNCTIONS_IN_A_LINE]))
            said = f"Cause, as shares of the whole solve's time before: {named}"
            lines.append("  " + _escaped(f"{said}." if named else f"No cause is given: {cause.missing}."))
    lines += [f"- The table has {regressed - _WORST_CASES} more."] * (regressed > _WORST_CASES) + [""] * bool(regressed)
    lines += [_escaped(blame.sentence), ""] if blame else []
    if len(table):
        text = as_text(table)
        header, *rows = ([_escaped(cell) for cell in row] for row in [list(text.columns), *text.to_numpy()])
        rule = ["--:" if right else "---" for right in numeric(table)]
        lines += [*(f"| {' | '.join(row)} |" for row in [header, rule, *rows]), ""]
    return "\n".join([*lines, *(f"- {_escaped(note)}" for note in comparison.notes)]) + "\n"


def _complaint(row: dict[Any, Any]) -> str:
    slower = f"{row['ratio'] - 1:.1%} slower" if row["verdict"] == "slower" else ""
    against = f", against {row['against']}" if row["against"] else ""
    what = ", ".join(filter(None, [slower, row["worse"]]))
    return f"{case_title(row['problem'], row['solver'], row['n'])}: {what}{against}."


def as_json(comparison: Comparison, blame: Blame | None = None) -> str:
    """An unbounded end of an interval is null."""
    cases = json.loads(comparison.cases.replace([np.inf, -np.inf], np.nan).to_json(orient="records"))
    facts = {name: getattr(comparison, name) for name in ("base", "new", "regression", "cannot_tell", "notes")}
    facts["causes"] = [_cause_facts(cause) for cause in comparison.causes]
    if blame:
        facts |= {"commit": blame.commit, "suspects": blame.suspects, "steps": dict(blame.steps)}
        facts["commit_causes"] = [_cause_facts(cause) for cause in blame.causes]
        facts["notes"] = [*comparison.notes, blame.sentence]
    return json.dumps({**facts, "cases": cases}) + "\n"


def _cause_facts(cause: Cause) -> dict[str, Any]:
    functions = [
        {"name": frame.name, "file": frame.file or None, "line": frame.line or None, "base": base, "new": new}
        for frame, base, new in cause.changes
    ]
    case = dict(zip(GROUP, cause.profile.case, strict=True))
    return case | {"functions": functions, "missing": cause.missing}


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$@#!]", r"\\\g<0>", " ".join(text.split()))
