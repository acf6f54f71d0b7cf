"""Batches for an executor, with no cluster and no database."""

import json
import time
from pathlib import Path

from sdipt.runners.config import Limits, Timing
from sdipt.runners.executor import executor
from sdipt.runners.messages import Batch, Instance, Job, OwnSolver, Source
from sdipt.runners.plugins import Plugin
from sdipt.storage.records import RunKey

STAR = Source("star", "star", {}, "uncorrelated")


def _function(name, module):
    source = Path(__file__).with_name(f"{module}.py").read_bytes()
    return OwnSolver("function", Plugin({f"{module}.py": source}, f"{module}:{name}"), False, False)


def script(text, *words):
    return OwnSolver(
        "command", Plugin({"s.sh": text.encode()}, command=("sh", "s.sh", "{input}", "{output}", *words)), False, False
    )


def batch(*runs, seeds=(0,), repeats=1, seconds=None, memory_mb=None, module="subprocesses", **settings):
    """Each run is a solver's name or a script, perhaps with its parameters."""
    own, keys = {}, []
    for solver, params in (run if isinstance(run, tuple) else (run, {}) for run in runs):
        name = solver if isinstance(solver, str) else "own"
        if name != "greedy":
            own[name] = _function(name, module) if isinstance(solver, str) else solver
        keys.append(RunKey("sdipt-ue-h", "0.5", name, json.dumps(params, default=str)))
    jobs = [Job(Instance(STAR, 20, seed), keys) for seed in seeds]
    return Batch(jobs, Timing(repeats), Limits(seconds, memory_mb), own, **settings)


def records(executor, batch):
    return [result.record for result in executor.run(batch)]


def time_is_up_when(condition, monkeypatch):
    """Let the executor's clock pass any limit of up to an hour while a condition holds, and at no other time."""

    class Clock:
        @staticmethod
        def monotonic():
            return time.monotonic() + 3600 * condition()

    monkeypatch.setattr(executor, "time", Clock)
