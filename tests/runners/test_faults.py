"""Whatever dies, a sweep ends with the rows of an undisturbed one, and leaves no process behind."""

import os
import re
import signal
from urllib.request import urlopen

import psutil
import pytest
from processes import answers, finish, stored
from support import sdipt_command, wait_until
from unruly_config import ONE_PROBLEM, own, remote

from sdipt.storage import load


@pytest.fixture(scope="module")
def gate(tmp_path_factory):
    return tmp_path_factory.mktemp("gate") / "closed"


@pytest.fixture(scope="module")
def grid(gate):
    making = ["~generator.star", *own("logged_star", "generator", log=gate.with_name("made"))]
    return [*ONE_PROBLEM, "seeds=100", "solver=[dp,greedy]", *making, *own("gated", gate=gate), "limits.seconds=null"]


@pytest.fixture(scope="module")
def undisturbed(grid, cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    sdipt_command("run", *grid, *cluster, cwd=folder)
    rows = answers(folder / "results.db")
    assert len(set(rows)) == 300
    return rows


@pytest.fixture
def under_way(processes, grid, gate, undisturbed):
    """Start a driver, and return once it has stored some runs. It cannot end until the test opens the gate."""

    def start(*overrides, count=lambda: stored(processes.folder / "results.db")):
        gate.touch()
        for name in ("made", "closed.first"):
            gate.with_name(name).unlink(missing_ok=True)
        driver = processes.start("sdipt", "run", *grid, *overrides)
        wait_until(lambda: count() or driver.poll() is not None)
        assert driver.poll() is None, driver.log.read_text()
        return driver

    return start


@pytest.mark.long
def test_a_killed_workers_runs_are_retried_and_workers_may_come_and_go(processes, under_way, gate, undisturbed):
    scheduler, address = processes.scheduler()
    first = processes.worker(address, "--no-nanny")
    driver = under_way(*remote(address))
    (child,) = processes.solver_processes()
    first.kill()
    wait_until(lambda: "waiting for workers" in driver.log.read_text())
    assert child not in processes.solver_processes()
    gate.unlink()
    second = processes.worker(address)
    finish(driver)
    assert answers(processes.folder / "results.db") == undisturbed
    second.terminate()
    scheduler.terminate()
    processes.wait_for_none()


@pytest.mark.long
def test_a_local_cluster_listens_on_loopback_and_outlives_a_killed_worker(processes, under_way, gate, undisturbed):
    driver = under_way("cluster.workers=2")
    listening = [c for p in processes.living() for c in p.net_connections() if c.status == psutil.CONN_LISTEN]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
    with urlopen(re.search("dashboard: (.*)", driver.log.read_text())[1]) as dashboard:
        assert b"Bokeh" in dashboard.read()
    processes.solver_processes()[0].parents()[2].kill()  # the worker, above the subreaper and the fork server
    gate.unlink()
    finish(driver)
    assert answers(processes.folder / "results.db") == undisturbed
    processes.wait_for_none()


@pytest.mark.long
@pytest.mark.parametrize("how", ["Ctrl-C", pytest.param("kill -9", marks=pytest.mark.long)])
def test_the_same_command_resumes_after_the_driver_ends(how, processes, under_way, gate, grid, cluster, undisturbed):
    driver, file = under_way(), processes.folder / "results.db"
    if how == "Ctrl-C":
        os.killpg(driver.pid, signal.SIGINT)  # as a terminal does
        assert "the same command resumes" in finish(driver, 130)
    else:
        driver.kill()
        driver.wait()
    processes.wait_for_none()
    assert " stopped " in sdipt_command("sweeps", "--db", file).stdout
    before = load(str(file))
    gate.unlink()
    gate.with_name("made").unlink()
    assert f"resuming with {len(before)} of 300" in finish(processes.start("sdipt", "run", *grid, *cluster))
    assert answers(file) == answers(file, 1) == undisturbed
    assert set(before.wall_times) <= set(load(str(file)).wall_times)
    finished = (before.instance.value_counts() == 3).sum()
    made = len(set(gate.with_name("made").read_text().split()))
    assert 0 <= 100 - finished - made <= 2  # each of the two warm workers may still hold an instance


@pytest.mark.long
def test_a_killed_scheduler_stops_the_sweep_for_a_resume(processes, under_way, gate, grid, cluster, undisturbed):
    scheduler, address = processes.scheduler()
    worker = processes.worker(address, "--no-nanny")
    driver = under_way(*remote(address))
    scheduler.kill()
    assert "lost the Dask scheduler" in finish(driver, 3)
    gate.unlink()
    worker.terminate()
    processes.wait_for_none()
    finish(processes.start("sdipt", "run", *grid, *cluster))
    assert answers(processes.folder / "results.db") == undisturbed


@pytest.mark.long
@pytest.mark.parametrize("outage", ["short", pytest.param("long", marks=pytest.mark.long)])
def test_postgresql_may_go_away(outage, processes, under_way, gate, grid, cluster, postgres, undisturbed):
    url = postgres.new_url()
    settings = [*cluster, f"storage.url={url}", f"storage.wait_seconds={60 if outage == 'short' else 1}"]
    driver = under_way(*settings, count=lambda: postgres.count_runs(url))
    postgres.kill()
    gate.unlink()
    try:
        wait_until(lambda: "is unavailable" in driver.log.read_text())
        if outage == "long":
            assert "cannot use the database" in finish(driver, 3)
    finally:
        postgres.start()
    finish(driver if outage == "short" else processes.start("sdipt", "run", *grid, *settings))
    assert answers(url) == undisturbed
    written = [file.read_text() for file in processes.folder.rglob("*") if file.is_file()]
    assert [text for text in [*written, postgres.dump(url)] if postgres.password in text] == []
    assert ":***@127.0.0.1" in postgres.dump(url)


@pytest.mark.long
def test_a_disk_that_fills_stops_the_sweep_for_a_resume(processes, under_way, gate, grid, cluster, undisturbed):
    driver = under_way(*cluster)
    if not hasattr(psutil, "RLIMIT_FSIZE"):
        pytest.skip("only Linux can limit a running process's files")
    psutil.Process(driver.pid).rlimit(psutil.RLIMIT_FSIZE, (4096, 4096))  # from now on the database cannot be written
    gate.unlink()
    assert "the same command resumes" in finish(driver, 3)
    finish(processes.start("sdipt", "run", *grid, *cluster))
    assert answers(processes.folder / "results.db") == undisturbed


@pytest.mark.long
def test_each_unruly_solver_gets_its_own_row_and_harms_no_other(processes, cluster):
    grid, file = [*ONE_PROBLEM, "seeds=1", "solver=[dp,greedy]"], processes.folder / "results.db"
    expected = {
        "hang": ("timeout", "limits.seconds=3.5"),
        "segfault": ("crashed", "SIGSEGV"),
        "glutton": ("out_of_memory", "limits.memory_mb=200"),
        "raises": ("crashed", "RuntimeError: no <b>luck</b> (unruly.py"),
        "overspend": ("wrong", "budget"),
        "idle": ("wrong", "solvers disagree"),
        "hungry": ("feasible", ""),
        "threads": ("feasible", ""),
    }
    unruly = [word for name in expected for word in own(name, **({"exact": True} if name == "idle" else {}))]
    limits = ["limits.seconds=3.5", "limits.memory_mb=200"]
    assert "has wrong answers" in finish(processes.start("sdipt", "run", *grid, *unruly, *limits), 1)
    processes.wait_for_none()
    rows = load(str(file)).fillna({"message": ""}).set_index("solver")
    for name, (status, cause) in expected.items():
        assert (rows.status[name], cause in rows.message[name]) == (status, True), rows.message[name]
    assert 70 < rows.peak_memory_mb["hungry"] < 120
    assert rows.peak_memory_mb["greedy"] < 20
    sdipt_command("run", *grid, *cluster, cwd=processes.folder)
    assert [row for row in answers(file, 1) if row[4] not in expected] == answers(file, 2)
    assert "segfault: 1 crashed" in sdipt_command("status", 1, "--db", file).stdout


@pytest.mark.long
@pytest.mark.parametrize(("times", "status"), [(2, "feasible"), (3, "crashed")])
def test_a_run_killed_from_outside_is_tried_again_before_it_is_blamed(times, status, cluster, tmp_path):
    killed = own("killed", log=tmp_path / "log", times=times)
    sdipt_command(
        "run", *ONE_PROBLEM, "seeds=1", "solver=[]", *killed, *cluster, cwd=tmp_path, expect=int(status == "crashed")
    )
    (row,) = load(str(tmp_path / "results.db")).itertuples()
    assert (row.status, "SIGKILL (Killed), in each of 3 tries" in str(row.message)) == (status, times == 3)
