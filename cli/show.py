"""``sdipt show``."""

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from sdipt.cli import options
from sdipt.cli.printing import duration, number, print_table, printable
from sdipt.storage import DEFAULT_URL

if TYPE_CHECKING:
    from sdipt.storage.lookup import StoredRun
    from sdipt.storage.records import RunRecord

_MOST_NODES, _MOST_STEPS, _MOST_CHARACTERS = 50, 10, 400
_AS_JSON = ["generator_params", "solver_params", "problem_params", "answer"]
_AS_JSON += ["wall_times", "cpu_times", "own_times", "work_counts", "progress"]


def show(run: options.Run, db: options.Db = DEFAULT_URL, as_json: options.Json = False) -> None:
    """Print a run's question, answer, traceback and the end of what its solver printed."""
    from sdipt.problems.registry import PROBLEMS
    from sdipt.storage.database import Database
    from sdipt.storage.lookup import find_run, rivals
    from sdipt.storage.sweeps import find_sweep

    with Database(db) as database:
        found = find_run(database, run)
        others, sweep = rivals(database, found), find_sweep(database, str(found.sweep))
    record, labels = found.record, None
    if record.solution is not None and found.instance.generator == "file":
        from sdipt.runners.replay.labels import file_labels

        labels = file_labels(sweep, found.instance)
    if as_json:
        print(json.dumps(_whole(found, labels)))
        return
    print_fields([*question_of(found), *answer_of(record), *_best_of(found, others), *_solution_of(found, labels)])
    if steps := json.loads(record.progress or "[]"):
        print(f"\nThe last {min(len(steps), _MOST_STEPS)} of the better answers that it reported:")
        problem = PROBLEMS.get(record.key.problem)
        header = ["after", "distance", problem.change, "cost"] if problem else ["after", "objective"]
        print_table(header, [(duration(seconds), *rest) for seconds, *rest in steps[-_MOST_STEPS:]], header)
    for title, text in (("", record.traceback), ("It printed:\n", record.output)):
        if text:
            print(f"\n{title}{printable(text.rstrip())}")


def print_fields(fields: list[tuple[str, str]]) -> None:
    for name, value in fields:
        print(printable(f"{name:<10}{value}"))


def question_of(run: "StoredRun") -> Iterator[tuple[str, str]]:
    from sdipt.problems.registry import PROBLEMS
    from sdipt.storage.records import OWN_LIMIT, problem_title, solver_title

    key, instance, problem = run.record.key, run.instance, PROBLEMS.get(run.record.key.problem)
    yield "run", f"{run.id}, of sweep {run.sweep}, on {run.host} ({run.hardware})"
    if run.reused_from is not None:
        yield "reused", f"from sweep {run.reused_from}" if run.reused_from else "from a sweep of another database"
    size = f"{instance.n:,} edges" if problem else f"n = {instance.n:,}"
    yield "instance", f"{instance.name}: {size}, digest {instance.digest or 'unknown'}"
    yield (
        "problem",
        f"{problem_title(key.problem)}: {problem.summary if problem else f'your own, to {run.record.sense}imise'}",
    )
    share = "the instance's own" if key.budget == OWN_LIMIT else f"the fraction {key.budget}"
    limit = "" if run.record.limit_value is None else f"{number(run.record.limit_value)}, which is "
    if problem or limit or key.budget != OWN_LIMIT:
        yield "target" if problem and problem.covering else "budget", limit + share
    yield "solver", solver_title(key.solver, key.solver_params) + f", trial {key.trial}" * bool(key.trial)


def answer_of(record: "RunRecord") -> Iterator[tuple[str, str]]:
    yield "status", record.status + f": {record.message}" * bool(record.message)
    bound = "" if record.bound is None else f", bound {number(record.bound)}"
    if record.distance is not None:
        distances = f"distance {number(record.distance)} from {number(record.distance_before)}"
        yield "answer", f"{distances}, cost {number(record.cost)}{bound}"
    elif record.answer is not None:
        yield "objective", number(record.objective) + bound
        yield (
            "answer",
            record.answer[:_MOST_CHARACTERS] + " and more; see --json" * (len(record.answer) > _MOST_CHARACTERS),
        )
    if record.seconds is not None:
        yield "time", f"{duration(record.seconds)}, and {record.peak_memory_mb or 0:g} MB"
    if record.first_seconds is not None and record.first_seconds != record.seconds:
        yield "at first", duration(record.first_seconds) + ", cold" * record.cold
    if record.solver_seconds is not None:
        overhead = f"; reaching the solver takes up to {duration(record.overhead_seconds)}"
        yield "own call", duration(record.solver_seconds) + overhead * bool(record.overhead_seconds)
    if record.work_counts:
        yield "counters", ", ".join(f"{name} {count:,}" for name, count in json.loads(record.work_counts).items())


def _best_of(run: "StoredRun", others: "list[StoredRun]") -> Iterator[tuple[str, str]]:
    from sdipt.problems.definitions import minimised
    from sdipt.problems.registry import PROBLEMS
    from sdipt.storage.records import solver_title

    def rank(rival: "StoredRun") -> tuple[float, bool]:
        return minimised(rival.record.objective or 0, rival.record.sense), rival.record.status != "optimal"

    figure = problem.bounded if (problem := PROBLEMS.get(run.record.key.problem)) else "objective"
    if best := min(others, key=rank, default=None):
        who = f"{solver_title(*best.record.key[2:4])} in run {best.id}"
        yield "rival", f"{figure} {number(getattr(best.record, figure))}, {best.record.status}, by {who}"


def _solution_of(run: "StoredRun", labels: Sequence[str] | None) -> Iterator[tuple[str, str]]:
    if not (plan := _plan(run.record)):
        return
    nodes, name = plan["upgraded"], labels.__getitem__ if labels else str
    more = f" and {len(nodes) - _MOST_NODES:,} more; see --json" * (len(nodes) > _MOST_NODES)
    yield "upgraded", ((", " if labels else " ").join(map(name, nodes[:_MOST_NODES])) or "nothing") + more
    if plan["partial"]:
        yield "in part", ", ".join(f"{name(v)} to {w}" for v, w in list(plan["partial"].items())[:_MOST_NODES])
    if nodes and not labels:
        why = " Names need a file that has them, unchanged, at the sweep's path." * (run.instance.generator == "file")
        yield "", f"These are node indices, and not names.{why}"


def _plan(record: "RunRecord") -> dict[str, Any]:
    if record.solution is None:
        return {}
    from sdipt.problems.plans import unpack

    upgraded, partial = unpack(record.solution)
    return {"upgraded": upgraded.nonzero()[0].tolist(), "partial": {v: str(weight) for v, weight in partial.items()}}


def _whole(run: "StoredRun", labels: Sequence[str] | None) -> dict[str, Any]:
    from sdipt.storage.records import split_problem

    fields = {**vars(run.instance), **run.record.key._asdict(), **run.record._asdict()}
    fields["problem"], fields["problem_params"] = split_problem(fields["problem"])
    for name in _AS_JSON:
        fields[name] = json.loads(fields[name] or "null")
    del fields["key"], fields["solution"]
    whose = {"run": run.id, "sweep": run.sweep, "instance": fields.pop("name")}
    rng = run.record.key.seed(run.instance.name)
    where = {"host": run.host, "hardware": run.hardware, "reused_from": run.reused_from}
    if plan := _plan(run.record):
        plan["labels"] = [labels[v] for v in plan["upgraded"]] if labels else None
    return whose | fields | {"rng": rng} | where | plan
