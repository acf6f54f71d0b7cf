"""A solver is its whole process tree, and is not blamed for what is done to its job."""

import os
import re
import signal
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from executing import batch, records, script, time_is_up_when
from support import wait_until

from sdipt.runners.executor import blame, process_tree
from sdipt.storage.records import OVER_SHARE, TOOK_TURNS

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows a whole process tree")


def numbers(file):
    return [int(word) for word in file.read_text().split()] if file.exists() else []


def lines(file):
    return file.read_text().count("\n") if file.exists() else 0


def job_of(executor):
    """Give the subreaper and all below it, parents first."""
    subreaper = psutil.Process(executor.latest._subreaper.pid)
    return [subreaper, *subreaper.children(recursive=True)]


@contextmanager
def each_time_ready(folder, times, act):
    def watch():
        for count in range(times):
            wait_until(lambda: lines(folder / "ready") > count)  # noqa: B023
            act()

    thread = threading.Thread(target=watch)
    thread.start()
    yield
    thread.join()


def test_a_solver_can_end_its_helpers_with_the_usual_signals(forking):
    race = script('sleep 600 & slow=$!; : >"$2"; kill $slow; wait $slow; [ $? = 143 ]')
    found = records(forking, batch("ends_its_helpers", race, seconds=60))
    assert [record.status for record in found] == ["feasible"] * 2, found
    # A solver and its helpers may be seen to want a core at once. No other notice is right.
    assert [r.message for r in found if r.message and not r.message.startswith((TOOK_TURNS, OVER_SHARE))] == []


@pytest.mark.parametrize(("ending", "status"), [("hang", "timeout"), ("segfault", "crashed")])
def test_no_descendant_and_no_temporary_file_outlives_a_failed_solver(ending, status, forking, tmp_path, monkeypatch):
    time_is_up_when((tmp_path / "ready").exists, monkeypatch)
    [record] = records(forking, batch(("escapes", {"folder": tmp_path, "ending": ending}), seconds=600, warm_up=False))
    assert record.status == status
    assert [psutil.pid_exists(pid) for pid in numbers(tmp_path / "pids")] == [False] * 3
    assert not Path((tmp_path / "temporary").read_text().strip()).exists()


def test_an_executable_ends_at_its_own_exit_and_its_helpers_with_it(forking, tmp_path):
    holds_stderr = script(
        f'sleep 600 & echo $! >>{tmp_path}/pids; setsid sleep 600 & echo $! >>{tmp_path}/pids; : >"$2"'
    )
    [record] = records(forking, batch(holds_stderr, seconds=60, warm_up=False))
    assert record.status == "feasible"
    assert [psutil.pid_exists(pid) for pid in numbers(tmp_path / "pids")] == [False] * 2


def test_a_failed_executable_leaves_no_temporary_file_and_may_signal_its_own_group(forking, tmp_path):
    [record] = records(forking, batch(script(f"mktemp >{tmp_path}/temporary; echo oh dear >&2; kill 0")))
    assert (record.status, "was killed by SIGTERM (Terminated): oh dear" in record.message) == ("crashed", True)
    assert not Path((tmp_path / "temporary").read_text().strip()).exists()


def test_a_kept_pool_is_charged_to_its_solver_and_is_stopped_while_others_run(forking, tmp_path):
    runs = [(name, {"folder": tmp_path}) for name in ("kept_pool", "sees_others")]
    found = records(forking, batch(*runs, "greedy", seeds=(0, 1), repeats=2))
    assert [record.key.solver for record in found] == ["kept_pool", "sees_others", "greedy"] * 2
    assert min(record.cpu_seconds for record in found[::3]) >= 0.05
    assert [record.output for record in found[1::3]] == ["T\n"] * 2
    [pool] = set(numbers(tmp_path / "pids"))
    records(forking, batch("greedy"))
    assert not psutil.pid_exists(pool)  # its solver is no part of the sweep any more


def test_the_cpu_time_of_an_orphan_and_of_an_executables_helper_counts(forking):
    spin = f"{sys.executable} -S -c 'import time\nwhile time.process_time() < 0.1: pass'"
    found = records(forking, batch("orphan_works", script(f'({spin} &) | cat; : >"$2"'), warm_up=False))
    assert [record.cpu_seconds >= 0.08 for record in found] == [True, True]  # Linux counts an orphan's in ticks


def test_pages_that_forks_share_count_once_and_their_own_add_up(forking):
    shared, own = records(forking, batch(("forks", {"megabytes": 0}), ("forks", {"megabytes": 30}), memory_mb=100))
    assert (shared.status, shared.peak_memory_mb < 40) == ("feasible", True)
    assert own.status == "out_of_memory"


