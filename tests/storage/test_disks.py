"""SQLite files on shared and read-only disks. bindfs shows a folder as a file system that is not a local disk's."""

import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from samples import night
from support import ROOT, missing

from sdipt.storage import load
from sdipt.storage.database import Database


@pytest.fixture
def mount(tmp_path):
    """Give a function that shows the folder "disk" in another place."""
    (disk := tmp_path / "disk").mkdir()
    (place := tmp_path / "mount").mkdir()

    def bind(*flags):
        if not shutil.which("bindfs") or subprocess.run(["bindfs", *flags, disk, place]).returncode:
            missing("bindfs cannot mount a folder here")
        return place

    yield bind
    if place.is_mount():
        subprocess.run(["fusermount", "-uz", place], check=True)


def journal(file):
    with closing(sqlite3.connect(file)) as connection:
        return connection.execute("PRAGMA journal_mode").fetchone()[0]


def test_the_write_ahead_log_is_kept_off_a_shared_disk(mount, tmp_path):
    night(local := tmp_path / "disk/results.db", 1, instances=2)
    assert journal(local) == "wal"
    night(shared := mount() / "results.db", 2, instances=2)
    assert (journal(shared), len(load(str(shared)))) == ("delete", 24)


def test_a_file_that_jobs_will_open_has_no_write_ahead_log_on_any_disk(tmp_path):
    with Database(str(tmp_path / "results.db"), create=True, shared=True):
        assert journal(tmp_path / "results.db") == "delete"


def test_databases_in_a_read_only_folder_are_read_whole(mount, tmp_path, cli):
    disk = tmp_path / "disk"
    night(disk / "closed.db", 1, instances=2)
    shutil.copy(ROOT / "tests/release/v1/results.sqlite", disk / "released.db")
    released = len(load(shutil.copy(disk / "released.db", tmp_path)))
    with Database("open.db", create=True):  # its runs are still in the log, as when a driver was killed
        night("open.db", 1, instances=2)
        for name in ("open.db", "open.db-wal"):
            shutil.copy(name, disk)
    before, folder = {file: file.read_bytes() for file in disk.iterdir()}, mount("-r")
    assert [len(load(str(folder / f"{name}.db"))) for name in ("closed", "open", "released")] == [12, 12, released]
    assert "read-only" in cli("delete", 1, "--yes", "--db", folder / "closed.db", expect=3).err
    assert {file: file.read_bytes() for file in disk.iterdir()} == before
