"""Posing questions to two revisions, and verifying their answers with code that neither of them can change."""

import pickle
from typing import Any

from sdipt.errors import WrongAnswer
from sdipt.problems.solution import Solution, objective
from sdipt.problems.solve import verify
from sdipt.runners.child.bench import Bench
from sdipt.runners.child.measure import answered, badness, failure
from sdipt.runners.rounds import Judge, Pose, Posed, Side
from sdipt.storage.records import RunRecord
from sdipt.trees.tree import exact_arguments


def pose(bench: Bench, asked: Pose) -> Posed | RunRecord:
    try:
        current = bench.instance(asked.instance, asked.generator)
        tree = pickle.dumps(exact_arguments(current.tree)) if asked.with_tree else None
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
