"""What freezes or fills is named, costs no finished run, and is never blamed on a solver."""

import contextlib
import os
import re
import signal
import subprocess
import tempfile
import time
from collections import Counter
from itertools import islice
from pathlib import Path

import pytest
from executing import batch, records, script
from processes import IMPATIENT, finish, stored
from proxy import Proxy
from samples import measured, store
from servers import frozen
from support import missing, sdipt_command, wait_until, warm_folder
from unruly_config import ONE_PROBLEM, own, remote

from sdipt.runners.driver.backlog import missing_jobs
from sdipt.runners.executor.executor import Executor
from sdipt.runners.executor.scratch import DiskFull
from sdipt.runners.planning.grid import build_grid
from sdipt.runners.planning.overrides import compose
from sdipt.runners.planning.own_code import Places
from sdipt.storage import load
from sdipt.storage.database import Database
from sdipt.storage.records import RunRecord
from sdipt.storage.runs import Stored


def said(process, words):
    return wait_until(lambda: re.search(words, process.log.read_text()))


@pytest.mark.long
@pytest.mark.parametrize("end", ["gives up", "is killed"])
def test_runs_that_finish_while_the_database_is_frozen_are_stored_on_resume(end, processes, cluster, postgres):
    url, calls = postgres.new_url(), processes.folder / "calls"
    seeds, patience = (600, 2) if end == "gives up" else (100, 600)
    grid = [*ONE_PROBLEM, f"seeds={seeds}", "solver=[]", *own("counted", log=calls), *cluster, f"storage.url={url}"]
    driver = processes.start("sdipt", "run", *grid, f"storage.wait_seconds={patience}", env=IMPATIENT)
    wait_until(lambda: postgres.count_runs(url))
    with postgres.frozen():
        said(driver, "is unavailable")
        if end == "gives up":
            assert re.search(r"\d+ finished runs could not be stored. They wait in", finish(driver, 3))
        else:
            wait_until(lambda: len(set(calls.read_text().split())) == seeds)
            time.sleep(3)
            driver.kill()
            driver.wait()
    before = Counter(calls.read_text().split())
    assert len(before) > postgres.count_runs(url)
    assert "that had waited on disk" in finish(processes.start("sdipt", "run", *grid))
    after = Counter(calls.read_text().split())
    assert {question: after[question] for question in before} == before
    assert (load(url).instance.nunique(), len(load(url))) == (seeds, seeds)
    assert not (processes.folder / "sdipt-logs").exists()


@pytest.fixture
def paced(processes):
    """Start a sweep that is slow while the file ``gate`` exists, and return once it has stored some runs."""

    def start(*overrides):
        (gate := processes.folder / "gate").touch()
        grid = [*ONE_PROBLEM, "seeds=400", "solver=[]", *own("paced", gate=gate), "limits.seconds=5", *overrides]
        driver = processes.start("sdipt", "run", *grid, env=IMPATIENT)
        wait_until(lambda: stored(processes.folder / "results.db"))
        return driver

    return start


def assert_whole(processes):
    assert list(load(str(processes.folder / "results.db")).status) == ["feasible"] * 400


@pytest.mark.long
def test_a_frozen_worker_is_named_and_the_others_do_its_runs(processes, paced):
    driver = paced("cluster.workers=2")
    wait_until(lambda: len(processes.solver_processes()) == 2)
    processes.solver_processes()[0].parents()[2].suspend()
    (processes.folder / "gate").unlink()
    assert re.search(r"worker tls://127.0.0.1:\d+ has not answered", finish(driver))
    assert_whole(processes)
    processes.wait_for_none()


@pytest.mark.long
def test_a_frozen_scheduler_is_named_and_waited_for(processes, paced):
    scheduler, address = processes.scheduler()
    processes.worker(address, "--no-nanny")
    driver = paced(*remote(address))
    with frozen([process for process in processes.living() if process.pid == scheduler.pid]):
        said(driver, "the Dask scheduler does not answer")
    (processes.folder / "gate").unlink()
    assert "has not answered" not in finish(driver)
    assert_whole(processes)


@pytest.mark.long
def test_a_worker_rejoins_by_itself_after_a_cut_that_outlasts_its_patience(processes, paced):
    scheduler, address = processes.scheduler()
    with contextlib.closing(Proxy(int(address.rpartition(":")[2]))) as proxy:
        where = [f"tcp://127.0.0.1:{proxy.port}", "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
        worker = processes.start("sdipt", "worker", *where, "--workers", 1, env=IMPATIENT)
        driver = paced(*remote(address))
        with proxy.cut():
            said(driver, "waiting for workers")
            wait_until(lambda: worker.log.read_text().count("starts again") >= 2)
        (processes.folder / "gate").unlink()
        finish(driver)
        assert_whole(processes)
        worker.terminate()
        assert worker.wait(60) == 0
    scheduler.terminate()
    processes.wait_for_none()


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        (["nonsense://head"], "is not a scheduler's address"),
        (["--interface", "lo", "tcp://127.0.0.1:1"], "address before --interface"),
        (["tcp://127.0.0.1:1", "--nworkers", 2], "use --workers"),
        (["tcp://127.0.0.1:1", "--workers", 1, "--mistyped"], "refused its flags"),
    ],
)
def test_a_worker_that_can_never_start_is_an_error(arguments, error, processes):
    assert error in sdipt_command("worker", *arguments, cwd=processes.folder, expect=2).stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.long
