"""The findings on two solvers: which is faster, which gives better answers, and where the faster one changes."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sdipt.analysis.formatting import in_words, percent
from sdipt.analysis.report.phrases import Scope, Sentence, instances, on_problems, span
from sdipt.analysis.statistics import ALPHA
from sdipt.analysis.studies.comparison_rule import PAIR, TIME_MARGIN
from sdipt.analysis.studies.head_to_head import (
    A_TIE,
    FEW_DIFFER,
    NEITHER,
    NOT_SHOWN,
    SAME,
    TOO_FEW,
    UNCORRECTED,
    Measure,
    Verdict,
)
from sdipt.problems.registry import SOLVERS

_MOST_CLAUSES = 3
_BY_FAILURES, _VARIES = "by failures", "varies"
_NO_WINNER = {
    "time": {
        A_TIE: "{one} and {other} tie in speed{where} ({tested})",
        TOO_FEW: "there are too few instances to tell whether {one} or {other} is faster{where} ({tested}; add seeds)",
        NOT_SHOWN: "no difference in speed between {one} and {other} is shown{where} ({tested})",
        UNCORRECTED: "the difference in speed between {one} and {other}{where} does not survive the correction for "
        "many tests ({tested})",
        SAME: "{one} and {other} are the same solver{where} ({tested})",
        _VARIES: "neither {one} nor {other} is faster throughout{where} ({tested})",
        "": "the times of {one} and {other} cannot be compared{where}",
    },
    "quality": {
        A_TIE: "{one} and {other} give equally good answers{where} ({tested})",
        TOO_FEW: "there are too few instances to compare the answers of {one} and {other}{where} ({tested}; add seeds)",
        FEW_DIFFER: "too few instances differ to tell whether {one} or {other} gives better answers{where}, though "
        "{one} is ahead in {wins:,} and behind in {losses:,} cases ({tested}; add seeds, or race fewer solvers)",
        NOT_SHOWN: "no difference in quality between {one} and {other} is shown{where} ({tested})",
        UNCORRECTED: "the difference in quality between {one} and {other}{where} does not survive the correction for "
        "many tests ({tested}; add seeds, or race fewer solvers)",
        "": "{one} and {other} answered no question in common{where}",
    },
}


def own_solver(scope: Scope) -> Iterator[Sentence]:
    """Tell of the pair that was asked for, or of the user's solver against its most telling rival."""
    pair = scope.study.pair
    methods = [scope.study.methods[title] for title in pair or ()]
    if pair and (scope.study.chosen or (methods[0] not in SOLVERS and methods[0] != methods[1])):
        changes = list(_reversal(scope, pair))
        met = [verdict for contest in scope.contests if (verdict := contest.verdict("time", *pair))]
        if not changes or [verdict.winner for verdict in met] != [NEITHER]:
            yield from _of_pair(scope, *pair, "time")
        yield from changes
        table = scope.rows("overview")
        if (table["solver"].isin(pair) & ((table["kind"] == "approximate") | (table["worst_gap"] > 0))).any():
            yield from _of_pair(scope, *pair, "quality")


def exact_against_approximate(scope: Scope) -> Iterator[Sentence]:
    """Tell of the fastest of each kind. ``greedy`` is the usual baseline, so it is taken if it ever leads."""
    leading: dict[str, Counter[str]] = {"exact": Counter(), "approximate": Counter()}
    for contest in scope.contests:
        leaders = {kind: contest.fastest(contest.of_kind(kind)).names for kind in leading}
        for kind in leading if all(leaders.values()) else ():
            leading[kind].update(leaders[kind])
    if leading["exact"]:
        exact, rough = (counts.most_common(1)[0][0] for counts in leading.values())
        rough = "greedy" if "greedy" in leading["approximate"] else rough
        for sentence in _of_pair(scope, exact, rough, "time") if {exact, rough} not in scope.told else ():
            wins = sentence.text.startswith(f"{scope.name[exact]} is ")
            yield sentence._replace(text="The exact solver " * wins + sentence.text)


