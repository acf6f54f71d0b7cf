"""How truly each kind of solver is timed: solvers that spin for a known time, in one sweep beside ``greedy``.

    python benchmarks/languages.py

It needs a C compiler and a JDK, and exits with 1 if a goal is missed.
"""

import json
import shutil
import sys
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path
from typing import Any

import sdipt
from sdipt.analysis import table

SPINNERS = Path(__file__).resolve().with_name("spinners")
JAR = "javac Spin.java && jar cfe spin.jar Spin Spin.class"
PYTHON = """import sys, time
has_budget = int(open(sys.argv[2]).readline().split()[2]) > 0
end = time.perf_counter() + has_budget * int(sys.argv[1]) / 1e6
while time.perf_counter() < end: pass
"""
FILES = ["{microseconds}", "{input}", "{output}"]
LIBRARY = {"library": "libspin.so:solve", "build": "cc -O2 -shared -fPIC spin.c -o libspin.so"}
SOLVERS: dict[str, dict[str, Any]] = {
    "c-library": {**LIBRARY, "microseconds": [20, 1000, 100_000]},
    "c-library-that-reports": {**LIBRARY, "microseconds": 20, "reports": True},
    "java-server": {"server": ["java", "-jar", "spin.jar"], "build": JAR, "microseconds": [0, 1000, 100_000]},
    "c-command": {"command": ["./spin", *FILES], "build": "cc -O2 spin.c -o spin", "microseconds": [0, 100_000]},
    "python-command": {"command": [sys.executable, "spin.py", *FILES], "microseconds": [0, 100_000]},
    "java-command": {"command": ["java", "-jar", "spin.jar", *FILES], "build": JAR, "microseconds": 0},
}


def meets_goal(solver: str, true: float, stored: float, called_slower: bool) -> bool:
    if not true:
        return not called_slower
    if "command" in solver:
        return called_slower
    return abs(stored - true) <= (max(0.05 * true, 3) if "library" in solver else 0.1 * true)


def main() -> int:
    missed = 0
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(SPINNERS, folder, dirs_exist_ok=True)
        Path("spin.py").write_text(PYTHON + "open(sys.argv[3], 'w')\n")
        grid: dict[str, Any] = {"generator": "random", "sizes": [100, 10_000], "seeds": 8, "budgets": 0.5}
        with redirect_stdout(sys.stderr):
            runs = sdipt.run(solver=[SOLVERS, "greedy"], problem="sdipt-ue-h", **grid)
        print(f"{'solver':<24}{'spins, µs':>12}{'stored, µs':>14}{'overhead, µs':>14}  beside greedy")
        for (solver, params), group in runs[runs["solver"] != "greedy"].groupby(["solver", "solver_params"]):
            settings = json.loads(str(params))
            title = f"{solver}({', '.join(f'{name}={value}' for name, value in settings.items())})"
            [row] = table("head-to-head", pair=(title, "greedy")).to_dict("records")
            true, (stored, overhead) = settings["microseconds"], group[["solver_seconds", "overhead_seconds"]].median()
            met = meets_goal(str(solver), true, stored * 1e6, row["losses"] > row["cases"] / 2)
            record = f"{row['wins']} wins, {row['losses']} losses, {row['undecided']} undecided"
            print(
                f"{solver:<24}{true:>12,}{stored * 1e6:>14,.2f}{overhead * 1e6:>14,.0f}  {record}"
                + "  MISSED" * (not met)
            )
            missed += not met
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
