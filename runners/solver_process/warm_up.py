"""Solving other questions before a solver's turn, so that its code is warm and its input is new.

A processor learns the branches of a small input from a few solves, which halves the time of the next, even in another
process. A millisecond or two of other questions, back to back, makes it forget them, and leaves the code in its caches.

Even the harness's work before a call cools that code enough to add a few microseconds. So the latest short calls of the
warm-up are made again right before a first solve's, with nothing between. That is the *run-up*.
"""

import math
import time
from collections import deque
from collections.abc import Callable
from itertools import count, islice, pairwise

from sdipt.runners.solver_process.meter import Adapter, Meter, Question
from sdipt.storage.records import WARM_ENOUGH_SECONDS

#: From a size and a number that is new each time, gives a question that no run asks, if there is one.
OtherQuestion = Callable[[int, int], Question | None]

FIRST_SEED = 2**62 + 1  # beyond those of any sweep
_TURN_SECONDS, _FIRST_SECONDS = 0.002, 0.02
#: So many other instances in a turn make the processor forget as well.
_INSTANCES_TO_FORGET = 8
# The sizes rise gently, and only while the solves are quick, since a solver may take exponential time.
_SIZES = (8, 12, 16, 24, 32, 48, 64, 96, 128)
#: Instances up to this size are solved in every turn, and larger ones only once.
LARGEST_REPEATED = _SIZES[-1]
_QUICK_SECONDS = 0.00025
# A user's solver that is quick up to this size is not exponential. Once, its sizes double on towards the run's.
_LEAST_DOUBLED = 64
# A run-up has one call, or as many as fit in the first seconds. Beside a call of the second, cold code does not show.
_RUN_UP_CALLS, _RUN_UP_SECONDS, _LONGEST_IN_RUN_UP = 6, 0.00003, 0.001


class WarmUp:
    """Those of one solver and setting on one problem."""

    def __init__(self, meter: Meter, adapter: Adapter, problem: str) -> None:
        self._meter, self._adapter, self._problem = meter, adapter, problem
        self._numbers, self._has_failed = count(), False
        #: The seconds of the quickest call at each size, and of the quickest solve with all its preparation.
        self._quickest: dict[int, float] = {}
        self.least_seconds = math.inf
        self._bare_calls: deque[tuple[float, Callable[[], object]]] = deque(maxlen=_RUN_UP_CALLS)
        #: For each run of the present turn.
        self.run_up: list[Callable[[], object]] = []

    def before_turn(self, other: OtherQuestion, n: int, instances: int) -> None:
        """The turn has so many instances, and the first has the size ``n``. A slow solver is warmed up only once."""
        is_cold, meter = self._problem not in self._adapter.warm, self._meter
        if self._has_failed or not (is_cold or self.least_seconds < _TURN_SECONDS):
            return
        meter.enter("warming up")
        meter.usage.memory.note_kept()
        if not is_cold or self._from_cold(other, n):
            self._solve_for(_TURN_SECONDS * (1 - (instances - 1) / _INSTANCES_TO_FORGET), other, n)
        quickest = min((seconds for seconds, _ in self._bare_calls), default=math.inf)
        calls = max(1, int(_RUN_UP_SECONDS / quickest)) if quickest < _LONGEST_IN_RUN_UP else 0
        self.run_up = [call for _, call in islice(self._bare_calls, calls)]
        if self._adapter.own:
            meter.usage.descendants.scan()
        meter.enter("preparing")

    def _from_cold(self, other: OtherQuestion, n: int) -> bool:
        """Tell whether the solver is quick. The first call may compile, and so may the first on a large instance."""
        seconds = max(_TURN_SECONDS if self._adapter.warm else _FIRST_SECONDS, self._adapter.warm_up_seconds)
        started = time.monotonic()
        if not self._solve(other, _SIZES[0]) or time.monotonic() - started > max(WARM_ENOUGH_SECONDS, seconds):
            return False
        self._solve_for(seconds, other, n)
        while (size := self._size(n)) not in self._quickest and self._solve(other, size):
            pass  # the sizes are still rising
        while self._adapter.own and _LEAST_DOUBLED <= size < n:
            size, started = min(2 * size, n), time.process_time()
            if (
                not self._solve(other, size)
                or max(self._quickest[size], time.process_time() - started) > _FIRST_SECONDS
            ):
                break
        return self.least_seconds < _TURN_SECONDS

    def _solve_for(self, seconds: float, other: OtherQuestion, n: int) -> None:
        end = time.monotonic() + seconds
        while self._solve(other, self._size(n)) and time.monotonic() < end:
            pass

    def _solve(self, other: OtherQuestion, size: int) -> bool:
        started = time.monotonic()
        if (question := other(size, next(self._numbers))) is None:
            return False
        if not self._meter.rehearse(self._adapter, question):
            self._has_failed = True
            return False
        seconds = self._meter.usage.solver_ns / 1e9
        self._quickest[size] = min(seconds, self._quickest.get(size, math.inf))
        self.least_seconds = min(self.least_seconds, time.monotonic() - started)
        if seconds:
            self._adapter.warm.add(self._problem)
        if self._meter.bare_call and size <= LARGEST_REPEATED:
            self._bare_calls.appendleft((max(seconds, 1e-9), self._meter.bare_call))
        return True

    def _size(self, n: int) -> int:
        for size, larger in pairwise(_SIZES):
            is_quick = self._quickest.get(size, math.inf) < _QUICK_SECONDS
            if larger > n or not is_quick or self._quickest.get(larger, 0) > _TURN_SECONDS:
                return size
        return _SIZES[-1]
