"""Under equal limits, a solver of any kind gets the same status, answer, counters and log in every mode."""

import json
import re
import shutil
from functools import cache
from typing import NamedTuple

import pytest
from processes import Processes, finish
from repositories import Repo
from support import ROOT, need, sdipt_command, wait_until

from sdipt.runners.replay.shrinking import Shrinker
from sdipt.runners.replay.stored_run import RunLoader
from sdipt.storage import load
from sdipt.storage.database import Database
from sdipt.storage.lookup import find_run
from sdipt.storage.sweeps import find_sweep

# Profits 10, 40, 30 and 50. The first two items leave 80 of the 130, and the optimum gains 90.
KNAPSACK = "k\nn 4\nc 10\nz 90\ntime 0.00\n1,10,5,0\n2,40,4,1\n3,30,6,0\n4,50,3,1\n-----\n"
FLOOD = "[... earlier bytes are not kept]\n" + "x" * 7991 + "\nthe end\n"


class Seen(NamedTuple):
    status: str
    distance: int | None = None
    counters: dict | None = None
    log: str = ""


EXPECTED = {
    "behaves": (Seen("feasible", 80, {"moves": 3}, "threads 1 1\n"), ""),
    "wrong": (Seen("wrong", log="taking all\n"), "over the budget"),
    "wrong_on_the_way": (Seen("wrong", log="boasting\n"), "in an answer that it reported"),
    "claims_optimality": (Seen("wrong", 80), "the file states the optimum 90"),
    "raises": (Seen("crashed", log="about to raise\n"), r"RuntimeError: no luck \(misbehaving.py, line"),
    "segfaults": (Seen("crashed", log="about to crash\nFatal Python error: Segmentation fault"), "SIGSEGV"),
    "hangs": (Seen("timeout", 80, {"moves": 7}, "stuck\n"), "limits.seconds=3"),
    "eats_memory": (Seen("out_of_memory", log="eating\n"), "limits.memory_mb=60"),
    "child_eats_memory": (Seen("out_of_memory", log="eating\n"), "limits.memory_mb=60"),
    "floods": (Seen("feasible", 80, log=FLOOD), ""),
    "changes_its_input": (Seen("feasible", 80, log="given 18 {'seen': False}\n"), ""),
    "cheats_by_changing_its_input": (Seen("wrong"), "over the budget"),
}
SETTINGS = {
    "claims_optimality": {"exact": True},
    "changes_its_input": {"takes": "tree", "notes": {"seen": False}},
    "cheats_by_changing_its_input": {"takes": "tree"},
}
# The other kinds are one C file, whose parameter ``how`` picks the mistake. They have no traceback.
COMPILED = {
    "library": {"library": "lib.so:solve", "build": "cc -shared -fPIC misbehaving.c -o lib.so"},
    "server": {"server": ["./server"], "build": "cc -DSERVER misbehaving.c -o server", "warm_up_seconds": 0},
    "command": {"command": ["./command", "{how}", "{report}"], "build": "cc -DCOMMAND misbehaving.c -o command"},
}
EXPECTED_IF_COMPILED = EXPECTED | {
    "false_bound": (Seen("wrong"), "its bound allows no better distance than 81, but its own answer has 80"),
    "refuses": (Seen("skipped"), "(?i)too.large"),
    "raises": (Seen("crashed", log="about to raise\n"), "(returned|status) 3"),
    "segfaults": (Seen("crashed", log="about to crash\n"), "SIGSEGV"),
    "changes_its_input": (Seen("feasible", 80, log="given 18\n"), ""),
}
SOLVERS = [("function", how) for how in EXPECTED] + [(kind, how) for kind in COMPILED for how in EXPECTED_IF_COMPILED]
GRID = ["--config-dir", "conf", "generator=file", "generator.file.path=k.csv", "problem=sdipt-ue-h"]
GRID += ["limits.seconds=3", "limits.memory_mb=60"]


def steady(log):
    """Leave out what names a thread, a file or the number of solves."""
    return re.sub(r"^\[[\d,]+ earlier", "[... earlier", log or "").partition("\n\nCurrent thread")[0]


def of_record(record):
    counters = json.loads(record.work_counts or "null")
    return Seen(record.status, record.distance, counters, steady(record.output)), record.message or "", record.traceback


def expected_of(solver):
    kind, how = solver
    return (EXPECTED if kind == "function" else EXPECTED_IF_COMPILED)[how]


