"""The source that a sweep keeps: in a bundle, a merge and a replay."""

import os
import shutil
import sqlite3
import sys
import zlib
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from support import need, sdipt_command

import sdipt
from sdipt.analysis import table
from sdipt.storage import load, merge
from sdipt.storage.credentials import Credentials
from sdipt.storage.database import Database
from sdipt.storage.files import sweep_files

GRID = ["problem=sdipt-ue-h", "sizes=30", "seeds=2", "budgets=0.3", "timing.repeats=1"]
MINE = """import os, pathlib
import helper
pathlib.Path(os.environ.get("IMPORTED", os.devnull)).write_text("")
def solve(k, rng, token=None, url=None, db=None):
    print("the token is", token)
    skip = int((pathlib.Path(__file__).parent / "skip.txt").read_text())
    return helper.fill(k, rng.permutation(len(k.cost))[skip:])
"""
PROJECT = {
    "code/mine.py": MINE,
    "code/helper.py": "def fill(k, order):\n    return order[k.cost[order].cumsum() <= k.limit]\n",
    "code/skip.txt": "2",
    "code/private.py": "not a part of the study",
    "data/a/t.csv": "parent,child,weight\nr,a,5\nr,b,7\na,c,1\na,d,9\n",
    "data/b/t.csv": "parent,child,weight\nr,a,1\nr,b,2\nb,c,8\nb,d,3\n",
    "work/conf/generator/chain.py": "import numpy\ndef chain(n, rng):\n    return numpy.arange(-1, n)\n",
    "work/conf/generator/chain.yaml": "chain:\n  function: chain.py:chain\n",
    "work/conf/solver/mine.yaml": "mine:\n  function: ../code/mine.py:solve\n  files: [HERE/code/skip.txt]\n"
    "  token: ${oc.env:LAB_LOGIN}\n  url: https://me:in/a$parameter-4@host/a\n  db: host=x password=in-a-dsn-5\n",
}
SECRETS = {"LAB_LOGIN": "from-the-environment-1", "OTHER_SECRET": "never-read-2"}


def save(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text.replace("HERE", str(folder)))


def every_byte(bundle):
    with closing(sqlite3.connect(bundle / "results.db")) as database:
        packed = [zlib.decompress(content) for (content,) in database.execute("SELECT compressed FROM contents")]
    return b"".join([*packed, *(file.read_bytes() for file in bundle.rglob("*") if file.is_file())])


@pytest.fixture(scope="module")
def study(tmp_path_factory, cluster):
    """A project in which sweep 1 has the optima, and sweep 2 has the user's solver, which was edited afterwards."""
    save(folder := tmp_path_factory.mktemp("study") / "project", PROJECT)
    grid = ["run", *cluster, *GRID, "--config-dir", "conf", "generator=[chain,file]", "generator.file.path=../data/*/*"]
    sdipt_command(*grid, "solver=[dp,greedy]", cwd=folder / "work")
    prologue = "+cluster.slurm.job_script_prologue=['export DB=postgresql://me:in-a-url-3@db/x']"
    sdipt_command(*grid, "solver=mine", prologue, cwd=folder / "work", env=SECRETS)
    (folder / "code/helper.py").write_text("def fill(k, order):\n    raise ValueError('edited')\n")
    return folder


@pytest.fixture
def db(study):
    return str(study / "work/results.db")


@pytest.mark.long
def test_a_bundle_has_the_source_as_it_ran_and_the_best_known_rows_and_no_credential(db, tmp_path):
    env = {**SECRETS, "IMPORTED": str(tmp_path / "imported")}
    said = sdipt_command("bundle", "--db", db, "--out", bundle := tmp_path / "bundle", env=env)
    copied = [name for name in PROJECT if not name.endswith((".yaml", "private.py"))]
    assert [line.strip() for line in said.stdout.splitlines()[1:-1]] == sorted(f"source/{name}" for name in copied)
    assert {name: (bundle / "source" / name).read_text() for name in copied} == {name: PROJECT[name] for name in copied}
    assert all(f"`source/{name}`" in (bundle / "README.md").read_text() for name in copied)
    assert not (tmp_path / "imported").exists()
    assert [
        word
        for word in (*SECRETS.values(), "in-a-url-3", "parameter-4", "dsn-5")
        if word.encode() in every_byte(bundle)
    ] == []
    assert "To repeat the study, set LAB_LOGIN." in said.stderr
    here, there = (table("quality", url=url).drop(columns="solver") for url in (db, str(bundle / "results.db")))
    pd.testing.assert_frame_equal(here, there)
    assert set(there["reference"]) == {"optimum"}
    assert set(load(str(bundle / "results.db"), 1)["run"]) == set(table("best-known", url=db)["run"])
    assert pd.read_csv(bundle / "results.csv")["objective"].tolist() == load(db, 2)["objective"].tolist()
    with pytest.warns(sdipt.Notice, match="source"):
        merge(str(bundle / "results.db"), whole := str(tmp_path / "whole.db"))
        merge(db, whole)
    assert len(load(whole)) == len(load(db))


