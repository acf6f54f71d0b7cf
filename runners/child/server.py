"""The process in which instances are made and solvers run. Its worker watches it, and may kill it at any time.

It reports each phase before entering it and each run on finishing it, so the worker always knows what to blame.
"""

import contextlib
import json
import os
import time
from collections.abc import Callable
from functools import partial

from sdipt.problems.definitions import Problem
from sdipt.problems.registry import PROBLEMS
from sdipt.runners.child.bench import Bench, Current
from sdipt.runners.child.lifetime import start
from sdipt.runners.child.measure import Meter, against_stated, failure
from sdipt.runners.child.memory import Gauge
from sdipt.runners.child.outbox import Outbox
from sdipt.runners.child.posing import Loaded, Question
from sdipt.runners.child.referee import judge, pose
from sdipt.runners.messages import Batch, Instance, Made, Phase, Printed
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
        self._log, self._printed = os.dup(1), 0  # a solver may close or replace its own output

    def serve(self, batch: Batch) -> None:
        started, self._printed = time.monotonic(), 0
        for job in batch.jobs:
            try:
                current = self._instance(batch, job.instance)
            except (Exception, SystemExit) as error:
                for key in job.runs:
                    self._finish(failure(key, error, "making the instance: "))
                continue
            for key in job.runs:
                self._finish(against_stated(self._run(batch, current, key), job.instance.source.optimum))
                if time.monotonic() - started > max(batch.slice_seconds, _SLICES_PER_MAKING * current.seconds):
                    return
            del current
            self._bench.current = None

    def _finish(self, record: RunRecord) -> None:
        if (printed := os.lseek(self._log, 0, os.SEEK_END)) != self._printed:
            self._printed = printed
            self._send(Printed(printed))
        self._send(record)

    def _instance(self, batch: Batch, instance: Instance) -> Current:
        if not self._bench.holds(instance):
            self._send(Phase("making the instance", time.monotonic(), 0))
        current = self._bench.instance(instance, batch.own_generators.get(f"generator.{instance.source.generator}"))
        self._send(Made(current.record))
        return current

    def _run(self, batch: Batch, current: Current, key: RunKey) -> RunRecord:
        own = batch.own_solvers.get(key.solver)
        identity = (key.solver, own.digest if own else PROBLEMS[key.problem].family)
        if identity not in self._bench.code:
            self._send(Phase("loading the solver", time.monotonic(), 0))
        try:
            solver = self._bench.loaded(identity, partial(Loaded, key.solver, own, key.problem, self._bench.scratch))
            question = Question(current.tree, key.problem, current.limit(key), json.loads(key.solver_params))
        except (Exception, SystemExit) as error:
            return failure(key, error)
        meter = Meter(key, current.tree, batch.timing, batch.limits, self._gauge, self._send, batch.solutions)
        solve = solver.pose(question, key.seed(current.record.name) if own else None, meter.follow)
        record = meter.measure(solve, (identity, key.problem) not in self._warm, bool(own))
        if record.seconds is not None and _was_called(record, current.tree, PROBLEMS[key.problem], bool(own)):
            self._warm.add((identity, key.problem))
        return record


def _was_called(record: RunRecord, tree: Tree, problem: Problem, own: bool) -> bool:
    """A solver stays cold where there is nothing to decide: a target already met or out of reach, or no upgrade."""
    if record.reduction or problem.covering:
        return bool(record.reduction)
    # A built-in solver may have returned before its kernels.
    return own and (not problem.is_knapsack or bool((tree.lower < tree.weight).any()))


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
