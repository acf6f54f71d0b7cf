"""Kill, freeze and cut off the parts of a sweep at random, and check that it is unharmed and never stalls in silence.

Run: python benchmarks/soak.py [--runs 1000000] [--faults 1000] [--long 9] [--seed 0]

Faults come in bursts, spread evenly over the sweep's progress, so that many fall while something else is still
recovering. What has died is started again, the driver by its own command. Of the faults, --long outlast every timeout.
Each of those comes alone, and the driver must name its cause within a minute. A sweep goes on during a burst, so a
short one may end before its last faults. Those fall on a further sweep, which is checked too.
"""

import argparse
import contextlib
import random
import re
import tempfile
import time
from collections import Counter
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from soak_site import LONG_SECONDS, Absent, Site

from sdipt.storage import load

SHARES = {
    **{"kill solver": 6, "kill worker": 3, "kill database": 2, "kill driver": 2, "kill scheduler": 1},
    **{"freeze solver": 6, "freeze worker": 4, "freeze node": 3, "freeze scheduler": 4, "freeze database": 4},
    **{"freeze driver": 2, "cut workers": 1, "cut driver": 1, "cut database": 3},
    **{"hold workers": 2, "hold driver": 2, "hold database": 2},
}
#: What the driver must say during a long fault. A frozen solver is replaced at once, so nothing stalls.
NAMED = {
    "freeze database": "postgresql.* is unavailable",
    "freeze scheduler": "scheduler does not answer",
    "cut workers": "waiting for workers",
    "freeze node": "worker tcp.* has not answered",
    "hold database": "postgresql.* is unavailable",
    "freeze workers": "worker tcp.* has not answered",
    "hold workers": "worker tcp.* has not answered|waiting for worker",
    "hold driver": "scheduler does not answer|waiting for worker",
    "freeze solver": "",
}
KEY = ["instance", "problem", "budget_fraction", "solver", "solver_params"]
ANSWER = ["digest", "status", "limit_value", "distance", "cost", "bound", "work"]


class Fault(NamedTuple):
    kind: str
    long: bool = False


def short_fault(site: Site, kind: str, rng: random.Random) -> None:
    with site.fault(kind):
        time.sleep(0 if kind.startswith("kill") else min(rng.expovariate(1.5), 5))


def long_fault(site: Site, kind: str) -> None:
    for _ in range(2):  # so that the fault meets a sweep that is under way
        site.await_runs(site.stored + 1)
    if site.finished():
        raise Absent
    place, began, named = site.log.stat().st_size, time.monotonic(), None
    with site.fault(kind):
        while (seconds := time.monotonic() - began) < LONG_SECONDS and not site.finished():
            if named is None and re.search(NAMED[kind], site.said_since(place)):
                named = seconds
            time.sleep(0.25)
    if seconds < LONG_SECONDS:
        raise Absent
    if named is None or named > 60:
        raise SystemExit(f"{kind}: the driver did not name it within a minute:\n{site.said_since(place)}")
    print(f"{kind} for {seconds:.0f} s" + f": named after {named:.0f} s" * bool(NAMED[kind]), flush=True)


def disturb(site: Site, faults: list[Fault], rng: random.Random) -> list[Fault]:
    """Run one sweep to its end under these faults. Return those that it ended too soon for."""
    waiting = list(faults)
    site.begin_sweep()
    while waiting and not site.finished():
        site.await_runs(max(1, 0.8 * site.runs * (1 - len(waiting) / len(faults))))
        for _ in range(min(len(waiting), rng.randint(1, 7))):
            time.sleep(rng.expovariate(4))
            if site.finished():
                break
            try:
                long_fault(site, fault.kind) if (fault := waiting.pop()).long else short_fault(site, fault.kind, rng)
            except Absent:
                waiting.insert(0, fault)
            site.mend()
    site.await_runs(float("inf"))
    return waiting


def answers(url: str) -> pd.DataFrame:
    return load(url)[["sweep", *KEY, *ANSWER]].sort_values(KEY, ignore_index=True)


def soak(runs: int, faults: int, long: int, seed: int) -> None:
    rng = random.Random(seed)
    kinds = [*SHARES, *rng.choices(list(SHARES), list(SHARES.values()), k=max(0, faults - long - len(SHARES)))]
    waiting = [*map(Fault, kinds), *(Fault(kind, long=True) for kind in islice(cycle(NAMED), long))]
    rng.shuffle(waiting)
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Site(Path(folder), runs, rng)) as site:
        disturb(site, [], rng)
        expected = answers(site.url)
        while waiting:
            started, planned = time.monotonic(), Counter(fault.kind for fault in waiting)
            waiting = disturb(site, waiting, rng)
            done = planned - Counter(fault.kind for fault in waiting)
            seconds, found = time.monotonic() - started, answers(site.url)
            print(f"{done.total():,} faults in {seconds:.0f} s: {dict(sorted(done.items()))}")
            statuses = found.status.value_counts().to_dict()
            print(f"{len(found):,} rows, {found.duplicated(KEY).sum()} doubled; {statuses}", flush=True)
            if len(found) != runs or not found.equals(expected):
                starts = "\n".join(re.findall(r"^(?:sweep \d|sdipt: |not resuming).*", site.said_since(0), re.M)[-200:])
                raise SystemExit(f"{starts}\nthe rows differ from those of the undisturbed sweep")
            if not done:
                raise SystemExit("the sweep ended before its first fault. Give it more runs")
        print(f"The longest stall before the driver named a cause was {site.longest_silence:.0f} s.")
        if site.longest_silence > 60:
            raise SystemExit("that is more than a minute")
    print("The rows equal those of the undisturbed sweep.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, default in (("--runs", 1_000_000), ("--faults", 1000), ("--long", len(NAMED)), ("--seed", 0)):
        parser.add_argument(flag, type=int, default=default)
    soak(**vars(parser.parse_args()))
