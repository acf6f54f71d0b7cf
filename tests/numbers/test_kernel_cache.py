"""Numba's cache never gives stale or foreign machine code, and is never the reason that a program fails."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT

PROGRAM = """
import numpy as np
from sdipt.trees.topology import first_overflow
print(first_overflow(np.array([1, 2]), np.empty(0, np.int32)))
"""
SMALL = """
from sdipt.numbers.jit import kernel

@kernel
def double(x: int):
    return 2 * x

print(double(21), "compiled" if not double.stats.cache_hits else "loaded")
"""


@pytest.mark.long
def test_editing_a_helper_in_another_file_recompiles_the_kernel(tmp_path):
    shutil.copytree(ROOT / "sdipt", tmp_path / "sdipt", ignore=shutil.ignore_patterns("__pycache__"))

    def run():
        return subprocess.check_output([sys.executable, "-B", "-c", PROGRAM], cwd=tmp_path, text=True).strip()

    assert run() == "-1"
    helper = tmp_path / "sdipt/numbers/intrinsics.py"
    helper.write_text(helper.read_text().replace('icmp_signed(">"', 'icmp_signed("<"'))
    assert run() == "0"


@pytest.fixture
def start(tmp_path):
    """Start processes together that each need one small kernel, and give what they print."""
    (tmp_path / "small.py").write_text(SMALL)

    def together(count=1, **changes):
        env = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"} | changes
        command = [sys.executable, "-B", "-c", "import small"]
        started = [subprocess.Popen(command, cwd=tmp_path, env=env, stdout=subprocess.PIPE) for _ in range(count)]
        return sorted(process.communicate()[0].decode().strip() for process in started)

    return together


@pytest.mark.long
def test_of_many_that_start_at_once_one_compiles_and_each_kind_of_cpu_has_its_own_files(start, tmp_path):
    assert start(3) == ["42 compiled", "42 loaded", "42 loaded"]
    ours = {file: file.read_bytes() for file in tmp_path.rglob("*.nb[ic]")}
    assert start(NUMBA_CPU_NAME="generic") == ["42 compiled"]
    assert ({file: file.read_bytes() for file in ours}, len(list(tmp_path.rglob("*.nb[ic]")))) == (ours, 4)
    for file, content in ours.items():
        file.write_bytes(content[: len(content) // 2])
    assert start() == ["42 compiled"]


def test_an_install_that_cannot_be_written_needs_no_home_folder(start, tmp_path):
    (tmp_path / "__pycache__").touch()  # file modes do not bind root, but nobody can write below a file
    homeless = {"HOME": os.devnull, "XDG_CACHE_HOME": os.devnull, "TMPDIR": str(tmp_path)}
    assert start(**homeless) + start(**homeless) == ["42 compiled", "42 loaded"]
    (tmp_path / f"sdipt-cache-{os.getuid()}").chmod(0o777)  # so another user may have put code there
    assert start(**homeless) == ["42 compiled"]


def test_a_debugging_run_leaves_no_slow_code_for_later_runs(start):
    assert start(NUMBA_OPT="0") + start() == ["42 compiled", "42 compiled"]
    assert start(NUMBA_NUM_THREADS="1") == ["42 loaded"]


def test_disabling_the_jit_applies_to_the_users_functions_alone():
    program = f"{PROGRAM}import numba\nprint(type(numba.njit(lambda: 0)).__name__)"
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    assert subprocess.check_output([sys.executable, "-c", program], env=env, text=True).split() == ["-1", "function"]
