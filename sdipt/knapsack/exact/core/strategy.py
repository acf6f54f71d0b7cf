"""When to use which part. Each is brought in only once the work done so far would pay for it.

1. On a large problem, solve a window around the critical item, and fix what that rules out. Only the rest is sorted.
2. Expand the core for a little while. That settles uncorrelated and weakly correlated problems.
3. Between ever longer spells of expanding: improve the best by pairing, bound the number of items, fix items,
   merge identical ones, and start again if the problem has shrunk a good deal.
4. If the states keep multiplying, share the time with the heavy-first search. Whichever finishes ends both.
"""

import time
from dataclasses import dataclass

import numpy as np

from sdipt.knapsack.exact.core.cardinality import counts_matter, split_by_count
from sdipt.knapsack.exact.core.expansion import Expansion
from sdipt.knapsack.exact.core.heavy_first import HeavyFirst
from sdipt.knapsack.exact.core.relaxation import Relaxation, fix_items, relax, relax_sorted
from sdipt.knapsack.exact.core.residual import Residual
from sdipt.knapsack.exact.core.search import Best, Search
from sdipt.knapsack.table import Table
from sdipt.numbers.arrays import Ints, Mask

_SORT_ALL_BELOW = 3000
_WINDOW = 200
_FIRST_EFFORT = 4000
_SPLIT_AFTER = 50_000
_SECOND_SEARCH_AFTER = 4_000_000
_SLICE = 1_000_000  # states between looks at the clock
_CELLS_PER_STATE = 40  # about how many cells of the table take as long as one state
_SLOW_CELLS_PER_SECOND = 2e9


@dataclass(eq=False, slots=True)
class Outcome:
    """The best set found and, unless it is proven optimal, a bound."""

    taken: Mask
    bound: int | None
    work: dict[str, int]


class Strategy:
    def __init__(
        self, profit: Ints, weight: Ints, capacity: int, deadline: float, memory_mb: float, tables: bool
    ) -> None:
        self._whole = Residual(profit, weight, capacity)
        self._deadline, self._memory_mb, self._tables = deadline, memory_mb, tables
        self._best = Best(-1, self._whole, np.empty(0, np.bool_))
        self._work = {"states": 0}
        self._ceiling = 0

    def solve(self) -> Outcome:
        problem: Residual | None = self._whole
        if len(self._whole.profit) >= _SORT_ALL_BELOW:
            relaxed = relax(self._whole)
            self._best.offer(relaxed.value, self._whole, relaxed.taken)
            if relaxed.bound > self._best.value:
                self._try_window(relaxed, _WINDOW, 20 * _FIRST_EFFORT)
            problem = fix_items([relaxed], self._best.value)
        proven = problem is None or self._search(problem.sorted())
        return Outcome(self._best.problem.lift(self._best.taken), None if proven else self._ceiling, self._work)

    def _search(self, problem: Residual) -> bool:
        """Tell whether the best was proven optimal."""
        best, effort = self._best, _FIRST_EFFORT
        relaxed = self._relaxed(problem)
        self._ceiling = relaxed.bound
        core, second, cases = Expansion(relaxed, best), None, [relaxed]
        while best.value < self._ceiling:
            core.ceiling = self._ceiling
            searches: list[Search] = [core] if second is None else [core, second]
            moving = [search for search in searches if self._advance(search, effort, searches)]
            if self._finished(searches):
                return True
            core.pair()
            if best.value >= self._ceiling:
                return True
            if cases == [relaxed] and (core.visited > _SPLIT_AFTER or counts_matter(problem)):
                cases = split_by_count(relaxed, best.value)
            self._ceiling = min(self._ceiling, max(case.bound for case in cases))
            for case in cases:
                if case is not relaxed and min(case.bound, self._ceiling) > best.value:
                    self._try_window(case, 32, effort)
            smaller = fix_items(cases, best.value) if best.value < self._ceiling else None
            if smaller is None or (self._tables and self._try_table(smaller)):
                return True
            if not moving or time.perf_counter() > self._deadline:
                self._ceiling = min(self._ceiling, *(search.bound() for search in searches))
                return best.value >= self._ceiling
            smaller, effort = smaller.merged(), 3 * effort
            if 3 * len(smaller.profit) < 2 * len(problem.profit) - core.steps:
                problem, relaxed = smaller, self._relaxed(smaller)
                self._ceiling = min(self._ceiling, relaxed.bound)
                core, second, cases = Expansion(relaxed, best), None, [relaxed]
            elif second is None and core.visited > _SECOND_SEARCH_AFTER:
                second = HeavyFirst(problem, best, self._ceiling)
        return True

    def _relaxed(self, problem: Residual) -> Relaxation:
        relaxed = relax_sorted(problem)
        self._best.offer(relaxed.value, problem, relaxed.taken)
        return relaxed

    def _finished(self, searches: list[Search]) -> bool:
        return self._best.value >= self._ceiling or any(search.states.count == 0 for search in searches)

    def _advance(self, search: Search, effort: int, searches: list[Search]) -> bool:
        """Go on for a while. Tells whether the search could go further within the memory."""
        before = search.visited
        memory_mb = self._memory_mb - sum(other.states.megabytes for other in searches if other is not search)
        while search.visited < before + effort and not self._finished(searches):
            if not search.states.make_room(memory_mb):
                return False
            visited = search.visited
            search.advance(min(before + effort - visited, _SLICE))
            self._work["states"] += search.visited - visited
            if time.perf_counter() > self._deadline:
                break
        return True

    def _try_window(self, relaxed: Relaxation, size: int, effort: int) -> None:
        """Look for a better solution among the relaxation's most doubtful items. This proves nothing."""
        window = self._relaxed(relaxed.window(size).sorted())
        if window.bound > self._best.value:
            search = Expansion(window, self._best)
            search.ceiling = min(window.bound, relaxed.bound)
            while search.visited < effort and search.states.count and search.states.make_room(self._memory_mb):
                search.advance(effort - search.visited)
            search.pair()
            self._work["states"] += search.visited

    def _try_table(self, problem: Residual) -> bool:
        """Finish with ``dp``'s table, once that would take no longer than the search already has."""
        left_out = problem.base + int(problem.profit.sum()) - self._best.value
        size = max(0, min(problem.capacity, left_out))
        cells = size * len(problem.profit)
        late = time.perf_counter() + cells / _SLOW_CELLS_PER_SECOND > self._deadline
        if cells > _CELLS_PER_STATE * self._work["states"] or late:
            return False
        by_weight = size == problem.capacity
        steps, gains = (problem.weight, problem.profit) if by_weight else (problem.profit, problem.weight)
        table = Table(steps, gains, size, self._memory_mb / 2)
        if table.least_mb > table.memory_mb:
            return False
        excess = int(problem.weight.sum()) - problem.capacity
        taken = table.solve() if by_weight else ~table.solve(lambda row: int(np.argmax(row >= excess)))
        if int(problem.weight @ taken) <= problem.capacity:  # else the table holds nothing as good as the best
            self._best.offer(problem.base + int(problem.profit @ taken), problem, taken)
        self._work["cells"] = table.cells
        return True
