"""Running the installed command, and real servers on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent


def sdipt_command(*arguments, cwd=None, expect=0, env=None):
    done = subprocess.run(
        [BIN / "sdipt", *map(str, arguments)],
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


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def missing(reason):
    """Skip for want of a program, except in CI, which installs them all."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


class Postgres:
    """A throwaway server that asks for a password."""

    password = "s3cret-Hunter2"

    def __init__(self):
        found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)]
        if not (initdb := next(filter(None, found), None)):
            missing("PostgreSQL's initdb is not installed")
        self.bin, self.port, self.databases = Path(initdb).resolve().parent, free_port(), 0
        self.user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
        self.folder = Path(tempfile.mkdtemp(prefix="sdipt-postgres-"))
        (self.folder / "password").write_text(self.password)
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run("initdb", "-D", "data", "-U", "sdipt", "-A", "scram-sha-256", "--pwfile=password", "-E", "UTF8", "-N")
        self.start()

    def _run(self, program, *arguments):
        env = {**os.environ, "PGPASSWORD": self.password, "LC_ALL": "C"}
        command = [self.bin / program, *arguments]
        subprocess.run(command, cwd=self.folder, user=self.user, env=env, check=True, stdout=subprocess.DEVNULL)

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        self._run("pg_ctl", "-D", "data", "-l", "log", "-o", options, "-w", "start")

    def stop(self):
        self._run("pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop")

    def new_url(self, *flags):
        self.databases += 1
        self._run("createdb", "-h", "127.0.0.1", "-p", str(self.port), "-U", "sdipt", *flags, f"d{self.databases}")
        return f"postgresql://sdipt:{self.password}@127.0.0.1:{self.port}/d{self.databases}"

    def count_results(self, url):
        import psycopg

        with psycopg.connect(url) as connection:
            made = connection.execute("SELECT to_regclass('results')").fetchone()[0]
            return connection.execute("SELECT count(*) FROM results").fetchone()[0] if made else 0

    def dump(self, url):
        return subprocess.check_output([self.bin / "pg_dump", url], text=True)

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)
