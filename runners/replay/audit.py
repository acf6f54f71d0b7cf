"""Verifying a stored solution against its instance, without running its solver."""

from dataclasses import replace

from sdipt.errors import WrongAnswer
from sdipt.problems.plans import score, unpack
from sdipt.problems.registry import PROBLEMS
from sdipt.problems.solve import verify
from sdipt.runners.child.bench import Current
from sdipt.storage.records import RunRecord


def audit(current: Current, record: RunRecord) -> None:
    """Raise ``WrongAnswer`` unless the plan is allowed, meets its limit, and has the figures stored beside it."""
    key, feasible = record.key, record.status != "infeasible"
    solution = score(current.tree, PROBLEMS[key.problem], current.limit(key), unpack(record.solution or b""), feasible)
    claims = {name: getattr(record, name) for name in ("distance_before", "distance", "reduction", "cost")}
    if None in claims.values():
        raise WrongAnswer("it has a solution, but not its figures")
    verify(current.tree, replace(solution, bound=record.bound, **claims))