@pytest.mark.long
def test_a_moved_bundle_repeats_with_equal_answers_after_the_project_is_gone(study, db, tmp_path, cluster):
    sdipt_command("bundle", "--db", db, "--out", tmp_path / "bundle")
    moved = shutil.move(tmp_path / "bundle", tmp_path / "a new folder")
    cluster = [*cluster, "solver.mine.url=https://you:other@host/a", "solver.mine.db='host=x password=other'"]
    study.rename(away := study.with_name("gone"))
    try:
        assert "LAB_LOGIN" in sdipt_command("repeat", moved, *cluster, expect=2).stderr
        said = sdipt_command("repeat", ".", *cluster, cwd=moved, env={"LAB_LOGIN": "mine"})
        assert said.stdout.endswith("4 of 4 answers equal the bundle's.\n")
        (moved / "source/code/skip.txt").write_text("25")
        said = sdipt_command("repeat", moved, *cluster, env={"LAB_LOGIN": "mine"}, expect=1)
    finally:
        away.rename(study)
    assert "source/code/skip.txt is not as it was in the study." in said.stderr
    assert "differ." in said.stdout
    assert set(table("quality", url=str(moved / "repeated.db"))["reference"]) == {"optimum"}


def test_a_changed_input_is_refused(study, db, cli):
    (study / "data/a/t.csv").write_text("parent,child\nr,a\n")
    try:
        assert "has changed since the sweep" in cli("bundle", "--db", db, "--out", "bundle", expect=2).err
    finally:
        (study / "data/a/t.csv").write_text(PROJECT["data/a/t.csv"])
    assert not Path("bundle").exists()


def test_replay_runs_todays_code_and_says_so_or_else_the_stored_source(study, db):
    stored = load(db, 2).query("generator == 'chain'").iloc[0]
    today = sdipt_command("replay", stored["run"], cwd=study / "work", expect=1)
    assert "mine differs from the sweep's: fill in helper.py changed." in today.stderr
    assert "ValueError: edited" in today.stdout
    then = sdipt_command("replay", stored["run"], "--stored-source", "--db", db, "--yes", cwd="/").stdout
    assert then.count(f"distance {stored['distance']} from") == 2


def test_merge_says_that_it_copies_source_and_can_leave_it_out(db, url, cli):
    def contents():
        with Database(url) as database:
            return {Path(file.path).name: file.content for file in sweep_files(database, 2) if file.content}

    assert "source" not in cli("merge", db, "--db", url, "--no-source").out
    assert contents() == {}
    run = load(url, 2)["run"][0]
    assert "has no source" in cli("replay", run, "--db", url, "--stored-source", expect=2).err
    assert "was copied too" in cli("merge", db, "--db", url).out
    assert contents()["helper.py"].decode() == PROJECT["code/helper.py"]
    assert "was copied too" not in cli("merge", db, "--db", url).out
    cli("delete", 2, "--db", url, "--yes")
    with Database(url) as database:
        assert database.read(lambda c: c.exec_driver_sql("SELECT count(*) FROM contents").scalar()) == 1  # chain.py


@pytest.mark.long
def test_no_path_in_a_database_leads_out_of_the_bundle(db, cli, tmp_path):
    shutil.copy(db, "results.db")
    with closing(sqlite3.connect("results.db")) as database, database:
        database.execute("UPDATE files SET path = '../../../escaped.py' WHERE path LIKE '%helper.py'")
    cli("bundle", "--out", "a/b/bundle")
    assert list(Path().rglob("escaped.py")) == [Path("a/b/bundle/source/escaped.py")]


