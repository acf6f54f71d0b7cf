"""How often a comparison raises a false alarm, and how often it catches a solver that does 5% more work.

Run: python benchmarks/false_alarms.py [versus] [separate] [bisect] [PYTHON]     (about an hour for the first three)

PYTHON is that of an environment with another version of sdipt. Both then run ``versus`` on the same commits.

Every second trial has a process beside it that keeps a core busy. The minimum effect is 3% throughout.
"""

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import numpy as np
from planting import GRID, SOLVE, SOLVERS, Scratch, extra_work, other_core, paired
from scipy.stats import mannwhitneyu

from sdipt.analysis import compare
from sdipt.storage import load

UNCHANGED, PLANTED, BISECTIONS, COMMITS = 40, 20, 10, 32


@dataclass
class Tally:
    alarms: list[bool] = field(default_factory=list)
    decided: list[bool] = field(default_factory=list)
    caught: list[bool] = field(default_factory=list)

    def add(self, cases: list[dict[str, Any]], planted: str | None) -> None:
        named = {case["solver"].partition("(")[0] for case in cases if case["regression"]}
        if planted:
            self.caught.append(named == {planted})
        else:
            self.alarms.append(bool(named))
            self.decided += [case["verdict"] != "inconclusive" for case in cases]

    def __str__(self) -> str:
        return (
            f"false alarms {sum(self.alarms)} of {len(self.alarms)}; cases decided {sum(self.decided)} of "
            f"{len(self.decided)}; caught, with no other solver named, {sum(self.caught)} of {len(self.caught)}"
        )


def trials(scratch: Scratch) -> Iterator[tuple[str, str | None, bool]]:
    """Give a new commit on the first one, the solver that it slows if any, and whether to keep a core busy."""
    work, solvers = extra_work(0.05), cycle(SOLVERS)
    for pair in range((UNCHANGED + PLANTED) // 2):
        solver = next(solvers) if pair % 3 == 2 else None
        for busy in (False, True):
            scratch.checkout(scratch.start)
            yield scratch.commit(f"Trial {pair} {busy}", work[solver] if solver else ""), solver, busy


def versus(scratch: Scratch, other: str | None = None) -> None:
    """Another version's ``versus`` is tried on the unchanged commits only."""
    tally, theirs, seconds, ratios = Tally(), Tally(), [], []
    paired("versus", scratch, scratch.start, scratch.start, "--seconds", "1")  # compiles
    for commit, solver, busy in trials(scratch):
        with other_core(busy):
            found, taken = paired("versus", scratch, scratch.start, commit)
            if other and not solver:
                elsewhere = "storage.url=sqlite:///other.db"
                their_found, their_seconds = paired("versus", scratch, scratch.start, commit, elsewhere, python=other)
                theirs.add(their_found["cases"], None)
                print(f"  the other version, {their_seconds:.0f} s: {theirs}")
        tally.add(found["cases"], solver)
        seconds.append(taken)
        ratios += [case["ratio"] for case in found["cases"] if case["solver"].partition("(")[0] == solver]
        print(f"  {solver or 'unchanged'}, busy={busy}, {taken:.0f} s: {tally}", flush=True)
    print(f"versus: {tally}\nseconds: median {statistics.median(seconds):.0f}, most {max(seconds):.0f}")
    print(f"planted cases' ratios: {min(ratios):.3f} to {max(ratios):.3f}, median {statistics.median(ratios):.3f}")


def separate(scratch: Scratch) -> None:
    """Set a plain sweep of each commit against the latest sweep of unchanged code on a quiet machine."""
    url = str(scratch.folder.with_name("separate.db"))

    def sweep(tag: str, busy: bool) -> str:
        command = [sys.executable, "-m", "sdipt.cli", "run", *GRID, "timing.repeats=10", f"storage.url={url}"]
        with other_core(busy):
            env = {**os.environ, "PYTHONPATH": str(scratch.folder)}
            subprocess.run(
                [*command, f"sweep.tag={tag}"], cwd=scratch.folder.parent, env=env, check=True, capture_output=True
            )
        return tag

    ours, theirs, base = Tally(), Tally(), sweep("start", False)
    for commit, solver, busy in trials(scratch):
        new = sweep(f"at-{commit}", busy)
        ours.add(json.loads(compare(base, new, url=url, min_effect=0.03).cases.to_json(orient="records")), solver)
        theirs.add(asv_cases(url, base, new), solver)
        base = base if solver or busy else new
    print(f"compare: {ours}\nasv's rule: {theirs}", flush=True)


def asv_cases(url: str, base: str, new: str) -> list[dict[str, Any]]:
    """A ratio of medians over 1.1, and Mann-Whitney's p under 0.002. A sample is one repeat of all of a case's runs."""
    before, after = (
        {
            case: np.sum([json.loads(times) for times in runs["wall_times"]], axis=0)
            for case, runs in load(url, tag).groupby(["solver", "problem", "n"])
        }
        for tag in (base, new)
    )
    cases = []
    for case, old in before.items():
        slower = np.median(after[case]) > 1.1 * np.median(old) and mannwhitneyu(old, after[case]).pvalue < 0.002
        cases.append({"solver": case[0], "regression": slower, "verdict": "slower" if slower else "unchanged"})
    return cases


def bisect(scratch: Scratch) -> None:
    work, right, seconds = extra_work(0.08), 0, []
    for trial, solver in enumerate(islice(cycle(SOLVERS), BISECTIONS)):
        rng = random.Random(trial)
        slow = rng.randrange(COMMITS)
        # The broken commit is the middle one, which a bisection tries first, unless that is the slow one.
        broken = COMMITS // 2 - 1 - (slow == COMMITS // 2 - 1)
        scratch.checkout(scratch.start)
        commits = []
        for at in range(COMMITS):
            source = scratch.folder / SOLVE
            source.write_text(source.read_text().replace("import no_such_module\n", ""))
            addition = {slow: work[solver], broken: "import no_such_module\n"}.get(at, "")
            commits.append(scratch.commit(f"History {trial}, commit {at}", addition))
        with other_core(trial % 2 == 1):
            found, taken = paired("bisect", scratch, scratch.start, commits[-1])
        right += found["commit"] == commits[slow]
        seconds.append(taken)
        print(f"  {solver} at {slow}, {taken:.0f} s, {list(found['steps'].values())}: {found['notes'][-1]}", flush=True)
    print(f"bisect: {right} of {BISECTIONS}; seconds: median {statistics.median(seconds):.0f}, most {max(seconds):.0f}")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["versus", "separate", "bisect"]:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["SDIPT_CACHE_DIR"] = f"{folder}/cache"
            studies: dict[str, Callable[[Scratch], None]] = {"versus": versus, "separate": separate, "bisect": bisect}
            studies.get(part, partial(versus, other=os.path.abspath(part)))(Scratch(Path(folder, "repository")))
