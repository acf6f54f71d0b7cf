"""Two revisions measured together, with real repositories, processes and databases.

The planted slowdowns are gross, and the minimum effect large, so that no verdict here depends on the machine.
"""

import itertools
import json
import os
import signal
import sqlite3
import subprocess
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest
from processes import finish, stored
from repositories import GRID, Repo, solver
from support import ROOT, sdipt_command, wait_until

import sdipt
from sdipt.storage import load

COARSE = ["--min-effect", "1", "--json"]
BRIEF = ["--seconds", "0.001", "--min-effect", "100", "--json"]


@pytest.fixture
def repo(tmp_path):
    return Repo(tmp_path / "repo")


def by_solver(found, column):
    return {case["solver"]: case[column] for case in found["cases"]}


@pytest.mark.long
def test_a_slowdown_is_found_and_a_killed_comparison_resumes(repo, cluster, processes, tmp_path):
    facts = "os.getpid(), id(None), *os.sched_getaffinity(0)"
    log = f"import os; print({facts}, file=open({str(tmp_path / 'log')!r}, 'a'))"
    # The difference is one of work, which a busy machine cannot add to the other side as it can a late wake from sleep.
    little, much = solver("sum(range(10_000))"), solver("sum(range(1_000_000))")
    repo.functions(slow=little, fast=much, same=solver(log))
    base = repo.commit()
    repo.functions(slow=much, fast=little)  # left uncommitted
    before, db = repo.state(), tmp_path / "results.db"
    command = ["versus", "HEAD", ".", *repo.flags("slow", "fast", "same"), *cluster, *COARSE, "--out", "v.md"]

    driver = processes.start("sdipt", *command)
    wait_until(lambda: stored(db) or driver.poll() is not None)
    driver.send_signal(signal.SIGKILL)
    finish(driver, -signal.SIGKILL)
    done = sdipt_command(*command, cwd=tmp_path, expect=1)

    found = json.loads(done.stdout)
    assert "sweep 2: resuming" in done.stderr
    verdicts = by_solver(found, "verdict")
    assert (verdicts["slow"], verdicts["fast"]) == ("slower", "faster")
    assert verdicts["same"] in ("unchanged", "inconclusive")  # on a busy machine, time may run out first
    assert (found["base"], found["new"], found["regression"]) == ([1], 2, True)
    assert f"From HEAD ({base[:7]}) to the working files: 1 slower" in (tmp_path / "v.md").read_text()
    assert found == json.loads(sdipt_command("compare", 1, 2, "--json", cwd=tmp_path, expect=1).stdout)
    assert load(str(db)).groupby("sweep").size().to_dict() == {1: 6, 2: 6}
    assert repo.state() == before
    # Each round has two processes of its own, which take many turns on the one core that both are held to.
    calls = [line.split() for line in (tmp_path / "log").read_text().splitlines()]
    with closing(sqlite3.connect(db)) as connection:
        [(rounds,)] = connection.execute("SELECT count(DISTINCT round) FROM bouts WHERE solver = 'same'")
    assert {len(call) for call in calls} == {3}
    assert len({pid for pid, *_ in calls}) >= 2 * rounds >= 10
    processes_by_layout = Counter(address for _, address in {tuple(call[:2]) for call in calls})
    assert sum(count for count in processes_by_layout.values() if count > 1) >= 2 * rounds
    for core in {core for *_, core in calls}:
        turns = [pid for pid, _, on in calls if on == core]
        assert sum(a != b for a, b in itertools.pairwise(turns)) > len(set(turns))
    assert "uncommitted files" in sdipt_command("accept", cwd=tmp_path, expect=2).stderr


@pytest.mark.long
def test_a_run_is_replayed_with_the_hash_seed_of_its_round(repo, cluster, tmp_path):
    repo.functions(mine=solver("print('hash', hash('text'))"))
    repo.commit()
    repo.functions(mine=solver("print('hash', hash('text'))", "raise ValueError"))
    sdipt_command("versus", "HEAD", ".", *repo.flags("mine"), *cluster, *BRIEF, cwd=tmp_path, expect=1)
    run = load(str(tmp_path / "results.db")).query("status == 'crashed'")["run"].iloc[0]
    said = json.loads(sdipt_command("show", run, "--json", cwd=tmp_path).stdout)["output"].splitlines()[0]
    assert said.startswith("hash")
    assert said in sdipt_command("replay", run, cwd=tmp_path, expect=1).stdout


def unjudged(moves, reported, cache):
    """Solvers whose counters and cut-off answers get no verdict, and one that gains a cache."""
    return {
        "counts": f"def solve(knapsack, report):\n    report(moves={moves})\n    return []\n",
        "stuck": f"import time\ndef solve(knapsack, report):\n    report({reported})\n    time.sleep(600)\n",
        "memo": f"import functools\nslow = {cache}(lambda limit: sum(range(10**6)))\n" + solver("slow(knapsack.limit)"),
    }


