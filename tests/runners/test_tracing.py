"""What counts as a change to a solver, and which of its files a sweep keeps."""

import importlib
import sys
from pathlib import Path

import pytest
from support import need

from sdipt.runners.config import Config
from sdipt.runners.notebook.running import Request
from sdipt.runners.planning.grid import build_grid
from sdipt.runners.planning.own_code import Places

MINE = """
import numpy as np
import helper
from pack.tools import twice, unused
SCALE, OTHER = 3, 4
LIMIT = 5
SPARE = [1]
def inner(k):
    return SCALE
class Search:
    def step(self):
        return 11
def solve(k, top=LIMIT):
    rival = inner(k) + helper.used() + twice(Search().step())
    return np.arange(rival)
def rival(k):
    return SPARE + [helper.spare(), unused()]
if __name__ == "__main__":
    print(rival(None), 77)
"""
PROJECT = {
    "mine.py": MINE,
    "helper.py": "from deep import *\ndef used():\n    return depth() + 21\ndef spare():\n    return 22\n",
    "deep.py": "def depth():\n    return 31\ndef width():\n    return 32\n",
    "pack/__init__.py": "",
    "pack/tools.py": "from .base import TWO\ndef twice(x):\n    return TWO * x\ndef unused():\n    return 41\n",
    "pack/base.py": "TWO = 2\nTHREE = 3\n",
}
C = '#include "a.h"\nint solve(void) { return 0; }\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new))


def planned(**entry):
    entry = entry if entry.keys() & {"library", "command"} else {"function": "mine.py:solve", **entry}
    config = Config({"star": {}}, {"uncorrelated": {}}, {"mine": entry}, "sdipt-ue-h")
    return build_grid(config, Places([Path.cwd()], []))


def traced(**entry):
    return planned(**entry).provenance.code["solver.mine"]


def changes(name, old, new, **entry):
    before = traced(**entry)
    edit(name, old, new)
    assert before.doubt is None
    return traced(**entry).changes_since(before)


def kept(**entry):
    return {str(Path(file.path).relative_to(Path.cwd())): file.role for file in planned(**entry).files}


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("mine.py", "np.arange", "np.ones", ["solve in mine.py"]),
        ("mine.py", "return SCALE", "return -SCALE", ["inner in mine.py"]),
        ("mine.py", "LIMIT = 5", "LIMIT = 6", ["LIMIT in mine.py"]),
        ("mine.py", "return 11", "return 12", ["Search in mine.py"]),
        ("helper.py", "21", "23", ["used in helper.py"]),
        ("deep.py", "31", "33", ["depth in deep.py"]),
        ("pack/base.py", "TWO = 2", "TWO = 4", ["TWO in pack/base.py"]),
        ("pack/base.py", "THREE = 3", "print(1)", ["what runs on import in pack/base.py", "the order of pack/base.py"]),
        ("mine.py", "SPARE + [", "SPARE * 2 + [", []),
        ("mine.py", "SPARE = [1]", "import json, scipy\nSPARE = sorted([2])", []),
        ("mine.py", "77", "78", []),
        ("mine.py", "def inner(k):", "# a remark\n\n\ndef inner( k ):", []),
        ("mine.py", "twice, unused", "unused, twice, TWO", []),
        ("helper.py", "22", "24", []),
        ("deep.py", "32", "34", []),
        ("pack/tools.py", "41", "42", []),
        ("pack/base.py", "THREE = 3", "THREE = 4", []),
    ],
)
def test_only_code_that_the_function_reaches_is_a_change(name, old, new, expected):
    save(PROJECT)
    assert changes(name, old, new) == expected