def test_a_local_sweep_leaves_nothing_in_tmpdir_however_it_ends(number, processes):
    with tempfile.TemporaryDirectory() as folder:  # a short path, since a socket goes there
        driver = processes.start("sdipt", "run", *ONE_PROBLEM, "seeds=1000000", env={"TMPDIR": folder})
        wait_until(lambda: stored(processes.folder / "results.db"))
        os.killpg(driver.pid, number)
        driver.wait()
        processes.wait_for_none()
        assert os.listdir(folder) == []


@pytest.fixture
def small_disk(tmp_path, monkeypatch):
    """Give a TMPDIR of 1 MB, and an executor that uses it."""
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", tmp_path], capture_output=True).returncode:
        pytest.skip("a tmpfs cannot be mounted")
    warm_folder()  # which must outlast this disk
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    yield tmp_path, (executor := Executor())
    executor.stop()
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


@pytest.mark.long
@pytest.mark.parametrize("solver", ["talkative", script("echo 0 >$2; exit 0")], ids=["function", "command"])
def test_a_full_tmpdir_is_not_the_solvers_failure(solver, small_disk):
    folder, executor = small_disk
    # What a warm-up printed would be cleared before the next batch, and so make room for it.
    assert records(executor, batch(solver, module="unruly", warm_up=False))[0].status == "feasible"
    with contextlib.suppress(OSError):
        (folder / "others").write_bytes(bytes(2 << 20))
    with pytest.raises((DiskFull, OSError), match=r"is full|No space"):
        records(executor, batch(solver, module="unruly", seeds=range(9), turn=9, warm_up=False))
    (folder / "others").unlink()
    assert records(executor, batch(solver, module="unruly"))[0].status == "feasible"


@pytest.mark.long
def test_a_solver_is_blamed_for_lacking_room_only_on_a_disk_that_has_plenty(forking):
    [run] = records(forking, batch("writes_to_a_full_device", module="unruly"))
    assert (run.status, "No space left" in run.message) == ("crashed", True)


@pytest.mark.long
def test_a_disk_too_small_for_a_solver_stops_the_sweep_with_status_3(small_disk, tmp_path_factory):
    folder, grid = tmp_path_factory.mktemp("sweep"), [*ONE_PROBLEM, "solver=[]", *own("fills_the_disk")]
    done = sdipt_command("run", *grid, cwd=folder, env={"TMPDIR": str(small_disk[0])}, expect=3)
    assert ("no worker has room" in done.stderr, len(load(str(folder / "results.db")))) == (True, 0)


@pytest.fixture
def with_trials(tmp_path):
    def grid(*overrides):
        (tmp_path / "r.py").write_text("def r(k, rng):\n    return []\n")
        [(config, _)] = compose([*ONE_PROBLEM, "solver=dp", f"+solver.r.function='{tmp_path}/r.py:r'", *overrides])
        return build_grid(config, Places([Path.cwd()], []))

    return grid


def test_trials_are_planned_as_they_are_needed_and_years_of_them_are_warned_of(with_trials, caplog):
    grid = with_trials("trials=2000000000", "seeds=1000", "cluster.workers=2")
    assert grid.count_runs() == 2_000_000_001_000
    assert [len(job.runs) for job in islice(missing_jobs(grid, None), 199, 201)] == [17, 16]
    assert ["32 years on 2 workers" in notice for notice in caplog.messages] == [True]


def test_a_resumed_sweep_of_many_trials_runs_just_what_is_missing(with_trials, url):
    grid = with_trials("trials=350", "seeds=2")
    every = [(job.instance.name, run) for job in missing_jobs(grid, None) for run in job.runs]
    done = [(name, run) for name, run in every if run.trial < 120 or run.trial == 340]
    store(url, [measured(name, [RunRecord(run, "feasible")]) for name, run in done])
    with Database(url) as database:
        left = [(job.instance.name, run) for job in missing_jobs(grid, Stored(database, 1)) for run in job.runs]
    assert (sorted(left + done), len(set(every))) == (sorted(every), grid.count_runs())


def test_memory_is_measured_for_a_user_with_thousands_of_groups():
    """They come before the sizes in /proc/PID/status."""
    groups = os.getgroups()
    try:
        os.setgroups(range(1_000_000, 1_004_000))
    except PermissionError:
        missing("only root can join groups")
    try:
        [run] = records(executor := Executor(), batch("hungry", module="unruly"))
    finally:
        os.setgroups(groups)
        executor.stop()
    assert 70 < run.peak_memory_mb < 120
