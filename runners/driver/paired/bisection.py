"""Finding the first commit at which a regression shows."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from sdipt.analysis.regressions.comparison import Comparison
from sdipt.analysis.regressions.sequential import Measure
from sdipt.analysis.regressions.summaries import Blame
from sdipt.analysis.regressions.verdicts import FAULTS
from sdipt.errors import InputError
from sdipt.logs import log
from sdipt.runners.driver.paired.schedule import Case, solvers_of
from sdipt.runners.driver.paired.session import PairedSession
from sdipt.runners.planning.repository import Repository, Revision
from sdipt.runners.planning.versions import Versions
from sdipt.runners.rounds import BrokenRevision, Version
from sdipt.storage.sweeps import UNCOMMITTED

State = Literal["good", "bad", "broken"]
_SLOWER, _MORE_MEMORY = "slower", "more_memory"
_TIMES = ("", "first_", "mean_")
#: What to sample for each fault. A random solver's answers and counters, like a slowdown, take rounds to judge.
_MEASURES: dict[str, list[Measure]] = {_SLOWER: ["time", "first", "mean"], _MORE_MEMORY: ["memory"]}
_MEASURES |= {"worse_answers": ["time"], "more_work": ["time"]}


class History:
    """The commits that may still be the first bad one. As in git's bisection, each test halves them."""

    def __init__(self, parents: dict[str, list[str]]) -> None:
        """``parents`` lists the commits oldest first, and ends with the one known to be bad."""
        self._bit = {commit: 1 << at for at, commit in enumerate(parents)}
        #: Each commit with all that lead to it, as a set of bits.
        self._ancestry: dict[str, int] = {}
        for commit, above in parents.items():
            self._ancestry[commit] = self._bit[commit]
            for parent in above:
                self._ancestry[commit] |= self._ancestry.get(parent, 0)
        self.first_bad = next(reversed(parents))
        self._open, self._broken = self._ancestry[self.first_bad], 0

    def suspects(self) -> list[str]:
        return [commit for commit, bit in self._bit.items() if bit & self._open]

    def next_commit(self) -> str | None:
        def unevenness(commit: str) -> int:
            return abs(2 * (self._ancestry[commit] & self._open).bit_count() - self._open.bit_count())

        untested = (c for c in self.suspects() if c != self.first_bad and not self._bit[c] & self._broken)
        return min(untested, key=unevenness, default=None)

    def mark(self, commit: str, state: State) -> None:
        if state == "bad":
            self.first_bad, self._open = commit, self._open & self._ancestry[commit]
        elif state == "good":
            self._open &= ~self._ancestry[commit]
        else:
            self._broken |= self._bit[commit]


def commits_between(repository: Repository, good: Revision, bad: Revision) -> dict[str, list[str]]:
    """Give each candidate's parents, oldest first. Edited working files are the last candidate."""
    tip = repository.revision("HEAD").commit if bad.commit == UNCOMMITTED else bad.commit
    is_ancestor = good.commit != UNCOMMITTED and repository.is_ancestor(good.commit, tip)
    if is_ancestor is False:
        raise InputError(f"{good.title} is not an ancestor of {bad.title}, so there is no history to bisect")
    if not is_ancestor or (parents := repository.parents_between(good.commit, tip)) is None:
        raise InputError(
            f"this clone is shallow, and lacks the history between {good.title} and {bad.title}. "
            "Run 'git fetch --unshallow' first."
        )
    return parents | {UNCOMMITTED: [tip]} if bad.commit == UNCOMMITTED else parents


