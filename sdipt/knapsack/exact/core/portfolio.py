"""Five searches that share the time, the memory and the best solution. The first to finish ends them all.

Each is far ahead of the others on some kind of instance, and no cheap test tells which kind is at hand. So they take
turns, and the one that last narrowed the bounds most gets the longest.
"""

import time
from functools import partial
from weakref import WeakKeyDictionary

from sdipt.knapsack.exact.core.expanding_core import Expansion
from sdipt.knapsack.exact.core.heaviest_first import HeavyFirst
from sdipt.knapsack.exact.core.linear_relaxation import Relaxation
from sdipt.knapsack.exact.core.meet_in_the_middle import Halves
from sdipt.knapsack.exact.core.search import Best, Deepening, Search
from sdipt.knapsack.exact.core.subproblems import Case

_LEADERS_SHARE = 5
_SLICE = 1_000_000  # states between looks at the clock

#: One search for each case, so that they cover all solutions between them.
Team = list[Search]


class Portfolio:
    def __init__(self, relaxed: Relaxation, cases: list[Case], best: Best, deadline: float, memory_mb: float) -> None:
        problem = relaxed.problem
        self._best, self._deadline, self._memory_mb = best, deadline, memory_mb
        self.teams: list[Team] = [
            [Deepening(problem, best, case, partial(HeavyFirst, problem, best, case)) for case in cases],
            [Expansion(relaxed, best)],
            [Halves(problem, best, case, "rising") for case in cases],
            [Deepening(problem, best, case, partial(Halves, problem, best, case, "loss")) for case in cases],
            [Deepening(problem, best, case, partial(Halves, problem, best, case, "weight")) for case in cases],
        ]
        self._leader: Team | None = None
        self._due: WeakKeyDictionary[Search, int] = WeakKeyDictionary()

    @property
    def megabytes(self) -> float:
        return sum(map(_megabytes, self.teams))

    def spell(self, effort: int) -> int:
        """Give every team a turn. Gives the states visited."""
        best, visited, most_narrowed = self._best, 0, 0
        leader = self._leader
        for team in self.teams:
            value, ceiling = best.value, best.ceiling
            for search in team:
                visited += self._advance(team, search, effort * (_LEADERS_SHARE if team is leader else 1) // len(team))
            best.limit(max((search.bound() for search in team if not search.done), default=0))
            if best.proven or time.perf_counter() > self._deadline:
                break
            # Any search may stumble on a solution, so a lower ceiling is the better sign.
            if (narrowed := best.value - value + 3 * (ceiling - best.ceiling)) > most_narrowed:
                self._leader, most_narrowed = team, narrowed
        return visited

    def _advance(self, team: Team, search: Search, effort: int) -> int:
        """A step may take far more than was asked, and then the search sits out until it has paid."""
        began = search.visited
        due = self._due[search] = self._due.get(search, 0) + effort
        while search.visited < due and not search.done and not self._best.proven and team in self.teams:
            if not search.make_room(self._memory_mb - self.megabytes + search.megabytes):
                self._give_way(team)
                continue
            search.advance(min(due - search.visited, _SLICE))
            if time.perf_counter() > self._deadline:
                break
        return search.visited - began

    def _give_way(self, team: Team) -> None:
        """A team that is out of memory is dropped. For the leader, the largest other one goes first."""
        others = [other for other in self.teams if other is not team]
        dropped = max(others, key=_megabytes) if team is self._leader and others else team
        self.teams = [kept for kept in self.teams if kept is not dropped]


def _megabytes(team: Team) -> float:
    return sum(search.megabytes for search in team)