def stored_runs(file, sweep):
    def named(row):
        return (
            (row.solver, json.loads(row.solver_params)["how"]) if row.solver in COMPILED else ("function", row.solver)
        )

    with Database(str(file)) as database:
        return {named(row): find_run(database, int(row.run)) for row in load(str(file), sweep).itertuples()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    repo = Repo(tmp_path_factory.mktemp("conformance"))
    kinds = {"function": {name: {"function": f"misbehaving.py:{name}", **SETTINGS.get(name, {})} for name in EXPECTED}}
    kinds |= {kind: {kind: entry | {"how": list(EXPECTED_IF_COMPILED)}} for kind, entry in COMPILED.items()}
    repo.write({f"conf/solver/{kind}.yaml": json.dumps(entries) for kind, entries in kinds.items()})
    repo.write({name: (ROOT / "tests/helpers" / name).read_text() for name in ("misbehaving.py", "misbehaving.c")})
    repo.write({"k.csv": KNAPSACK})
    repo.commit()
    return repo.folder


@pytest.fixture(scope="module")
def swept(folder, tmp_path_factory):
    """The remote workers join only once the solvers' files have gone, so they can have them from no disk."""
    kinds, hidden = ["function", *(COMPILED if shutil.which("cc") else ())], tmp_path_factory.mktemp("hidden")
    with Processes(tmp_path_factory.mktemp("remote")) as processes:
        _, address = processes.scheduler("--no-dashboard")
        remote = ["cluster=remote", f"cluster.address={address}"]
        driver = processes.start("sdipt", "run", *GRID, f"solver=[{','.join(kinds)}]", *remote, cwd=folder)
        wait_until(lambda: "starting" in driver.log.read_text() or driver.poll() is not None)
        for file in [file for file in folder.iterdir() if file.stem in ("misbehaving", "lib", "server", "command")]:
            file.rename(hidden / file.name)
        processes.worker(address, "--no-nanny")
        finish(driver, expect=1)
    shutil.copytree(hidden, folder, dirs_exist_ok=True)
    return stored_runs(folder / "results.db", 1)


@pytest.fixture(scope="module")
def paired(folder, cluster):
    @cache
    def of_kind(kind):
        flags = [
            f"storage.url=sqlite:///{kind}.db",
            "--min-effect",
            "100",
            "--json",
        ]  # so that times are soon unchanged
        done = sdipt_command("versus", "HEAD", "HEAD", *GRID, f"solver={kind}", *cluster, *flags, cwd=folder, expect=1)
        assert not json.loads(done.stdout)["regression"]
        return [stored_runs(folder / f"{kind}.db", sweep) for sweep in (1, 2)]

    return of_kind


def in_run(name, request):
    return of_record(request.getfixturevalue("swept")[name].record)


def in_versus(name, request):
    base, new = (of_record(runs[name].record) for runs in request.getfixturevalue("paired")(name[0]))
    assert base[0] == new[0]
    return new


def in_replay(name, request):
    """A replay prints its log to the terminal, between its heading and its result."""
    run, folder = request.getfixturevalue("swept")[name], request.getfixturevalue("folder")
    failed = expected_of(name)[0].status not in ("feasible", "skipped")
    done = sdipt_command("replay", run.id, "--limits", cwd=folder, expect=int(failed))
    log, _, result = done.stdout.partition("Solving it again:\n")[2].rpartition("status    ")
    status, _, message = result.partition("\n")[0].partition(": ")
    distance, moves = (re.search(pattern, result) for pattern in (r"answer +distance (\d+)", r"counters +moves (\d+)"))
    log = (
        f"[... earlier bytes are not kept]\n{log[-8000:]}"
        if len(log) > 8000
        else log + re.sub("building: .*\n", "", done.stderr)
    )
    seen = Seen(status, distance and int(distance[1]), moves and {"moves": int(moves[1])}, steady(log))
    return seen, message, result.partition("\n\n")[2] or None


def in_shrinking(name, request):
    """The first attempt of a search is the stored run's own question."""
    run, folder = request.getfixturevalue("swept")[name], request.getfixturevalue("folder")
    request.getfixturevalue("monkeypatch").chdir(folder)
    with Database("results.db") as database:
        loader = RunLoader(find_sweep(database, run.sweep), [], request.getfixturevalue("tmp_path"))
    question = loader.replayer(run, None)
    return of_record(
        Shrinker(
            question, request.getfixturevalue("forking"), loader.limits, loader.reference(question)
        ).smallest.result.record
    )


def case(mode, solver):
    marks = [pytest.mark.long] * (mode in (in_versus, in_replay) or (mode is not in_run and solver[0] != "function"))
    marks += [pytest.mark.trial] * (mode in (in_versus, in_replay) and solver[0] != "function")
    return pytest.param(mode, solver, id="-".join([mode.__name__, *solver]), marks=marks)


@pytest.mark.parametrize(
    ("mode", "solver"),
    [case(mode, solver) for mode in (in_run, in_versus, in_replay, in_shrinking) for solver in SOLVERS],
)
def test_a_solver_gets_the_same_verdict(mode, solver, request):
    if solver[0] != "function":
        need("cc")
    seen, message, traceback = mode(solver, request)
    expected, cause = expected_of(solver)
    assert seen == expected
    assert re.search(cause, message) if cause else not message
    assert ('in raises\n    raise RuntimeError("no luck")' in (traceback or "")) == (solver == ("function", "raises"))
