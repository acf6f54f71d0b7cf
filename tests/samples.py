"""Made-up records, for tests of what is stored and what is concluded from it."""

from sdipt.storage.records import InstanceRecord, Measured, RunKey, RunRecord, WorkerRecord
from sdipt.storage.sweeps import Launch


def launch(**changes):
    usual = {"name": "test", "tag": None, "planned": 1, "fingerprint": "f", "identity": {}, "config": {}}
    return Launch(**{**usual, "code_version": "v", "packages": {}, "driver": "gone pid 1 start 0", **changes})


def record(solver, problem="sdipt-ue-h", status="optimal", params="{}", budget="0.5", **figures):
    if status == "optimal":
        figures.setdefault("bound", figures.get("cost" if problem.startswith("mc") else "distance"))
    return RunRecord(RunKey(problem, budget, solver, params), status, **figures)


def measured(name, runs, n=100, hardware="cpu", generator="random", digest="d"):
    instance = InstanceRecord(name, generator, "{}", "uncorrelated", n, 0, digest)
    return Measured(WorkerRecord(hardware, "host", hardware, "{}"), instance, runs)
