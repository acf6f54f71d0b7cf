"""Running the installed command, and real servers on loopback."""

import atexit
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import pytest

from sdipt.runners.environment import HASH_SEED

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent


@cache
def warm_folder():
    """Give a folder whose ``sdipt`` does what the installed one does, but starts at once."""
    folder, source = Path(tempfile.mkdtemp()), Path(__file__).with_name("warm.py")
    atexit.register(shutil.rmtree, folder)
    (folder / "sdipt").write_text(f"#!{Path(sys.executable).resolve()} -IS\n{source.read_text()}")
    (folder / "sdipt").chmod(0o700)
    with socket.create_server(str(folder / "sdipt.socket"), family=socket.AF_UNIX) as listener:
        atexit.register(
            subprocess.Popen([sys.executable, "-P", source], stdin=listener, env=os.environ | HASH_SEED).kill
        )
    return folder


def sdipt_command(*arguments, cwd=None, expect=0, env=None):
    done = subprocess.run(
        [warm_folder() / "sdipt", *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, **(env or {})},
        capture_output=True,
        text=True,
        timeout=400,
    )
    assert done.returncode == expect, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def solve_json(file, *arguments, **options):
    return json.loads(sdipt_command("solve", file, "--json", *arguments, **options).stdout)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return value


def missing(reason):
    """Skip for want of a program, except in CI, which installs them all."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            missing(f"{program} is not installed")


def trials(*samples):
    """Give further samples of a test, which only 'make trials' runs."""
    return [pytest.param(*each if isinstance(each, tuple) else [each], marks=pytest.mark.trial) for each in samples]
