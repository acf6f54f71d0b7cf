"""The database, scheduler, workers and driver of the soak, and the faults that can be done to them."""

import contextlib
import random
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path

import psutil
from proxy import Proxy
from servers import Postgres, free_port, frozen

from sdipt.storage.database import Database
from sdipt.storage.sweeps import list_sweeps

GRID = ["generator=random", "sizes=100", "solver=auto", "timing.repeats=1"]
RUNS_PER_SEED = 20
#: A long fault outlasts these timeouts, Dask's for a silent worker, and those that sdipt has built in.
TIMEOUTS = ["limits.seconds=10", "storage.wait_seconds=45", "cluster.wait_seconds=45"]
LONG_SECONDS = 75.0
_WORKER_TTL = {"DASK_DISTRIBUTED__SCHEDULER__WORKER_TTL": "60s"}
_WAITING = re.compile(r"waiting|has not answered|^sdipt: ", re.MULTILINE)
_LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]


class Absent(Exception):
    """The process for a fault is not running just now."""


class Site:
    """Each connection to the database or the scheduler passes a proxy. ``mend`` starts whatever is not running.

    The two workers are those of ``sdipt worker``, which alone restarts them.
    """

    def __init__(self, folder: Path, runs: int, rng: random.Random) -> None:
        self.folder, self.runs, self._rng, self.postgres = folder, runs, rng, Postgres()
        self._processes: dict[str, psutil.Popen] = {}
        self._port, self.url = free_port(), ""
        self.proxies = {
            "database": Proxy(self.postgres.port),
            "workers": Proxy(self._port),
            "driver": Proxy(self._port),
        }
        self.log = folder / "driver.log"
        self.log.touch()
        self.stored, self._ended = 0, False
        #: The longest time in which no run was stored and the driver named nothing that it waited for.
        self.longest_silence = 0.0
        self._stalled_since: float | None = None
        self._seen = (0, 0)
        self._closed = threading.Event()
        for watch in (self._count_runs, self._time_silence):
            threading.Thread(target=watch, daemon=True).start()

    def begin_sweep(self) -> None:
        """Let ``mend`` start the sweep from nothing, in a new database."""
        self._processes.pop("driver", None)
        self._ended = False
        self.url, self.stored, self._stalled_since = self.postgres.new_url(), 0, time.monotonic()

    def _command(self, name: str) -> list[str]:
        if name == "scheduler":
            return ["distributed.cli.dask_scheduler", "--port", str(self._port), "--no-dashboard", *_LOOPBACK]
        address = f"tcp://127.0.0.1:{self.proxies[name].port}"
        if name == "workers":
            return ["sdipt", "worker", address, "--workers", "2", "--no-nanny", *_LOOPBACK]
        url = self.url.replace(f":{self.postgres.port}/", f":{self.proxies['database'].port}/")
        where = ["cluster=remote", f"cluster.address={address}", f"storage.url={url}"]
        return ["sdipt", "run", *GRID, *TIMEOUTS, f"seeds={self.runs // RUNS_PER_SEED}", *where]

    def mend(self) -> None:
        for name in ("scheduler", "workers", "driver"):
            status = self._processes[name].poll() if name in self._processes else -1
            if (name, status) == ("driver", 1) or (
                name == "workers" and status is not None and name in self._processes
            ):
                raise SystemExit(f"the {name} failed:\n{(self.folder / f'{name}.log').read_text()[-3000:]}")
            if name == "driver" and status and name in self._processes:  # as it may be while it prints its summary
                with Database(self.url, create=True) as database:
                    self._ended = any(sweep.state == "finished" for sweep in list_sweeps(database))
            if status is not None and not (name == "driver" and self.finished()):
                with (self.folder / f"{name}.log").open("a") as log:
                    command, env = [sys.executable, "-P", "-m", *self._command(name)], psutil.Process().environ()
                    self._processes[name] = psutil.Popen(
                        command, cwd=self.folder, env=env | _WORKER_TTL, stdout=log, stderr=log
                    )

    def finished(self) -> bool:
        return self._ended or ("driver" in self._processes and self._processes["driver"].poll() == 0)

    def said_since(self, place: int) -> str:
        with self.log.open(errors="replace") as log:
            log.seek(place)
            return log.read()

    def _count_runs(self) -> None:
        while not self._closed.wait(0.5):
            with contextlib.suppress(Exception):  # the database is away
                if (url := self.url) and (count := self.postgres.count_runs(url)) > self.stored and url == self.url:
                    self.stored = count

    def _time_silence(self) -> None:
        while not self._closed.wait(0.5):
            (stored, place), self._seen = self._seen, (self.stored, self.log.stat().st_size)
            if stored != self.stored:
                self._stalled_since = time.monotonic()
            elif self.finished() or _WAITING.search(self.said_since(place)):
                self._stalled_since = None
            elif self._stalled_since:
                self.longest_silence = max(self.longest_silence, time.monotonic() - self._stalled_since)

    def await_runs(self, runs: float) -> None:
        """Wait for this many runs, or for the end of the sweep."""
        stored, since = -1, time.monotonic()
        while not self.finished() and self.stored < runs:
            self.mend()
            time.sleep(0.25)
            if stored != (stored := self.stored):
                since = time.monotonic()
            elif time.monotonic() - since > 300:
                raise SystemExit(f"stuck at {stored} runs:\n{self.log.read_text()[-3000:]}")

    def _victims(self, target: str) -> list[psutil.Process]:
        """A ``node`` is a worker with all below it, as when a batch job is suspended."""
        try:
            workers = self._processes["workers"].children()
            if target == "solver":
                below = [process for worker in workers for process in worker.children(recursive=True)]
                found = [self._rng.choice([p for p in below if p.name() in ("sdipt-solver", "sdipt-shared")])]
            elif target in ("worker", "node"):
                worker = self._rng.choice(workers)
                found = [worker, *worker.children(recursive=True) * (target == "node")]
            else:
                found = workers if target == "workers" else [self._processes[target]]
            if found and found[0].status() != psutil.STATUS_ZOMBIE:
                return found
        except (psutil.Error, IndexError):
            pass
        raise Absent

    @contextlib.contextmanager
    def _killed(self, target: str) -> Iterator[None]:
        if target == "database":
            self.postgres.kill()
            self.postgres.start()
        for victim in self._victims(target) if target != "database" else ():
            with contextlib.suppress(psutil.Error):
                victim.kill()
        yield

    def fault(self, kind: str) -> AbstractContextManager[None]:
        """Give a fault such as ``freeze worker``, which lasts while its context does. Raises ``Absent``."""
        action, target = kind.split()
        actions: dict[str, Callable[[], AbstractContextManager[None]]] = {
            "kill": lambda: self._killed(target),
            "freeze": lambda: self.postgres.frozen() if target == "database" else frozen(self._victims(target)),
            "cut": lambda: self.proxies[target].cut(),
            "hold": lambda: self.proxies[target].held(),
        }
        return actions[action]()

    def close(self) -> None:
        self._closed.set()
        for name, process in reversed(self._processes.items()):
            if process.poll() is None:
                process.terminate() if name == "workers" else process.kill()
                process.wait()
        for proxy in self.proxies.values():
            proxy.close()
        self.postgres.remove()
