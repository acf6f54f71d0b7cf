"""Which slower cases of a comparison are profiled, and for how long. It comes after all the timed rounds."""

from collections.abc import Iterator

from sdipt.analysis.regressions.comparison import Comparison
from sdipt.analysis.regressions.summaries import worst_first
from sdipt.runners.driver.paired.schedule import Case, Schedule
from sdipt.runners.rounds import Round, RoundReport
from sdipt.storage.profiles import CaseProfile, Profile

_MOST_CASES = 6
# The samples that tell a change from noise grow with the inverse square of its size. From 22% they take the least time.
_LEAST_SECONDS, _MOST_SECONDS, _PLAIN_CHANGE = 4.0, 20.0, 0.22


class Profiling:
    """Each solver's worst case goes first, since its other cases mostly have the same cause."""

    def __init__(self, schedule: Schedule, found: Comparison) -> None:
        cases = worst_first(found)
        slower = cases[(cases["verdict"] == "slower") | (cases["mean_verdict"] == "slower")]
        chosen = slower.groupby("solver").cumcount().sort_values(kind="stable").index[:_MOST_CASES]
        self._left_out = len(slower) - len(chosen)
        #: Each with the ratio of its times.
        self.cases = {
            Case(row["problem"], row["solver"], row["n"]): row[
                "mean_ratio" if row["mean_verdict"] == "slower" else "ratio"
            ]
            for row in slower[slower.index.isin(chosen)].to_dict("records")
        }
        self._rounds = {case: schedule.profile_round(case, _seconds(ratio)) for case, ratio in self.cases.items()}
        self._waiting = list(self._rounds.values())
        self._found: dict[Case, CaseProfile] = {}

    def empty(self) -> bool:
        return not self._waiting

    def tasks(self, idle: int, threads: int) -> Iterator[Round]:
        while self._waiting:
            yield self._waiting.pop(0)

    def name(self, task: Round) -> str:
        return "the profile of {0.solver} on {0.problem} at {0.n:,} edges".format(self._case(task))

    def settle(self, task: Round, report: RoundReport | None) -> None:
        if report is None:
            self._waiting.append(task)
            return
        case = self._case(task)
        self._found[case] = CaseProfile(case, self.cases[case], *report.profiles)

    def _case(self, task: Round) -> Case:
        return next(case for case, round in self._rounds.items() if round is task)

    def profiles(self) -> list[CaseProfile]:
        lost = Profile([], "the workers were lost before it was profiled")
        return [self._found.get(case, CaseProfile(case, ratio, lost, lost)) for case, ratio in self.cases.items()]

    def notes(self) -> Iterator[str]:
        if self._left_out:
            yield f"Only {_MOST_CASES} of the {_MOST_CASES + self._left_out} slower cases were profiled."


def _seconds(ratio: float) -> float:
    return min(_LEAST_SECONDS * max(1.0, _PLAIN_CHANGE / (ratio - 1)) ** 2, _MOST_SECONDS)
