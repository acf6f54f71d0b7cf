"""The findings: at most five sentences. Each takes its figures from one table, and gives the instances behind them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

import numpy as np
import pandas as pd

from sdipt.analysis.formatting import counted, in_words, percent, ratio
from sdipt.analysis.regressions.summaries import headline
from sdipt.analysis.report.alarms import Sentence
from sdipt.analysis.studies.cheapest import KIND
from sdipt.analysis.studies.comparison_rule import TIME_MARGIN
from sdipt.analysis.studies.head_to_head import A_TIE, NEITHER, NOT_SHOWN, PAIR, SAME, TOO_FEW, Measure, Verdict
from sdipt.analysis.studies.quality import SCHEMES
from sdipt.analysis.studies.scaling import SIZES_FOR_A_FINDING
from sdipt.analysis.studies.winners import NO_RIVAL, SOLVES_MOST, Contest, Leaders, tunings
from sdipt.analysis.tables import Study
from sdipt.problems.registry import SOLVERS

MOST_FINDINGS = 5
_MOST_CLAUSES = 3
_WELL_AHEAD = 2


def findings(study: Study) -> list[Sentence]:
    """Choose by the kind of finding, and among those of a kind by the number of runs on their hardware."""
    runs = study.runs["hardware"].value_counts()
    machines = [_Findings(study, str(name), len(runs) > 1) for name in runs.index[runs > 0]]
    of_sweep = [Sentence(headline(study.versus), "versus")] if study.versus and not study.versus.regression else []
    of_sweep += _change(study)
    of_machines = (machine.placed(sentence) for kind in _KINDS for machine in machines for sentence in kind(machine))
    return [*of_sweep, *islice(of_machines, MOST_FINDINGS - len(of_sweep))]


def _change(study: Study) -> Iterator[Sentence]:
    if len(changes := study["changes"]):
        last = changes[changes["sweep"] == changes["sweep"].max()]
        names = in_words(study.short.get(title, title) for title in last["solver"].unique())
        when = f"sweep {last['sweep'].iloc[0]} ({last['code_version'].iloc[0]})"
        sizes = study.runs[study.runs["n"].isin(last["n"]) & study.runs["problem"].isin(last["problem"])]
        instances = counted(sizes["instance"].nunique(), "instance")
        yield Sentence(f"The latest change in speed came with {when}, in {names} ({instances}).", "changes")


class _Findings:
    """Those about one kind of hardware."""

    def __init__(self, study: Study, hardware: str, among_others: bool) -> None:
        self._study, self._short, self._hardware, self._among_others = study, study.short, hardware, among_others
        self._contests = [contest for contest in study.contests if contest.hardware == hardware]
        self._told: set[frozenset[str]] = set()

    def placed(self, sentence: Sentence) -> Sentence:
        return sentence._replace(text=f"On {self._hardware}: {sentence.text}") if self._among_others else sentence

    def _rows(self, name: str) -> pd.DataFrame:
        table = self._study.without_doubles(self._study[name])
        return table[table["hardware"] == self._hardware]

    def _names(self, titles: Iterable[str]) -> str:
        return in_words(self._short[title] for title in titles)

    def own_solver(self) -> Iterator[Sentence]:
        """The pair that was asked for, or the user's solver against its most telling rival."""
        pair, study = self._study.pair, self._study
        methods = [title.partition("(")[0] for title in pair or ()]
        if pair and (study.chosen or (methods[0] not in SOLVERS and methods[0] != methods[1])):
            yield from self._duel(*pair, "time")
            yield from self._duel(*pair, "quality")

    def exact_against_approximate(self) -> Iterator[Sentence]:
        """The fastest of each kind. ``greedy`` is the usual baseline, so it is taken if it ever leads."""
        leading: dict[str, Counter[str]] = {"exact": Counter(), "approximate": Counter()}
        for contest in self._contests:
            leaders = {kind: contest.fastest(contest.of_kind(kind)).names for kind in leading}
            for kind in leading if all(leaders.values()) else ():
                leading[kind].update(leaders[kind])
        if leading["exact"]:
            exact, rough = (counts.most_common(1)[0][0] for counts in leading.values())
            rough = "greedy" if "greedy" in leading["approximate"] else rough
            if frozenset((exact, rough)) not in self._told:
                yield from self._duel(exact, rough, "time", "The exact solver ")

    def _duel(self, one: str, other: str, measure: Measure, opening: str = "") -> Iterator[Sentence]:
        met = [
            v
            for contest in self._contests
            if (v := self._study.verdicts.between(measure, self._hardware, contest.problem, one, other))
        ]
        if not met or (measure == "quality" and not any(v.evidence.wins or v.evidence.losses for v in met)):
            return
        self._told.add(frozenset((one, other)))
        groups: dict[tuple[str, str], list[Verdict]] = defaultdict(list)
        for verdict in sorted(met, key=lambda v: (v.winner != one, v.winner != other)):
            by_failures = measure == "time" and not verdict.mean_for(verdict.winner).estimate < -TIME_MARGIN
            groups[verdict.winner, verdict.note if verdict.winner == NEITHER else "failures" * by_failures].append(
                verdict
            )
        describe = self._of_time if measure == "time" else self._of_quality
        clauses = [
            describe(some, one, other, why, _on([v.problem for v in some], len(met), "that both ran"))
            for (_, why), some in list(groups.items())[:_MOST_CLAUSES]
        ]
        text = "; ".join(clauses) + self._left_out([v.problem for v in met], (one, other), measure)
        text = opening + text if opening and text.startswith(f"{self._short[one]} is ") else text
        table = "head-to-head" if measure == "time" else "head-to-head-quality"
        yield Sentence(_capitalised(text, self._short.values()) + ".", table, (met[0].first, met[0].second))

    def _of_time(self, some: Sequence[Verdict], one: str, other: str, why: str, where: str) -> str:
        winner, both = some[0].winner, self._names((one, other))
        tested = _instances(v.evidence.instances for v in some)
        if winner == NEITHER:
            varies = self._rows("reversals")[["problem", "first", "second"]].to_numpy().tolist()
            if any([v.problem, v.first, v.second] in varies for v in some):
                return f"neither of {both} is faster throughout{where} ({tested})"
            return {
                A_TIE: f"{both} tie in speed{where} ({tested})",
                TOO_FEW: f"there are too few instances to tell whether {self._short[one]} or {self._short[other]} is "
                f"faster{where} ({tested}; raise seeds)",
                NOT_SHOWN: f"no difference in speed between {both} is shown{where} ({tested})",
                SAME: f"{both} are the same solver{where}",
            }.get(why, f"the times of {both} cannot be compared{where}")
        loser = self._short[other if winner == one else one]
        if why:
            return f"{self._short[winner]} beats {loser}, which fails more often{where} ({tested})"
        least = "at least " * bool(self._study.ranged["solver"].isin((one, other)).any())
        times = _times(np.exp(-v.mean_for(winner).estimate) for v in some)
        measured = _instances(v.evidence.measured for v in some)
        return f"{self._short[winner]} is {least}{times} as fast as {loser}{where} ({measured})"

    def _of_quality(self, some: Sequence[Verdict], one: str, other: str, why: str, where: str) -> str:
        winner, both = some[0].winner, self._names((one, other))
        tested = _instances(v.evidence.instances for v in some)
        if winner == NEITHER:
            return {
                A_TIE: f"{both} give equally good answers{where} ({tested})",
                TOO_FEW: f"too few instances differ to tell whether {self._short[one]} or {self._short[other]} gives "
                f"better answers{where} ({tested})",
                NOT_SHOWN: f"no difference in quality between {both} is shown{where} ({tested})",
            }.get(why, f"{both} answered no question in common{where}")
        gaps = [-v.mean_for(winner).estimate for v in some]
        by = f", by a mean gap of {_span(gaps, percent)}" * bool(np.isfinite(gaps).all())
        loser = self._short[other if winner == one else one]
        return f"{self._short[winner]} gives better answers than {loser}{where}{by} ({tested})"

    def _left_out(self, problems: Sequence[str], solvers: Sequence[str], measure: Measure) -> str:
        runs = self._study.runs
        runs = runs[~runs["solved"] if measure == "time" else runs["gap"].isna()]
        runs = runs[
            (runs["hardware"] == self._hardware) & runs["problem"].isin(problems) & runs["solver"].isin(solvers)
        ]
        parts = [
            f"{self._short[str(solver)]} has {in_words(f'{n:,} {why}' for why, n in outcomes.value_counts().items() if n)}"
            for solver, outcomes in runs.groupby("solver", observed=True)["outcome"]
        ]
        return f"; among their runs, {' and '.join(parts)}" * bool(parts)

    def fastest(self) -> Iterator[Sentence]:
        """The winners among the exact solvers, or where no two of those met, among the approximate ones."""
        for kind in ("exact", "approximate"):
            raced = [
                (contest, leaders)
                for contest in self._contests
                if (leaders := contest.fastest(contest.of_kind(kind))).names
                and leaders.note != NO_RIVAL
                and contest.solvers["method"][contest.of_kind(kind)].nunique() > 1
            ]
            solvers = {title for contest, _ in raced for title in _of_kind_solving(contest, kind)}
            if raced and frozenset(solvers) not in self._told:
                self._told.add(frozenset(solvers))
                yield self._fastest_of(kind, raced)
                return

    def _fastest_of(self, kind: str, raced: Sequence[tuple[Contest, Leaders]]) -> Sentence:
        groups: dict[tuple[frozenset[str], str], list[tuple[Contest, Leaders]]] = defaultdict(list)
        for contest, leaders in raced:
            groups[frozenset(leaders.names), leaders.note].append((contest, leaders))
        clauses = []
        for (names, note), some in sorted(groups.items(), key=lambda group: -len(group[1]))[:_MOST_CLAUSES]:
            entered = sum(names <= set(_of_kind_solving(contest, kind)) for contest, _ in raced)
            where = _on(
                [contest.problem for contest, _ in some],
                entered,
                "that it ran" if len(names) == 1 else "that they ran",
                len(raced) > 1,
            )
            who, leaders = self._names(some[0][1].names), [found for _, found in some]
            instances = _instances(contest.solvers["answered"][list(names)].min() for contest, _ in some)
            if not note and all(found.lead > 1 for found in leaders):
                rivals = {found.next for found in leaders}
                times, rival = (
                    _times(found.lead for found in leaders),
                    self._names(rivals) if len(rivals) == 1 else "the next",
                )
                least = "at least " * bool(self._study.ranged["solver"].isin([*names, *rivals]).any())
                instances = _instances(found.instances for found in leaders)
                clauses.append(f"{who} is the fastest{where}, {least}{times} as fast as {rival} ({instances})")
                continue
            clauses.append(
                {
                    "": f"{who} is the fastest{where} ({instances})",
                    SOLVES_MOST: f"{who} solves the most questions{where} ({instances})",
                    A_TIE: f"{who} tie as the fastest{where} ({instances})",
                    TOO_FEW: f"there are too few instances to tell which of {who} is the fastest{where} ({instances}; raise seeds)",
                }.get(note, f"none of {who} is shown to be faster than the rest{where} ({instances})")
            )
        shares = (c.solvers["solved"][_of_kind_solving(c, kind)] for c, found in raced if found.note != SOLVES_MOST)
        which = " that solve the most questions" * any(solved.nunique() > 1 for solved in shares)
        return Sentence(
            f"Of the {kind} solvers{which}, {'; '.join(clauses)}.", "winners" if kind == "exact" else "ranking"
        )

    def gaps(self) -> Iterator[Sentence]:
        table = self._rows("overview")
        table = table[(table["kind"] == "approximate") | (table["worst_gap"] > 0)]
        if table.empty:
            return
        worst = table.sort_values("worst_gap", ascending=False, kind="stable").drop_duplicates("solver")
        own = worst[~worst["solver"].str.partition("(")[0].isin(SOLVERS)]
        worst = worst[worst.index.isin([worst.index[0], worst.index[-1], *own.index[:2], *worst.index[: 3 - len(own)]])]
        judged = self._study.judged
        proved = (judged["reference"][judged["solver"].isin(table["solver"])] == "optimum").all()
        if not proved and not worst["worst_gap"].any():
            text = "No optimum is proved for some questions, so the quality of the answers is not known; add an exact solver"
            yield Sentence(f"{text} ({_instances(table['gap_instances'])}).", "quality")
            return
        alike = worst["gap_instances"].nunique() == 1
        parts = [
            f"{percent(gap)} for {self._short[solver]}" + f" ({counted(instances, 'instance')})" * (not alike)
            for solver, gap, instances in worst[["solver", "worst_gap", "gap_instances"]].itertuples(index=False)
        ]
        best = "the proven optimum" if proved else "the best answer, which is not always proved optimal,"
        instances = f" ({counted(worst['gap_instances'].iloc[0], 'instance')})" * alike
        yield Sentence(f"The worst gap seen to {best} is {in_words(parts)}{instances}.", "overview")

    def reversal(self) -> Iterator[Sentence]:
        """Prefer the pair that the page shows first, then one with the solver that leads, then the clearest."""
        table, against = self._rows("reversals"), self._rows("overview")[["problem", "against"]].to_numpy().tolist()
        table = table[table["ratio"].notna() & ((table["ratio"] < 1) == (table["faster"] == table["first"]))]
        sides = [rows for _, rows in table.groupby([*PAIR, "by"]) if len(rows) == 2]

        def interest(rows: pd.DataFrame) -> tuple[bool, bool, float]:
            problem, *pair = rows[PAIR[1:]].iloc[0]
            leads = any([problem, title] in against for title in pair)
            return tuple(pair) == self._study.pair, leads, np.abs(np.log(rows["ratio"])).min()

        if (rows := max(sides, key=interest, default=None)) is not None:
            one, two = rows.to_dict("records")
            clauses = [
                f"{self._short[row['faster']]} is {_times([max(row['ratio'], 1 / row['ratio'])])} as fast{rival} "
                f"{row['where']} ({counted(row['ratio_instances'], 'instance')})"
                for row, rival in ((one, f" as {self._short[two['faster']]}"), (two, ""))
            ]
            yield Sentence(f"On {one['problem']}, {', but '.join(clauses)}.", "reversals")

    def own_tuning(self) -> Iterator[Sentence]:
        return self._tuning(lambda method: method not in SCHEMES)

    def scheme_tuning(self) -> Iterator[Sentence]:
        return self._tuning(lambda method: method in SCHEMES)

    def _tuning(self, wanted: Callable[[str], bool]) -> Iterator[Sentence]:
        """Tell of one solver, on the problems that share its commonest result."""
        found = [entry for entry in tunings(self._contests) if wanted(entry[1])]
        found = [entry for entry in found if entry[1] == found[0][1]]
        results: dict[object, list[tuple[Contest, str, Leaders, Leaders]]] = defaultdict(list)
        for entry in found:
            results[tuple((frozenset(leaders.names), leaders.note) for leaders in entry[2:])].append(entry)
        if not (some := max(results.values(), key=len, default=None)):
            return
        contest, method, fastest, closest = some[0]
        settings = contest.solvers[contest.solvers["method"] == method]
        quickest, best = (in_words(map(self._study.settings.__getitem__, cell.names)) for cell in (fastest, closest))
        leads = [entry[2].lead for entry in some]
        lead = f", {_times(leads)} as fast as the next" if all(lead > 1 for lead in leads) else ""
        if len(fastest.names) == 1:
            speed = f"{quickest} {'solves the most questions' if fastest.note else 'is the fastest'}{lead}"
        elif 0 < len(fastest.names) < len(settings) and fastest.note != TOO_FEW:
            speed = f"{quickest} share the lead in speed"
        else:
            told = {A_TIE: "all tie in speed", TOO_FEW: "there are too few instances to name the fastest"}
            speed = told.get(fastest.note, "none is shown to be the fastest")
        if len(closest.names) < np.count_nonzero(settings["answered"]):
            quality = f", and {best} give{'s' * (len(closest.names) == 1)} the best answers"
        else:
            quality = ", and none is shown to give the best answers" * bool(settings["worst_gap"].any())
        where = _on([entry[0].problem for entry in some], len(found), "that it ran")
        instances = _instances(entry[0].solvers["answered"].reindex(settings.index).max() for entry in some)
        yield Sentence(f"Of the {len(settings)} settings of {method}{where}, {speed}{quality} ({instances}).", "tuning")

    def schemes(self) -> Iterator[Sentence]:
        """Say how often approximation pays, in a study of several ε."""
        table = self._rows("cheapest").dropna(subset="exact_seconds")
        wins = table[table["fptas_seconds"] * _WELL_AHEAD < table["exact_seconds"]].drop_duplicates(KIND)
        if table["epsilon"].nunique() > 1 and len(wins):
            kinds = counted(len(table.drop_duplicates(KIND)), "kind")
            text = f"At some ε, the median time of fptas is under half that of solving exactly on {len(wins)} of {kinds} of instance"
            yield Sentence(f"{text} ({_instances(wins['instances'])}).", "cheapest")

    def growth(self) -> Iterator[Sentence]:
        table = self._rows("exponents")
        table = table[(table["against"] == "n") & (table["sizes"].fillna(0) >= SIZES_FOR_A_FINDING)].dropna(
            subset="low"
        )
        if len(table):
            fit = table.sort_values("exponent").iloc[-1]
            which = (
                f"Of the {len(table)} fits to {SIZES_FOR_A_FINDING} sizes or more, the steepest is on"
                if len(table) > 1
                else "On"
            )
            yield Sentence(
                f"{which} {fit['problem']}{', where' if len(table) > 1 else ','} the time of {self._short[fit['solver']]} grows as n to the power "
                f"{fit['exponent']:.2f} (95% interval {fit['low']:.2f} to {fit['high']:.2f}; {fit['sizes']} sizes from "
                f"{fit['from']:,} to {fit['to']:,} edges, {counted(fit['instances'], 'instance')}).",
                "exponents",
            )


