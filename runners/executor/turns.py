"""The order of a batch's runs, and the process in which each is done."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping

from sdipt.problems.registry import PROBLEMS
from sdipt.runners.executor.outcome import Outcome
from sdipt.runners.messages import Batch, Job, OwnSolver
from sdipt.storage.records import InstanceRecord, RunKey

#: Whose process it is: a user's solver, its digest, and what else it keeps to. Built-in solvers share ``None``.
Owner = tuple[str, str, tuple[object, ...]] | None
_MOST_EDGES_HELD = 100_000


def owner_of(key: RunKey, own_solvers: Mapping[str, OwnSolver], first_solves: bool) -> Owner:
    """A solver may keep what it works out for an instance. So another setting, seed or limit needs another process.

    So does another problem, unless that gives the solver other items. A command has a new process for each solve.
    """
    if (own := own_solvers.get(key.solver)) is None:
        return None
    if own.kind == "command" or not first_solves:
        return key.solver, own.digest, ()
    problem = None if own.takes_tree else PROBLEMS.get(key.problem)
    return (
        key.solver,
        own.digest,
        (key.solver_params, key.trial, key.budget, problem.covering if problem else key.problem),
    )


def groups(batch: Batch) -> Iterator[list[Job]]:
    """Give the jobs whose instances are held together, while the solvers take their turns on them."""
    group: list[Job] = []
    held = 0
    for job in batch.jobs:
        size = max(job.instance.n, len(job.instance.content or b"") // 10)
        if group and (len(group) == batch.turn or held + size > _MOST_EDGES_HELD):
            yield group
            group, held = [], 0
        group.append(job)
        held += size
    if group:
        yield group


class Group:
    """Jobs whose instances are held together, and the runs on them that each process has yet to do."""

    def __init__(self, batch: Batch) -> None:
        places = defaultdict(list)
        for place, job in enumerate(batch.jobs):
            for key in job.runs:
                places[key].append((place, key))
        self.batch = batch
        #: Each run is a job's place and a key. One key's runs follow each other, and are a turn.
        self.waiting: dict[Owner, deque[tuple[int, RunKey]]] = {}
        for key, runs in places.items():
            self.waiting.setdefault(owner_of(key, batch.own_solvers, batch.warm_up), deque()).extend(runs)
        #: By the job's place, once its instance has been made.
        self.records: dict[int, InstanceRecord] = {}

    def begun(self, place: int, key: RunKey) -> Outcome:
        batch, own = self.batch, self.batch.own_solvers.get(key.solver)
        kind, threads = own.kind if own else None, batch.limits.threads
        return Outcome(batch.jobs[place], key, self.records.get(place), kind, threads, batch.own_problems)
