"""An edited helper must not leave old machine code in Numba's cache, to be timed as if it were the new code."""

import shutil
import subprocess
import sys

from support import ROOT

PROGRAM = """
import numpy as np
from sdipt.trees.topology import first_overflow
print(first_overflow(np.array([1, 2]), np.empty(0, np.int32)))
"""


def test_editing_a_helper_in_another_file_recompiles_the_kernel(tmp_path):
    shutil.copytree(ROOT / "sdipt", tmp_path / "sdipt", ignore=shutil.ignore_patterns("__pycache__"))

    def run():
        return subprocess.check_output([sys.executable, "-B", "-c", PROGRAM], cwd=tmp_path, text=True).strip()

    assert run() == "-1"
    helper = tmp_path / "sdipt/numbers/int128.py"
    helper.write_text(helper.read_text().replace('icmp_signed(">"', 'icmp_signed("<"'))
    assert run() == "0"