@pytest.mark.parametrize(
    ("config", "hidden"),
    [
        ({"solver": {"s": {"api_key": "abc"}}}, {"solver": {"s": {"api_key": "***"}}}),
        ({"s": {"licenseKey": 12345678}}, {"s": {"licenseKey": "***"}}),
        ({"s": {"key": "0123456789abcdef"}}, {"s": {"key": "***"}}),
        ({"build": "GH_TOKEN=ghp_1234 make"}, {"build": "GH_TOKEN=*** make"}),
        (
            {"command": ["./s", "--password", "hunter22", "{input}"]},
            {"command": ["./s", "--password", "***", "{input}"]},
        ),
        ({"u": "https://me:p%40ss@host/x?token=abcdefgh&n=1"}, {"u": "https://me:***@host/x?token=***&n=1"}),
        ({"h": "Authorization: Bearer abc.def.ghi"}, {"h": "Authorization: Bearer ***"}),
        (
            {"b": "make L=0123456789abc all", "from_environment": {"b": "make L=${oc.env:L} all"}},
            {"b": "make L=*** all", "from_environment": {"b": "make L=${oc.env:L} all"}},
        ),
        (
            {"sort_key": "density", "max_tokens": 123456789, "passes": "several", "command": ["--token", "{token}"]},
            None,
        ),
        (
            {
                "mode": "fast",
                "path": "/data/some/long/name",
                "from_environment": dict.fromkeys(["mode", "path"], "${oc.env:X}"),
            },
            None,
        ),
    ],
)
def test_credentials_are_told_from_ordinary_settings(config, hidden):
    (credentials := Credentials()).learn_config(config)
    assert credentials.hide_in(config) == (hidden or config)


@pytest.mark.long
def test_a_failure_that_quotes_a_credential_and_a_python_that_is_gone_do_not_spoil_a_bundle(tmp_path):
    fails = "import os\ndef f(k): raise ValueError(os.environ.get('LAB_TOKEN', '***'))"
    save(tmp_path, {"f.py": fails, "main.py": "import sys\nopen(sys.argv[1], 'w').write('')", "v/pyvenv.cfg": ""})
    (python := tmp_path / "v/bin/python3").parent.mkdir()
    python.symlink_to(Path(sys.executable).resolve())
    solvers = ["solver=[]", "+solver.f.function=f.py:f", f"+solver.c.command=[{python},main.py,'{{output}}']"]
    sdipt_command(
        "run", *GRID, "generator=star", *solvers, cwd=tmp_path, env={"LAB_TOKEN": "only-during-the-sweep"}, expect=1
    )
    sdipt_command("bundle", "--out", "bundle", cwd=tmp_path)
    assert b"only-during" not in every_byte(tmp_path / "bundle")
    python.unlink()
    said = sdipt_command("repeat", tmp_path / "bundle")
    assert said.stdout.endswith("4 of 4 answers equal the bundle's.\n")
    assert sorted(load(str(tmp_path / "bundle/repeated.db"))["status"]) == ["crashed"] * 2 + ["feasible"] * 2


@pytest.mark.long
def test_a_library_a_package_and_a_function_without_a_file_repeat_from_python(tmp_path, monkeypatch):
    need("cc", "make")
    head = "int64_t n, const int64_t *p, const int64_t *c, int64_t limit, int covering, uint8_t *x"
    files = {
        "m.c": f'#include <stdint.h>\n#include "m.h"\nint solve({head}) {{ x[FIRST] = c[FIRST] <= limit; return 0; }}',
        "inc/m.h": "#define FIRST 1\n",
        "Makefile": "m.so: m.c\n\tcc -Iinc -shared -fPIC m.c -o m.so\n",
        "src/lab/__init__.py": "URL = 'mysql://lab:in-the-source@db/x'\n"
        "API_KEY = 'in-the-source-2'\ndef none(k): return []\n",
    }
    save(project := tmp_path / "project", files)
    scope = {"__name__": "__main__"}
    exec("def cheapest(k): return [k.cost.argmin()]", scope)
    solvers = {"m": {"library": f"{project}/m.so:solve", "build": f"make -C {project}"}, "c": scope["cheapest"]}
    with monkeypatch.context() as patch:
        patch.chdir(project)
        patch.syspath_prepend(project / "src")
        patch.setenv("PYTHONPATH", os.pathsep.join(filter(None, [str(project / "src"), os.getenv("PYTHONPATH")])))
        grid = {"problem": "sdipt-ue-h", "generator": "star", "sizes": 20, "seeds": 2, "budgets": 0.5}
        sdipt.run(solver={**solvers, "lab": {"function": "lab:none"}}, **grid, cluster={"workers": 1})
        with pytest.warns(sdipt.Notice, match="A credential in __init__.py is replaced"):
            sdipt.bundle(tmp_path / "bundle")
    shutil.rmtree(project)
    assert b"in-the-source" not in every_byte(tmp_path / "bundle")
    built = (tmp_path / "bundle/source/m.so").stat().st_mtime
    compared = sdipt.repeat(tmp_path / "bundle", cluster={"workers": 1})
    assert compared[["status", "answer"]].to_numpy().tolist() == [["feasible", "equal"]] * 6
    assert (tmp_path / "bundle/source/m.so").stat().st_mtime > built
