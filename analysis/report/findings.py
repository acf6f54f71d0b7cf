"""The sentences with which a report opens."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pandas as pd

from sdipt.analysis.regressions.summaries import headline
from sdipt.analysis.studies.cheapest import KIND
from sdipt.analysis.studies.profiles import ranking
from sdipt.analysis.tables import Study
from sdipt.problems.definitions import PROBLEMS

_LEVEL = 1.1  # solvers this close share the lead
_WELL_AHEAD = 2
_MOST_LISTED = 6


class _Lead(NamedTuple):
    """A problem's fastest solvers, and how many times as long the next takes, if it solves as many."""

    solvers: tuple[str, ...]
    margin: float | None


def alarms(study: Study) -> Iterator[str]:
    """Give what a reader must not miss."""
    broken, failures = study["broken"], study["failures"]
    if study.versus and study.versus.regression:
        yield headline(study.versus)
    if len(broken):
        runs = len(broken.drop_duplicates(["solver", "instance", "problem", "budget"]))
        yield f"A guarantee is broken: {_listed(broken['solver'].unique())}, in {_count(runs, 'run')}."
    if len(wrong := failures[failures["status"] == "wrong"]):
        yield f"{_count(wrong['runs'].sum(), 'answer')} from {_listed(wrong['solver'].unique())} proved wrong."


def findings(study: Study) -> Iterator[str]:
    runs, sweep = study.runs, study.sweep
    if sweep.state != "finished":
        yield f"The sweep is unfinished: it has {len(runs):,} of its {_count(sweep.planned, 'run')}."
    if runs.empty:
        yield "No run is stored yet, so there is nothing to compare."
        return
    if study.versus and not study.versus.regression:
        yield headline(study.versus)
    sizes = f"{runs['n'].min():,}" + f" to {runs['n'].max():,}" * (runs["n"].nunique() > 1)
    solvers, problems, instances = (_count(runs[key].nunique(), key) for key in ("solver", "problem", "instance"))
    yield f"{_count(len(runs), 'run')}: {solvers} on {problems} and {instances} of {sizes} edges."
    machines = runs["hardware"].unique()
    if len(machines) > 1:
        yield f"The runs come from {len(machines)} kinds of hardware. Times are compared only within each."
    if not runs["solved"].any():
        yield "No run was solved, so no solver can be ranked by speed."
    for hardware in machines:
        for sentence in (*_speed(study, hardware), *_crossover(study, hardware)):
            yield f"On {hardware}: {sentence}" if len(machines) > 1 else sentence
    yield from _quality(study["quality"])
    yield from _schemes(study["cheapest"])
    yield from _failures(study["failures"])
    if len(changes := study["changes"]):
        last = changes[changes["sweep"] == changes["sweep"].max()]
        yield (
            f"The latest change in speed came with sweep {last['sweep'].iloc[0]} ({last['code_version'].iloc[0]}), "
            f"in {_listed(last['solver'].unique())}."
        )


def _speed(study: Study, hardware: str) -> Iterator[str]:
    table = study["ranking"][study["ranking"]["hardware"] == hardware]
    overall = {kind: _leaders(table[table["kind"] == kind]) for kind in ("exact", "approximate")}
    yield from (f"Fastest {kind} solver: {_who_where(leaders)}." for kind, leaders in overall.items() if leaders)
    raced, n = study.raced, study.runs["n"].loc[study.raced.index]
    for name, size in (("smallest", n.min()), ("largest", n.max())) if n.nunique() > 1 else ():
        there = _leaders(ranking(raced[(n == size) & (raced["hardware"] == hardware) & (raced["kind"] == "exact")]))
        usual = {problem: lead.solvers for problem, lead in overall["exact"].items()}
        others = {p: lead for p, lead in there.items() if set(lead.solvers).isdisjoint(usual.get(p, ()))}
        if others:
            yield f"On the {name} trees ({size:,} edges) the exact lead changes: {_who_where(others)}."


def _leaders(table: pd.DataFrame) -> dict[str, _Lead]:
    """Give the lead on each problem that several solvers ran."""
    leaders = {}
    for problem, group in table.groupby("problem", observed=True):
        able = group[group["solved"] == group["solved"].max()]
        if len(group) > 1 and able["solved"].iloc[0] > 0:
            behind = able["slowdown"] / able["slowdown"].min()
            rest = behind[behind > _LEVEL]
            leaders[str(problem)] = _Lead(
                tuple(sorted(able["solver"][behind <= _LEVEL])), rest.min() if len(rest) else None
            )
    return leaders


