"""``limits.threads``: the cores that a solve gets, the workers that match, and solvers that take more."""

import os
from dataclasses import replace
from functools import partial

import pytest
from executing import batch
from plugging import LIBRARY, c_source, plugged, write_solver
from support import need, sdipt_command

from sdipt.runners.config import Limits
from sdipt.runners.driver.availability import solves_at_once
from sdipt.runners.executor import cores, executor
from sdipt.runners.executor.outcome import Outcome
from sdipt.runners.protocol import Answer, Sample
from sdipt.runners.worker import task
from sdipt.runners.worker.machine import usable_cores
from sdipt.storage import load
from sdipt.storage.records import OVER_SHARE, TOOK_TURNS

two_cores = pytest.mark.skipif(not cores.CAN_PIN or usable_cores() < 2, reason="it needs two cores, and Linux")
SPIN = """#define _GNU_SOURCE
#include <pthread.h>
#include <sched.h>
#include <time.h>
static void *spin(void *_) {
    struct timespec used = {0};
    while (used.tv_nsec < 200000000) clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return 0;
}
"""
PARALLEL = SPIN + c_source(r"""
    cpu_set_t allowed;
    pthread_t threads[2];
    sched_getaffinity(0, sizeof allowed, &allowed);
    printf("%d cores, %s %s\n", CPU_COUNT(&allowed), getenv("OMP_NUM_THREADS"), getenv("SDIPT_THREADS"));
    for (int i = 0; i < 2; i++) pthread_create(threads + i, 0, spin, 0);
    for (int i = 0; i < 2; i++) pthread_join(threads[i], 0)""")
ENTRY = LIBRARY | {"build": LIBRARY["build"] + " -pthread"}
GRID = [
    "--config-dir",
    "conf",
    "solver=mine",
    "generator=star",
    "sizes=9",
    "seeds=2",
    "problem=sdipt-ue-h",
    "budgets=1",
]


@pytest.mark.long
@two_cores
def test_a_solver_of_two_threads_gets_two_cores_or_is_flagged(forking, tmp_path, monkeypatch):
    need("cc")
    monkeypatch.setattr(executor, "claimed_cores", partial(cores.claimed_cores, purpose=f"test-{os.getpid()}"))
    parallel = batch(plugged(tmp_path, ENTRY, {"s.c": PARALLEL}), pin=True)
    seen = []
    for threads in (1, 2):
        [measured] = task._measure_batch(
            replace(parallel, limits=Limits(threads=threads)), forking, None
        ).measured.values()
        seen += [(run.status, run.output, run.message) for run in measured.runs]
    flag = f"{TOOK_TURNS} It ran 2, and may have 1."
    assert seen == [("feasible", "1 cores, 1 1\n", flag), ("feasible", "2 cores, 2 2\n", None)]


@pytest.mark.parametrize(
    ("threads", "cpu", "flagged"), [(1, [1.9, 1.9, 1], True), (1, [1.9, 1.1, 1], False), (2, [2.4] * 3, False)]
)
def test_cpu_time_beyond_the_share_in_most_solves_is_flagged(threads, cpu, flagged):
    [job] = batch("greedy").jobs
    outcome = Outcome(job, *job.runs, kind="function", threads=threads)
    for used in cpu:
        outcome.take(Sample(1.0, used, 1.0, 1.0, 0.0, True, 0.0, 0, 1.0, None))
    outcome.take(Answer("feasible", None, 1, 9, 9, 0, 0, None, 0, "max", {}, None, None))
    assert outcome.result().record.message == (f"{OVER_SHARE} It kept 1.9 busy, and may have 1." if flagged else None)
    assert outcome.result().record.over_share == flagged


@pytest.mark.parametrize(
    ("workers", "threads", "expected"),
    [
        ({"a:1": 1, "a:2": 3}, 1, {"a:1": 1, "a:2": 3}),
        ({"a:1": 1, "a:2": 1, "a:3": 1, "a:4": 1, "a:5": 1, "b:1": 1}, 2, {"a:1": 1, "a:2": 1, "b:1": 1}),
        ({"a:1": 4, "a:2": 4, "b:1": 9}, 4, {"a:1": 1, "a:2": 1, "b:1": 2}),
        ({"a:1": 3, "a:2": 3}, 2, {"a:1": 2, "a:2": 1}),
    ],
)
def test_no_host_runs_more_solves_than_it_has_cores_for(workers, threads, expected):
    found = solves_at_once({f"tcp://{address}": count for address, count in workers.items()}, threads)
    assert found == {f"tcp://{address}": count for address, count in expected.items()}


def test_claims_for_several_cores_are_all_or_none(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 2})
    monkeypatch.setattr(cores, "_physical_core", lambda cpu: cpu)
    claim = partial(cores.claimed_cores, purpose=f"test-{os.getpid()}")
    with claim(2) as first, claim(2) as second, claim(1) as third:
        assert (first, second, third) == ([0, 1], None, [2])


def test_more_threads_than_cores_are_refused(cluster, tmp_path):
    grid = ["solver=greedy", *GRID[3:], "limits.threads=4096"]
    assert "of this machine's cores may be used" in sdipt_command("run", *grid, cwd=tmp_path, expect=2).stderr
    assert not (tmp_path / "results.db").exists()
    assert "Give it more cores" in sdipt_command("run", *grid, *cluster, cwd=tmp_path, expect=2).stderr


@two_cores
@pytest.mark.long
def test_a_sweep_counts_its_workers_by_the_threads_and_is_not_joined_to_one_with_others(tmp_path):
    need("cc")
    write_solver(tmp_path, ENTRY, {"s.c": PARALLEL})
    assert "limits.threads" not in sdipt_command("run", *GRID, "limits.threads=2", cwd=tmp_path).stdout
    assert "limits.threads=1 allows" in sdipt_command("run", *GRID, "cluster.pin=false", cwd=tmp_path).stdout
    runs = load(str(tmp_path / "results.db"))
    assert list(runs.message.notna()) == [False, False, True, True]
    assert (
        "measured with limits.threads=2" in sdipt_command("run", *GRID, "sweep.extend=1", cwd=tmp_path, expect=2).stderr
    )
    assert "limits.threads went from 2 to 1" in sdipt_command("compare", 1, 2, cwd=tmp_path).stdout
