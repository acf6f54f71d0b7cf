"""Made-up records, for tests of what is stored and what is concluded from it."""

import math
import random
from itertools import product

from sdipt.storage.database import Database
from sdipt.storage.pairings import Finished, PairedRunRecord, Pairing, write_round
from sdipt.storage.records import InstanceRecord, Measured, RunKey, RunRecord, WorkerRecord
from sdipt.storage.runs import write_runs
from sdipt.storage.sweeps import Heartbeat, Launch, start_sweep, update_sweep

GONE = "gone pid 1 start 0"


def launch(**changes):
    usual = {"name": "test", "tag": None, "planned": 1, "fingerprint": "f", "identity": {}, "config": {}}
    return Launch(**{**usual, "code_version": "v", "packages": {}, "driver": GONE, **changes})


def record(solver, problem="sdipt-ue-h", status="optimal", params="{}", budget="0.5", **figures):
    if status == "optimal":
        figures.setdefault("bound", figures.get("cost" if problem.startswith("mc") else "distance"))
    return with_objective(RunRecord(RunKey(problem, budget, solver, params), status, **figures))


def with_objective(run):
    covering = run.key.problem.startswith("mc")
    return run._replace(objective=run.cost if covering else run.reduction, sense="min" if covering else "max")


def measured(name, runs, n=100, hardware="cpu", generator="random", digest="d"):
    instance = InstanceRecord(name, generator, "{}", "uncorrelated", n, 0, digest)
    return Measured(WorkerRecord(hardware, "host", hardware, "{}"), instance, runs)


def write(database, sweep, entries):
    write_runs(database, sweep, GONE, entries, Heartbeat())


def store(url, entries, state="finished", **changes):
    """Store a whole sweep, and give its number."""
    with Database(str(url), create=True) as database:
        planned = sum(len(entry.runs) for entry in entries)
        sweep = start_sweep(database, launch(**{"planned": planned, **changes}), None)
        write(database, sweep, entries)
        update_sweep(database, sweep, state=state)
    return sweep


def night(url, seed, slow=None, machine=1.0, instances=24, hardware="cpu", edit=None, **changes):
    """Store three solvers at two sizes, with 4% noise, rare stalls, and a machine whose speed wanders.

    ``slow`` maps a solver to its slowdown, and ``edit`` may change any record.
    """
    rng, entries = random.Random(seed), []
    for n, i in product((100, 1000), range(instances)):
        runs, speed = [], machine * rng.lognormvariate(0, 0.1)
        for solver in ("core", "dp", "greedy"):
            seconds = n * (i + 1) * 1e-6 * speed * (slow or {}).get(solver, 1) * rng.lognormvariate(0, 0.04)
            seconds *= 3 if rng.random() < 0.04 else 1
            times = {"seconds": seconds, "cpu_seconds": seconds, "wall_times": f"[{seconds}]"}
            times |= {"cpu_times": f"[{seconds}]", "reference_seconds": 1e-4 * speed * rng.lognormvariate(0, 0.02)}
            status, short = ("feasible", 9) if solver == "greedy" else ("optimal", 0)
            answer = {"distance": 2**60 + short, "reduction": 2**60 - short, "cost": 5}
            run = record(solver, status=status, work=n, **answer, **times)
            runs.append(with_objective(edit(run, n, i)) if edit else run)
        entries.append(measured(f"{n}/{i}", runs, n, hardware))
    return store(url, entries, **changes)


def _answer(distance):
    return {"distance_before": 1000, "distance": distance, "reduction": 1000 - distance}


def paired_night(url, seed, base, new, ratio, hardware="cpu", values=lambda rng: (9, 9), rounds=20, noise=0.005):
    """Store a comparison of two commits, in which dp's time changes by a ratio and core's does not."""
    rng, paired_runs, first = random.Random(seed), [], {}
    for number, solver in product(range(rounds), ("core", "dp")):
        log = rng.gauss(math.log(ratio) if solver == "dp" else 0, noise)
        answers = first.setdefault(solver, values(rng)) if number == 0 else values(rng)
        paired_run = PairedRunRecord(number, "i", *record(solver).key[:4], 100, hardware, log)
        paired_runs.append(paired_run._replace(base_value=answers[0], new_value=answers[1]))
    sweeps = []
    for side, commit in enumerate((base, new)):
        runs = [record(s, status="feasible", seconds=1, cpu_seconds=1, **_answer(first[s][side])) for s in first]
        entries = [measured("i", runs, hardware=hardware)]
        sweeps.append(store(url, entries, revision=commit, code_version=commit, auxiliary=side == 0))
    with Database(str(url)) as database:
        write_round(
            database, Pairing(sweeps[1], sweeps[0], 0.03, 2, 1.0, []), GONE, Finished([], [], paired_runs), Heartbeat()
        )
    return sweeps[1]
