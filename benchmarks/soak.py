"""Kill solvers, workers, the scheduler, the driver and the database at random, and check that the sweep is unharmed.

Run: python benchmarks/soak.py [--runs 1000000] [--kills 1000] [--seed 0]

Every kill is a SIGKILL. They come in bursts, spread evenly over the sweep's progress, so that many fall while
something else is still recovering. What has died is started again, the driver by its own command. A sweep goes on
during a burst, so a short one may end before its last kills. Those fall on a further sweep, which is checked too.
"""

import argparse
import contextlib
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import pandas as pd
import psutil
from servers import Postgres, free_port

from sdipt.storage import load

GRID = ["generator=random", "sizes=100", "solver=auto", "timing.repeats=1"]
RUNS_PER_SEED = 20
WORKERS = ("worker 1", "worker 2")
SHARES = {"solver": 8, "worker": 4, "database": 3, "driver": 3, "scheduler": 2}
KEY = ["instance", "problem", "budget_fraction", "solver", "solver_params"]
ANSWER = ["digest", "status", "limit_value", "distance", "cost", "bound", "work"]


class Site:
    """A database, a scheduler, workers and a driver, of which ``mend`` starts whatever is not running."""

    def __init__(self, folder: Path, runs: int) -> None:
        self.folder, self.runs, self.postgres = folder, runs, Postgres()
        self.processes: dict[str, psutil.Popen] = {}
        self.port, self.url = free_port(), ""

    def begin_sweep(self) -> None:
        """Let ``mend`` start the sweep from nothing, in a new database."""
        self.processes.pop("driver", None)
        self.url = self.postgres.new_url()

    def _command(self, name: str) -> list[str]:
        address, local = f"tcp://127.0.0.1:{self.port}", ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
        if name == "scheduler":
            return ["distributed.cli.dask_scheduler", "--port", str(self.port), "--no-dashboard", *local]
        if name in WORKERS:
            return ["distributed.cli.dask_worker", address, "--nthreads", "1", "--no-nanny", "--no-dashboard", *local]
        where = ["cluster=remote", f"cluster.address={address}", f"storage.url={self.url}"]
        return ["sdipt.cli", "run", *GRID, f"seeds={self.runs // RUNS_PER_SEED}", *where]

    def mend(self) -> None:
        for name in ("scheduler", *WORKERS, "driver"):
            status = self.processes[name].poll() if name in self.processes else -1
            if name == "driver" and status == 1:
                raise SystemExit(f"the driver failed:\n{(self.folder / 'driver.log').read_text()[-3000:]}")
            if status is not None and not (name == "driver" and self.finished()):
                with (self.folder / f"{name}.log").open("a") as log:
                    command = [sys.executable, "-m", *self._command(name)]
                    self.processes[name] = psutil.Popen(command, cwd=self.folder, stdout=log, stderr=log)

    def finished(self) -> bool:
        return "driver" in self.processes and self.processes["driver"].poll() == 0

    def await_runs(self, runs: float) -> None:
        """Wait for this many runs, or for the end of the sweep."""
        stored, since = -1, time.monotonic()
        while not self.finished() and stored < runs:
            self.mend()
            time.sleep(0.25)
            if stored != (stored := self.postgres.count_runs(self.url)):
                since = time.monotonic()
            elif time.monotonic() - since > 300:
                raise SystemExit(f"stuck at {stored} runs:\n{(self.folder / 'driver.log').read_text()[-3000:]}")

    def kill(self, kind: str, rng: random.Random) -> bool:
        """Tell whether there was such a process to kill."""
        if kind == "database":
            self.postgres.kill()
            self.postgres.start()
            return True
        with contextlib.suppress(psutil.Error, IndexError):
            victim: psutil.Process = self.processes[rng.choice(WORKERS) if kind in ("solver", "worker") else kind]
            if kind == "solver":
                victim = rng.choice(
                    [c for c in victim.children(True) if "sdipt.runners.solver_process.main" in c.cmdline()]
                )
            if victim.status() != psutil.STATUS_ZOMBIE:
                victim.kill()
                return True
        return False

    def close(self) -> None:
        for process in self.processes.values():
            if process.poll() is None:
                process.kill()
                process.wait()
        self.postgres.remove()


def disturb(site: Site, kills: list[str], rng: random.Random) -> list[str]:
    """Run one sweep to its end under these kills. Return those that it ended too soon for."""
    waiting = list(kills)
    site.begin_sweep()
    while waiting and not site.finished():
        site.await_runs(max(1, 0.8 * site.runs * (1 - len(waiting) / len(kills))))
        for _ in range(min(len(waiting), rng.randint(1, 7))):
            time.sleep(rng.expovariate(4))
            if site.finished():
                break
            if not site.kill(kind := waiting.pop(), rng):
                waiting.insert(0, kind)
            site.mend()
    site.await_runs(float("inf"))
    return waiting


def answers(url: str) -> pd.DataFrame:
    return load(url)[["sweep", *KEY, *ANSWER]].sort_values(KEY, ignore_index=True)


def soak(runs: int, kills: int, seed: int) -> None:
    rng = random.Random(seed)
    waiting = [*SHARES, *rng.choices(list(SHARES), list(SHARES.values()), k=max(0, kills - len(SHARES)))]
    rng.shuffle(waiting)
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Site(Path(folder), runs)) as site:
        disturb(site, [], rng)
        expected = answers(site.url)
        while waiting:
            started, planned = time.monotonic(), Counter(waiting)
            waiting = disturb(site, waiting, rng)
            done, seconds, found = planned - Counter(waiting), time.monotonic() - started, answers(site.url)
            print(f"{done.total():,} kills in {seconds:.0f} s: {dict(done)}")
            print(
                f"{len(found):,} rows, {found.duplicated(KEY).sum()} doubled; {found.status.value_counts().to_dict()}"
            )
            if len(found) != runs or not found.equals(expected):
                raise SystemExit("the rows differ from those of the undisturbed sweep")
            if not done:
                raise SystemExit("the sweep ended before its first kill. Give it more runs")
    print("The rows equal those of the undisturbed sweep.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, default in (("--runs", 1_000_000), ("--kills", 1000), ("--seed", 0)):
        parser.add_argument(flag, type=int, default=default)
    soak(**vars(parser.parse_args()))
