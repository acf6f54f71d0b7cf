"""``sdipt.run``, from a notebook and from a script."""

import re
import subprocess
import sys

import nbclient
import nbformat
import pytest
from support import ROOT

import sdipt
from sdipt.runners.notebook.running import Request
from sdipt.runners.planning.overrides import compose
from sdipt.storage import load

SCRIPT = """
import sdipt
from helper import nothing

def comb(n, rng):
    return [-1] + [0] * n

def broken(knapsack):
    return nothing(knapsack) / 0

print("started")
solvers = [nothing, broken, {{"few": lambda knapsack: [], "fptas": {{"epsilon": [0.1, 0.01]}}}}]
cluster = {{"engine": "remote", "address": "{address}"}}
grid = {{"problem": "sdipt-ue-h", "sizes": range(5, 7), "seeds": 1, "budgets": 0.5}}
runs = sdipt.run(solver=solvers, generator=comb, cluster=cluster, **grid)
print(runs.groupby("solver").distance.count().to_dict())
"""


@pytest.mark.long
def test_the_example_notebook_runs(tmp_path):
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", 4)
    nbclient.NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    printed = "".join(output.get("text", "") for cell in notebook.cells for output in cell.get("outputs", []))
    assert "160 of 160 runs" in printed
    runs = load(str(tmp_path / "results.db"))
    assert runs.solver.value_counts().to_dict() == {"noisy_greedy": 96, "auto": 32, "greedy": 32}
    assert set(runs.status) == {"optimal", "feasible"}


@pytest.mark.long
def test_a_script_needs_no_guard_and_its_functions_reach_workers_that_lack_its_files(cluster, cli, tmp_path):
    (tmp_path / "helper.py").write_text("def nothing(knapsack):\n    return []\n")
    (tmp_path / "script.py").write_text(SCRIPT.format(address=cluster[1].partition("=")[2]))
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (done.returncode, done.stdout.count("started")) == (0, 1), done.stderr
    assert "{'broken': 0, 'few': 2, 'fptas': 4, 'nothing': 2}" in done.stdout
    run = re.search(r"2 of 10 runs failed, such as run (\d+) of broken: TypeError", done.stderr)[1]
    assert "comb was in no file" in cli("replay", run, expect=2).err


@pytest.mark.parametrize("text", ["a b", "it's", "back\\", "a\\'b", "x=[1,2]", "7", "null"])
def test_text_reaches_the_config_as_it_is(text):
    (request := Request()).take("sweep", {"name": text})
    assert compose(request.overrides)[0][0].sweep.name == text


def dp(knapsack):
    return []


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sizez": 5}, "Did you mean 'sizes'"),
        ({"solver": "gredy"}, "Did you mean 'greedy'"),
        ({"timing": {"repeat": 2}}, "unknown timing key 'repeat'. Did you mean 'repeats'"),
        ({"solver": lambda knapsack: []}, "cannot name a solver"),
        ({"solver": dp}, "two of the solver dp"),
        ({"seeds": object()}, "must be a number, text or a list"),
        ({"report": "results.db"}, "must end in .html"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_made(keys, message, cli, tmp_path):
    with pytest.raises(sdipt.InputError, match=message):
        sdipt.run(**keys)
    assert not list(tmp_path.iterdir())
