"""The sentences with which a report opens. Each is one short finding."""

from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from sdipt.analysis.clocks import OWN_CALL
from sdipt.analysis.regressions.summaries import headline
from sdipt.analysis.studies.head_to_head import mostly_undecided
from sdipt.analysis.studies.quality import KIND
from sdipt.analysis.tables import Study
from sdipt.storage.records import TOOK_TURNS

_WELL_AHEAD = 2
_MOST_NAMED = 4
_OVERHEADS = {
    "command": (
        "the cost of starting a program and reading its input",
        "Plug it in as a library or a server, or use instances that take it longer to solve.",
    ),
    "server": (
        "the cost of reaching a server",
        "Plug it in as a library, or use instances that take it longer to solve.",
    ),
}


def alarms(study: Study) -> Iterator[str]:
    """Give what a reader must not miss."""
    broken, failures = study["broken"], study["failures"]
    if study.versus and study.versus.regression:
        yield headline(study.versus)
    if len(broken):
        count = len(broken.drop_duplicates(["solver", "instance", "problem", "budget"]))
        yield f"A guarantee is broken: {_in_words(broken['solver'].unique())}, in {_count(count, 'run')}."
    if len(wrong := failures[failures["status"] == "wrong"]):
        yield f"{_count(wrong['runs'].sum(), 'answer')} from {_in_words(wrong['solver'].unique())} proved wrong."
    if len(remembered := study.runs[study.runs["remembered"]]):
        yield (
            f"{_in_words(study.short[title] for title in remembered['solver'].unique())} may remember answers from one "
            f"solve to the next, so no winner is named from the times of {_count(len(remembered), 'run')}."
        )
    share, runs = f"limits.threads={study.sweep.threads}", study.runs
    if len(over := runs[runs["over_share"]]):
        yield (
            f"{_in_words(study.short[title] for title in over['solver'].unique())} used more cores than {share} "
            f"allows, so no winner is named from the times of {_count(len(over), 'run')}."
        )
    if len(held := runs[runs["message"].str.contains(TOOK_TURNS, regex=False, na=False)]):
        yield (
            f"{_in_words(study.short[title] for title in held['solver'].unique())} ran more threads than {share} "
            f"allows in {_count(len(held), 'run')}, and they had to take turns. Raise that limit to run them together."
        )
    yield from _undecided(study)


def _undecided(study: Study) -> Iterator[str]:
    """Name the programs that cannot be set against some rival in most cases."""
    time = study.verdicts.time
    unsettled = time[mostly_undecided(time)]
    ranged = study.clocked[study.clocked["least_seconds"] < study.clocked["seconds"]]
    ranged = ranged[ranged["solver"].isin([*unsettled["first"], *unsettled["second"]])]
    for kind, (cost, remedy) in _OVERHEADS.items():
        if titles := list(ranged["solver"][ranged["solver_kind"] == kind].unique()):
            yield (
                f"The time of {_in_words(study.short[title] for title in titles)} cannot be told from {cost}, so no "
                f"winner is named against it where that matters. {remedy}"
            )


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
        yield f"The runs come from {len(machines)} kinds of hardware, whose times are kept apart."
    if not runs["solved"].any():
        yield "No run was solved, so no solver can be ranked by speed."
    else:
        yield _clock(study)
    for hardware in machines:
        for sentence in (
            sentence for part in (_speed, _duel, _crossover, _growth) for sentence in part(study, hardware)
        ):
            yield f"On {hardware}: {sentence}" if len(machines) > 1 else sentence
    yield from _quality(study["quality"], study.short)
    yield from _schemes(study["cheapest"])
    yield from _failures(study["failures"].replace({"solver": study.short}), runs)
    if len(changes := study["changes"]):
        last = changes[changes["sweep"] == changes["sweep"].max()]
        yield (
            f"The latest change in speed came with sweep {last['sweep'].iloc[0]} ({last['code_version'].iloc[0]}), "
            f"in {_in_words(last['solver'].unique())}."
        )


def _clock(study: Study) -> str:
    if len(study.clocks) > 1:
        return (
            "Solvers that get the same input are compared by their own calls (solver_seconds), and others by the whole "
            "solve from the tree (seconds). The column clock says which."
        )
    if OWN_CALL in study.clocks:
        return "Times are those of the solvers' own calls (solver_seconds), without the reduction and the scoring."
    return "Times are those of whole solves from the tree (seconds)."