_KINDS = (
    _Findings.own_solver,
    _Findings.own_tuning,
    _Findings.fastest,
    _Findings.exact_against_approximate,
    _Findings.gaps,
    _Findings.reversal,
    _Findings.schemes,
    _Findings.growth,
    _Findings.scheme_tuning,
)


def _of_kind_solving(contest: Contest, kind: str) -> list[str]:
    return [title for title in contest.of_kind(kind) if contest.solvers["solved"][title] > 0]


def _on(problems: Sequence[str], total: int, which: str, always: bool = False) -> str:
    """Say on which problems something holds, out of those on which it could have."""
    if total == 1 and not always:
        return ""
    if len(problems) <= 2:
        return f" on {' and '.join(problems)}"
    return f" on {f'{len(problems)} of the' if len(problems) < total else 'all'} {total} problems {which}"


def _span(values: Iterable[float], show: Callable[[float], str]) -> str:
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(map(show, (ordered[0], ordered[-1]))))


def _times(ratios: Iterable[float]) -> str:
    return _span(ratios, ratio) + " times"


def _instances(counts: Iterable[int]) -> str:
    numbers = [int(count) for count in counts]
    return f"{_span(numbers, '{:,.0f}'.format)} instance{'s' * (max(numbers) != 1)}" + " each" * (len(numbers) > 1)


def _capitalised(text: str, names: Iterable[str]) -> str:
    """A solver's name keeps its case."""
    return text if text.startswith(tuple(f"{name} " for name in names)) else text[0].upper() + text[1:]
