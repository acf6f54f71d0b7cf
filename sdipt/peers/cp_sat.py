"""Running CP-SAT, with Ctrl-C left to the caller."""

import math
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from sdipt.errors import TooLarge
from sdipt.numbers.arrays import Ints
from sdipt.peers import PeerFailure, threads

_POLL_SECONDS = 0.05


class Result(NamedTuple):
    #: The value of each variable in the best solution, if there is one.
    values: Ints | None
    #: If it is not optimal, the time has run out.
    optimal: bool
    branches: int


class _Relay(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    """Keeps what the function raises, since an exception in one of CP-SAT's own threads would abort the process."""

    def __init__(self, improved: Callable[[Ints, int], None]) -> None:
        super().__init__()
        self._improved = improved
        self.raised: BaseException | None = None

    def on_solution_callback(self) -> None:
        try:
            if self.raised is None:
                self._improved(np.array(self.response_proto.solution, np.int64), self.num_branches)
        except BaseException as error:
            self.raised = error
            self.stop_search()


def solve(
    model: cp_model.CpModel, seconds: float, improved: Callable[[Ints, int], None] | None, presolve: bool = True
) -> Result:
    """Solve a feasible model with no gap allowed, and raise if CP-SAT fails.

    ``improved`` gets each better solution, with the number of branches so far. What it raises ends the solve.
    """
    solver, relay = cp_model.CpSolver(), _Relay(improved) if improved else None
    solver.parameters.num_workers = threads()
    solver.parameters.cp_model_presolve = presolve
    solver.parameters.absolute_gap_limit = solver.parameters.relative_gap_limit = 0.0
    # Its own handler ends the search as a time limit does, and afterwards leaves the process with no handler.
    solver.parameters.catch_sigint_signal = False
    if seconds < math.inf:
        solver.parameters.max_time_in_seconds = seconds
    status = _interruptibly(partial(solver.solve, model, relay), solver.stop_search)
    if relay and relay.raised:
        raise relay.raised
    if status == cp_model.MODEL_INVALID and (reason := model.validate()):
        raise TooLarge(f"CP-SAT refuses the numbers: {reason[:80]}")
    optimal = status == cp_model.OPTIMAL
    if not optimal and not (seconds < math.inf and status in (cp_model.FEASIBLE, cp_model.UNKNOWN)):
        name = solver.status_name(status)
        raise PeerFailure(f"CP-SAT failed with the status {name}, on a model that has a solution. Use another solver.")
    values = None if status == cp_model.UNKNOWN else np.array(solver.response_proto.solution, np.int64)
    return Result(values, optimal, solver.num_branches)


def _interruptibly(search: Callable[[], Any], stop: Callable[[], None]) -> Any:
    """Let Python's handler of Ctrl-C run during a search, and end the search if that handler raises.

    Python runs handlers only in the main thread, and only between calls of native code. So where there is a handler,
    the main thread leaves the search to another and waits.
    """
    if threading.current_thread() is not threading.main_thread() or not callable(signal.getsignal(signal.SIGINT)):
        return search()
    future: Future[Any] = Future()

    def work() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(search())
            except BaseException as error:
                future.set_exception(error)

    try:
        threading.Thread(target=work, name="CP-SAT").start()
        while not future.done():
            wait([future], _POLL_SECONDS)  # a signal that arrives in another thread does not end the wait
    finally:
        while not future.cancel() and not future.done():
            stop()  # it has no effect until the search has begun
            wait([future], _POLL_SECONDS)
    return future.result()
