"""Running HiGHS, which tells of a failure only by a status."""

import inspect
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy
import numpy as np

from sdipt.errors import TooLarge
from sdipt.numbers.arrays import Floats
from sdipt.peers import PeerFailure, threads

_OK, _ERROR, _STATUS = highspy.HighsStatus.kOk, highspy.HighsStatus.kError, highspy.HighsModelStatus
_FEASIBLE = int(highspy.kSolutionStatusFeasible)
# Every model here is feasible and bounded, so only rounding leads to these.
_NUMERICAL = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible, _STATUS.kUnbounded, _STATUS.kUnknown)


class Highs:
    """One silent model that allows no gap. Each of its methods raises if HiGHS fails."""

    def __init__(self, linear: bool, **options: float) -> None:
        self._highs, self._linear = highspy.Highs(), linear
        self._raised: BaseException | None = None
        #: The branch-and-bound nodes of all runs so far.
        self.nodes = 0
        self._time_limit = math.inf
        gaps = {} if linear else {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
        for name, value in {"output_flag": False, "threads": threads(), **gaps, **options}.items():
            self.call("setOptionValue", name, value)

    def call(self, method: str, *arguments: object) -> None:
        """Call a method of ``highspy.Highs`` that changes the model or an option."""
        if getattr(self._highs, method)(*arguments) == _ERROR:
            raise PeerFailure(f"HiGHS failed in {method}({arguments[0]!r}, ...)")

    def on_improvement(self, improved: Callable[[Floats, int], None]) -> None:
        """Give a function each better solution, with the number of nodes so far. What it raises ends the run."""

        def relay(event: Any) -> None:
            try:
                improved(np.asarray(event.data_out.mip_solution), int(event.data_out.mip_node_count))
            except BaseException as error:
                self._raised = error  # HiGHS may turn it into a mere status
                raise

        self._highs.cbMipImprovingSolution.subscribe(relay)

    def solve(self, seconds: float) -> tuple[Floats | None, bool]:
        """Give the best solution, if there is one, and whether it is optimal. If not, the time has run out."""
        highs = self._highs
        if min(seconds, self._time_limit) < math.inf:
            # A linear programme's limit counts all its runs, and a mixed-integer one's only the latest.
            self._time_limit = seconds + highs.getRunTime() * self._linear
            self.call("setOptionValue", "time_limit", self._time_limit)
        if _in_callback():
            with ThreadPoolExecutor(1) as pool:
                failed = pool.submit(self._run).result() == _ERROR
        else:
            failed = self._run() == _ERROR
        if self._raised:
            raise self._raised
        status, found = highs.getModelStatus(), self._info("primal_solution_status") == _FEASIBLE
        optimal = status == _STATUS.kOptimal
        if failed or not (found if optimal else status == _STATUS.kTimeLimit):
            raise self._failure(status)
        if not self._linear:
            self.nodes += max(0, self._info("mip_node_count"))
        return np.array(highs.getSolution().col_value) if found else None, optimal

    def _run(self) -> Any:
        """Run with a scheduler of our own, and leave none behind.

        HiGHS keeps one scheduler for each calling thread. The first run fixes its number of threads, and a later run
        that asks for another number fails.
        """
        highspy.Highs.resetGlobalScheduler(True)
        try:
            return self._highs.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)

    def _info(self, name: str) -> int:
        """Give a figure of the last run, or 0 if it has left none. ``getInfo`` would copy them all, which is slower."""
        status, value = self._highs.getInfoValue(name)
        return int(value) if status == _OK else 0

    def _failure(self, status: Any) -> Exception:
        words = f"with the status {self._highs.modelStatusToString(status)!r}"
        if status == _STATUS.kMemoryLimit:
            return MemoryError(f"HiGHS ended {words}")
        if self._linear and status in _NUMERICAL:
            return TooLarge(f"HiGHS gave up on the linear programme's numbers, {words}")
        return PeerFailure(f"HiGHS failed {words}, on a model that has a solution. Use another solver.")


def _in_callback() -> bool:
    """Tell whether a run of HiGHS is under way in this thread. That run would crash if its scheduler were reset."""
    frame, module = inspect.currentframe(), vars(highspy.highs)
    while frame and frame.f_globals is not module:
        frame = frame.f_back
    return frame is not None
