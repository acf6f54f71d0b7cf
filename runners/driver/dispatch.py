"""Keeping every worker thread busy with one task, and no more, so that no task queues behind a slow one."""

import pickle
import queue
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from distributed import Future, KilledWorker
from distributed.comm.addressing import get_address_host

from sdipt.errors import InputError, Stopped
from sdipt.runners.driver.clusters import Pool
from sdipt.runners.executor.executor import NeverUndisturbed
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.runners.worker.task import TooFewCores, run_task

_LOOK_SECONDS = 1.0
_STARTING_SECONDS = 4.0
_MOST_RESENDS = 5

Task = TypeVar("Task")
Result = TypeVar("Result")
Taken = TypeVar("Taken", contravariant=True)


class Work(Protocol[Task, Taken]):
    """The batches of a sweep, or the rounds of a paired comparison."""

    def empty(self) -> bool:
        """Tell whether there is nothing more to send, unless a task comes back undone."""

    def tasks(self, idle: int, threads: int) -> Iterable[Task]:
        """Give tasks one by one. No more are drawn than there are idle threads."""

    def settle(self, task: Task, report: Taken | None) -> None:
        """Take a task's report, or ``None`` if it was lost."""

    def name(self, task: Task) -> str: ...


@dataclass(frozen=True)
class _Sent(Generic[Task]):
    worker: str
    task: Task


def solves_at_once(workers: Mapping[str, int], threads: int) -> dict[str, int]:
    """From each worker's Dask threads, give the solves of so many threads that it may run at once, if any.

    What the workers of one host have left over is pooled, and every host gets at least one solve.
    """
    solves = {worker: count // threads for worker, count in workers.items()}
    by_host = defaultdict(list)
    for worker in sorted(workers, key=lambda worker: (-(workers[worker] % threads), worker)):
        by_host[get_address_host(worker)].append(worker)
    for neighbours in by_host.values():
        wanted = max(1, sum(map(workers.__getitem__, neighbours)) // threads)
        for worker in neighbours[: wanted - sum(map(solves.__getitem__, neighbours))]:
            solves[worker] += 1
    return {worker: count for worker, count in solves.items() if count}


class Dispatcher(Generic[Task, Result]):
    def __init__(self, pool: Pool, work: Work[Task, Result], notify: Callable[[str], None]) -> None:
        self._pool, self._client, self._work = pool, pool.client, work
        self._wait_seconds, self._notify = pool.wait_seconds, notify
        self._sent: dict[Future[Any], _Sent[Task]] = {}
        self._finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._threads: dict[str, int] = {}
        self._refused: dict[str, str] = {}
        self._resends: Counter[str] = Counter()
        self._looked = 0.0
        self._alone_since: float | None = None
        self._said_alone = False

    def results(self) -> Iterator[Result | None]:
        """Yield reports as they come, and ``None`` about once a second while none do."""
        while self._sent or not self._work.empty():
            self._look()
            self._fill(None)
            try:
                future = self._finished.get(timeout=_LOOK_SECONDS if self._sent else 0.1)
            except queue.Empty:
                yield None
                continue
            sent = self._sent.pop(future)
            report = self._outcome(future, sent)
            future.release()
            self._work.settle(sent.task, report)
            try:
                self._look()
                self._fill(sent.worker)  # before the caller spends time on storing
            finally:
                yield report

    def _look(self) -> None:
        """Learn which workers there are now."""
        if time.monotonic() - self._looked < _LOOK_SECONDS and self._threads:
            return
        try:
            if self._client.status != "running" or self._client.scheduler is None:
                raise OSError("the connection closed")
            present: dict[str, int] = self._client.sync(self._client.scheduler.ncores, callback_timeout=60)
        except (OSError, AttributeError, CancelledError) as error:
            raise Stopped(f"lost the Dask scheduler ({error})") from None
        self._looked = time.monotonic()
        if self._pool.jobs and self._pool.jobs.error:
            raise self._pool.jobs.error
        # Dask would not move these to a worker that joins later, even if they were allowed other workers.
        for future in [future for future, sent in self._sent.items() if sent.worker not in present]:
            future.cancel()
        usable = {worker: count for worker, count in present.items() if worker not in self._refused}
        self._threads = solves_at_once(usable, self._pool.threads)
        self._pool.workers = sum(self._threads.values())
        if self._threads:
            self._alone_since, self._said_alone = None, False
        elif present and not self._sent and self._alone_since is None:
            raise InputError(f"every worker was refused. {self._refused[next(iter(present))]}")
        elif self._alone_since is None:
            self._alone_since = self._looked
        elif self._wait_seconds and self._looked - self._alone_since > self._wait_seconds:
            raise Stopped(f"no usable worker for cluster.wait_seconds={self._wait_seconds:g}")
        elif not self._said_alone and self._looked - self._alone_since > _STARTING_SECONDS:
            self._said_alone = True
            self._notify("waiting for workers.")

    def _fill(self, first: str | None) -> None:
        """Send to idle threads. The worker that just reported goes first, since it may still hold its instance."""
        idle = list((Counter(self._threads) - Counter(sent.worker for sent in self._sent.values())).elements())
        idle.sort(key=lambda worker: worker != first)
        for worker, task in zip(idle, self._work.tasks(len(idle), sum(self._threads.values())), strict=False):
            payload = pickle.dumps(task)
            try:
                future = self._client.submit(run_task, CODE_DIGEST, payload, workers=[worker], pure=False)
            except Exception as error:  # Dask raises a bare Exception on a closed client
                raise Stopped(f"lost the Dask scheduler ({error})") from None
            self._sent[future] = _Sent(worker, task)
            future.add_done_callback(self._finished.put)

    def _outcome(self, future: "Future[Any]", sent: _Sent[Task]) -> Result | None:
        """Give the task's report, or ``None`` if it must be sent again."""
        if future.status != "finished":
            self._looked = 0.0
        try:
            result = future.result(timeout=30)
        except (KilledWorker, CancelledError, OSError) as error:
            name = self._work.name(sent.task)
            self._resends[name] += 1
            if self._resends[name] > _MOST_RESENDS:
                raise Stopped(f"{name} was lost again and again ({error})") from None
            return None
        except NeverUndisturbed:
            raise
        except TooFewCores as error:
            self._refuse(sent.worker, str(error), "Give it more cores, or lower that limit.")
            return None
        except Exception as error:
            self._refuse(sent.worker, f"it cannot run sdipt: {error}")
            return None
        if isinstance(result, str):
            self._refuse(sent.worker, f"its sdipt code ({result}) differs from the driver's ({CODE_DIGEST})")
            return None
        report: Result = pickle.loads(result)
        return report

    def _refuse(self, worker: str, cause: str, remedy: str = "Install the same version and restart it.") -> None:
        if worker not in self._refused:
            self._refused[worker] = f"Worker {worker} is refused: {cause}. {remedy}"
            self._notify(self._refused[worker])
        self._threads.pop(worker, None)
        self._looked = 0.0