def _speed(study: Study, hardware: str) -> Iterator[str]:
    table, ranks = (study[name][study[name]["hardware"] == hardware] for name in ("winners", "ranking"))
    contested = ranks["problem"][(ranks["kind"] == "exact") & (ranks["rank"] > 1)]
    leaders = table["fastest_exact"][table["problem"].isin(contested) & (table["fastest_exact"] != "")]
    for names, problems in list(leaders.value_counts().items())[:_MOST_NAMED]:
        verb = "are the fastest exact solvers" if " and " in str(names) else "is the fastest exact solver"
        yield f"{names} {verb}{_on(problems, len(leaders))}."


def _duel(study: Study, hardware: str) -> Iterator[str]:
    """Say how the pair that the page shows first has fared."""
    if study.pair is None:
        return
    time, quality = (
        table[(table[["hardware", "first", "second"]] == [hardware, *study.pair]).all(axis=1)]
        for table in study.verdicts
    )
    (first, second), short = study.pair, study.short
    runs = study.clocked[study.clocked["solver"].isin(study.pair)]
    at_least = "at least " * bool((runs["least_seconds"] < runs["seconds"]).any())
    for ahead, behind, power in ((first, second, -1), (second, first, 1)):
        if len(won := time[time["faster"] == ahead]):
            span = " to ".join(dict.fromkeys(f"{r:,.1f}" for r in (won["ratio"] ** power).agg(["min", "max"])))
            yield f"{short[ahead]} is {at_least}{span} times as fast as {short[behind]}{_on(len(won), len(time))}."
        if better := (quality["better"] == ahead).sum():
            yield f"{short[ahead]} gives better answers than {short[behind]}{_on(better, len(time))}."
    if len(time) and set(time["faster"]) == {"neither"} and not mostly_undecided(time).any():
        yield f"No difference in speed between {short[first]} and {short[second]} is shown."


def _growth(study: Study, hardware: str) -> Iterator[str]:
    table = study["exponents"][(study["exponents"]["hardware"] == hardware) & (study["exponents"]["against"] == "n")]
    fitted = table.dropna(subset="exponent").groupby("solver")["exponent"].median().sort_values(ascending=False)
    if len(fitted) > 1:
        yield f"The time of {study.short[fitted.index[0]]} grows most steeply, as n to the power {fitted.iloc[0]:.1f}."
    elif len(table) and fitted.empty:
        yield "These sizes do not show how time grows."


def _on(some: int, total: int) -> str:
    return "" if total == 1 else f" on {some} of {total} problems" if some < total else f" on all {total} problems"


def _crossover(study: Study, hardware: str) -> Iterator[str]:
    table = study["crossover"][study["crossover"]["hardware"] == hardware]
    if table["n"].nunique() < 4:
        return
    since = table["n"][table["n"] > max(table["n"][table["faster"] != "selection"], default=0)]
    if len(since):
        yield f"selection is faster than sort on every problem from {since.min():,} edges up."


def _quality(table: pd.DataFrame, short: Mapping[str, str]) -> Iterator[str]:
    table = table[table["measure"] != "distance"].assign(error=(table["worst"] - 1).abs())
    if table.empty:
        return
    finest = table[~(table["epsilon"] > table.groupby("method")["epsilon"].transform("min"))]
    errors = finest.groupby("solver")["error"].max().sort_values(ascending=False)
    for solver, error in errors.head(_MOST_NAMED).items():
        references = set(table["reference"][table["solver"] == solver])
        solver, against = short[str(solver)], "the best answer" if "best answer" in references else "the optimum"
        yield (
            f"{solver} is at most {100 * error:.3g}% from {against}." if error else f"{solver} always finds {against}."
        )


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
    for row in finest.head(_MOST_NAMED).to_dict("records"):
        yield f"Its table wins that on {row['family']} at {row['n']:,} edges, down to ε = {row['epsilon']:g}."
    shares = table.groupby("epsilon")["scheme_ran"].mean()
    yield f"At ε = {shares.index[0]:g}, fptas needs its table in {shares.iloc[0]:.0%} of cases."


def _failures(table: pd.DataFrame, runs: pd.DataFrame) -> Iterator[str]:
    counts = table.groupby(["solver", "status"], as_index=False, sort=False)["runs"].sum()
    failed, skipped = counts[counts["status"] != "skipped"], counts[counts["status"] == "skipped"]
    parts = [f"{solver} ({number:,} {status})" for solver, status, number in failed.itertuples(index=False)]
    yield f"{_count(failed['runs'].sum(), 'run')} failed: {_in_words(parts)}." if parts else "No run failed."
    if cut_off := int(runs["cut_off"].sum()):
        yield f"Of the timeouts, {cut_off:,} kept the best answer reported by then."
    if len(skipped):
        yield f"{_in_words(skipped['solver'])} refused {_count(skipped['runs'].sum(), 'run')} as too large."


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + "s" * int(number != 1)


def _in_words(given: Iterable[str]) -> str:
    names = list(given)
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
