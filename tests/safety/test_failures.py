"""A failure never has the status 0, a dry run refuses what the sweep would, and a machine's fault blames no solver."""

import fcntl
import os
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from errno import ENOLCK
from pathlib import Path

import pandas as pd
import pytest
from plugging import LIBRARY, c_source, plugged, solved, write_solver
from repositories import Repo, solver
from samples import measured, record, store
from support import need, sdipt_command, warm_folder
from unruly_config import ONE_PROBLEM

import sdipt
from sdipt.runners.driver.failures import failures
from sdipt.runners.executor.executor import Executor
from sdipt.runners.executor.scratch import NoExec
from sdipt.runners.sharing.repeating import EQUAL, NOT_COMPARED, failures_of
from sdipt.storage.database import Database
from sdipt.storage.sweeps import find_sweep

STAR = sdipt.Tree.from_parents([-1, 0, 0], weight=[0, 4, 9], cost=[0, 1, 2])


@pytest.mark.parametrize(
    ("source", "entry", "said"),
    [
        ("[]", {"guarantee": 2}, "A guarantee is broken: mine, in 2 runs"),
        ("1 / 0", {}, "mine crashed, and finished no run"),
    ],
)
def test_a_sweep_that_has_failed_exits_1_and_says_why_even_quietly(source, entry, said, cluster, tmp_path):
    write_solver(tmp_path, {"function": "mine.py:solve", **entry}, {"mine.py": solver(answer=source)})
    words = ["run", "--quiet", "--config-dir", "conf", "solver=[auto,mine]", *ONE_PROBLEM, *cluster]
    [line] = sdipt_command(*words, cwd=tmp_path, expect=1).stderr.splitlines()
    assert line.startswith(said)


@pytest.mark.parametrize(
    ("statuses", "has_failed"),
    [
        (["crashed", "crashed"], True),
        (["crashed", "skipped"], True),
        (["crashed", "timeout"], True),
        (["crashed", "optimal"], False),
        (["timeout", "out_of_memory"], False),
        (["skipped", "skipped"], False),
    ],
)
def test_a_solver_that_crashes_and_never_answers_is_a_failure(statuses, has_failed, tmp_path):
    runs = [measured(str(at), [record("dp", status=status), record("core")]) for at, status in enumerate(statuses)]
    store(tmp_path / "results.db", runs, config={"solver": {}})
    with Database(str(tmp_path / "results.db")) as database:
        assert any(failures(database, find_sweep(database, 1))) == has_failed


def test_versus_fails_where_both_revisions_only_crash(cluster, tmp_path):
    (repo := Repo(tmp_path / "repo")).functions(mine=solver(answer="1 / 0"))
    repo.commit()
    done = sdipt_command(
        "versus", "HEAD", ".", *repo.flags("mine"), *cluster, "--seconds", 0.001, cwd=tmp_path, expect=1
    )
    assert "mine crashed" in done.stderr


@pytest.mark.parametrize(
    ("runs", "said"),
    [
        ([("a", "feasible", "timeout", NOT_COMPARED)], ["No answer was reproduced."]),
        ([("a", "timeout", "timeout", EQUAL), ("b", "crashed", "crashed", EQUAL)], ["No answer was reproduced."]),
        (
            [("a", "optimal", "optimal", EQUAL), ("b", "optimal", "timeout", NOT_COMPARED)],
            ["None of the answers of b was reproduced."],
        ),
        ([("a", "optimal", "optimal", EQUAL), ("a", "optimal", "timeout", NOT_COMPARED)], []),
    ],
)
def test_a_repeat_fails_unless_it_reproduces_something_of_each_solver(runs, said):
    compared = pd.DataFrame(runs, columns=["solver", "status_before", "status", "answer"])
    assert list(failures_of(compared.assign(objective=None, objective_before=None))) == said


