"""Servers and commands: their protocols, their bounds and trees, and what is and is not their time."""

import json
import sys
from fractions import Fraction

import psutil
import pytest
from executing import batch, records
from plugging import plugged, solved, write_solver
from support import wait_until

import sdipt
from sdipt.runners.config import Limits
from sdipt.runners.executor.executor import Executor
from sdipt.timeouts import SCALE_VARIABLE

# Profits 10, 40, 30 and 50, of 130. At a budget of 10 the optimum gains 90, and 80 can be had for a cost of 7.
STAR = sdipt.Tree.from_parents([-1, 0, 0, 0, 0], weight=[0, 10, 40, 30, 50], cost=[0, 5, 4, 6, 3])
SERVER = """
import os, sys, time
solves = 0
{start}
for line in sys.stdin:
    request, *words = line.split()
    reply = dict(solve="done", answer="answer 1").get(request, "ready")
    solves += request == "solve"
    {step}
    print(reply, flush=True)
"""


def server(folder, step="pass", start="", **entry):
    entry = {"server": [sys.executable, "-IS", "s.py"], "warm_up_seconds": 0, **entry}
    return plugged(folder, entry, {"s.py": SERVER.format(step=step, start=start)})


def command(folder, script, *words, **entry):
    return plugged(folder, {"command": ["sh", "s.sh", "{input}", "{output}", *words], **entry}, {"s.sh": script})


def test_a_server_gets_its_settings_and_instance_before_each_solve(forking, tmp_path):
    own = server(tmp_path, "print('got', open(words[0]).read() if request == 'load' else line, end='')")
    result = solved(forking, own, STAR, "sdipt-ue-h", 10, {"mode": "two words", "on": True, "off": None})
    seed = result.record.key.seed(result.job.instance.name)
    settings = ["set threads 1", f"set seed {seed}", "set mode two words", "set on true"]
    requests = [*settings, "pack 4 10\n10 5\n40 4\n30 6\n50 3", "set threads 1", "set threads 1", "solve", "answer"]
    assert result.record.output == "".join(f"got {request}\n" for request in requests)
    assert (result.record.status, result.record.reduction) == ("feasible", 40)


def test_starting_and_reading_are_neither_timed_nor_limited(forking, tmp_path):
    own = server(tmp_path, "time.sleep(dict(load=1.2, solve=0.02).get(request, 0))", "time.sleep(1.2)")
    record = solved(forking, own, STAR, "sdipt-ue-h", 10, limits=Limits(seconds=1)).record
    assert record.status == "feasible"
    assert 0.02 <= record.solver_seconds <= record.seconds < 1


def test_a_server_is_warmed_up_once(forking, tmp_path):
    own = server(tmp_path, "request == 'answer' and print('count solves', solves)", warm_up_seconds=1)
    trees = STAR, sdipt.Tree.from_parents([-1, 0, 0], weight=[0, 3, 4])
    results = [solved(forking, own, tree, "sdipt-ue-h", 10, repeats=2).record for tree in trees]
    first, second = (json.loads(record.work_counts)["solves"] for record in results)
    assert (first > 3, len(json.loads(results[0].wall_times))) == (True, 2)
    assert first + 2 <= second < 2 * first


def test_a_server_stays_up_is_stopped_for_a_rival_and_starts_again_after_a_crash(forking, tmp_path):
    own = server(tmp_path, "request == 'load' and ' 0\\n' in open(words[0]).read() and os._exit(4); print(os.getpid())")

    def process(limit=10):
        return solved(forking, own, STAR, "sdipt-ue-h", limit).record

    first = int(process().output.split()[0])
    wait_until(lambda: psutil.Process(first).status() == psutil.STATUS_STOPPED)
    assert int(process().output.split()[0]) == first
    assert "exited with status 4 before it replied to 'load" in process(0).message
    assert int(process().output.split()[0]) != first


def test_a_busy_server_takes_nothing_from_a_rival(forking, tmp_path):
    spin = "import threading\nthreading.Thread(target=exec, args=['while 1: 0'], daemon=True).start()"
    own = server(tmp_path, start=f"{spin}\nopen({str(tmp_path / 'pid')!r}, 'w').write(str(os.getpid()))")
    watch = f"""import psutil, time
def f(knapsack):
    server = psutil.Process(int(open({str(tmp_path / "pid")!r}).read()))
    before = server.cpu_times()
    time.sleep(0.1)
    print(server.status(), server.cpu_times() == before)
    return []"""
    both = batch(own, "rival", module="unruly", seeds=(0, 1))
    both.own_solvers["rival"] = plugged(tmp_path, {"function": "f.py:f"}, {"f.py": watch})
    assert [record.output for record in records(forking, both)][1::2] == ["stopped True\n"] * 2


