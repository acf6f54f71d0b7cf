"""``sdipt replay`` and ``sdipt verify``."""

import faulthandler
import json
import tempfile
import traceback
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sdipt.cli import options
from sdipt.cli.explaining.show import answer_of, print_fields, question_of
from sdipt.cli.printing import notify, number, print_table, printable
from sdipt.errors import InputError, WrongAnswer
from sdipt.storage import DEFAULT_URL

if TYPE_CHECKING:
    from sdipt.numbers.scalars import Exact
    from sdipt.problems.solution import Solution
    from sdipt.runners.child.posing import Question
    from sdipt.runners.replay.attempts import Apart, Contender
    from sdipt.runners.replay.recall import Recall
    from sdipt.runners.replay.shrinking import Case
    from sdipt.storage.sweeps import Sweep

_MOST_ROWS = 40
_ConfigDirs = Annotated[
    list[Path] | None, typer.Option("--config-dir", metavar="DIR", help="Also look for your code in and beside it.")
]


def replay(
    run: options.Run,
    db: options.Db = DEFAULT_URL,
    shrink: Annotated[bool, typer.Option("--shrink", help="Cut the instance down while the fault stays.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the instance; .json keeps its limit.")] = None,
    pdb: Annotated[bool, typer.Option("--pdb", help="Open the debugger where the solver raises.")] = False,
    seconds: Annotated[float, typer.Option(min=0, metavar="S", help="The longest that shrinking may take.")] = 120,
    function: Annotated[str | None, typer.Option(metavar="FILE.py:NAME", help="Where the solver now is.")] = None,
    config_dirs: _ConfigDirs = None,
) -> None:
    """Make a run's instance again, and solve it here."""
    from sdipt.formats.saving import file_type
    from sdipt.formats.writing import SUFFIXES
    from sdipt.runners.child.posing import Question
    from sdipt.runners.replay.attempts import Apart, Contender
    from sdipt.storage.database import Database
    from sdipt.storage.lookup import find_run
    from sdipt.storage.sweeps import find_sweep

    if out is not None:
        file_type(out, SUFFIXES)
    with Database(db) as database:
        stored = find_run(database, run)
        sweep = find_sweep(database, stored.sweep)
    key = stored.record.key
    with _recalling(sweep, config_dirs) as recall:
        current = recall.instance(stored.instance)
        question = Question(current.tree, key.problem, current.limit(key), json.loads(key.solver_params))
        print_fields([*question_of(stored), *answer_of(stored.record)])
        if out is not None and not shrink:
            _write(question, out)
        contender = Contender(
            recall.solver(key.solver, key.problem, function, notify), key, key.seed(stored.instance.name)
        )
        if shrink:
            with closing(Apart(contender, recall.limits)) as apart:
                _shrink(apart, question, seconds, out or Path(f"run-{run}-shrunk.json"))
        else:
            limit = recall.limits.seconds if stored.record.status == "timeout" else None
            _watch(contender, question, limit, recall.optimum, pdb)


@contextmanager
def _recalling(sweep: "Sweep", folders: list[Path] | None) -> Iterator["Recall"]:
    from sdipt.runners.replay.recall import Recall

    with tempfile.TemporaryDirectory(prefix="sdipt-") as scratch:
        yield Recall(sweep, folders or [], Path(scratch))


def _watch(
    contender: "Contender", question: "Question", seconds: float | None, optimum: "Exact | None", debug: bool
) -> None:
    from sdipt.runners.child.measure import against_stated
    from sdipt.runners.replay.attempts import ending_after

    print("\nSolving it again:", flush=True)
    with suppress(ValueError, OSError):  # standard error may be no file
        faulthandler.enable()
    with ending_after(seconds):
        record, solution, error = contender.attempt(question)
    if solution and record.status == "timeout":
        record = record._replace(**{name: getattr(solution, name) for name in ("distance_before", "distance", "cost")})
    print_fields(list(answer_of(record := against_stated(record, optimum))))
    if error and record.status != "skipped":
        if record.status != "wrong":
            print("\n" + printable((record.traceback or "".join(traceback.format_exception(error))).rstrip()))
        if debug:
            import pdb

            pdb.post_mortem(error.__traceback__)
    if record.status not in ("optimal", "feasible", "infeasible", "skipped"):
        raise typer.Exit(1)