@pytest.fixture(scope="module")
def swept(cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("swept")
    sdipt_command("run", *ONE_PROBLEM, "solver=[dp,greedy]", "storage.solutions=true", *cluster, cwd=folder)
    return folder / "results.db"


def test_verify_fails_on_a_sweep_with_wrong_runs_though_their_solutions_hold(swept, cli):
    cli("merge", swept)
    cli("verify")
    with closing(sqlite3.connect("results.db")) as connection, connection:
        connection.execute("UPDATE runs SET status = 'wrong' WHERE id = 1")
    assert "4 of 4 stored solutions hold" in cli("verify", expect=1).out


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("solver=dp sweep.extend=1", "the new grid lacks"),
        ("sweep.extend=9", "has no sweep 9"),
        ("sweep.extend=1 storage.url=absent.db", "absent.db"),
        ("seeds=9 sweep.retry=true", "found no sweep"),
        ("sweep.reuse=9", "has no sweep 9"),
        ("limits.threads=4096", "cores"),
        ("cluster=pbs", "qsub is not on the PATH"),
        ("cluster=slurm cluster.slurm.memory=lots", "cluster.slurm"),
        ("cluster=slurm +cluster.slurm.mistyped=1", "mistyped"),
        ("cluster=remote cluster.address=tls://127.0.0.1:1 cluster.tls.key=absent.key", "no key"),
        ("storage.url=notes.txt", "not a database"),
        ("storage.url=notes.txt/results.db", "is no folder"),
        ("storage.url=mysql://127.0.0.1/lab", "SQLite or PostgreSQL"),
        ("storage.url=sqlite://", "in-memory"),
        ("report=notes.txt/report.html", "is no folder"),
    ],
)
def test_a_dry_run_refuses_what_the_command_refuses(words, said, swept, cli, monkeypatch, tmp_path):
    cli("merge", swept)
    Path("notes.txt").write_text("notes" * 100)
    Path("sbatch").touch(0o700)
    monkeypatch.setenv("PATH", str(tmp_path))
    command = ["submit", *ONE_PROBLEM, "solver=[dp,greedy]", *words.split()]
    assert said in cli(*command, "--dry-run", expect=2).err
    assert sorted(os.listdir()) == ["notes.txt", "results.db", "sbatch"]
    assert said in cli(*command, expect=2).err


def test_so_do_those_of_versus_and_generate(cli, tmp_path):
    (repo := Repo(tmp_path / "repo")).functions(mine=solver())
    repo.commit()
    repo.write({"mine.py": "def solve(:"})
    assert "cannot be imported" in cli("versus", "HEAD", ".", *repo.flags("mine"), "--dry-run", expect=2).err
    assert "not an empty folder" in cli("generate", "--out", "repo", "--dry-run", expect=2).err


def test_a_cache_without_flock_is_named(cli, monkeypatch, tmp_path):
    def refuse(*_):
        raise OSError(ENOLCK, os.strerror(ENOLCK))

    (repo := Repo(tmp_path / "repo")).functions(mine=solver())
    repo.commit()
    monkeypatch.setattr(fcntl, "flock", refuse)
    said = cli("versus", "HEAD", ".", *repo.flags("mine"), "--dry-run", expect=3).err
    assert ("no working flock" in said, "SDIPT_CACHE_DIR" in said, "mine" in said) == (True, True, False)


@pytest.fixture
def noexec(tmp_path_factory):
    folder = tmp_path_factory.mktemp("noexec")
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "noexec", "tmpfs", folder], capture_output=True).returncode:
        pytest.skip("a tmpfs cannot be mounted")
    warm_folder()
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


@pytest.mark.parametrize(
    "entry",
    [
        LIBRARY,
        {"command": ["./s.sh"]},
        {"server": ["./s.sh"]},
        {"command": ["sh", "-c", "./s.sh"], "files": ["s.sh"]},
        {"function": "f.py:f", "files": ["libs.so"], "build": LIBRARY["build"]},
    ],
    ids=["library", "command", "server", "helper", "ctypes"],
)
def test_a_noexec_tmpdir_is_named_and_no_solver_is_blamed(entry, noexec, tmp_path, monkeypatch):
    need("cc")
    wrapper = (
        "import ctypes, pathlib\nctypes.CDLL(pathlib.Path(__file__).with_name('libs.so'))\ndef f(k):\n    return []"
    )
    own = plugged(tmp_path, entry, {"s.c": c_source(""), "s.sh": "#!/bin/sh\n", "f.py": wrapper})
    monkeypatch.setattr(tempfile, "tempdir", str(noexec))
    try:
        with pytest.raises(NoExec, match="Set TMPDIR"):
            solved(executor := Executor(), own, STAR, "sdipt-ue-h", 2)
    finally:
        executor.stop()


def test_a_crash_of_its_own_on_such_a_disk_is_still_the_solvers(noexec, tmp_path, monkeypatch):
    own = plugged(tmp_path, {"function": "f.py:f"}, {"f.py": "def f(k):\n    return 1 / 0"})
    monkeypatch.setattr(tempfile, "tempdir", str(noexec))
    executor = Executor()
    try:
        assert solved(executor, own, STAR, "sdipt-ue-h", 2).record.status == "crashed"
    finally:
        executor.stop()
