"""Posing questions to two revisions, and verifying their answers with code that neither of them can change."""

import pickle
from fractions import Fraction
from typing import Any

from sdipt.errors import WrongAnswer
from sdipt.numbers.columns import Column
from sdipt.problems.solution import Solution, objective
from sdipt.runners.child.bench import Bench
from sdipt.runners.child.measure import answered, badness, failure
from sdipt.runners.rounds import Judge, Pose, Posed, Side
from sdipt.storage.records import RunRecord
from sdipt.total.verifier import verify
from sdipt.trees.tree import Tree, scaled


def pose(bench: Bench, asked: Pose) -> Posed | RunRecord:
    try:
        current = bench.instance(asked.instance, asked.generator)
        tree = pickle.dumps(_arguments(current.tree)) if asked.with_tree else None
        return Posed(current.record, current.limit(asked.key), tree)
    except (Exception, SystemExit) as error:
        return failure(asked.key, error, "making the instance: ")


def judge(bench: Bench, asked: Judge) -> Side:
    """Give the worst of the answers, or the first fault in any."""
    assert bench.current is not None
    question = (asked.key.problem, bench.current.limit(asked.key))
    try:
        solutions = [_solution(pickle.loads(answer)) for answer in asked.answers]
        for solution in solutions:
            if (solution.problem, solution.limit) != question:
                raise WrongAnswer(f"it answers {solution.problem} at {solution.limit}, which was not the question")
            verify(bench.current.tree, solution)
    except Exception as error:
        return Side(failure(asked.key, error))
    values = [objective(solution) for solution in solutions]
    total = sum(value * times for value, times in zip(values, asked.answers.values(), strict=True))
    worst = answered(asked.key, max(solutions, key=badness))
    return Side(worst, value=total / sum(asked.answers.values()), varied=len(set(values)) > 1)


def _solution(fields: dict[str, Any]) -> Solution:
    """A later revision may have more fields."""
    return Solution(**{name: fields[name] for name in Solution.__dataclass_fields__ if name in fields})


def _arguments(tree: Tree) -> dict[str, Any]:
    numbers = scaled(tree)
    columns = {name: _exactly(getattr(numbers, name)) for name in ("weight", "lower", "cost", "node_cost")}
    labels = None if tree.labels is None else list(tree.labels)
    return {"parent": tree.parent, **columns, "labels": labels, "budget": tree.budget, "target": tree.target}


def _exactly(column: Column) -> Any:
    """Give numbers from which ``Tree.from_parents`` makes the same column. A float holds any 15 digits."""
    if column.places == 0:
        return column.units
    if not column.rounded and int(column.units.max()) < 10**15:
        return column.values
    return [Fraction(units, 10**column.places) for units in column.units.tolist()]
