import csv
import fcntl
import gc
import os
import pickle
import signal
import sys
from pathlib import Path

import pytest
from processes import Processes
from servers import Postgres
from support import missing, sdipt_command

from sdipt.runners.executor.executor import Executor
from sdipt.storage import load

#: A test is quick unless it needs one of these fixtures, or its path starts with one of these.
SLOW_FIXTURES = {"cluster", "default", "postgres", "processes", "public", "url"}
SLOW_PATHS = (
    *("analysis/test_compare", "analysis/test_head_to_head", "analysis/test_paired", "analysis/test_report"),
    *("analysis/test_unfair_times", "cli/", "formats/test_limits", "formats/test_properties", "formats/test_splitting"),
    *(
        "knapsack/test_core",
        "knapsack/test_approximation",
        "knapsack/test_peers",
        "numbers/",
        "release/test_stored_files",
        "safety/",
        "shortest/",
    ),
    *("runners/test_config", "runners/test_conformance", "runners/test_jobs", "runners/test_notebook"),
    *("runners/test_building", "runners/test_check", "runners/test_libraries", "runners/test_programs"),
    *(
        "analysis/test_clocks",
        "runners/test_threads",
        "runners/test_first_solves",
        "runners/test_environment",
        "runners/test_queue_safety",
        "runners/test_stalls",
    ),
    *("analysis/test_selection", "runners/test_bundle", "runners/test_generate", "runners/test_reuse"),
    *("runners/test_tracing", "runners/test_own_problems", "runners/test_worst_case", "problems/test_cases"),
    *("runners/test_process_tree", "runners/test_remote", "test_docs.py::test_the_code_blocks"),
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the quick tests. Start with the files that run sweeps, so that the short ones fill in at the end."""
    for item in items:
        slow = item.nodeid.removeprefix("tests/").startswith(SLOW_PATHS) or any(
            map(item.get_closest_marker, ("long", "trial"))
        )
        if not slow and SLOW_FIXTURES.isdisjoint(item.fixturenames):
            item.add_marker(pytest.mark.quick)
    items.sort(key=lambda item: (item.path.name != "test_docs.py", item.path.parent.name != "runners"))


def pytest_collection_finish():
    gc.freeze()  # or every full collection visits all that the libraries hold
    gc.set_threshold(100_000)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it, and so would the drivers


@pytest.fixture(scope="session", autouse=True)
def cache(tmp_path_factory):
    """Keep checkouts and builds out of the user's own cache."""
    os.environ["SDIPT_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))
    os.environ.pop("SDIPT_DB", None)  # or the tests would write to the user's own database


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
    try:
        server = Postgres()
    except FileNotFoundError as error:
        missing(str(error))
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
    from sdipt.cli import run_command

    monkeypatch.chdir(tmp_path)

    def run(*arguments, expect=0):
        monkeypatch.setattr(sys, "argv", ["sdipt", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            run_command()
        printed = capsys.readouterr()
        assert (stop.value.code or 0) == expect, printed
        return printed

    return run


@pytest.fixture(scope="session")
def default(tmp_path_factory, worker_id):
    """What a bare `sdipt run` leaves: its folder, its output and its rows. The first test process to ask runs it."""
    own = tmp_path_factory.getbasetemp()
    folder = (own if worker_id == "master" else own.parent) / "default"
    folder.mkdir(exist_ok=True)
    with folder.with_suffix(".pickle").open("ab+") as kept:
        fcntl.flock(kept, fcntl.LOCK_EX)
        if not kept.seek(0, os.SEEK_END):
            pickle.dump(sdipt_command("run", "report=report.html", cwd=folder), kept)
        kept.seek(0)
        return folder, pickle.load(kept), load(str(folder / "results.db"))


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    """Overrides for a scheduler and two workers, which stay warm and share no folder with any driver."""
    with Processes(tmp_path_factory.mktemp("cluster")) as started:
        _, address = started.scheduler("--no-dashboard")
        for _ in range(2):
            started.worker(address, "--no-nanny")
        yield ["cluster=remote", f"cluster.address={address}"]


@pytest.fixture(scope="module")
def forking():
    """An executor like that of a sweep."""
    yield (executor := Executor())
    executor.stop()
