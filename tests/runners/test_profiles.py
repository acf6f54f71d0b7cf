"""The cause of a slowdown, from real profiles. The planted slowdowns are gross, so no test depends on the machine."""

import json
import shutil

import pytest
from causes import SHARES, solver
from repositories import GRID, Repo
from support import ROOT, need, sdipt_command, trials

from sdipt.storage import load

# A process that is traced already can have no second tracer, so ptrace is refused even to root.
UNTRACEABLE = "import ctypes\nctypes.CDLL(None).ptrace(0, 0, 0, 0)\n"


def slowed(tmp_path, language, prefix=""):
    repo = Repo(tmp_path / "repo")
    for files in (solver(language, SHARES, 0), solver(language, SHARES | {"improve": 3}, 7)):
        repo.write({name: prefix * name.endswith(".py") + text for name, text in files.items()})
        repo.commit()
    return repo


@pytest.mark.long
@pytest.mark.parametrize(("language", "file"), [("Python", "mine.py"), *trials(("Numba", "mine.py"), ("C", "mine.c"))])
def test_the_function_that_got_slower_is_named_with_its_place(cluster, tmp_path, language, file):
    need("cc")
    repo = slowed(tmp_path, language)
    flags = [*repo.flags("mine"), *cluster, "--min-effect", "0.5", "--json", "--out", "v.md", "report=r.html"]
    found = json.loads(sdipt_command("versus", "HEAD~", "HEAD", *flags, cwd=tmp_path, expect=1).stdout)
    first = found["causes"][0]["functions"][0]
    source = (repo.folder / file).read_text().splitlines()
    assert (first["name"], first["file"]) == ("improve", file)
    assert "improve(" in "".join(source[first["line"] - 2 : first["line"]])  # C gives the line of its first statement
    opening = (tmp_path / "v.md").read_text().splitlines()[:4]
    assert ("Regression in mine" in opening[0], "slower" in opening[2], "improve" in opening[3]) == (True,) * 3
    assert 'data-figure="flame-graph"' in (tmp_path / "r.html").read_text()
    assert "improve (" in sdipt_command("compare", "--history", cwd=tmp_path, expect=1).stdout


@pytest.mark.long
@pytest.mark.trial
def test_a_bisection_names_the_cause_at_its_commit(cluster, tmp_path):
    repo = slowed(tmp_path, "Python")
    culprit = repo.git("rev-parse", "HEAD")
    repo.commit()
    flags = [*repo.flags("mine"), *cluster, "--min-effect", "0.5", "--json"]
    found = json.loads(sdipt_command("bisect", "HEAD~2", "HEAD", *flags, cwd=tmp_path).stdout)
    assert (found["commit"], found["commit_causes"][0]["functions"][0]["name"]) == (culprit, "improve")


@pytest.mark.long
def test_where_ptrace_is_denied_the_verdict_stands_and_the_reason_is_given(cluster, tmp_path):
    repo = slowed(tmp_path, "Python", UNTRACEABLE)
    flags = [*repo.flags("mine"), *cluster, "--min-effect", "0.5"]
    said = sdipt_command("versus", "HEAD~", "HEAD", *flags, cwd=tmp_path, expect=1).stdout
    assert "No cause is given for mine on sdipt-ue-h at 20 edges: this machine denies ptrace" in said
    assert "1 slower" in said


@pytest.fixture(scope="module")
def stored(cluster, tmp_path_factory):
    """A folder, and the number of each solver's run."""
    folder = tmp_path_factory.mktemp("stored")
    (folder / "stuck.py").write_text("def spin():\n    while True: pass\ndef solve(knapsack):\n    spin()\n")
    own = ["+solver.stuck.function=stuck.py:solve", f"+solver.program.command=[{shutil.which('true')}]"]
    grid = [*GRID[2:], "generator=random", "sizes=3000", "seeds=1", "solver=dp", "limits.seconds=2"]
    sdipt_command("run", *grid, *own, *cluster, cwd=folder, expect=1)
    return folder, load(str(folder / "results.db")).set_index("solver")["run"]


@pytest.mark.long
def test_a_replay_profiles_a_built_in_kernel_by_its_name_in_the_source(stored):
    folder, runs = stored
    _, name, place = sdipt_command("replay", runs["dp"], "--profile", cwd=folder).stdout.split("─\n")[-1].split()[:3]
    file, line = place.split(":")
    assert file.startswith("sdipt/knapsack/")
    assert (ROOT / file).read_text().splitlines()[int(line) - 1].startswith(f"def {name}(")


@pytest.mark.long
def test_a_replay_profiles_a_run_that_never_ends_and_says_why_a_command_has_no_profile(stored):
    folder, runs = stored
    said = sdipt_command("replay", runs["stuck"], "--profile", cwd=folder).stdout
    assert said.split("─\n")[-1].split()[1:3] == ["spin", "stuck.py:1"]
    refused = sdipt_command("replay", runs["program"], "--profile", cwd=folder, expect=2).stderr
    assert "a command runs in a process of its own" in refused
