"""Verdicts on the mean, on memory, on counters and against the best revision, on real repositories and sweeps."""

import json

import pytest
from causes import MEMORY, RARE
from repositories import GRID, Repo, solver
from support import sdipt_command

from sdipt.analysis import compare
from sdipt.storage import load

COUNTS = "import random\ndef solve(knapsack, report):\n    report(moves={}, nodes={}, draws={})\n    return []\n"
POOL = """from concurrent.futures import ProcessPoolExecutor
pool = ProcessPoolExecutor(1)
def solve(knapsack):
    pool.submit(sum, range(10_000_000)).result()
    return []
"""


@pytest.fixture
def repo(tmp_path):
    return Repo(tmp_path / "repo")


@pytest.fixture
def paired(repo, cluster, tmp_path):
    def run(command, base, solvers, *flags, expect):
        words = [command, base, "HEAD", *repo.flags(*solvers), *cluster, "--json", "--no-profile", *flags]
        found = json.loads(sdipt_command(*words, cwd=tmp_path, expect=expect).stdout)
        return found | {case["solver"]: case for case in found["cases"]}

    return run


def commit(repo, **sources):
    repo.functions(**sources)
    return repo.commit()


@pytest.mark.long
@pytest.mark.trial
def test_a_cost_on_every_tenth_call_and_more_memory_are_regressions_that_are_bisected(repo, paired):
    usual = {"rare": RARE.format(steps=20_000, times=1), "large": MEMORY.format(megabytes=50)}
    commit(repo, **usual, small=MEMORY.format(megabytes=1))
    culprit = commit(repo, large=MEMORY.format(megabytes=60), small=MEMORY.format(megabytes=3))
    commit(repo, rare=RARE.format(steps=20_000, times=300))
    found = paired("versus", "HEAD~2", ["rare", "large", "small"], "--min-effect", "9", expect=1)
    assert (found["rare"]["verdict"], found["rare"]["mean_verdict"]) == ("unchanged", "slower")
    assert found["rare"]["worse"].startswith("slower on average")
    assert (found["large"]["memory_verdict"], found["large"]["regression"]) == ("more", True)
    assert found["large"]["memory_mb"] - found["large"]["base_memory_mb"] == pytest.approx(10, abs=2.5)
    assert (found["small"]["memory_verdict"], found["small"]["regression"]) == ("unchanged", False)  # under the floor
    assert paired("bisect", "HEAD~2", ["large"], "--min-effect", "9", expect=0)["commit"] == culprit
    assert paired("bisect", "HEAD~2", ["rare"], "--min-effect", "9", expect=0)["commit"] == repo.git("rev-parse", "@")


@pytest.mark.long
def test_only_the_counters_that_are_named_are_judged(repo, paired, tmp_path):
    noise = "random.randrange(1000)"
    commit(repo, mine=COUNTS.format(10, 100, 0), chance=COUNTS.format(noise, noise, 0))
    commit(repo, mine=COUNTS.format(1000, 110, 0), chance=COUNTS.format(noise, f"500 + {noise}", 0))
    found = paired("versus", "HEAD~", ["mine", "chance"], "--min-effect", "100", "--work", "nodes,drwas", expect=1)
    assert found["mine"]["worse"] == "more work: 1.10x in nodes"
    assert found["chance"]["worse"].endswith("x in nodes")
    assert "The counter moves of mine grew (100.00x). If less of it is better, pass --work moves." in found["notes"]
    assert [note for note in found["notes"] if "of chance" in note] == []
    assert any("No solver reports the counter drwas" in note for note in found["notes"])
    db = str(tmp_path / "results.db")
    assert (compare(url=db).regression, compare(url=db, work="draws").regression) == (True, False)


@pytest.mark.long
@pytest.mark.trial
def test_a_slowdown_after_a_gain_is_reported_against_the_best_revision(repo, paired, tmp_path):
    def night(expect, *flags):
        return paired("versus", "accepted", ["mine"], "--min-effect", "0.5", *flags, expect=expect)

    commit(repo, mine=solver("sum(range(1_600_000))"))
    night(4, "--seconds", "0.001")
    repo.git("checkout", "--quiet", "-b", "never-merged")
    commit(repo, mine=solver("sum(range(1000))"))
    night(0)
    repo.git("checkout", "--quiet", "main")
    best = commit(repo, mine=solver("sum(range(100_000))"))
    assert night(0)["mine"]["verdict"] == "faster"
    culprit = commit(repo, mine=solver("sum(range(400_000))"))
    found = night(1, "--bisect")
    assert (found["mine"]["verdict"], found["mine"]["against"], found["commit"]) == ("slower", best[:7], culprit)
    sdipt_command("merge", "results.db", "--sweep", found["new"], "--db", "copy.db", cwd=tmp_path)
    assert compare(url=str(tmp_path / "copy.db")).cases.against.tolist() == [best[:7]]
    sdipt_command("accept", cwd=tmp_path)
    assert not night(0, "--seconds", "0.001")["regression"]


@pytest.mark.long
def test_plain_sweeps_record_the_machine_and_see_work_in_a_pool_and_more_memory(cluster, tmp_path):
    grid = [*GRID, "seeds=8", "solver=[]", *(f"+solver.{name}.function={name}.py:solve" for name in ("pool", "large"))]
    for pool, megabytes in ((solver("sum(range(500_000))", answer="[]"), 50), (POOL, 60)):
        (tmp_path / "pool.py").write_text(pool)
        (tmp_path / "large.py").write_text(MEMORY.format(megabytes=megabytes))
        sdipt_command("run", *(word for word in grid if word != "seeds=2"), *cluster, cwd=tmp_path)
    db = str(tmp_path / "results.db")
    assert (load(db)["reference_seconds"] > 0).all()
    cases = compare(1, 2, url=db).cases.set_index("solver")
    assert (cases.verdict["pool"], cases.memory_verdict["large"]) == ("slower", "more")
