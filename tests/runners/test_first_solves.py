"""A solver is timed on an input that its process has not seen, with its code warm, whatever its company."""

import json
from collections import Counter
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest
from executing import batch, records
from plugging import LIBRARY, c_source, plugged, solved
from support import need, sdipt_command

import sdipt
from sdipt.knapsack.items import Choice
from sdipt.runners.config import Config
from sdipt.runners.driver.backlog import missing_jobs
from sdipt.runners.messages import PROCESSES_PER_SOLVER, Instance, Job
from sdipt.runners.planning.grid import build_grid
from sdipt.runners.planning.own_code import Places
from sdipt.runners.replay.replayer import Replayer
from sdipt.storage import load


@pytest.fixture(autouse=True)
def new_processes(forking):
    for tree in forking._trees.values():
        tree.kill()


def stateful(*runs, **settings):
    return batch(*runs, module="stateful", **settings)


def counters(found, name):
    return [json.loads(record.work_counts)[name] for record in found]


def test_the_time_of_a_race_is_that_of_the_first_solve_and_seconds_that_of_the_repeats(forking):
    for record in records(forking, stateful("slow_unless_cached", seeds=(0, 1), repeats=3)):
        first, *repeats = json.loads(record.wall_times)
        assert 0.03 <= record.solver_seconds < record.first_seconds == first
        assert (record.seconds in repeats, record.cold, record.message) == (True, False, None)


def test_each_setting_and_trial_has_a_process_that_serves_many_inputs(forking):
    given = stateful(("cached", {"setting": 1}), ("cached", {"setting": 2}), seeds=range(5))
    keys = [key._replace(trial=trial) for key in given.jobs[0].runs for trial in range(2)]
    found = records(forking, replace(given, jobs=[replace(job, runs=keys) for job in given.jobs]))
    assert (counters(found, "known"), list(Counter(counters(found, "pid")).values())) == ([0] * 20, [5] * 4)
    assert min(counters(found, "calls")) > 0  # each had been warmed up


@pytest.mark.parametrize("other", [{"budget": "0.2"}, {"problem": "mcsdipt-ue-h"}])
def test_another_limit_does_not_make_the_items_new(other, forking):
    given = stateful("cached", seeds=range(3))
    jobs = [replace(job, runs=[*job.runs, job.runs[0]._replace(**other)]) for job in given.jobs]
    cached = given.own_solvers["cached"]
    source = cached.plugin.files["stateful.py"].replace(
        b"return []", b"return range(len(knapsack.cost) * knapsack.covering)"
    )
    given.own_solvers["cached"] = replace(cached, plugin=replace(cached.plugin, files={"stateful.py": source}))
    found = records(forking, replace(given, jobs=jobs))
    assert (counters(found, "known"), len(set(counters(found, "pid")))) == ([0] * 6, 2)


def test_a_solver_that_its_warm_up_spoils_is_run_without(forking):
    found = records(forking, stateful("fits_itself_to_its_first_instance", seeds=range(2)))
    assert [(record.status, record.cold) for record in found] == [("feasible", True), ("feasible", False)]


def test_a_warm_up_reaches_code_that_only_large_instances_need(forking):
    given = stateful("sets_up_for_large_instances")
    jobs = [replace(job, instance=replace(job.instance, n=400)) for job in given.jobs]
    assert counters(records(forking, replace(given, jobs=jobs)), "set_up") == [0]


def test_a_pool_that_a_warm_up_has_started_counts_from_the_first_run(forking):
    assert records(forking, stateful("keeps_a_pool"))[0].peak_memory_mb == pytest.approx(85, abs=10)


def test_an_input_that_comes_again_under_another_name_gets_a_new_process(forking):
    given = stateful("cached")
    [job] = given.jobs
    same = [Job(Instance(replace(job.instance.source, name=name), 20, 0), job.runs) for name in "abc"]
    found = records(forking, replace(given, jobs=same, turn=3))
    assert (counters(found, "known"), len(set(counters(found, "pid")))) == ([0] * 3, 3)


def test_two_trees_that_give_one_knapsack_are_one_input(forking):
    own = stateful("cached").own_solvers["cached"]
    star = sdipt.Tree.from_parents([-1, 0, 0], weight=[0, 3, 4], cost=[0, 1, 2])
    path = sdipt.Tree.from_parents([-1, 0, 1, 2], weight=[0, 3, 4, 0], cost=[0, 1, 2, 9])
    found = [solved(forking, own, tree, "sdipt-ue-h", 2, repeats=1).record for tree in (star, path)]
    assert counters(found, "known") == [0, 0]