@dataclass
class Bisection:
    session: PairedSession
    repository: Repository
    versions: Versions
    good: Revision
    bad: Revision
    #: The comparison of the two ends.
    ends: Comparison
    _steps: dict[str, State] = field(default_factory=dict)
    _judged: dict[str, State] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._faults = _faults(self.ends)
        self._ratios = _ratios(self.ends)
        for faults in self._faults.values():
            # A false optimum fails only beside a solver that beats it. Alone, it is an answer that has changed.
            faults |= {"changed_optima"} if "new_failures" in faults else set()
        self._only = {
            case: sorted({measure for fault in faults for measure in _MEASURES.get(fault, ())})
            for case, faults in self._faults.items()
        }
        self._solvers = solvers_of(self.session.grid, self._faults)

    def blame(self) -> Blame:
        if not self._faults:
            decided = not self.ends.cannot_tell
            found = "No regression was found" if decided else "Not every case was decided"
            return Blame(None, decided, f"{found} from {self.good.title} to {self.bad.title}, so no commit is blamed.")
        if not (parents := commits_between(self.repository, self.good, self.bad)):
            return Blame(None, False, f"{self.good.title} and {self.bad.title} are one commit, so none is blamed.")
        history, base = History(parents), self._version(self.good.commit)
        self._judged = {_identity(base): "good", _identity(self._version(self.bad.commit)): "bad"}
        while commit := history.next_commit():
            state = self._steps[commit] = self._test(base, commit)
            history.mark(commit, state)
            log.info(f"{self._named(commit)} is {state}; commits left: {len(history.suspects())}")
        culprit, broken = history.first_bad, history.suspects()[:-1]
        before = next(iter(parents[culprit]), self.good.commit)
        while before in broken:
            before = next(iter(parents[before]), self.good.commit)
        return self._confirm(culprit, before, broken)

    def _test(self, base: Version, commit: str) -> State:
        try:
            version = self._version(commit)
            if _identity(version) not in self._judged:  # the same code need not be measured again
                found = self.session.compare(base, version, self._only, is_step=True)
                self._judged[_identity(version)] = self._state(found)
        except BrokenRevision as error:
            log.warning(str(error))
            return "broken"
        return self._judged[_identity(version)]

    def _state(self, found: Comparison) -> State:
        """A commit that fails in some other way than the bad end does hides what is sought."""
        if self._shows(found):
            return "bad"
        if any("new_failures" in faults for faults in _faults(found).values()):
            return "broken"
        # Where time ran out, take the nearer end. The confirmation catches a wrong turn.
        undecided = _ratios(found, undecided=True)
        slower = (case for case in undecided if _SLOWER in self._faults.get(case, ()))
        return "bad" if any(undecided[case] ** 2 > self._ratios[case] for case in slower) else "good"

    def _shows(self, found: Comparison) -> list[str]:
        """Describe those faults of the bad end that a comparison also has."""
        shown, ratios = [], _ratios(found)
        for case, faults in _faults(found).items():
            for fault in sorted(faults & self._faults.get(case, set())):
                what = f"{ratios[case] - 1:.1%} slower" if fault == _SLOWER else fault.replace("_", " ")
                shown.append(f"{what} for {case.solver} on {case.problem} at {case.n:,} edges")
        return shown

    def _confirm(self, culprit: str, before: str, broken: list[str]) -> Blame:
        steps, named = tuple(self._steps.items()), self._named(culprit)
        try:
            found = self.session.compare(self._version(before), self._version(culprit), self._only)
        except BrokenRevision as error:
            return Blame(None, False, f"{named} could not be confirmed: {error}", (*broken, culprit), steps)
        if not (shown := self._shows(found)):
            sentence = (
                f"The regression first shows at {named}, but that commit alone is not measurably worse than "
                f"{before[:7]}. It may have crept in over several commits; try a smaller --min-effect."
            )
            return Blame(None, False, sentence, (*broken, culprit), steps)
        sentence = f"The first bad commit is {named}. Confirmed against {before[:7]}: {_first_few(shown)}."
        if broken:
            sentence += f" The broken commits just before it may hold the cause: {_first_few(c[:7] for c in broken)}."
        return Blame(culprit, True, sentence, (*broken, culprit), steps, found.causes)

    def _version(self, commit: str) -> Version:
        revision = self.bad if commit == self.bad.commit else self.repository.revision(commit)
        return self.versions.of(revision, self._solvers)

    def _named(self, commit: str) -> str:
        return "the uncommitted edit" if commit == UNCOMMITTED else f'{commit[:7]} "{self.repository.subject(commit)}"'


def _faults(comparison: Comparison) -> dict[Case, set[str]]:
    """Give the kinds of regression in each case that has one."""
    faults = {}
    for row in comparison.cases[comparison.cases["regression"]].to_dict("records"):
        kinds = {fault: row[fault] for fault in FAULTS} | {_MORE_MEMORY: row["memory_verdict"] == "more"}
        kinds[_SLOWER] = any(row[f"{of}verdict"] == _SLOWER for of in _TIMES)
        faults[Case(row["problem"], row["solver"], row["n"])] = {kind for kind, holds in kinds.items() if holds}
    return faults


def _ratios(comparison: Comparison, undecided: bool = False) -> dict[Case, float]:
    """Give the ratio of each case's typical solve, or of another time if only that is slower or ``undecided``."""
    ratios = {}
    for row in comparison.cases.to_dict("records"):
        wanted = "inconclusive" if undecided else _SLOWER
        found = [row[f"{of}ratio"] for of in _TIMES if row[f"{of}verdict"] == wanted]
        if found or not undecided:
            ratios[Case(row["problem"], row["solver"], row["n"])] = next(iter(found), row["ratio"])
    return ratios


def _identity(version: Version) -> str:
    return repr(sorted(version.digests().items()))


def _first_few(given: Iterable[str]) -> str:
    items = list(given)
    return "; ".join(items[:3]) + (f"; and {len(items) - 3} more" if len(items) > 3 else "")
