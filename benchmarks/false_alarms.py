"""How often a comparison raises a false alarm, and how often it catches a solver that does a little more work.

Run: python benchmarks/false_alarms.py [PART]...     (several hours for all)

- versus, separate, bisect: 5% or 8% more work, with a minimum effect of 3%. Every second trial has a busy core.
- small, small-busy: 2% more work, with a minimum effect of 1%, on a quiet machine or with both cores busy.
- own: functions of a user's: unchanged with the default flags, and with 2% more work at a minimum effect of 1%.
- drift: plain sweeps, while a neighbour's load comes and goes.
"""

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import numpy as np
from planting import GRID, SOLVE, SOLVERS, TWICE, Repository, Scratch, coming_and_going, extra_work, other_core, paired
from scipy.stats import mannwhitneyu

from sdipt.analysis import compare
from sdipt.storage import load

UNCHANGED, PLANTED, BISECTIONS, COMMITS, DRIFT_PAIRS = 40, 20, 10, 32, 100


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
    work, solvers = extra_work(scratch, 0.05), cycle(SOLVERS)
    for pair in range((UNCHANGED + PLANTED) // 2):
        solver = next(solvers) if pair % 3 == 2 else None
        for busy in (False, True):
            scratch.checkout(scratch.start)
            yield scratch.commit(f"Trial {pair} {busy}", work[solver] if solver else ""), solver, busy


def versus(scratch: Scratch) -> None:
    tally, seconds, ratios = Tally(), [], []
    for commit, solver, busy in trials(scratch):
        with other_core(busy):
            found, taken = paired("versus", scratch, scratch.start, commit)
        tally.add(found["cases"], solver)
        seconds.append(taken)
        ratios += [case["ratio"] for case in found["cases"] if case["solver"].partition("(")[0] == solver]
        print(f"  {solver or 'unchanged'}, busy={busy}, {taken:.0f} s: {tally}", flush=True)
    print(f"versus: {tally}\nseconds: median {statistics.median(seconds):.0f}, most {max(seconds):.0f}")
    print(f"planted cases' ratios: {min(ratios):.3f} to {max(ratios):.3f}, median {statistics.median(ratios):.3f}")


def small(scratch: Scratch, busy: bool = False) -> None:
    """The five other solvers of a planted trial are unchanged, so those trials count towards the false alarms too."""
    work, solvers, tally, seconds = extra_work(scratch, 0.02), cycle(SOLVERS), Tally(), []
    for trial in range(UNCHANGED):
        solver = next(solvers) if trial < PLANTED else None
        scratch.checkout(scratch.start)
        commit = scratch.commit(f"Trial {trial}", work[solver] if solver else "")
        with other_core(busy), other_core(busy):
            found, taken = paired("versus", scratch, scratch.start, commit, "--min-effect", "0.01", "--no-profile")
        planted = [case for case in found["cases"] if case["solver"].partition("(")[0] == solver]
        tally.add([case for case in found["cases"] if case not in planted], None)
        if solver:
            tally.add(found["cases"], solver)
        seconds.append(taken)
        ratios = " ".join(f"{case['ratio']:.3f} {case['verdict']}" for case in planted)
        print(f"  {solver or 'unchanged'} {ratios}, {taken:.0f} s: {tally}", flush=True)
    print(f"2%, busy={busy}: {tally}\nseconds: median {statistics.median(seconds):.0f}, most {max(seconds):.0f}")


def own(scratch: Scratch) -> None:
    """Two trials run at once, each on one worker."""
    source = (
        "def solve(k):\n    state = 1\n    for _ in range({}):\n        state = state * 75 % 65537\n    return []\n"
    )
    steps, tally = {"planted": 20_000, "quick": 500, "slow": 50_000}, Tally()
    repository = Repository(scratch.folder.with_name("own"))
    for more in (0, 400):
        for name, count in steps.items():
            text = source.format(count + more * (name == "planted")) + f"# {more}\n"
            (repository.folder / f"{name}.py").write_text(text)
        repository.commit_all(f"{more} steps more")

    def trial(number: int) -> tuple[list[dict[str, Any]], str | None]:
        planted = "planted" if number % 5 == 4 else None
        words = [sys.executable, "-m", "sdipt", "versus", "HEAD~", "HEAD", "--no-profile", "--json", "solver=[]"]
        words += [f"+solver.{name}.function={name}.py:solve" for name in ([planted] if planted else ["quick", "slow"])]
        words += ["generator=random", "sizes=30", "seeds=4", "problem=sdipt-ue-h", "budgets=0.5", "cluster.workers=1"]
        words += [f"storage.url={scratch.folder.with_name(f'{number}.db')}", *["--min-effect", "0.01"] * bool(planted)]
        done = subprocess.run(words, cwd=repository.folder, capture_output=True, text=True, check=False)
        return json.loads(done.stdout)["cases"], planted

    with ThreadPoolExecutor(2) as threads:
        for cases, planted in threads.map(trial, range(UNCHANGED * 5 // 4)):
            tally.add(cases, planted)
            print(f"  {[(c['verdict'], round(c['ratio'], 3), c['first_verdict']) for c in cases]}: {tally}", flush=True)


def plain_sweep(scratch: Scratch, url: str, *overrides: str) -> None:
    command = [sys.executable, "-m", "sdipt", "run", *GRID, f"storage.url={url}", *overrides]
    env = {**os.environ, "PYTHONPATH": str(scratch.folder)}
    subprocess.run(command, cwd=scratch.folder.parent, env=env, check=True, capture_output=True)


def drift(scratch: Scratch) -> None:
    """Set each sweep, with the default timing, against the last of the unchanged code. Every sixth is twice as slow."""
    url, base, alarms, caught = str(scratch.folder.with_name("drift.db")), None, list[bool](), list[bool]()
    doubled, defaults = scratch.commit("Take twice as long", TWICE), ("timing.reference=false", "timing.repeats=3")
    with coming_and_going():
        for number in range(1, 2 + DRIFT_PAIRS + PLANTED):
            scratch.checkout(doubled if (is_slow := number % 6 == 0) else scratch.start)
            plain_sweep(scratch, url, *defaults)
            if base:
                found = compare(base, number, url=url)
                (caught if is_slow else alarms).append(found.regression)
                print(f"  twice={is_slow}: {found.cases['verdict'].value_counts().to_dict()}", flush=True)
            base = base if is_slow else number
    print(f"drift: false alarms {sum(alarms)} of {len(alarms)}; twice as slow caught {sum(caught)} of {len(caught)}")


def separate(scratch: Scratch) -> None:
    """Set a plain sweep of each commit against the latest sweep of unchanged code on a quiet machine."""
    url = str(scratch.folder.with_name("separate.db"))

    def sweep(tag: str, busy: bool) -> str:
        with other_core(busy):
            plain_sweep(scratch, url, "timing.repeats=10", f"sweep.tag={tag}")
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
    work, right, seconds = extra_work(scratch, 0.08), 0, []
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
    studies: dict[str, Callable[[Scratch], None]] = {"versus": versus, "separate": separate, "bisect": bisect}
    studies |= {"small": small, "small-busy": partial(small, busy=True), "own": own, "drift": drift}
    for part in sys.argv[1:] or studies:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["SDIPT_CACHE_DIR"] = f"{folder}/cache"
            studies[part](Scratch(Path(folder, "repository")))
