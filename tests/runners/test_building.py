"""``build`` for every kind of solver, and where it stays a parameter."""

import json
import sysconfig
from pathlib import Path

import pytest
from plugging import LIBRARY, c_source, plugged, solved, write_solver
from repositories import Repo
from support import missing, need, sdipt_command

import sdipt

STAR = sdipt.Tree.from_parents([-1, 0, 0, 0, 0], weight=[0, 10, 40, 30, 50], cost=[0, 5, 4, 6, 3])
EXTENSION = """#include <Python.h>
static PyObject *solve(PyObject *module, PyObject *knapsack) { return Py_BuildValue("[i]", 3); }
static PyMethodDef methods[] = {{"solve", solve, METH_O}, {0}};
static PyModuleDef module = {PyModuleDef_HEAD_INIT, "fast", 0, -1, methods};
PyMODINIT_FUNC PyInit_fast(void) { return PyModule_Create(&module); }
"""


@pytest.mark.parametrize("function", ["wrap.py:solve", "fast:solve"])
def test_a_compiled_extension_is_built_and_travels_as_part_of_the_solver(function, forking, tmp_path):
    need("cc")
    if not any(Path(include := sysconfig.get_path("include")).glob("Python.h")):
        missing("Python's headers are not installed")
    entry = {"function": function, "build": f"cc -shared -fPIC -I{include} fast.c -o fast.so"}
    files = {"wrap.py": "import fast\ndef solve(knapsack):\n    return fast.solve(knapsack)"}
    first, second = (plugged(tmp_path, entry, files | {"fast.c": EXTENSION.replace("3", item)}) for item in "32")
    (tmp_path / "fast.so").unlink()
    assert [solved(forking, own, STAR, "sdipt-ue-h", 10).record.reduction for own in (first, second)] == [50, 30]


def test_a_plain_library_beside_a_module_of_its_name_is_not_taken_for_an_extension(tmp_path):
    own = plugged(tmp_path, {"function": "f.py:f"}, {"f.py": "def f(k): ...", "f.so": "no extension"})
    assert list(own.plugin.files) == ["f.py"]


@pytest.mark.long
@pytest.mark.parametrize("kind", ["library", "function"])
@pytest.mark.trial
def test_each_revision_is_built(kind, cluster, tmp_path):
    """The working folder has no build at all, so a verdict can only come of each revision's own."""
    need("cc")
    repo, wrapped = Repo(tmp_path), {"function": "wrap.py:solve", "files": ["libs.so"], "build": LIBRARY["build"]}
    wrap = "import ctypes, pathlib\nc = ctypes.CDLL(str(pathlib.Path(__file__).with_name('libs.so')))\n"
    wrap += "def solve(knapsack):\n    c.solve()\n    return []"
    for microseconds in (2000, 40000):
        files = {"s.c": c_source(f"usleep({microseconds})"), "wrap.py": wrap}
        write_solver(tmp_path, LIBRARY if kind == "library" else wrapped, files)
        repo.commit()
    flags = [*repo.flags("mine"), *cluster, "--min-effect", "0.5", "--json"]
    found = json.loads(sdipt_command("versus", "HEAD~1", "HEAD", *flags, cwd=tmp_path, expect=1).stdout)
    assert [case["verdict"] for case in found["cases"]] == ["slower"]
    assert not (tmp_path / "libs.so").exists()
