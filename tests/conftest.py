import csv
import os
import sys
from pathlib import Path

import pytest
from support import Postgres


@pytest.fixture(scope="session")
def public():
    if not (folder := os.environ.get("SDIPT_PUBLIC_DATA")):
        pytest.skip("SDIPT_PUBLIC_DATA does not name the folder of public instances")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def optima(public):
    with (public / "knapsack/optima.csv").open() as file:
        return {row["file"]: float(row["optimum"]) for row in csv.DictReader(file)}


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    yield server
    server.remove()


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/results.db"
    return request.getfixturevalue("postgres").new_url()


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run a command in this process and an empty folder. Quicker than a new process, but no good for sweeps."""
    from sdipt.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments, expect=0):
        monkeypatch.setattr(sys, "argv", ["sdipt", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        assert (stop.value.code or 0) == expect, printed
        return printed

    return run