@pytest.mark.long
@pytest.mark.parametrize(
    ("solver", "limit", "peak"),
    [
        (script('dd if=/dev/zero of=/dev/null bs=20M count=1 status=none; : >"$2"'), 10, 20),
        ("short_child", 300, 400),
        ("kept_pool_eats", 45, 60),
    ],
    ids=["executable", "child", "pool"],
)
def test_the_memory_of_a_short_lived_process_is_seen_without_sampling(solver, limit, peak, forking, monkeypatch):
    monkeypatch.setattr(process_tree.ProcessTree, "memory", lambda *_: 0)
    forking.stop()  # a process that has forked can tell only a part of a child's peak
    if solver == "kept_pool_eats":
        assert records(forking, batch(solver, warm_up=False))[0].status == "feasible"
    for record in records(
        forking, batch(solver, seeds=(0,) if solver == "kept_pool_eats" else (0, 1), memory_mb=limit)
    ):
        assert (record.status, peak - 2 < record.peak_memory_mb < peak + 10) == ("out_of_memory", True)


def test_a_small_executable_is_not_charged_with_the_memory_of_what_started_it(forking):
    [record] = records(forking, batch(script(': >"$2"'), memory_mb=5))
    assert record.status == "feasible"


def test_a_fork_that_exits_does_not_speak_for_the_solver(forking):
    assert [record.status for record in records(forking, batch("fork_exits", "idle"))] == ["feasible"] * 2


@pytest.mark.long
@pytest.mark.parametrize("order", [1, -1], ids=["parents first", "children first"])
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_to_the_whole_job_is_never_blamed_on_the_solver(number, order, forking, tmp_path):
    times = 4 if (number, order) == (signal.SIGTERM, -1) else 1

    def signal_job():
        for process in job_of(forking)[::order]:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    with each_time_ready(tmp_path, times, signal_job):
        [record] = records(forking, batch(("disturbed", {"folder": tmp_path, "times": times}), warm_up=False))
    assert (record.status, lines(tmp_path / "calls")) == ("feasible", times + 1)


@pytest.mark.parametrize("whom", ["job", "solver process"])
def test_a_suspended_solve_is_done_again_however_short_the_pause(whom, forking, tmp_path):
    def suspend():
        processes = job_of(forking)[whom != "job" :]
        for process in processes:
            process.suspend()
        if whom == "job":
            for process in reversed(processes):
                with suppress(psutil.NoSuchProcess):
                    process.resume()

    with each_time_ready(tmp_path, 1, suspend):
        [record] = records(forking, batch(("paused", {"folder": tmp_path}), warm_up=False))
    assert (record.status, record.cost > 0, lines(tmp_path / "calls")) == ("feasible", True, 2)


def test_a_freeze_without_a_signal_is_no_timeout(forking, tmp_path, monkeypatch):
    class Clock:
        sleep = time.sleep

        @staticmethod
        def monotonic():
            return time.monotonic() + 3600 * (tmp_path / "ready").exists()

    monkeypatch.setattr(process_tree, "time", Clock)
    [record] = records(forking, batch(("disturbed", {"folder": tmp_path, "times": 1}), seconds=600, warm_up=False))
    assert (record.status, lines(tmp_path / "calls")) == ("feasible", 2)


def test_a_job_that_is_suspended_in_every_try_stops_the_sweep(forking, tmp_path, monkeypatch):
    monkeypatch.setattr(blame, "_MOST_JOB_SIGNALS", 2)
    with (
        each_time_ready(tmp_path, 2, lambda: job_of(forking)[0].resume()),
        pytest.raises(blame.NeverUndisturbed, match="suspended or signalled"),
    ):
        records(forking, batch(("disturbed", {"folder": tmp_path, "times": 9})))


@pytest.mark.parametrize(
    ("number", "cause"),
    [(signal.SIGTERM, "killed by SIGTERM .* 3 tries"), (signal.SIGSTOP, "stopped by SIGSTOP .* 10")],
)
def test_a_solver_that_signals_itself_is_blamed_in_the_end(number, cause, forking):
    [record] = records(forking, batch(("signals_itself", {"number": int(number)})))
    assert (record.status, bool(re.search(cause, record.message))) == ("crashed", True)


def test_a_killed_subreaper_takes_its_solver_with_it_and_the_run_is_done_again(forking, tmp_path):
    seen = []
    with each_time_ready(tmp_path, 1, lambda: (seen.extend(job_of(forking)), seen[0].kill())):
        [record] = records(forking, batch(("disturbed", {"folder": tmp_path, "times": 1}), warm_up=False))
    assert record.status == "feasible"
    wait_until(lambda: all(not p.is_running() or p.status() == psutil.STATUS_ZOMBIE for p in seen), 30)


def test_stopping_leaves_no_process_and_no_file(forking, tmp_path):
    records(forking, batch(("kept_pool", {"folder": tmp_path}), script(': >"$2"')))
    trees = list(forking._trees.values())
    roots = [psutil.Process(tree._subreaper.pid) for tree in trees]
    processes = roots + [child for root in roots for child in root.children(recursive=True)] + [roots[0].parent()]
    forking.stop()
    assert (len(processes), [process for process in processes if process.is_running()]) == (9, [])
    assert [tree for tree in trees if os.path.exists(tree._scratch)] == []