def test_many_trials_go_in_passes_so_that_few_processes_are_kept(forking, tmp_path):
    (tmp_path / "f.py").write_text("def f(knapsack, rng):\n    return []\n")
    axes = {"problem": "sdipt-un", "sizes": 10, "budgets": 0.5, "seeds": 3, "trials": PROCESSES_PER_SOLVER + 4}
    config = Config({"star": {}}, {"weak": {}}, {"mine": {"function": f"{tmp_path}/f.py:f"}}, **axes)
    grid = build_grid(config, Places([Path.cwd()], []))
    jobs = list(missing_jobs(grid, None))
    assert [len(job.runs) for job in jobs] == [PROCESSES_PER_SOLVER] * 3 + [4] * 3
    found = records(forking, replace(batch("greedy"), jobs=jobs, own_solvers=grid.own_solvers))
    assert (len({(r.key, r.limit_value) for r in found}), len(forking._trees)) == (
        grid.count_runs(),
        PROCESSES_PER_SOLVER + 1,
    )


def test_solvers_take_turns_on_so_many_instances_as_the_batch_says(forking):
    found = records(forking, stateful("cached", "greedy", seeds=range(6), turn=3))
    assert [len(list(turn)) for _, turn in groupby(found, lambda record: record.key.solver)] == [3] * 4


@pytest.mark.parametrize("how", ["raises", "dies", "hangs"])
def test_a_failure_in_a_warm_up_fails_no_run_and_leaves_only_the_first_cold(how, forking):
    found = records(forking, stateful(("fails_in_warm_up", {"how": how}), seeds=range(3), repeats=2, seconds=0.5))
    assert [(r.status, r.output, r.cold) for r in found] == [("feasible", None, cold) for cold in (True, False, False)]
    assert [len(json.loads(record.wall_times)) for record in found] == [2] * 3


def test_a_thread_that_is_left_running_is_stopped_during_a_rivals_turn(forking, tmp_path):
    params = {"file": tmp_path / "pid"}
    found = records(forking, stateful(("leaves_a_thread", params), ("watches", params), seeds=(0, 1)))
    assert [record.output for record in found[1::2]] == ["stopped\n"] * 2


def test_what_a_solver_keeps_is_its_memory_and_not_its_rivals(forking):
    solvers = ("keeps_a_table", {"megabytes": 40}), ("keeps_a_table", {"megabytes": 80}), "cached", "greedy"
    found = records(forking, stateful(*solvers, seeds=(0, 1), memory_mb=60))
    assert [record.status == "out_of_memory" for record in found] == [False, True, False, False] * 2
    assert [found[at].peak_memory_mb for at in (0, 4, 6, 7)] == pytest.approx([40, 40, 0, 0], abs=3)
    assert (found[1].passed_limit, found[1].passed_value) == ("memory_mb", 60)


@pytest.mark.parametrize("takes", ["knapsack", "tree"])
def test_a_table_built_on_import_counts_and_a_large_instance_does_not(takes, forking, tmp_path):
    source = "TABLE = b'x' * 30 * 2**20\ndef f(*question):\n    return []\n"
    own = plugged(tmp_path, {"function": "f.py:f", "takes": takes}, {"f.py": source})
    given = batch(own, seeds=())
    [small] = batch(own).jobs
    large = Job(replace(small.instance, n=10**6), [small.runs[0], small.runs[0]._replace(budget="0.1")])
    before, first, second, after = records(forking, replace(given, jobs=[small, large, *batch(own, seeds=[1]).jobs]))
    assert [before.peak_memory_mb, after.peak_memory_mb] == pytest.approx([30, 30], abs=5)
    assert first.peak_memory_mb == pytest.approx(second.peak_memory_mb, abs=12)  # the tree has 36 MB


def test_the_objects_that_a_large_instance_needed_are_not_charged_to_a_small_one(forking, tmp_path):
    source = "def f(k):\n    sorted((p / 3, at) for at, p in enumerate(k.profit.tolist()))\n    return []\n"
    given = batch(plugged(tmp_path, {"function": "f.py:f"}, {"f.py": source}))
    [small] = given.jobs
    jobs = [Job(replace(small.instance, n=400_000), small.runs), small]
    large, after = (record.peak_memory_mb for record in records(forking, replace(given, jobs=jobs)))
    assert after < 10 < 40 < large


