"""The work not yet sent: streamed from the grid, less what is stored, and cut into batches by expected cost."""

import random
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from sdipt.runners.instances import with_content
from sdipt.runners.messages import PROCESSES_PER_SOLVER, Batch, Instance, Job, Report
from sdipt.runners.planning.grid import Grid
from sdipt.storage.records import RunKey
from sdipt.storage.runs import Stored

_SHORTEST_SECONDS, _USUAL_SECONDS, _LONGEST_SECONDS = 0.05, 2.0, 15.0
_DRIVER_SECONDS_PER_BATCH = 0.015
_MOST_RUNS = 5_000
_LOOKED_UP_AT_ONCE = 200
_TRIALS_AT_ONCE = 100


def missing_jobs(grid: Grid, stored: Stored | None) -> Iterator[Job]:
    """Give each instance's missing runs, shuffled so that no solver always goes first or follows another.

    Where a user's solver may need more processes than a worker keeps, the instances are gone through in several passes,
    so that each process serves many. As far as can be, all solvers answer a question in the same pass.
    """
    settings: dict[str, dict[str, int]] = {name: {} for name in grid.own_solvers}
    for variant in (variant for variant in grid.variants if variant.solver in settings):
        settings[variant.solver][variant.params] = len(settings[variant.solver])
    most = max((len(places) * grid.trials.get(name, 1) for name, places in settings.items()), default=0)
    questions: dict[tuple[str, ...], int] = {}

    def pass_of(run: RunKey) -> tuple[int, int]:
        if not most:
            return 0, 0
        places, question = settings.get(run.solver), questions.setdefault(run[:2], len(questions))
        place = run.trial * len(places) + places[run.solver_params] if places else 0
        return question // max(1, PROCESSES_PER_SOLVER // most), place // PROCESSES_PER_SOLVER

    instances = grid.instances()
    while chunk := list(islice(instances, _LOOKED_UP_AT_ONCE)):
        for trials, done in _open_trials(grid, chunk, stored):
            passes = defaultdict[tuple[int, int], list[Job]](list)
            for instance in chunk:
                have, by_pass = done.get(instance.name, ()), defaultdict(list)
                runs = [run for run in grid.runs(instance.source, trials) if run not in have]
                random.Random(instance.name + f" {trials.start}" * bool(trials.start)).shuffle(runs)
                for run in runs:
                    by_pass[pass_of(run)].append(run)
                for number, some in by_pass.items():
                    passes[number].append(Job(instance, some))
            for number in sorted(passes):
                yield from passes[number]


def _open_trials(
    grid: Grid, instances: list[Instance], stored: Stored | None
) -> Iterator[tuple[range, dict[str, set[RunKey]]]]:
    """Give the trials a stretch at a time, each with its stored runs. Only a stretch that is partly done is read."""
    names, most = [instance.name for instance in instances], max(grid.trials.values())
    if most <= _TRIALS_AT_ONCE:
        yield range(most), stored.of(names) if stored else {}
        return
    counts = stored.counts(names, _TRIALS_AT_ONCE) if stored else {}
    for first in range(0, most, _TRIALS_AT_ONCE):
        trials = range(first, first + _TRIALS_AT_ONCE)
        if not stored or first not in counts:
            yield trials, {}
        elif counts[first] < sum(grid.runs_on_one(instance.source, trials) for instance in instances):
            yield trials, stored.of(names, trials)


class Backlog:
    def __init__(self, jobs: Iterator[Job], runs: int, blank: Batch) -> None:
        self._jobs, self._runs, self._blank = jobs, runs, blank
        self._runs_done, self._seconds_spent = 0, 0.0
        self._returned: deque[Job] = deque()
        self._seconds_per_run: dict[tuple[str, int], float] = {}

    def empty(self) -> bool:
        if not self._returned:
            self._returned.extend(islice(self._jobs, 1))
        return not self._returned

    def tasks(self, idle: int, threads: int) -> Iterator[Batch]:
        self._spread(idle)
        seconds = self._batch_seconds(threads)
        while jobs := self._take(seconds):
            yield replace(self._blank, jobs=jobs, slice_seconds=2 * seconds)

    def _batch_seconds(self, threads: int) -> float:
        """Batches grow with the cluster, so that the driver keeps up, and shrink near the end, so that none is late.

        The second is guided self-scheduling (Polychronopoulos and Kuck, IEEE Trans. Computers, 1987).
        """
        left = (self._runs - self._runs_done) * self._seconds_spent / max(1, self._runs_done)
        least = max(_SHORTEST_SECONDS, threads * _DRIVER_SECONDS_PER_BATCH)
        most = min(max(_USUAL_SECONDS, 8 * least), _LONGEST_SECONDS)
        return max(least, min(left / (3 * max(1, threads)), most))

    def name(self, task: Batch) -> str:
        return f"the batch that starts with {task.jobs[0].instance.name}"

    def _take(self, seconds: float) -> list[Job]:
        """Give jobs expected to take about this long. One of a kind not yet measured goes alone."""
        batch: list[Job] = []
        runs = 0
        while not self.empty() and runs < _MOST_RUNS:
            job = self._returned[0]
            seconds -= len(job.runs) * self._seconds_per_run.get(_kind(job.instance), float("inf"))
            if batch and seconds < 0:
                break
            self._returned.popleft()
            batch.append(replace(job, instance=with_content(job.instance)))
            runs += len(job.runs)
        return batch

    def settle(self, task: Batch, report: Report | None) -> None:
        """Learn from a batch's times, and put back at the front whatever of it has no record."""
        left = []
        for place, job in enumerate(task.jobs):
            done = report.measured[place].runs if report and place in report.measured else []
            if report and done:
                taken, kind = report.seconds[place], _kind(job.instance)
                self._runs_done, self._seconds_spent = self._runs_done + len(done), self._seconds_spent + taken
                latest = taken / len(done)
                self._seconds_per_run[kind] = (self._seconds_per_run.get(kind, latest) + latest) / 2
            if len(done) < len(job.runs):
                keys = {run.key for run in done}
                left.append(Job(job.instance, [key for key in job.runs if key not in keys]))
        self._returned.extendleft(reversed(left))

    def _spread(self, idle: int) -> None:
        """At the very end, split an instance that proved slow, so that its runs do not wait for one worker."""
        self._returned.extend(islice(self._jobs, max(0, idle - len(self._returned))))
        while 0 < len(self._returned) < idle:
            job = max(self._returned, key=lambda job: (len(job.runs) > 1, self._known_seconds(job)))
            if len(job.runs) < 2 or self._known_seconds(job) < 4 * _SHORTEST_SECONDS:
                return
            self._returned.remove(job)
            self._returned.extend([replace(job, runs=job.runs[::2]), Job(job.instance, job.runs[1::2])])

    def _known_seconds(self, job: Job) -> float:
        return len(job.runs) * self._seconds_per_run.get(_kind(job.instance), 0)


def _kind(instance: Instance) -> tuple[str, int]:
    """The trees of one file, such as a posterior sample, take about as long as each other."""
    return str(instance.source.path) if instance.source.one_of_many else instance.source.name, instance.n