def _who_where(leaders: dict[str, _Lead]) -> str:
    problems = defaultdict(list)
    for problem in filter(leaders.__contains__, PROBLEMS):
        problems[leaders[problem].solvers].append(problem)
    parts = []
    for names, led in problems.items():
        margins = sorted({f"{margin:.1f}" for problem in led if (margin := leaders[problem].margin)}, key=float)
        span = " to ".join(dict.fromkeys(margins[:1] + margins[-1:]))
        level = ", within 10% of each other," * (len(names) > 1)
        parts.append(
            f"{_listed(names)}{level} on {_listed(led, 10)}" + f" (the next takes {span} times as long)" * bool(span)
        )
    return "; ".join(parts)


def _crossover(study: Study, hardware: str) -> Iterator[str]:
    table = study["crossover"][study["crossover"]["hardware"] == hardware]
    if table["n"].nunique() < 4:
        return
    largest = table[table["n"] == table["n"].max()]["ratio"]
    since = table["n"][table["n"] > max(table["n"][table["faster"] != "selection"], default=0)]
    if len(since):
        ahead = f"is faster than sort on every problem from {since.min():,} edges up"
    else:
        won, lost = ((table["faster"] == name).sum() for name in ("selection", "sort"))
        ahead = f"is measurably faster than sort in {won} of {len(table)} cases, and slower in {lost}"
    yield (
        f"selection {ahead}. At {table['n'].max():,} edges it takes "
        f"{largest.min():.2f} to {largest.max():.2f} of sort's time."
    )


def _quality(table: pd.DataFrame) -> Iterator[str]:
    table = table[table["measure"] != "distance"].assign(error=(table["worst"] - 1).abs())
    if table.empty:
        return
    finest = table[~(table["epsilon"] > table.groupby("method")["epsilon"].transform("min"))]
    errors = [f"{error:.2%} for {solver}" for solver, error in finest.groupby("solver")["error"].max().items()]
    references = set(table["reference"])
    against = "the proven optimum" if references == {"optimum"} else "the optimum or, where none is proven, a bound"
    against += " or the best answer" * ("best answer" in references)
    yield f"The worst error in reduction or cost, against {against}, is {_listed(errors)}."


def _schemes(table: pd.DataFrame) -> Iterator[str]:
    """Say where fptas beats solving exactly, by more than the noise, and whether its table had a part in that."""
    table = table[table["exact_seconds"].notna()]
    if table["epsilon"].nunique() < 2:
        return
    wins = table[table["fptas_seconds"] * _WELL_AHEAD < table["exact_seconds"]]
    kinds = len(table.drop_duplicates(KIND))
    yield (
        f"At some ε, fptas is over {_WELL_AHEAD} times as fast as solving exactly on "
        f"{len(wins.drop_duplicates(KIND))} of {_count(kinds, 'kind')} of instance."
    )
    finest = wins[wins["scheme_ran"] > 0].sort_values("epsilon").drop_duplicates(KIND).sort_values(KIND)
    places = [
        f"{row['family']} at {row['n']:,} edges, down to ε = {row['epsilon']:g}" for row in finest.to_dict("records")
    ]
    if places:
        more = f"; and {len(places) - _MOST_LISTED} more" if len(places) > _MOST_LISTED else ""
        yield f"It needs its table for that on {'; '.join(places[:_MOST_LISTED])}{more}."
    shares = table.groupby("epsilon")["scheme_ran"].mean()
    yield (
        f"The scheme ran at all in {shares.iloc[-1]:.0%} of cases at ε = {shares.index[-1]:g}, and in "
        f"{shares.iloc[0]:.0%} at ε = {shares.index[0]:g}, as a mean over the kinds."
    )


def _failures(table: pd.DataFrame) -> Iterator[str]:
    counts = table.groupby(["solver", "status"], as_index=False, sort=False)["runs"].sum()
    failed, skipped = counts[counts["status"] != "skipped"], counts[counts["status"] == "skipped"]
    parts = [f"{solver} ({runs:,} {status})" for solver, status, runs in failed.itertuples(index=False)]
    yield f"{_count(failed['runs'].sum(), 'run')} failed: {_listed(parts)}." if parts else "No run failed."
    if len(skipped):
        yield f"{_listed(skipped['solver'])} refused {_count(skipped['runs'].sum(), 'run')} as too large."


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + "s" * int(number != 1)


def _listed(given: Iterable[str], most: int = _MOST_LISTED) -> str:
    names = list(given)
    if len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
