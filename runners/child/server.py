"""The process in which instances are made and solvers run. Its worker watches it, and may kill it at any time.

It reports each phase before entering it and each run on finishing it, so the worker always knows what to blame.
"""

import contextlib
import json
import time
from collections.abc import Callable
from functools import partial

from sdipt.problems.definitions import PROBLEMS, Problem
from sdipt.problems.solve import run_solver
from sdipt.problems.solvers import SOLVERS
from sdipt.runners.child.bench import Bench, Current
from sdipt.runners.child.lifetime import start
from sdipt.runners.child.measure import Meter, failure
from sdipt.runners.child.memory import Gauge
from sdipt.runners.child.outbox import Outbox
from sdipt.runners.child.own_solvers import adapt, load_own
from sdipt.runners.child.referee import judge, pose
from sdipt.runners.messages import Batch, Instance, Made, Phase
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.runners.rounds import Judge, Pose
from sdipt.storage.records import RunKey, RunRecord
from sdipt.trees.tree import Tree

_SLICES_PER_MAKING = 10  # a slice is long enough that making the instance again would cost at most a tenth


class _Server:
    def __init__(self, send: Callable[[object], None], bench: Bench) -> None:
        self._send, self._bench = send, bench
        self._gauge = Gauge()
        self._warm: set[object] = set()

    def serve(self, batch: Batch) -> None:
        started = time.monotonic()
        for job in batch.jobs:
            try:
                current = self._instance(batch, job.instance)
            except (Exception, SystemExit) as error:
                for key in job.runs:
                    self._send(failure(key, error, "making the instance: "))
                continue
            for key in job.runs:
                self._send(self._run(batch, current, key))
                if time.monotonic() - started > max(batch.slice_seconds, _SLICES_PER_MAKING * current.seconds):
                    return
            del current
            self._bench.current = None

    def _instance(self, batch: Batch, instance: Instance) -> Current:
        if not self._bench.holds(instance):
            self._send(Phase("making the instance", time.monotonic(), 0))
        current = self._bench.instance(instance, batch.own_generators.get(f"generator.{instance.source.generator}"))
        self._send(Made(current.record))
        return current

    def _run(self, batch: Batch, current: Current, key: RunKey) -> RunRecord:
        own = batch.own_solvers.get(key.solver)
        identity = own.plugin.digest if own else key.solver
        if identity not in self._bench.functions:
            self._send(Phase("loading the solver", time.monotonic(), 0))
        try:
            choose = self._bench.function(
                identity, partial(load_own, own, self._bench.scratch) if own else SOLVERS[key.solver].load_whole
            )
            limit = current.limit(key)
        except (Exception, SystemExit) as error:
            return failure(key, error)
        if own:
            choose = adapt(own, choose, current.tree, key.problem, limit)
        params = json.loads(key.solver_params)
        solve = partial(run_solver, current.tree, PROBLEMS[key.problem], limit, key.solver, choose, params)
        cold = (identity, key.problem) not in self._warm
        record = Meter(batch.timing, batch.limits, self._gauge, self._send).measure(
            key, current.tree, solve, cold, bool(own)
        )
        if record.seconds is not None and _was_called(record, current.tree, PROBLEMS[key.problem], bool(own)):
            self._warm.add((identity, key.problem))
        return record


def _was_called(record: RunRecord, tree: Tree, problem: Problem, own: bool) -> bool:
    """A solver stays cold where there is nothing to decide: a target already met or out of reach, or no upgrade."""
    if record.reduction or problem.covering:
        return bool(record.reduction)
    return own and bool((tree.lower < tree.weight).any())  # a built-in solver may have returned before its kernels


def main() -> None:
    incoming, outgoing, scratch = start()
    bench = Bench(scratch)
    outbox = Outbox(outgoing, incoming.fileno())
    server = _Server(outbox.send, bench)
    outgoing.send(CODE_DIGEST)
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            match message := incoming.recv():
                case Pose():
                    outgoing.send(pose(bench, message))
                case Judge():
                    outgoing.send(judge(bench, message))
                case _:
                    server.serve(message)
                    outbox.send(None)
                    outbox.ring()


if __name__ == "__main__":
    main()
