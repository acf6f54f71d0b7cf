"""What a database from elsewhere holds is run only after it has been shown, and the user has agreed."""

import io
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest
from plugging import write_solver
from support import sdipt_command
from unruly_config import ONE_PROBLEM

from sdipt.storage import load

FILES = {"mine.py": "def solve(knapsack):\n    return []  # as it was stored\n"}


@pytest.fixture(scope="module")
def theirs(cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("theirs")
    write_solver(folder, {"function": "mine.py:solve", "build": "touch built"}, FILES, "built")
    write_solver(folder, {"function": "mine.py:solve"}, FILES, "plain")
    write_solver(folder, {"command": ["sh", "-c", "touch $HERE/built; : >{output}; : {input}"]}, {}, "command")
    write_solver(folder, {"function": "weakref:getweakrefs"}, {}, "installed")
    grid = ["solver=[auto,built,plain,command,installed]", *ONE_PROBLEM, "seeds=1", "storage.solutions=true", *cluster]
    sdipt_command("run", "--config-dir", "conf", *grid, cwd=folder, env={"HERE": str(folder)})
    return folder


@pytest.fixture
def received(theirs, cli, monkeypatch, tmp_path):
    """Give each solver's run, in a folder that has the database and a copy of the solver's file."""
    for name in ("results.db", "mine.py"):
        shutil.copy(theirs / name, name)
    monkeypatch.setenv("HERE", str(tmp_path))
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    return dict(load()[["solver", "run"]].to_numpy().tolist())


def change_config(old, new):
    with closing(sqlite3.connect("results.db")) as connection, connection:
        assert connection.execute("UPDATE sweeps SET config = replace(config, ?, ?)", (old, new)).rowcount


@pytest.mark.parametrize(
    ("solver", "flags", "shown"),
    [
        ("built", [], "build: touch built"),
        ("command", [], "touch $HERE/built"),
        ("installed", [], "weakref:getweakrefs"),
        ("plain", ["--stored-source"], "# as it was stored"),
        ("plain", ["--shrink"], "build: touch built"),
    ],
)
@pytest.mark.parametrize("answer", ["", "n\n"])
def test_it_is_shown_and_not_run_without_a_yes(solver, flags, shown, answer, received, cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO(answer))
    said = cli("replay", received[solver], *flags, expect=2).err
    assert (shown in said, "nothing was run" in said, Path("built").exists()) == (True, True, False)


def test_a_yes_runs_it(received, cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("y\n"))
    cli("replay", received["built"], "--limits")
    Path("built").unlink()
    cli("replay", received["built"], "--limits", "--yes")
    assert Path("built").exists()


def test_nothing_is_asked_for_a_built_in_solver_or_a_function_in_the_users_own_file(received, cli):
    for words in (["replay", received["auto"]], ["replay", received["plain"]], ["verify"]):
        assert "Run it here?" not in cli(*words).err


def test_verify_asks_before_it_calls_a_generator_that_the_database_names(received, cli):
    change_config('"star": {', '"star": {"function": "os:system"}, "unused": {')
    assert "function: os:system" in cli("verify", expect=2).err


def test_a_sweep_that_began_here_is_not_asked_about_unless_its_database_says_something_else(
    theirs, cli, monkeypatch, tmp_path
):
    run = load(str(theirs / "results.db"), where="solver=built")["run"].iloc[0]
    shutil.copy(theirs / "results.db", "results.db")
    change_config("touch built", "touch other")
    monkeypatch.chdir(theirs)
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    assert "Run it here?" not in cli("replay", run, "--stored-source").err
    assert "touch other" in cli("replay", run, "--db", tmp_path / "results.db", expect=2).err