@pytest.mark.long
def test_every_kind_of_worse_answer_is_a_regression_and_nothing_else_is(repo, cluster, postgres, tmp_path):
    url = postgres.new_url()
    names = ["optimum", "worse", "cheats", "raises", "hangs", "dies", "eats", "better", "fine"]
    repo.functions(**dict.fromkeys(names, solver()), **unjudged(moves=10, reported=[0], cache=""))
    repo.functions(exact=["optimum"], better=solver(answer="[]"), optimum=solver())
    repo.commit()
    repo.functions(
        exact=["optimum"],
        optimum=solver(answer="[]"),
        worse=solver(answer="[]"),
        cheats=solver(answer="range(20)"),
        raises=solver("raise RuntimeError('no luck')"),
        hangs=solver("time.sleep(600)"),
        dies=solver("import ctypes; ctypes.string_at(0)"),
        eats=solver("eaten = b'x' * 300_000_000; time.sleep(600)"),
        better=solver(),
        added=solver(),
        **unjudged(moves=1000, reported=[], cache="functools.cache"),
    )
    repo.commit()
    settings = [f"storage.url={url}", "limits.seconds=2", "limits.memory_mb=100", "seeds=1", "--min-effect", "100"]
    flags = [flag for flag in repo.flags(*names, "added", "counts", "stuck", "memo") if flag != "seeds=2"]
    done = sdipt_command("versus", "HEAD~", "HEAD", *flags, *cluster, *settings, "--json", cwd=tmp_path, expect=1)
    found = json.loads(done.stdout)
    assert by_solver(found, "worse") == {
        "worse": "worse answers: 1",
        **dict.fromkeys(["optimum", "cheats", "raises", "hangs", "dies", "eats"], "new failures: 1"),
        **dict.fromkeys(["better", "fine", "added", "counts", "stuck", "memo"], ""),
    }
    statuses = load(url, 2).set_index("solver")["status"]
    assert list(statuses[names[2:7]]) == ["wrong", "crashed", "timeout", "crashed", "out_of_memory"]
    assert {by_solver(found, "verdict")[name] for name in names[2:7]} == {"inconclusive"}  # failing is not fast
    assert any("no luck" in note for note in found["notes"])
    assert any("Solver added is not compared" in note for note in found["notes"])
    rows = load(url).set_index(["solver", "sweep"]).sort_index()
    assert list(rows.work["counts"]) == [10, 1000]
    assert (list(rows.cut_off["stuck"]), rows.distance["stuck"].diff()[2] > 0) == ([True, True], True)
    assert 0.2 < by_solver(found, "first_ratio")["memo"] < 5


@pytest.mark.long
def test_neither_a_cache_nor_a_kept_table_nor_a_lack_of_time_hides_a_regression_and_one_stall_is_none(
    repo, cluster, tmp_path
):
    def noting(event):
        return f"open(f'{tmp_path}/{event}-{{os.getpid()}}', 'a').close()"

    def sources(steps, megabytes, stall):
        cached = f"import functools\nslow = functools.cache(lambda limit: sum(range({steps})))\n"
        return {
            "cached": cached + solver("slow(knapsack.limit)", "sum(range(20_000))"),
            "keeps": f"KEPT = b'x' * {megabytes} * 2**20\n" + solver(),
            "stalls": f"import os\n{noting('imported')}\n" + solver(noting("solved"), stall),
        }

    once = f"len(knapsack.cost) == 20 and not os.path.exists({str(tmp_path / 'once')!r})"
    repo.functions(**sources(10**5, 8, "pass"))
    repo.commit()
    repo.functions(**sources(10**7, 40, f"{once} and (os.mkdir({str(tmp_path / 'once')!r}) or time.sleep(600))"))
    flags = [*repo.flags("cached", "keeps", "stalls"), *cluster, "limits.seconds=2", "--no-profile", *COARSE]
    found = json.loads(
        sdipt_command("versus", "HEAD", ".", *flags, "--seconds", "0.001", cwd=tmp_path, expect=1).stdout
    )
    assert by_solver(found, "regression") == {"cached": True, "keeps": True, "stalls": False}
    assert (by_solver(found, "first_verdict")["cached"], by_solver(found, "memory_verdict")["keeps"]) == (
        "slower",
        "more",
    )
    assert (by_solver(found, "memory_mb")["keeps"], (tmp_path / "once").exists()) == (pytest.approx(40, abs=3), True)
    assert any("A verdict needs 5 rounds" in note for note in found["notes"])
    imported, solved = (len(list(tmp_path.glob(f"{event}-*"))) for event in ("imported", "solved"))
    assert imported < 2 * solved  # a round solves in the processes that it has loaded