@pytest.mark.parametrize(
    "source",
    [
        "TABLE = {}\nTABLE['a'] = 7\ndef solve(k): return TABLE",
        "ALL = []\ndef add(f): ALL.append(f)\n@add\ndef rule(): return 7\ndef solve(k): return ALL",
        "X = 0\ndef setup():\n    global X\n    X = 7\ndone = setup()\ndef solve(k): return X",
        "def rule(): return 7\ndef solve(k): return globals()['ru' + 'le']()",
        "def make(x): return lambda k: x\nsolve = make(7)",
        "try:\n    from absent import X\nexcept ImportError:\n    X = 7\ndef solve(k): return X",
        "class A: pass\nclass B(A): x = 7\ndef solve(k): return A.__subclasses__()",
        "from functools import singledispatch\n@singledispatch\ndef f(x): pass\n@f.register(int)\ndef g(x): return 7\n"
        "def solve(k): return f(1)",
        "X = 7\nclass A:\n    X = X\ndef solve(k): return [A for _ in 'ab']",
    ],
)
def test_code_that_is_reached_in_a_roundabout_way_is_a_change(source):
    save({"mine.py": source})
    assert changes("mine.py", "7", "8")


@pytest.mark.parametrize("use", ["getattr(helper, 'sp' + 'are')()", "run(helper)"])
def test_a_module_that_is_passed_around_is_reached_whole(use):
    save(PROJECT | {"mine.py": f"def solve(k):\n    import helper\n    return {use}"})
    assert changes("helper.py", "22", "24") == ["spare in helper.py"]


def test_modules_that_import_each_other_are_followed_to_an_end():
    circle = {f"m{i}.py": "".join(f"from m{j} import *\nimport m{j} as n\n" for j in range(12)) for i in range(12)}
    save(circle | {"mine.py": "import m0\nfrom m0 import *\ndef solve(k): return far() + m0.n.n.x", "x.py": ""})
    edit("m11.py", "import m3 as n\n", "def far(): return 77\n")
    assert changes("m11.py", "77", "78") == ["far in m11.py"]


def test_a_function_with_the_name_of_its_module_is_reached():
    package = {"p/__init__.py": "from .go import go", "p/go.py": "def go(): return 7"}
    save(package | {"mine.py": "from p import go\ndef solve(k): return go()"})
    assert changes("p/go.py", "7", "8") == ["go in p/go.py"]


def test_a_shared_decorator_does_not_tie_two_solvers_together():
    logged = "LOG = Path('calls')\ndef logged(f):\n    return lambda k: (LOG.open('a').write('x'), f(k))[1]\n"
    save({"mine.py": f"from pathlib import Path\n{logged}@logged\ndef solve(k): pass\n@logged\ndef other(k): return 7"})
    assert changes("mine.py", "7", "8") == []


@pytest.mark.parametrize(
    ("reading", "entry"),
    [
        ("0", {"files": ["data/t1.txt"]}),
        ("open('data/t1.txt').read()", {}),
        ("(Path(__file__).parent / 'data' / 't1.txt').read_text()", {}),
        ("open(f'data/t{len(k)}.txt').read()", {}),
        ("open(table).read()", {"table": "data/t1.txt"}),
        ("open(os.environ['TABLE']).read()", {}),
        ("Parser().read('data/' + k + '.txt')", {}),
        ("Parser().read('data/t%d.txt' % k)", {}),
        ("subprocess.check_output('cat data/t1.txt', shell=True)", {}),
    ],
)
def test_a_data_file_is_a_change_and_is_kept(reading, entry, monkeypatch):
    monkeypatch.setenv("TABLE", "data/t1.txt")
    source = f"import os\nfrom pathlib import Path\ndef solve(k, table=None): return {reading}"
    save({"mine.py": source, "data/t1.txt": "7", "data/other.csv": ""})
    assert changes("data/t1.txt", "7", "8", **entry) == ["the file t1.txt"]
    assert kept(**entry) == {"mine.py": "source", "data/t1.txt": "source"}


