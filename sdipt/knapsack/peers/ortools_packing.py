"""One call of OR-Tools' knapsack solver, in this process or in one that ends at the time limit.

That process runs this file as a script. The file imports nothing of sdipt, so that the process starts quickly.
"""

import json
import os
import signal
import subprocess
import sys

from ortools.algorithms.python.knapsack_solver import KnapsackSolver, SolverType

BRANCH_AND_BOUND = SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER
DIVIDE_AND_CONQUER = SolverType.KNAPSACK_DIVIDE_AND_CONQUER_SOLVER


def pack(
    kind: SolverType, value: list[int], size: list[int], room: int, time_limit: float | None
) -> tuple[list[bool], bool]:
    """Tell which items are packed, and whether that is optimal. Only branch and bound heeds ``time_limit``."""
    solver = KnapsackSolver(kind, "sdipt")
    if time_limit is not None:
        solver.set_time_limit(float(time_limit))
    solver.init(value, [size], [room])
    solver.solve()
    return list(map(solver.best_solution_contains, range(len(size)))), solver.is_solution_optimal()


def pack_in_new_process(value: list[int], size: list[int], room: int, time_limit: float) -> list[bool] | None:
    """Give the optimum by divide and conquer, or ``None`` if the time runs out.

    The method cannot be interrupted and holds the interpreter's lock, so only the end of its process stops it. A fork
    would be unsafe beside threads, and ``multiprocessing`` starts nothing from a daemon process.
    """
    ended = subprocess.run(
        [sys.executable, "-P", __file__],  # without -P, the ortools.py beside this file would hide the package
        input=json.dumps([value, size, room, float(time_limit)]),
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        capture_output=True,
        text=True,
    )
    if ended.returncode == -signal.SIGALRM:
        return None
    if ended.returncode:
        cause = ended.stderr.strip().rpartition("\n")[2]
        kind = MemoryError if cause.startswith("MemoryError") else RuntimeError
        raise kind(f"the process of OR-Tools' divide-and-conquer ended with status {ended.returncode}. {cause}".strip())
    packed: list[bool] = json.loads(ended.stdout.splitlines()[-1])
    return packed


def _main() -> None:
    """The process sets its own alarm, so it ends at the limit even if its parent has been killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])
    value, size, room, time_limit = json.load(sys.stdin)
    signal.setitimer(signal.ITIMER_REAL, time_limit)
    packed, _ = pack(DIVIDE_AND_CONQUER, value, size, room, None)
    signal.setitimer(signal.ITIMER_REAL, 0)
    print(json.dumps(packed))


if __name__ == "__main__":
    _main()
