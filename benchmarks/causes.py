"""How often ``versus`` names the cause of a slowdown, and sees a rare cost or more memory, in a user's own solvers.

Run: python benchmarks/causes.py [functions] [rare] [memory]     (about a quarter of an hour for all three)
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from planting import Repository

GRID = ["--config-dir", "conf", "problem=sdipt-ue-h", "generator=random", "weights=uncorrelated"]
GRID += ["sizes=200", "seeds=4", "budgets=0.3"]
FUNCTION = {"conf/solver/mine.yaml": "mine:\n  function: mine.py:solve\n"}
LIBRARY = {
    "conf/solver/mine.yaml": "mine:\n  library: mine.so:solve\n  build: cc -O2 -g -shared -fPIC mine.c -o mine.so\n"
}
#: Each solver has these functions, which take these shares of its time.
SHARES = {"prepare": 0.15, "bound": 0.35, "branch": 0.3, "improve": 0.15, "finish": 0.05}

PYTHON = (
    "def {name}(state):\n    for _ in range({steps}):\n        state = state * {factor} % 65537\n    return state\n\n"
)
C = "static long {name}(long state) {{\n  for (long i = 0; i < {steps}; i++) state = state * {factor} % 65537;\n"
C += "  return state;\n}}\n"
C_SOLVE = """int solve(int64_t n, const int64_t *profit, const int64_t *cost, int64_t limit, int covering,
          uint8_t *chosen, const sdipt_run *run) {{
  return {calls} < 0;
}}
"""
RARE = """calls = 0

def solve(knapsack):
    global calls
    calls += 1
    state = 1
    for _ in range({steps} * ({times} if calls % 10 == 0 else 1)):
        state = state * 75 % 65537
    return []
"""
#: About as many steps as take the time of the reduction and the scoring, which are part of a solve.
AROUND = 1500
MEMORY = """import numpy as np

def solve(knapsack):
    np.ones({megabytes} * 2**20, np.uint8).sum()
    return []
"""


def solver(language: str, shares: Mapping[str, float], blank_lines: int) -> dict[str, str]:
    """Give the files of a solver that takes a few milliseconds. Numba and C are free to inline its functions."""
    steps = 60_000 if language == "Python" else 600_000
    form = {"Python": PYTHON, "Numba": "@numba.njit\n" + PYTHON, "C": C}[language]
    functions = "\n" * blank_lines + "".join(
        form.format(name=name, steps=round(share * steps), factor=75 + at)
        for at, (name, share) in enumerate(shares.items())
    )
    calls = "{}({}({}({}({}(n)))))".format(*shares)
    if language == "C":
        return LIBRARY | {"mine.c": f'#include "sdipt.h"\n{functions}{C_SOLVE.format(calls=calls)}'}
    search = "@numba.njit\n" * (language == "Numba") + f"def search(n):\n    return {calls}\n\n"
    source = f"import numba\n\n{functions}{search}def solve(knapsack):\n    search(len(knapsack.cost))\n    return []\n"
    return FUNCTION | {"mine.py": source}


def versus(base: Mapping[str, str], new: Mapping[str, str], *flags: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        repository = Repository(Path(folder))
        for subject, files in (("Base", base), ("New", new)):
            for name, text in files.items():
                Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, name).write_text(text + "\n" * (subject == "New"))
            repository.commit_all(subject)
        solvers = ",".join(file.stem for file in Path(folder, "conf/solver").iterdir())
        words = [
            sys.executable,
            "-P",
            "-m",
            "sdipt",
            "versus",
            "HEAD~",
            "HEAD",
            *GRID,
            f"solver=[{solvers}]",
            "--json",
            *flags,
        ]
        env = {**os.environ, "SDIPT_CACHE_DIR": f"{folder}/.git/cache"}
        done = subprocess.run(words, cwd=folder, env=env, capture_output=True, text=True, check=False)
    if done.returncode > 1:
        raise SystemExit(done.stderr)
    found: dict[str, Any] = json.loads(done.stdout)
    return found


def functions() -> Iterator[tuple[str, bool, str]]:
    rng = random.Random(0)
    for trial in range(20):
        language, planted = ("Python", "Numba", "C")[trial % 3], rng.choice(list(SHARES))
        slower = SHARES | {planted: SHARES[planted] + (share := 0.1 + 0.4 * trial / 19)}
        found = versus(solver(language, SHARES, 0), solver(language, slower, 7))
        named = [function["name"] for cause in found["causes"] for function in cause["functions"]]
        yield "planted function named first", named[:1] == [planted], f"{language}, {share:.0%} in {planted}: {named}"


def of_functions(sources: Mapping[str, str]) -> dict[str, str]:
    entries = {f"conf/solver/{name}.yaml": f"{name}:\n  function: {name}.py:solve\n" for name in sources}
    return entries | {f"{name}.py": source for name, source in sources.items()}


def rare() -> Iterator[tuple[str, bool, str]]:
    """A solve takes from about 50 microseconds to 30 ms. Every tenth takes three times as long."""
    for first in range(4):
        steps = {f"rare{trial}": round(500 * 2000 ** (trial / 19)) for trial in range(first, 20, 4)}
        base, new = (
            {name: RARE.format(steps=n, times=1 + extra * (n + AROUND) // n) for name, n in steps.items()}
            for extra in (0, 2)
        )
        for case in versus(of_functions(base), of_functions(new), "--no-profile")["cases"]:
            said = f"{case['solver']}: ratio {case['ratio']}, mean {case['mean_verdict']} {case['mean_ratio']}"
            yield "rare cost caught", case["regression"], said


def memory() -> Iterator[tuple[str, bool, str]]:
    """The minimum effect on time is so large that only memory is judged."""
    sizes = {"same": 50, "also_same": 50, "larger": 60}
    base, new = ({name: MEMORY.format(megabytes=min(size, most)) for name, size in sizes.items()} for most in (50, 60))
    for _ in range(10):
        for case in versus(of_functions(base), of_functions(new), "--min-effect", "1")["cases"]:
            said = f"{case['base_memory_mb']:.1f} to {case['memory_mb']:.1f} MB: {case['memory_verdict']}"
            yield (
                "more memory caught" if case["solver"] == "larger" else "false alarms on memory",
                case["regression"],
                said,
            )


if __name__ == "__main__":
    studies: dict[str, Callable[[], Iterator[tuple[str, bool, str]]]] = {
        study.__name__: study for study in (functions, rare, memory)
    }
    outcomes: dict[str, list[bool]] = {}
    for part in sys.argv[1:] or studies:
        for question, outcome, detail in studies[part]():
            outcomes.setdefault(question, []).append(outcome)
            print(f"  {detail}", flush=True)
    for question, answers in outcomes.items():
        print(f"{question}: {sum(answers)} of {len(answers)}")