def _of_pair(scope: Scope, one: str, other: str, measure: Measure) -> Iterator[Sentence]:
    """Give a clause for each result, with the problems that have it."""
    met = [verdict for contest in scope.contests if (verdict := contest.verdict(measure, one, other))]
    if not met:
        return
    scope.told.add(frozenset((one, other)))
    varies = scope.rows("reversals")[PAIR[1:]].to_numpy().tolist()
    groups: dict[tuple[str, str], list[Verdict]] = defaultdict(list)
    for v in sorted(met, key=lambda v: (v.winner != one, v.winner != other)):
        why = v.note
        if measure == "time" and v.winner == NEITHER:
            why = _VARIES if [v.problem, v.first, v.second] in varies else why
        elif measure == "time" and not v.mean_for(v.winner).estimate < -TIME_MARGIN:
            why = _BY_FAILURES
        groups[v.winner, why].append(v)
    clauses = []
    for (winner, why), some in list(groups.items())[:_MOST_CLAUSES]:
        where = on_problems([v.problem for v in some], len(met), "that both ran")
        if winner == NEITHER:
            form = _NO_WINNER[measure].get(why, _NO_WINNER[measure][""])
            tested = instances(v.evidence.instances for v in some)
            wins, losses = (sum(v.cases_won(title) for v in some) for title in (one, other))
            names = {"one": scope.name[one], "other": scope.name[other]}
            clauses.append(form.format(**names, where=where, tested=tested, wins=wins, losses=losses))
        else:
            clauses.append(_win(scope, some, measure, why, where))
    text = "; ".join(clauses) + _left_out(scope, [v.problem for v in met], (one, other), measure)
    if not text.startswith((f"{scope.name[one]} ", f"{scope.name[other]} ")):  # a name keeps its case
        text = text[0].upper() + text[1:]
    table = "head-to-head"
    if measure == "quality":  # its table has only the pairs whose answers differ
        table = "head-to-head-quality" if any(v.evidence.wins or v.evidence.losses for v in met) else "overview"
    yield Sentence(f"{text}.", table, (met[0].first, met[0].second))


def _win(scope: Scope, some: Sequence[Verdict], measure: Measure, why: str, where: str) -> str:
    titles = sorted((some[0].first, some[0].second), key=lambda title: title != some[0].winner)
    winner, loser = (scope.name[title] for title in titles)
    leads, tested = [-v.mean_for(titles[0]).estimate for v in some], instances(v.evidence.instances for v in some)
    if measure == "quality":
        points = span(leads, lambda share: percent(share).removesuffix("%"))
        by = f", with a mean gap {points} percentage points lower" * all(0 < lead < np.inf for lead in leads)
        return f"{winner} gives better answers than {loser}{where}{by} ({tested})"
    if why == _BY_FAILURES:
        which = ", of those that neither refused" * any(" skipped" in v.left_out for v in some)
        return f"{winner} solves more questions than {loser}{where}{which} ({tested})"
    measured = instances(v.evidence.measured for v in some)
    return f"{winner} is {scope.times(np.exp(leads), titles)} as fast as {loser}{where} ({measured})"


def _left_out(scope: Scope, problems: Sequence[str], solvers: Sequence[str], measure: Measure) -> str:
    runs = scope.study.runs
    runs = runs[~runs["solved"] if measure == "time" else runs["gap"].isna()]
    runs = runs[(runs["hardware"] == scope.hardware) & runs["problem"].isin(problems) & runs["solver"].isin(solvers)]
    parts = [
        f"{scope.name[str(solver)]} ({in_words(f'{n:,} {why}' for why, n in outcomes.value_counts().items() if n)})"
        for solver, outcomes in runs.groupby("solver", observed=True)["outcome"]
    ]
    lack = "are unsolved" if measure == "time" else "have no answer"
    return f"; some runs of {' and of '.join(parts)} {lack}" * bool(parts)


def reversal(scope: Scope) -> Iterator[Sentence]:
    """Tell of one pair's reversal, unless that of the user's solver has been told."""
    if not scope.has_told_reversal:
        yield from _reversal(scope, None)


def _reversal(scope: Scope, pair: tuple[str, str] | None) -> Iterator[Sentence]:
    """Prefer one with the solver that leads, and then the clearest. To pick any pair, correct for their number."""
    table, against = scope.rows("reversals"), scope.rows("overview")[["problem", "against"]].to_numpy().tolist()
    pairs = len(scope.rows("head-to-head").drop_duplicates(["first", "second"]))
    if pair:
        table = table[(table["first"] == pair[0]) & (table["second"] == pair[1])]
    else:
        table = table[table["p_corrected"] * pairs < ALPHA]
    lead = table["ratio"].where(table["faster"] == table["second"], 1 / table["ratio"])
    sides = [rows for _, rows in table.assign(lead=lead)[lead > 1].groupby([*PAIR, "by"]) if len(rows) == 2]

    def interest(rows: pd.DataFrame) -> tuple[bool, float]:
        problem, *titles = rows[PAIR[1:]].iloc[0]
        return any([problem, title] in against for title in titles), rows["lead"].min()

    if (rows := max(sides, key=interest, default=None)) is not None:
        scope.has_told_reversal = True
        scope.told.add(frozenset(pair or ()))
        one, two = rows.to_dict("records")
        clauses = [
            f"{scope.name[row['faster']]} is {scope.times([row['lead']], rows['faster'])} as fast{rival} "
            f"{row['where']} ({instances([row['ratio_instances']])})"
            for row, rival in ((one, f" as {scope.name[two['faster']]}"), (two, ""))
        ]
        yield Sentence(f"On {one['problem']}, {', but '.join(clauses)}.", "reversals")
