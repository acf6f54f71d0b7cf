"""Stamps a built package with its commit, for ``sdipt --version``. All else is in pyproject.toml."""

import contextlib
import subprocess
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithCommit(build_py):
    def run(self) -> None:
        super().run()
        if self.editable_mode or not Path(".git").exists():
            return
        with contextlib.suppress(OSError, subprocess.SubprocessError):
            commit = subprocess.check_output(["git", "describe", "--always", "--dirty", "--exclude=*"])
            Path(self.build_lib, "sdipt", "COMMIT").write_bytes(commit)


setup(cmdclass={"build_py": BuildWithCommit})