def _shrink(apart: "Apart", question: "Question", seconds: float, out: Path) -> None:
    from sdipt.formats.saving import save
    from sdipt.runners.replay.shrinking import Shrinker

    shrinker = Shrinker(apart, question, notify)
    if shrinker.smallest.fault is None:
        found = shrinker.smallest.outcome.record
        raise InputError(
            "only a crash, a wrong answer, or one that auto beats can be shrunk. Solved again, this run has none: "
            + f"it ends as {found.status}"
            + f" ({found.message})" * bool(found.message)
        )
    ended = False
    with suppress(KeyboardInterrupt):
        ended = shrinker.shrink(seconds)
    case = shrinker.smallest
    sizes = f"{question.tree.n_edges:,} edges to {case.question.tree.n_edges:,}"
    print(f"\nShrunk from {sizes} in {shrinker.attempts:,} solves" + ("." if ended else ", and then broken off."))
    answers = _answers(case)
    _print_case(case, answers)
    _write(case.question, out)
    save(beside := out.with_name(f"{out.stem}.answers.json"), json.dumps(answers, indent=1) + "\n")
    print(f"answers: {beside}")


def _answers(case: "Case") -> dict[str, Any]:
    from sdipt.numbers.scalars import plain
    from sdipt.problems.plans import plan_of
    from sdipt.problems.registry import PROBLEMS

    def figures(solution: "Solution | None") -> dict[str, Any]:
        if solution is None:
            return {}
        partial = {node: plain(weight) for node, weight in plan_of(solution).partial.items()}
        plan = {"upgraded": solution.upgraded.tolist(), "partial": partial}
        return plan | {"distance": solution.distance, "cost": solution.cost}

    question, record = case.question, case.outcome.record
    return {
        "problem": question.problem,
        "target" if PROBLEMS[question.problem].covering else "budget": plain(question.limit),
        "solver": {"name": record.key.solver, "status": record.status, "message": record.message}
        | figures(case.outcome.solution),
        "best": {"name": "auto", "status": case.best.status} | figures(case.best),
    }


def _print_case(case: "Case", answers: dict[str, Any]) -> None:
    from sdipt.problems.registry import PROBLEMS

    tree, problem = case.question.tree, PROBLEMS[case.question.problem]
    bound = {"upper": tree.upper} if problem.raises and tree.upper is not None else {"lower": tree.lower}
    columns = {"weight": tree.weight, **bound}
    if problem.costs != "unit":
        columns |= {"node cost": tree.node_cost} if problem.on_nodes else {"cost": tree.cost}
    rows = [
        (node, "root" if parent < 0 else parent, *(values[node].item() for values in columns.values()))
        for node, parent in enumerate(tree.parent[:_MOST_ROWS].tolist())
    ]
    if len(rows) == len(tree.parent):
        print_table(header := ["node", "parent", *columns], rows, header)
    kind = "target" if problem.covering else "budget"
    fields = [(kind, number(answers[kind]))]
    for whose in ("solver", "best"):
        answer = answers[whose]
        said = f"{answer['name']}, {answer['status']}" + f": {answer.get('message')}" * bool(answer.get("message"))
        if "upgraded" in answer:
            parts = {node: f" (to {number(weight)})" for node, weight in answer["partial"].items()}
            nodes = " ".join(f"{node}{parts.get(node, '')}" for node in answer["upgraded"][:_MOST_ROWS]) or "nothing"
            said += f"; upgrades {nodes}, for distance {number(answer['distance'])} at cost {number(answer['cost'])}"
        fields.append((whose, said))
    print_fields(fields)


def _write(question: "Question", out: Path) -> None:
    from sdipt.formats.writing import write
    from sdipt.problems.registry import PROBLEMS
    from sdipt.trees.tree import with_limits

    limits = (None, question.limit) if PROBLEMS[question.problem].covering else (question.limit, None)
    write(with_limits(question.tree, *limits), out)
    print(f"instance: {out}")


def verify(sweep: options.Sweep = None, db: options.Db = DEFAULT_URL, config_dirs: _ConfigDirs = None) -> None:
    """Check a sweep's stored solutions against their instances, without running any solver."""
    from sdipt.runners.replay.audit import audit
    from sdipt.storage.database import Database
    from sdipt.storage.lookup import runs_with_solutions
    from sdipt.storage.sweeps import find_sweep, status_counts

    checked = wrong = 0
    with Database(db) as database, _recalling(found := find_sweep(database, sweep), config_dirs) as recall:
        for run in runs_with_solutions(database, found.id):
            checked += 1
            try:
                audit(recall.instance(run.instance), run.record)
            except WrongAnswer as error:
                wrong += 1
                print(printable(f"run {run.id}: {error}"))
        without = sum(status_counts(database, found.id).values()) - checked
    if not checked:
        raise InputError(f"sweep {found.id} has no stored solutions. Run it with storage.solutions=true.")
    print(
        f"{checked - wrong:,} of {checked:,} stored solutions hold." + f" {without:,} runs have none." * bool(without)
    )
    if wrong:
        raise typer.Exit(1)