@pytest.mark.long
def test_an_executable_is_built_once_for_each_revision_by_its_own_config(repo, cluster, tmp_path):
    def entry(items):
        build = f"echo built >>{tmp_path}/builds; sed 's/ITEMS/{items}/' source.sh >program"
        return {"conf/solver/outside.yaml": json.dumps({"outside": {"command": ["sh", "program"], "build": build}})}

    repo.write({"source.sh": 'echo ITEMS >"$2"\n', **entry("0")})
    repo.commit()
    repo.write(entry(""))
    before = repo.state()
    for _ in range(2):
        done = sdipt_command("versus", "main", ".", *repo.flags("outside"), *cluster, *BRIEF, cwd=tmp_path, expect=1)
        assert "worse answers" in by_solver(json.loads(done.stdout), "worse")["outside"]
    assert ((tmp_path / "builds").read_text().count("built"), repo.state()) == (2, before)
    sdipt_command("run", "--config-dir", "conf", "solver=outside", *GRID, *cluster, cwd=repo.folder)
    assert set(load(str(repo.folder / "results.db"))["status"]) == {"feasible"}


@pytest.mark.long
@pytest.mark.parametrize(
    ("files", "output"),
    [
        ({"mine.py": "def solve(:\n"}, "mine.py: invalid syntax"),
        ({"mine.py": "import no_such_module\n" + solver()}, "No module named 'no_such_module'"),
        ({"conf/solver/mine.yaml": "mine:\n  command: [./a]\n  build: echo oh dear; exit 3"}, "status 3:\noh dear"),
        ({"mine.py": "# empty\n"}, "has no function"),
    ],
)
def test_a_broken_revision_is_named_with_its_output_and_stores_nothing(repo, cluster, tmp_path, files, output):
    repo.functions(mine=solver())
    repo.commit()
    repo.write(files)
    broken = repo.commit()
    said = sdipt_command("versus", "main~", "main", *repo.flags("mine"), *cluster, cwd=tmp_path, expect=2).stderr
    assert f"main ({broken[:7]})" in said
    assert output in said
    assert load(str(tmp_path / "results.db")).empty


def test_a_bad_request_is_refused(repo, cli, tmp_path):
    repo.functions(mine=solver())
    repo.commit()
    repo.commit()
    for arguments, message in [
        (["versus", "HEAD", "."], "not in a git repository"),
        (["versus", "nowhere", ".", *repo.flags("mine")], "no revision nowhere"),
        (["versus", "HEAD", ".", *repo.flags("mien")], "unknown solver 'mien'"),
        (["versus", "HEAD", ".", *repo.flags("mine"), "--seconds", "0"], "--seconds"),
        (["versus", "HEAD", ".", *repo.flags("mine"), "--min-effect", "-1"], "--min-effect"),
        (["versus", "HEAD", ".", *repo.flags("mine"), "--out", "results.db"], "unknown file type"),
        (["versus", "HEAD", ".", *repo.flags("mine"), "sweep.retry=true"], "neither extended nor retried"),
        (["bisect", "HEAD", "HEAD~", *repo.flags("mine")], "not an ancestor"),
    ]:
        assert message in cli(*arguments, expect=2).err


@pytest.mark.long
@pytest.mark.parametrize(
    ("release", "problem", "solver", "compiled"),
    [("d56cece", "sdipt-ue-l1", "sort", "knapsack/linear"), ("d56cece", "mspit-ue-l1", "slopes", "shortest/solvers")],
)
def test_a_released_sdipt_is_measured_against_this_one(release, problem, solver, compiled, cluster, tmp_path):
    if subprocess.run(["git", "cat-file", "-e", release], cwd=ROOT, capture_output=True, check=False).returncode:
        pytest.skip("this copy lacks the history")
    rows = "a,b,0.1234567890123456,2,1\nb,c,2.5,9,2\nb,d,1,9,3\n"
    (tmp_path / "tree.csv").write_text(f"parent,child,weight,upper,cost\n{rows}")
    grid = ["generator=file", "generator.file.path=tree.csv", f"solver={solver}", f"problem={problem}", "budgets=0.3"]
    done = sdipt_command("versus", release, ".", "--repo", ROOT, *grid, *cluster, *BRIEF, cwd=tmp_path)
    rows = load(str(tmp_path / "results.db"))
    here = sdipt.solve(sdipt.read(tmp_path / "tree.csv"), problem, budget=rows.limit_value[0])
    assert here.partial or here.part_way  # so an edge that is upgraded part way has crossed between the revisions
    assert (list(rows.status), list(rows.distance)) == (["optimal"] * 2, [pytest.approx(here.distance)] * 2)
    [case] = json.loads(done.stdout)["cases"]
    assert (case["instances"], 0.01 < case["ratio"] < 100) == (1, True)
    # The old library compiled into its own folder, so it was the one that ran.
    assert list(Path(os.environ["SDIPT_CACHE_DIR"]).glob(f"libraries/*/sdipt/{compiled}/__pycache__/*.nbi"))
