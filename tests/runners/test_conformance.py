"""Under equal limits, a solver gets the same status, answer, counters and log in every way of running it."""

import json
import re
from typing import NamedTuple

import pytest
from repositories import Repo
from support import ROOT, sdipt_command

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
    "raises": (Seen("crashed", log="about to raise\n"), "RuntimeError: no luck (misbehaving.py, line"),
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
GRID = ["--config-dir", "conf", "solver=all", "generator=file", "generator.file.path=k.csv", "problem=sdipt-ue-h"]
GRID += ["limits.seconds=3", "limits.memory_mb=60"]


def steady(log):
    """Leave out what names a thread, a file or the number of solves."""
    return re.sub(r"^\[[\d,]+ earlier", "[... earlier", log or "").partition("\n\nCurrent thread")[0]


def of_record(record):
    counters = json.loads(record.work_counts or "null")
    return Seen(record.status, record.distance, counters, steady(record.output)), record.message or "", record.traceback


def stored_runs(file, sweep):
    with Database(str(file)) as database:
        return {row.solver: find_run(database, int(row.run)) for row in load(str(file), sweep).itertuples()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    repo = Repo(tmp_path_factory.mktemp("conformance"))
    entries = {name: {"function": f"misbehaving.py:{name}", **SETTINGS.get(name, {})} for name in EXPECTED}
    source = (ROOT / "tests/helpers/misbehaving.py").read_text()
    repo.write({"misbehaving.py": source, "k.csv": KNAPSACK, "conf/solver/all.yaml": json.dumps(entries)})
    repo.commit()
    return repo.folder


@pytest.fixture(scope="module")
def swept(folder, cluster):
    sdipt_command("run", *GRID, *cluster, cwd=folder, expect=1)
    return stored_runs(folder / "results.db", 1)


@pytest.fixture(scope="module")
def paired(folder, cluster):
    flags = ["storage.url=sqlite:///paired.db", "--min-effect", "100", "--json"]  # so that times are soon unchanged
    found = json.loads(sdipt_command("versus", "HEAD", "HEAD", *GRID, *cluster, *flags, cwd=folder).stdout)
    assert not found["regression"]
    return [stored_runs(folder / "paired.db", sweep) for sweep in (1, 2)]


def in_run(name, request):
    return of_record(request.getfixturevalue("swept")[name].record)


def in_versus(name, request):
    base, new = (of_record(runs[name].record) for runs in request.getfixturevalue("paired"))
    assert base[0] == new[0]
    return new


def in_replay(name, request):
    """A replay prints its log to the terminal, between its heading and its result."""
    run, folder = request.getfixturevalue("swept")[name], request.getfixturevalue("folder")
    failed = EXPECTED[name][0].status != "feasible"
    done = sdipt_command("replay", run.id, "--limits", cwd=folder, expect=int(failed))
    log, _, result = done.stdout.partition("Solving it again:\n")[2].rpartition("status    ")
    status, _, message = result.partition("\n")[0].partition(": ")
    distance, moves = (re.search(pattern, result) for pattern in (r"answer +distance (\d+)", r"counters +moves (\d+)"))
    log = f"[... earlier bytes are not kept]\n{log[-8000:]}" if len(log) > 8000 else log + done.stderr
    seen = Seen(status, distance and int(distance[1]), moves and {"moves": int(moves[1])}, steady(log))
    return seen, message, result.partition("\n\n")[2] or None


def in_shrinking(name, request):
    """The first attempt of a search is the stored run's own question."""
    run, folder = request.getfixturevalue("swept")[name], request.getfixturevalue("folder")
    request.getfixturevalue("monkeypatch").chdir(folder)
    with Database("results.db") as database:
        loader = RunLoader(find_sweep(database, run.sweep), [], request.getfixturevalue("tmp_path"))
    question = loader.replayer(run, None, print)
    return of_record(
        Shrinker(question, request.getfixturevalue("forking"), loader.limits, print).smallest.result.record
    )


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.parametrize("mode", [in_run, in_versus, in_replay, in_shrinking], ids=lambda mode: mode.__name__)
def test_a_solver_gets_the_same_verdict(mode, name, request):
    seen, message, traceback = mode(name, request)
    expected, cause = EXPECTED[name]
    assert seen == expected
    assert cause in message if cause else not message
    assert ('in raises\n    raise RuntimeError("no luck")' in (traceback or "")) == (name == "raises")