@pytest.mark.parametrize("writing", ["open(LOG, 'a')", "open(log, mode='w')", "Path(os.environ['LOG']).open('a')"])
def test_a_log_that_the_solver_writes_is_no_change(writing, monkeypatch):
    monkeypatch.setenv("LOG", "calls.log")
    name = "calls.log" * ("(LOG" in writing)
    save({"mine.py": f"import os\nLOG = {name!r}\ndef solve(k, log=None): {writing}.write('x')", "calls.log": "7"})
    assert changes("calls.log", "7", "77", **{"log": "calls.log"} if "(log" in writing else {}) == []


def test_a_file_that_a_config_names_is_a_change():
    save({"mine.py": "def solve(k): return open(load(open('c/a.json'))['t'])", "c/a.json": '{"t": "b.dat"}'})
    save({"c/b.dat": "7"})
    assert changes("c/b.dat", "7", "8") == ["the file b.dat"]


def test_listed_files_and_folders_are_sent_under_their_paths():
    save({"mine.py": "def solve(k): pass", "data/t.txt": "", "tables/a/b.csv": ""})
    sent = planned(files=["data/t.txt", "tables"]).own_solvers["mine"].plugin.files
    assert set(sent) == {"mine.py", "t.txt", "data/t.txt", "tables/a/b.csv"}


@pytest.mark.parametrize(
    "reading",
    [
        "os.getenv('MY_A', 1)",
        "get('MY_A')",
        "option('MY_A')",
        "dict(os.environ)[f'MY_{k}']",
        "os.path.expandvars('$MY_A')",
    ],
)
def test_an_environment_variable_that_the_solver_reads_is_a_change(reading, monkeypatch):
    save(
        {
            "mine.py": f"import os\nfrom os import getenv as get\ndef option(n): return os.environ[n]\n"
            f"def solve(k): {reading}"
        }
    )
    before = traced()
    monkeypatch.setenv("MY_A", "2")
    monkeypatch.setenv("ANOTHER", "2")
    assert traced().changes_since(before) == ["the environment variable MY_A"]


@pytest.mark.parametrize(
    ("source", "doubt"),
    [
        ("import importlib\ndef solve(k): return importlib.import_module('a' + 'b')", "import_module"),
        ("import sys\nsys.path.append('lib')\nimport elsewhere\ndef solve(k): pass", "the module elsewhere"),
        ("def solve(k): return open(chr(97)).read()", "open(chr(97)) reads"),
    ],
)
def test_what_cannot_be_followed_is_a_doubt(source, doubt):
    save({"mine.py": source})
    assert doubt in traced().doubt


def test_the_version_of_an_imported_package_and_of_what_it_requires_is_a_change(monkeypatch):
    top, low = "site-packages/Top_Dist-1.dist-info", "site-packages/low-1.dist-info"
    save({"mine.py": "def solve(k):\n    import top", "site-packages/top.py": "", f"{top}/top_level.txt": "top"})
    save({f"{top}/METADATA": "Name: Top_Dist\nVersion: 1.0\nRequires-Dist: low>=1\n"})
    save({f"{low}/METADATA": "Name: low\nVersion: 1.0\n"})
    monkeypatch.syspath_prepend(Path("site-packages").absolute())
    assert changes(f"{top}/METADATA", "1.0", "1.1") == ["the package top-dist"]
    assert changes(f"{low}/METADATA", "1.0", "2.0") == ["the package low"]
    assert kept() == {"mine.py": "source"}
    save({f"{top}/direct_url.json": "{}", f"{top}/RECORD": "top.py,sha256=7,1\n"})
    assert changes(f"{top}/RECORD", "7", "8") == ["the package top-dist"]


def test_a_package_on_the_import_path_is_the_users_code(monkeypatch):
    save({"mine.py": "from lab import f\ndef solve(k): return f()", "src/lab/__init__.py": "def f(): return 7\nG = 5"})
    monkeypatch.syspath_prepend(Path("src").absolute())
    assert changes("src/lab/__init__.py", "5", "6") == []
    assert changes("src/lab/__init__.py", "7", "8") == ["f in lab/__init__.py"]
    assert planned().provenance.import_roots == [str(Path("src").absolute())]


