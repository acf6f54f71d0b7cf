"""The manual's code blocks do what the manual says. CONTRIBUTING.md gives their conventions."""

import doctest
import os
import re
import shlex
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from repositories import Repo
from support import BIN, ROOT, need, warm_folder

import sdipt
from sdipt.runners.planning.overrides import compose

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]
LONG = ("analysis.md", "clusters.md", "explaining.md", "extending.md", "languages.md", "regressions.md")
LONG += ("api.md", "approximation.md", "problems.md", "reuse.md", "sharing.md", "shortest.md", "tutorial.md")
ELSEWHERE = ("cluster=", "cluster.", "storage.url=")
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def shell(script):
    env = {**os.environ, "PATH": os.pathsep.join([str(warm_folder()), str(BIN), os.environ["PATH"]])}
    done = subprocess.run(["bash", "-ec", f"exec 2>&1\n{script}"], env=env, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, script + done.stdout
    return done.stdout


def check_session(text):
    """Every line shown below a command is printed by it, in that order."""
    for entry in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, *shown = entry.splitlines()
        printed = iter([line.split() for line in shell(command).splitlines()])
        assert [line for line in shown if line.split() not in printed] == []


@pytest.mark.parametrize(
    "page", [pytest.param(page, id=page.name, marks=[pytest.mark.long] * (page.name in LONG)) for page in PAGES]
)
@pytest.mark.filterwarnings("ignore::sdipt.Notice")
def test_the_code_blocks_work(page, request, cli, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    if "```c\n" in page.read_text():
        need("cc")
    if "After `sdipt run`" in page.read_text():
        shutil.copy(request.getfixturevalue("default")[0] / "results.db", tmp_path)
    for kind, text in re.findall(r"^```(.*?)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if named := re.match(r"(?:#|//) (\S+\.\w+)\n", text):
            (tmp_path / named[1]).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / named[1]).write_text(text[named.end() :])
        elif kind == "sh":
            shell(text)
        elif kind == "console":
            check_session(text)
        elif kind == "sh dry-run":
            sweeps = re.findall(r"^sdipt ((?:run|submit|versus|bisect) .*)", text, re.MULTILINE)
            assert sweeps
            for sweep in sweeps:
                # A dry run would try to reach the example's servers, and would look for its batch scheduler.
                words = [word for word in shlex.split(sweep, comments=True) if not word.startswith(ELSEWHERE)]
                compose(shlex.split(sweep, comments=True)[1:] if words[0] in ("run", "submit") else [])
                if words[0] in ("versus", "bisect"):  # any two revisions will do
                    (repo := Repo(tmp_path / "empty")).commit()
                    words[1:3] = ["HEAD", "HEAD", "--repo", repo.folder]
                assert " runs on " in cli(*words, "--dry-run").out
        elif kind == "pycon":
            said = []
            example = doctest.DocTestParser().get_doctest(text, {}, page.name, page.name, 0)
            assert not doctest.DocTestRunner().run(example, out=said.append).failed, "".join(said)
        elif kind == "sql":
            with closing(sqlite3.connect("results.db")) as database:
                assert database.execute(text).fetchall()
        else:
            assert kind in ("text", "sh not-run", "python not-run")


@pages
def test_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_manual_names_the_whole_library():
    manual = "".join(page.read_text() for page in PAGES)
    assert [name for name in sdipt.__all__ if not re.search(rf"[`.]{name}\b", manual)] == []