def test_a_table_in_an_anonymous_mapping_counts(forking, tmp_path):
    source = "import mmap\nTABLE = mmap.mmap(-1, 30 << 20)\nTABLE.write(b'x' * (30 << 20))\nf = lambda k: []\n"
    [record] = records(forking, batch(plugged(tmp_path, {"function": "f.py:f"}, {"f.py": source})))
    assert record.peak_memory_mb == pytest.approx(30, abs=5)


def test_every_timed_answer_of_a_library_is_verified(forking, tmp_path):
    """From its second call on a question, it gives up at once."""
    need("cc")
    body = "static int64_t last; for (int64_t i = 0; i < n; i++) chosen[i] = last == limit; last = limit"
    own = plugged(tmp_path, LIBRARY, {"s.c": c_source(body)})
    assert [records(forking, batch(own, seeds=[n], repeats=n))[0].status for n in (1, 2)] == ["feasible", "wrong"]


def test_a_built_in_solver_gets_the_items_that_a_users_does(monkeypatch):
    """Only the root of a star is worth upgrading."""
    given = []

    def choose(knapsack):
        given.append(knapsack.profit.tolist())
        return Choice(np.ones(1, bool), True)

    monkeypatch.setattr("sdipt.problems.definitions.Solver.load_whole", lambda _: choose)
    star = sdipt.Tree.from_parents([1, -1, 1, 1], weight=[2, 0, 3, 4])
    [job] = (usual := batch("greedy")).jobs
    question = Replayer(job.instance, job.runs[0]._replace(problem="sdipt-un-u", solver="sort"), None, star, 1)
    assert (question.solve_in_foreground(usual.limits, print).record.reduction, given) == (9, [[9]])


def test_forks_draw_different_numbers_from_numpys_own_generator(forking, tmp_path):
    source = "import numpy\nprint(numpy.random.random())\ndef f(k, setting):\n    return []\n"
    own = plugged(tmp_path, {"function": "f.py:f"}, {"f.py": source})
    assert len({record.output for record in records(forking, batch((own, {"setting": 1}), (own, {"setting": 2})))}) == 2


PROBLEM = """
import os, random
class Mine(list): pass
def plain(n, rng): return {"numbers": [random.random()] * n}
def of_own_class(n, rng): return Mine([random.random()] * n)
def read(path): return {"numbers": [path.name]}
def evaluate(instance, question, answer): return 1
def solve(instance, question): return print(instance) or [0]
"""


def own_sweep(tmp_path, cluster, generator, problem="", expect=0):
    (tmp_path / "p.py").write_text(f"{PROBLEM}# {tmp_path}, so that no worker has a warm process for it\n")
    (tmp_path / "conf/problem").mkdir(parents=True)
    (tmp_path / "conf/problem/p.yaml").write_text(f"p: {{evaluate: 'p.py:evaluate', sense: min, {problem}}}")
    solvers = [f"+solver.{name}={{function:'p.py:solve',problems:[p]}}" for name in "ab"]
    grid = ["--config-dir", "conf", "problem=p", "solver=[]", *solvers, *generator, "sizes=9", "seeds=1", "budgets=0.5"]
    sdipt_command("run", *grid, *cluster, cwd=tmp_path, expect=expect)
    return load(str(tmp_path / "results.db"))


@pytest.mark.parametrize(("generator", "status"), [("plain", "feasible"), ("of_own_class", "crashed")])
def test_solvers_never_get_different_instances_under_one_name(generator, status, cluster, tmp_path):
    entry = ["generator=[]", f"+generator.g.function=p.py:{generator}"]
    runs = own_sweep(tmp_path, cluster, entry, expect=int(status == "crashed"))
    assert (list(runs.status), runs.cold.any()) == ([status] * 2, False)
    assert status == "feasible" or runs.message.str.contains("came out otherwise").all()


@pytest.mark.parametrize("files", [1, 3])
def test_a_file_of_ones_own_problem_is_cold_unless_there_is_another(files, cluster, tmp_path):
    for number in range(files):
        (tmp_path / f"{files}-{number}.txt").write_text("")
    runs = own_sweep(tmp_path, cluster, ["generator=file", "generator.file.path='*.txt'"], problem="read: 'p.py:read'")
    assert list(runs.cold) == [files == 1] * 2 * files
