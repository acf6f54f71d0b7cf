"""Running the installed command, and real servers on loopback."""

import json
import os
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from tempfile import NamedTemporaryFile

import pytest

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent


@cache
def _warm():
    command = [sys.executable, "-P", Path(__file__).with_name("warm.py")]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def sdipt_command(*arguments, cwd=None, expect=0, env=None):
    """Run a command in a process of its own."""
    words = [str(word) for word in (BIN / "sdipt", *arguments)]
    with NamedTemporaryFile("w+") as out, NamedTemporaryFile("w+") as err:
        request = [words, str(Path(cwd or "").resolve()), os.environ | (env or {}), [os.devnull, out.name, err.name]]
        print(json.dumps(request), file=_warm().stdin, flush=True)
        done = subprocess.CompletedProcess(words, int(_warm().stdout.readline()), out.read(), err.read())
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
