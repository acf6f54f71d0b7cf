"""No command loses a database's rows, changes one that it only reads, or gives a number twice."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from repositories import Repo, solver
from samples import measured, record, store
from support import ROOT, sdipt_command
from unruly_config import ONE_PROBLEM

import sdipt
from sdipt import analysis
from sdipt.database_files import is_database_file
from sdipt.runners.planning.overrides import compose
from sdipt.storage import load
from sdipt.storage.database import HEAD, Database

RELEASE = ROOT / "tests/release"
#: Runs a command, and fails if Python itself opens any file of the database.
WATCHED = """
import os, sys
from sdipt.cli import main
def watch(event, arguments):
    if event == "open" and os.path.basename(str(arguments[0])).startswith("lab.dat"):
        print("opened", arguments[0], file=sys.stderr, flush=True)
        os._exit(99)
sys.addaudithook(watch)
main()
"""


def schema_of(file):
    with closing(sqlite3.connect(file)) as connection:
        return connection.execute("SELECT version_num FROM alembic_version").fetchone()[0]


def one_run(url, **changes):
    return store(url, [measured("i", [record("dp", distance=1)])], **changes)


@pytest.mark.parametrize("schema", ["v1", "v4", "v9"])
def test_reading_leaves_every_byte_of_an_older_file(schema, cli, tmp_path):
    shutil.copy(RELEASE / schema / "results.sqlite", "results.db")
    for words in ("sweeps", "status 1", "show 1", "export --out runs.csv", "compare 1 1", "run solver=dp --dry-run"):
        cli(*words.split())
    cli("accept", 99, expect=2)
    assert len(load()) > 0
    assert Path("results.db").read_bytes() == (RELEASE / schema / "results.sqlite").read_bytes()
    assert sorted(file.name for file in tmp_path.iterdir()) == ["results.db", "runs.csv"]


@pytest.mark.parametrize("schema", ["v1", "v9"])
def test_the_first_write_keeps_a_private_backup_and_says_so(schema, cli):
    Path(shutil.copy(RELEASE / schema / "results.sqlite", "results.db")).chmod(0o600)
    (earlier := Path(f"results.db.schema-{schema[1]}.bak")).write_text("an earlier backup")
    backup, before = Path(f"results.db.schema-{schema[1]}-2.bak"), load()
    assert str(backup) in cli("delete", 1, "--yes").err
    assert (schema_of("results.db"), schema_of(backup), backup.stat().st_mode & 0o777) == (HEAD, schema[1], 0o600)
    assert load(str(backup)).equals(before)
    assert earlier.read_text() == "an earlier backup"
    assert cli("accept", 2).err == ""


@pytest.mark.parametrize("schema", ["v4", "v9"])
def test_a_sweep_that_is_refused_upgrades_nothing(schema, cli):
    shutil.copy(RELEASE / schema / "results.sqlite", "results.db")
    assert "cannot be continued" in cli("submit", *ONE_PROBLEM, "sweep.extend=1", expect=2).err
    assert (schema_of("results.db"), list(Path().glob("*.bak"))) == (schema[1], [])


def test_a_path_names_its_own_file_whatever_it_holds(cli):
    names = ["x?1.db", "x?2.db", "a%20b.db", "c#d.db"]
    assert [one_run(name) for name in names] == [1] * 4
    assert sorted(file.name for file in Path().iterdir()) == sorted(names)


@pytest.mark.parametrize("schema", ["v4", "v9"])
def test_reading_never_upgrades_a_server(schema, postgres, cli):
    import psycopg

    with psycopg.connect(url := postgres.new_url()) as connection:
        connection.execute((RELEASE / schema / "postgresql.sql").read_text())
    assert "sdipt upgrade" in cli("sweeps", "--db", url, expect=2).err
    assert "last_ids" not in postgres.dump(url)
    assert f"is upgraded from schema {schema[1]}" in cli("upgrade", "--db", url).err
    assert "failures" in cli("sweeps", "--db", url).out


def test_the_ids_of_deleted_sweeps_and_runs_are_never_given_again(url, cli):
    assert [one_run(url), one_run(url)] == [1, 2]
    for number in (2, 1):
        cli("delete", number, "--yes", "--db", url)
    assert (one_run(url), load(url)["run"].tolist()) == (3, [3])
    cli("delete", 3, "--yes", "--db", url)
    one_run("other.db")
    cli("merge", "other.db", "--db", url)
    assert load(url)[["sweep", "run"]].to_numpy().tolist() == [[4, 4]]


def test_nor_are_those_of_a_released_database(cli):
    shutil.copy(RELEASE / "v9/results.sqlite", "results.db")
    last = load()[["sweep", "run"]].max()
    cli("delete", last["sweep"], "--yes")
    assert load(sweep=one_run("results.db"))[["sweep", "run"]].max().equals(last + 1)


@pytest.mark.parametrize("second", [{"name": "pilot"}, {"tag": "pilot"}])
def test_delete_refuses_a_name_that_fits_several_sweeps(second, cli):
    one_run("results.db", name="pilot")
    one_run("results.db", **second)
    assert "pilot fits the sweeps 1, 2" in cli("delete", "pilot", "--yes", expect=2).err
    cli("delete", 1, "--yes")
    assert "Deleted sweep 2" in cli("delete", "pilot", "--yes").out


def test_sdipt_db_is_the_default_of_every_command_and_function_but_repeat(cli, cluster, monkeypatch, tmp_path):
    monkeypatch.setenv("SDIPT_DB", str(tmp_path / "lab.db"))
    sdipt_command("run", *ONE_PROBLEM, "solver=dp", *cluster)
    assert set(load()["solver"]) == set(analysis.table("results")["solver"]) == {"dp"}
    sdipt.bundle("study")
    sdipt_command("repeat", "study", *cluster)
    assert (set(load()["sweep"]), len(load("study/repeated.db")), Path("results.db").exists()) == ({1}, 2, False)
    assert "would replace the input" in cli("repeat", "study", "storage.url=study/results.db", expect=2).err


def test_a_config_beats_sdipt_db_whose_password_is_never_printed(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("SDIPT_DB", url := "postgresql://me:s3cret${x}@127.0.0.1:1/lab")
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment/own.yaml").write_text("# @package _global_\nstorage: {url: 'sqlite:///results.db'}")
    chosen = [[], ["storage.url=a.db"], ["--config-dir", str(tmp_path), "experiment=own"]]
    assert [compose(words)[0][0].storage.url for words in chosen] == [url, "a.db", "sqlite:///results.db"]
    assert "s3cret" not in cli("run", "--cfg", "job", "--resolve").out


def test_a_databases_files_are_known_by_any_name_and_asking_keeps_its_locks(tmp_path):
    def locks():
        return sum(
            f":{(tmp_path / 'lab').stat().st_ino} " in line for line in Path("/proc/locks").read_text().split("\n")
        )

    with closing(sqlite3.connect(tmp_path / "lookup.db")) as lookup:
        lookup.execute("CREATE TABLE prices (price)")
    (tmp_path / "notes-wal").write_text("notes")
    (tmp_path / "link.csv").symlink_to("lab")
    with Database(str(tmp_path / "lab"), create=True):
        held = locks()
        assert {file.name for file in tmp_path.iterdir() if is_database_file(file)} == {
            "lab",
            "lab-wal",
            "lab-shm",
            "link.csv",
        }
        with Database(str(tmp_path / "lab"), untouched=True):
            pass
        assert locks() == held > 0


def test_no_command_opens_a_databases_files_except_through_sqlite(cluster, tmp_path):
    repo = Repo(tmp_path)
    entry = "mine: {function: 'mine.py:solve', build: echo, files: [data]}"
    repo.write({"mine.py": solver("'data/lab.dat', 'data/*.dat'"), "conf/solver/mine.yaml": entry, "data/t.txt": ""})
    one_run(tmp_path / "data/lab.dat")
    commands = [
        ["versus", "HEAD", ".", *repo.flags("mine"), *cluster, "--min-effect", "100", "storage.url=data/lab.dat"],
        ["run", *repo.flags("mine")[2:], *cluster, "storage.url=data/lab.dat"],
        ["bundle", "--out", "study", "--db", "data/lab.dat"],
        ["merge", "data/lab.dat", "--db", "copy.db"],
    ]
    repo.commit()
    for words in commands:
        done = subprocess.run([sys.executable, "-c", WATCHED, *map(str, words)], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
    assert sorted(file.name for file in (tmp_path / "study/source").rglob("*.*")) == ["mine.py", "t.txt"]