@pytest.mark.long
@pytest.mark.parametrize(
    ("step", "status", "message"),
    [
        ("reply = 'ready'", "crashed", "replied 'ready' to 'solve', and not 'done'"),
        ("reply = reply.replace('1', '1, 2')", "wrong", "its answer is no list of indices"),
        ("reply = reply.replace('1', '4')", "wrong", "index 4 is not from 0 to 3"),
        ("request == 'solve' and 1 / 0", "crashed", "ZeroDivisionError: division by zero"),
        ("reply = 'refuse far too big' if request == 'load' else reply", "skipped", "far too big"),
        ("request == 'solve' and print('bound high')", "wrong", "a reported line must be"),
    ],
)
def test_a_servers_mistake_is_named(step, status, message, forking, tmp_path):
    record = solved(forking, server(tmp_path, step), STAR, "sdipt-ue-h", 10).record
    assert (record.status, message in record.message) == (status, True)


@pytest.mark.long
@pytest.mark.parametrize(
    ("step", "status", "wanted"),
    [("print(reply); continue", "crashed", "ready"), ("reply = reply.replace('done', 'finished')", "timeout", "done")],
)
def test_a_server_whose_reply_never_comes_is_told_which(step, status, wanted, tmp_path, monkeypatch):
    monkeypatch.setenv(SCALE_VARIABLE, "0.1")
    try:
        record = solved(
            executor := Executor(), server(tmp_path, step), STAR, "sdipt-ue-h", 10, limits=Limits(seconds=2)
        ).record
    finally:
        executor.stop()
    assert (record.status, f"is idle without having replied '{wanted}'" in record.message) == (status, True)


def test_a_server_is_charged_for_the_memory_that_it_keeps_but_not_for_the_time_of_its_start(forking, tmp_path):
    start = "held = b'x' * 100 * 2**20\nwhile time.process_time() < 0.5: pass"
    own = server(tmp_path, "request == 'solve' and time.sleep(0.2)", start)
    fits, over = (solved(forking, own, STAR, "sdipt-ue-h", 10, limits=Limits(memory_mb=mb)).record for mb in (150, 50))
    assert (fits.status, fits.message, fits.cpu_seconds < 0.25) == ("feasible", None, True)
    assert (100 < fits.peak_memory_mb < 120, over.status) == (True, "out_of_memory")


def test_a_mistyped_key_gets_a_notice(cli, tmp_path):
    write_solver(tmp_path, {"server": ["sh"], "exakt": True, "width": 3}, {})
    said = cli("run", "--config-dir", "conf", "solver=mine", "problem=sdipt-un", "--dry-run").err
    assert said == "solver.mine.exakt is passed to the solver as a parameter. Did you mean the key exact?\n"


def test_a_servers_words_cannot_hold_a_parameter(cli, tmp_path):
    write_solver(tmp_path, {"server": ["sh", "--width={width}"], "width": 3}, {})
    assert "{width} cannot be among its words" in cli("run", "--config-dir", "conf", "solver=mine", expect=2).err


@pytest.mark.parametrize("through", ['"$2"', '"$3"'], ids=["output", "pipe"])
@pytest.mark.parametrize(
    ("problem", "limit", "answer", "bound", "expected"),
    [
        ("sdipt-ue-h", 10, "0 1", "95", ("feasible", 35)),
        ("sdipt-ue-h", 10, "0 1", "95.9\\nbound 120", ("feasible", 35)),
        ("sdipt-ue-h", 10, "0 1", "1e30", ("feasible", 0)),
        ("sdipt-ue-h", 10, "1 3", "90.5", ("optimal", 40)),
        ("sdipt-ue-h", 10, "1 3", "89", ("wrong", None)),
        ("mcsdipt-ue-h", 50, "2 3", "6.2", ("feasible", 7)),
        ("mcsdipt-ue-h", 50, "1 3", "7", ("optimal", 7)),
        ("mcsdipt-ue-h", 50, "1 3", "8", ("wrong", None)),
        ("sdipt-ue-l1", 10, "3", "7/2", ("feasible", 126.5)),
    ],
)
def test_a_commands_bound_is_stored_in_the_trees_terms(
    through, problem, limit, answer, bound, expected, forking, tmp_path
):
    own = command(tmp_path, f"echo {answer} >$2; printf 'bound {bound}\\n' >>{through}", "{report}")
    record = solved(forking, own, STAR, problem, limit).record
    assert (record.status, record.bound) == expected


