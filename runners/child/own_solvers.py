"""A user's function or executable, fitted to the interface of the built-in solvers."""

import signal
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from sdipt.errors import WrongAnswer
from sdipt.knapsack.index_lists import listed_choice, to_indices, useful_items
from sdipt.knapsack.items import Choice, Knapsack
from sdipt.numbers.scalars import Exact
from sdipt.problems.definitions import PROBLEMS
from sdipt.problems.solution import Solution
from sdipt.problems.solve import run_solver
from sdipt.runners.child.clock import Clock
from sdipt.runners.messages import OwnSolver
from sdipt.trees.tree import Tree


def load_own(solver: OwnSolver, scratch: Path) -> Callable[..., Any]:
    if solver.plugin.command:
        return partial(_run_command, solver.plugin.command, solver.plugin.unpack(scratch))
    return solver.plugin.load(scratch)


def own_poser(name: str, solver: OwnSolver, scratch: Path) -> Callable[..., Callable[[], Solution]]:
    """Load a solver, and give a function that turns a question into the whole solve that is timed."""
    function = load_own(solver, scratch)

    def pose(tree: Tree, problem: str, limit: Exact, params: dict[str, Any]) -> Callable[[], Solution]:
        choose = adapt(solver, function, tree, problem, limit)
        return partial(run_solver, tree, PROBLEMS[problem], limit, name, choose, params)

    return pose


def adapt(
    solver: OwnSolver, function: Callable[..., Any], tree: Tree, problem: str, limit: Exact
) -> Callable[..., Choice]:
    def choose(knapsack: Knapsack, /, **params: Any) -> Choice:
        if solver.takes_tree:
            nodes = to_indices(function(tree, problem, limit, **params), len(tree.parent))
        else:
            items, nodes = useful_items(knapsack)
            nodes = nodes[to_indices(function(items, **params), len(nodes))] if len(nodes) else nodes
        return listed_choice(knapsack, nodes, solver.exact)

    return choose


def _run_command(command: tuple[str, ...], folder: Path, knapsack: Knapsack, /, **params: Any) -> list[int]:
    """Exchange files with an executable, in the format that docs/extending.md gives."""
    question, answer = folder / ".input.txt", folder / ".output.txt"
    items = "".join(f"{p} {c}\n" for p, c in zip(knapsack.profit.tolist(), knapsack.cost.tolist(), strict=True))
    question.write_text(f"{'cover' if knapsack.covering else 'pack'} {len(knapsack.profit)} {knapsack.limit}\n{items}")
    answer.unlink(missing_ok=True)
    words = list(command) if any("{input}" in word for word in command) else [*command, "{input}", "{output}"]
    for key, value in {**params, "input": question, "output": answer}.items():
        words = [word.replace(f"{{{key}}}", str(value)) for word in words]
    nothing = subprocess.DEVNULL
    with subprocess.Popen(words, cwd=folder, stdin=nothing, stdout=nothing, stderr=subprocess.PIPE) as program:
        assert program.stderr is not None
        said = program.stderr.read().decode(errors="replace").strip()[-500:]
        Clock.await_executable(program.pid)
    if program.returncode in (-signal.SIGKILL, 128 + signal.SIGKILL):  # the second is how a shell reports it
        print(f"{command[0]} was killed", flush=True)
        signal.raise_signal(signal.SIGKILL)  # so that the run is tried again, like that of a function
    if program.returncode:
        raise RuntimeError(f"{command[0]} exited with status {program.returncode}: {said}")
    try:
        return [int(word) for word in answer.read_text().split()]
    except (OSError, ValueError) as error:
        raise WrongAnswer(f"{command[0]} left no readable list of items: {error}") from None