@pytest.mark.parametrize("build", ["cc -Iinc -shared -fPIC mine.c -o libmine.so > build.log", "make", "sh build.sh"])
def test_a_header_that_another_includes_is_a_change_and_is_kept(build):
    need("cc", "make")
    recipe = "cc -Iinc -shared -fPIC mine.c -o libmine.so"
    save({"mine.c": C, "a.h": "#include <b.h>\n", "inc/b.h": "#define B 7\n", "other.c": "", "results.db": ""})
    save({"Makefile": f"libmine.so: mine.c\n\t{recipe}\nclean:\n\trm results.db\n", "build.sh": recipe})
    entry = {"library": "libmine.so:solve", "build": build}
    assert changes("inc/b.h", "7", "8", **entry) == ["the file b.h"]
    script = {"make": {"Makefile"}, "sh": {"build.sh"}}.get(build.split()[0], set())
    assert set(kept(**entry)) == {"mine.c", "a.h", "inc/b.h", "libmine.so", *script}
    assert traced(**entry | {"build": f"{build} && true"}).changes_since(traced(**entry)) == ["its build"]


def test_what_the_script_of_a_command_imports_is_a_change():
    save({"main.py": "import helper\nif __name__ == '__main__':\n    helper.f()", "helper.py": "def f(): return 7"})
    assert changes("helper.py", "7", "8", command=[sys.executable, "main.py"]) == ["f in helper.py"]


def test_the_python_of_an_environment_in_the_project_is_not_kept():
    save({"main.py": "", "venv/pyvenv.cfg": "", "venv/bin/python": "#!/bin/sh\n"})
    Path("venv/bin/python").chmod(0o700)
    assert kept(command=[str(Path("venv/bin/python").absolute()), "main.py"]) == {"main.py": "source"}


def test_a_file_of_credentials_is_not_kept():
    save({"mine.py": "def solve(k): pass", ".env": "A=1", "gurobi.lic": "KEY=1", "table.txt": ""})
    files = {Path(file.path).name: file.content for file in planned(files=[".env", "gurobi.lic", "table.txt"]).files}
    assert files == {"mine.py": b"def solve(k): pass", ".env": None, "gurobi.lic": None, "table.txt": b""}


CELL = """
import numba, numpy as np, cellhelp
WORDS, TABLE = {"a", "b", "c"}, np.arange(3)
def other(k):
    return 99
def helping():
    return 11
@numba.njit
def compiled():
    return 12
class Search:
    def step(self):
        return 13 + self.step()
def solve(k, top=14):
    return helping() + compiled() + Search().step() + len(WORDS) + TABLE + cellhelp.used() + (k in {"x", "y"})
"""


@pytest.mark.long
@pytest.mark.parametrize(
    ("old", "new", "is_change"),
    [
        *((old, new, True) for old, new in [("11", "1"), ("12", "1"), ("13", "1"), ("14", "1"), ("21", "1")]),
        *((old, new, True) for old, new in [('"c"', '"d"'), ("arange(3)", "arange(4)"), ('"y"', '"z"')]),
        ("return 99", "x = 1\n\n\n    return x", False),
        ("22", "2", False),
    ],
)
def test_a_function_from_a_notebook_is_followed_through_its_values(old, new, is_change, monkeypatch):
    def given(cell, helper, file):
        save({"cellhelp.py": helper})
        monkeypatch.delitem(sys.modules, "cellhelp", raising=False)
        importlib.invalidate_caches()
        exec(compile(cell, file, "exec"), scope := {"__name__": "__main__"})
        config, places = Request.of({"solver": scope["solve"], "problem": "sdipt-ue-h"}).composed()
        return build_grid(config, places).provenance.code["solver.solve"]

    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    helper = "def used(): return 21\ndef spare(): return 22"
    before, after = given(CELL, helper, "cell-1"), given(CELL.replace(old, new), helper.replace(old, new), "cell-2")
    sys.modules.pop("cellhelp")
    assert (bool(after.changes_since(before)), before.doubt) == (is_change, None)