def test_a_bound_that_comes_after_the_last_answer_outlasts_a_timeout(forking, tmp_path):
    own = command(tmp_path, "printf 'answer 1\\nbound 100\\n' >$3; sleep 60", "{report}")
    record = solved(forking, own, STAR, "sdipt-ue-h", 10, limits=Limits(seconds=1)).record
    assert (record.status, record.distance, record.bound) == ("timeout", 90, 30)


def test_a_function_reports_a_bound_and_may_still_count_one(forking, tmp_path):
    source = "def f(k, report):\n    report(bound=7)\n    report.bound(90)\n    return [1, 3]"
    record = solved(forking, plugged(tmp_path, {"function": "f.py:f"}, {"f.py": source}), STAR, "sdipt-ue-h", 10).record
    assert (record.status, record.work_counts) == ("optimal", '{"bound": 7}')


@pytest.mark.parametrize(
    ("problem", "limit", "given", "bound", "expected"),
    [
        ("sdipt-ue-h", Fraction("0.85"), "sdipt-ue-h 3 8\n-1 0 0 0\n0 20 0 8\n1 15 5 7\n", 10, (1.5, 0.8, 1)),
        ("mcsdipt-un-u", Fraction("2.55"), "mcsdipt-un-u 3 25\n-1 0 0 1\n0 20 0 1\n1 15 5 1\n", 1, (2.5, 1, 1)),
        ("mspit-ue-h", 1, "mspit-ue-h 3 10\n-1 0 0 0\n0 20 30 8\n1 15 40 7\n", 60, (4.5, 0.8, 6)),
        ("sdipt-ue-l1", Fraction("0.4"), "sdipt-ue-l1 3 40\n-1 0 0 0\n0 20 0 8\n1 15 5 7\n", 25, (3, 0.4, 2.5)),
    ],
)
def test_a_command_takes_the_tree(problem, limit, given, bound, expected, forking, tmp_path):
    """The path's nodes are in reverse order, so node 1 of the file is the middle one, and its edge weighs 2."""
    path = sdipt.Tree.from_parents(
        [1, 2, -1], weight=[1.5, 2, 0], lower=[0.5, 0, 0], upper=[4, 3, 0], cost=[0.7, 0.8, 0]
    )
    own = command(tmp_path, f"cat $1; printf '1\\nbound {bound}' >$2", takes="tree")
    record = solved(forking, own, path, problem, limit).record
    assert (record.output, (record.distance, record.cost, record.bound)) == (given, expected)


def test_a_commands_start_is_its_overhead_and_its_work_is_not(forking, tmp_path):
    """Each takes 0.2 s more: as it starts, as it reads each line, or only where there is something to decide."""
    reading = "while read line; do sleep 0.04; done <$1"
    starts, reads, works = (
        solved(forking, command(tmp_path, f"head -n 1 $1; {slow}; : >$2"), STAR, "sdipt-ue-h", 10, repeats=1).record
        for slow in ("sleep 0.2", reading, "read _ _ limit <$1; [ $limit = 0 ] || sleep 0.2")
    )
    assert starts.output == works.output == "pack 4 10\n"  # and nothing of its warm-up or its idle runs
    assert [run.overhead_seconds > run.solver_seconds for run in (starts, reads, works)] == [True, True, False]


def test_each_setting_of_a_command_has_its_own_overhead(forking, tmp_path):
    own = command(tmp_path, "sleep $3; : >$2", "{start}")
    for start in (0, 0.2):
        record = solved(forking, own, STAR, "sdipt-ue-h", 10, {"start": start}, repeats=1).record
    assert record.overhead_seconds > record.solver_seconds > 0.2


def test_a_generators_work_is_its_own_and_a_solver_with_nothing_to_decide_takes_no_time(forking, tmp_path):
    own = plugged(
        tmp_path, {"function": "f.py:f"}, {"f.py": "import time\ndef f(k):\n    time.sleep(0.05)\n    yield 3"}
    )
    record = solved(forking, own, STAR, "sdipt-ue-h", 10).record
    assert 0.05 <= record.solver_seconds < record.seconds
    for solver in (own, None):
        assert solved(forking, solver, STAR, "mcsdipt-ue-h", 130).record.solver_seconds == 0
