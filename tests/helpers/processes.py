"""Real drivers, schedulers and workers on loopback, and a way to find all that they started."""

import contextlib
import os
import sqlite3
import subprocess
import uuid

import psutil
from servers import free_port
from support import BIN, wait_until

from sdipt.runners.driver.job_scripts import QUIET, as_variables
from sdipt.storage import load
from sdipt.timeouts import SCALE_VARIABLE

# With Dask's usual profiler and clocks, the idle clusters would take a fifth of the tests' time.
_QUIET = as_variables(QUIET)
#: For a process whose waiting is under test. It still outlasts a few of Dask's heartbeats.
IMPATIENT = {SCALE_VARIABLE: "0.15"}


class Processes:
    """Everything started here, and all its descendants, carry one mark in their environment."""

    def __init__(self, folder):
        self.folder, self.mark, self.started = folder, uuid.uuid4().hex, []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.living():
            with contextlib.suppress(psutil.Error):
                process.kill()
        for process in self.started:
            process.wait()

    def start(self, program, *arguments, cwd=None, env=None):
        log = self.folder / f"{program}-{uuid.uuid4().hex[:6]}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                [BIN / program, *map(str, arguments)],
                cwd=cwd or self.folder,
                env={**os.environ, "SDIPT_TEST_MARK": self.mark, **(env or {})},
                stdout=file,
                stderr=file,
                start_new_session=True,
            )
        process.log = log
        self.started.append(process)
        return process

    def scheduler(self, *flags):
        """Give the process and its address."""
        port = free_port()
        where = ["--host", "127.0.0.1", "--port", port, "--dashboard-address", "127.0.0.1:0"]
        process = self.start("dask", "scheduler", *where, *flags, env=_QUIET)
        wait_until(lambda: "Scheduler at" in process.log.read_text())
        return process, f"{'tls' if '--tls' in str(flags) else 'tcp'}://127.0.0.1:{port}"

    def worker(self, address, *flags, env=None):
        """Start a plain ``dask worker`` in an empty folder of its own."""
        folder = self.folder / f"worker-{len(self.started)}"
        folder.mkdir()
        where = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--nthreads", 1]
        process = self.start("dask", "worker", address, *where, *flags, cwd=folder, env=_QUIET | (env or {}))
        wait_until(lambda: "Registered to" in process.log.read_text())
        return process

    def living(self):
        found = []
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error):
                if process.environ().get("SDIPT_TEST_MARK") == self.mark:
                    found.append(process)
        return found

    def solver_processes(self):
        found = []
        for process in self.living():
            with contextlib.suppress(psutil.Error):
                found += [process] * (process.name() == "sdipt-solver")
        return found

    def wait_for_none(self):
        wait_until(lambda: not self.living(), 30)


def finish(process, expect=0):
    """Wait for a driver, and give what it printed."""
    code = process.wait(180)
    printed = process.log.read_text()
    assert (code, "Traceback" in printed) == (expect, False), printed
    return printed


def stored(file):
    """Count a running sweep's rows, as any other program could."""
    try:
        with contextlib.closing(sqlite3.connect(f"file:{file}?mode=ro", uri=True)) as connection:
            return connection.execute("SELECT count(*) FROM results").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def answers(url, sweep=None):
    """Give every row without its timings, in a fixed order."""
    columns = ["instance", "digest", "problem", "budget_fraction", "solver", "status", "distance", "cost"]
    return sorted(load(str(url), sweep)[columns].astype(str).fillna("").itertuples(index=False, name=None))
