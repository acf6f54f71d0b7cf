"""Every kind of solver has one environment in every mode, and ends in the same way on every system."""

import json
import os
import subprocess
import sys

import psutil
import pytest
from executing import batch, records, script, time_is_up_when
from plugging import LIBRARY, c_source, plugged
from support import BIN, need, wait_until

import sdipt
from sdipt.runners import processes
from sdipt.runners.environment import solver_variables
from sdipt.runners.executor.executor import Executor
from sdipt.storage import load

NAMES = ["PYTHONHASHSEED", "MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_", "OMP_NUM_THREADS"]
REPLIES = "case $word in solve) {}; echo done;; answer) echo answer;; *) echo ready;; esac"
WALKS_A_SET = """
def make(n, rng):
    names = list({f"case{i}" for i in range(n + 1)})
    return [-1] + [int(name[4:]) % at for at, name in enumerate(names) if at]

def solve(knapsack):
    print("hash", hash("text"))
    return []
"""


def server(folder, solve):
    entry = {"server": ["sh", "s.sh"], "warm_up_seconds": 0}
    return plugged(folder, entry, {"s.sh": f"while read word _; do {REPLIES.format(solve)}; done"})


def test_no_kind_of_solver_inherits_the_settings_of_dask(monkeypatch, tmp_path):
    need("cc")
    for name in NAMES:
        monkeypatch.setenv(name, "65536")
    echo = "echo " + " ".join(f"${name}" for name in NAMES)
    function = f"import os\ndef f(k): return print(*map(os.getenv, {NAMES})) or []"
    library = 'printf("%s %s %s %s\\n", ' + ", ".join(f'getenv("{name}")' for name in NAMES) + ")"
    kinds = [plugged(tmp_path, {"function": "f.py:f"}, {"f.py": function}), script(f'{echo}; : >"$2"')]
    kinds += [server(tmp_path, echo), plugged(tmp_path, LIBRARY, {"s.c": c_source(library)})]
    try:
        executor = Executor()
        printed = [records(executor, batch(own))[0].output for own in kinds]
    finally:
        executor.stop()
    assert printed == [" ".join(map(solver_variables(1).get, NAMES)) + "\n"] * 4


@pytest.mark.long
def test_verify_replay_and_generate_have_the_hash_seed_of_a_sweep(cluster, tmp_path):
    def command(*words):
        env = os.environ | {"PYTHONHASHSEED": "1"}
        done = subprocess.run(
            [BIN / "sdipt", *words], cwd=tmp_path, env=env, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    (tmp_path / "mine.py").write_text(WALKS_A_SET)
    grid = [
        "generator=[]",
        "+generator.g.function=mine.py:make",
        "problem=sdipt-ue-h",
        "sizes=30",
        "seeds=1",
        "budgets=0.3",
    ]
    command("run", *grid, "solver=[]", "+solver.s.function=mine.py:solve", "storage.solutions=true", *cluster)
    [run] = load(str(tmp_path / "results.db")).itertuples()
    command("verify", "1")
    under_dask = [sys.executable, "-c", "print('hash', hash('text'))"]
    said = subprocess.check_output(under_dask, env={"PYTHONHASHSEED": "6640"}, text=True)
    assert json.loads(command("show", str(run.run), "--json"))["output"] == said
    assert [said in command("replay", str(run.run), *flag) for flag in ([], ["--pdb"])] == [True, True]
    command("generate", *grid, "--out", "files")
    assert run.digest in (tmp_path / "files/manifest.csv").read_text()
    keys = {"generator": {"g": {"function": f"{tmp_path}/mine.py:make"}}, "problem": "sdipt-ue-h", "sizes": 30}
    assert set(sdipt.generate(tmp_path / "from Python", seeds=1, **keys)["digest"]) == {run.digest}


@pytest.mark.parametrize("kind", ["command", "server"])
def test_a_program_is_killed_at_its_limit_without_a_subreaper(kind, monkeypatch, tmp_path):
    """The subreaper is made to find no orphans, as outside Linux."""
    site = "import sdipt.runners.child_subreaper as s\ns.prctl, s.children_of = lambda *_: None, lambda _: []\n"
    (tmp_path / "sitecustomize.py").write_text(site)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(processes, "HAS_SUBREAPERS", False)
    hangs = f"echo $$ >{tmp_path}/new; mv {tmp_path}/new {tmp_path}/pid; exec sleep 600"
    time_is_up_when((tmp_path / "pid").exists, monkeypatch)
    executor = Executor()
    try:
        own = script(hangs) if kind == "command" else server(tmp_path, hangs)
        [record] = records(executor, batch(own, seconds=60, warm_up=False))
    finally:
        executor.stop()
    pid = int((tmp_path / "pid").read_text())
    wait_until(lambda: not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE, 30)
    assert record.status == "timeout"


BAD_ALLOC = """#include <vector>
extern "C" int solve() { return std::vector<char>(1L << 60)[0]; }
int main() { return solve(); }"""
JAVA = "class S { public static void main(String[] words) { long[] all = new long[1 << 28]; } }"


@pytest.mark.parametrize(
    ("program", "entry", "files"),
    [
        ("c++", {"command": ["./s"], "build": "c++ s.cpp -o s"}, {"s.cpp": BAD_ALLOC}),
        ("c++", {"library": "s.so:solve", "build": "c++ -shared -fPIC s.cpp -o s.so"}, {"s.cpp": BAD_ALLOC}),
        (
            "javac",
            {"command": ["java", "-Xmx16m", "-cp", ".", "S"], "build": "javac S.java", "files": ["S.class"]},
            {"S.java": JAVA},
        ),
        ("sh", {"server": [sys.executable, "s.py"]}, {"s.py": "bytearray(1 << 60)"}),
    ],
    ids=["C++ command", "C++ library", "Java", "Python server"],
)
def test_a_failed_allocation_is_out_of_memory(program, entry, files, forking, tmp_path):
    need(program)
    [record] = records(forking, batch(plugged(tmp_path, entry, files), warm_up=False))
    assert (record.status, record.passed_limit) == ("out_of_memory", None)
