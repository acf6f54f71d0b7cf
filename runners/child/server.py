"""The process in which instances are made and solvers run. Its worker watches it, and may kill it at any time.

It reports each phase before entering it and each run on finishing it, so the worker always knows what to blame.
"""

import contextlib
import faulthandler
import gc
import json
import signal
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from sdipt.generators.files import fingerprint
from sdipt.numbers.scalars import Exact
from sdipt.problems.definitions import PROBLEMS
from sdipt.problems.solve import run_solver
from sdipt.problems.solvers import SOLVERS
from sdipt.runners.child.measure import Meter, failure
from sdipt.runners.child.memory import Gauge, settle_allocator
from sdipt.runners.child.own_solvers import adapt, load_own
from sdipt.runners.instances import make
from sdipt.runners.messages import Batch, Instance, Made, Phase
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.storage.records import OWN_LIMIT, InstanceRecord, RunKey, RunRecord
from sdipt.total.reduction import reduce
from sdipt.trees.tree import Tree

_SLICES_PER_MAKING = 10  # a slice is long enough that making the instance again would cost at most a tenth


@dataclass
class _Current:
    """The instance in hand, kept between batches in case its remaining runs come back."""

    identity: tuple[str, str]
    tree: Tree
    record: InstanceRecord
    seconds: float
    limits: dict[tuple[str, str], Exact] = field(default_factory=dict)

    def limit(self, key: RunKey) -> Exact:
        problem = PROBLEMS[key.problem]
        if key.budget == OWN_LIMIT:
            return (self.tree.target if problem.covering else self.tree.budget) or 0
        if key[:2] not in self.limits:
            self.limits[key.problem, key.budget] = reduce(self.tree, problem).limit_at(Fraction(key.budget))
        return self.limits[key.problem, key.budget]


class _Server:
    def __init__(self, send: Callable[[object], None], scratch: Path) -> None:
        self._send, self._scratch = send, scratch
        self._gauge = Gauge()
        self._current: _Current | None = None
        self._functions: dict[object, Callable[..., Any]] = {}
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
            self._current = None

    def _instance(self, batch: Batch, instance: Instance) -> _Current:
        identity = (instance.name, instance.source.digest)
        if self._current is None or self._current.identity != identity:
            self._current = None
            self._send(Phase("making the instance", started := time.monotonic(), 0))
            plugin = batch.own_generators.get(f"generator.{instance.source.generator}")
            own = self._function(plugin.digest, partial(plugin.load, self._scratch)) if plugin else None
            tree = make(instance, own)
            record = replace(instance.record(), n=tree.n_edges, digest=fingerprint(tree))
            self._current = _Current(identity, tree, record, time.monotonic() - started)
        self._send(Made(self._current.record))
        return self._current

    def _function(self, identity: object, load: Callable[[], Callable[..., Any]]) -> Callable[..., Any]:
        if identity not in self._functions:
            self._functions[identity] = load()
            gc.collect()
            gc.freeze()  # a collection during a solve then has only that solve's objects to visit
        return self._functions[identity]

    def _run(self, batch: Batch, current: _Current, key: RunKey) -> RunRecord:
        own = batch.own_solvers.get(key.solver)
        identity = own.plugin.digest if own else key.solver
        if identity not in self._functions:
            self._send(Phase("loading the solver", time.monotonic(), 0))
        try:
            choose = self._function(
                identity, partial(load_own, own, self._scratch) if own else SOLVERS[key.solver].load_whole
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
        if record.seconds is not None and record.reduction:  # with nothing to reduce, the solver may not have run
            self._warm.add((identity, key.problem))
        return record


def main() -> None:
    incoming, outgoing = Connection(int(sys.argv[1]), writable=False), Connection(int(sys.argv[2]), readable=False)
    # A job scheduler signals every process of a job. That ends the worker, and is no fault of the solver's.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")  # if the system runs out, it spares the worker
    faulthandler.enable()
    settle_allocator()
    warnings.simplefilter("ignore")
    server = _Server(outgoing.send, Path(sys.argv[3]))
    outgoing.send(CODE_DIGEST)
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            server.serve(incoming.recv())
            outgoing.send(None)


if __name__ == "__main__":
    main()
