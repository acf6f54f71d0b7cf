"""Keeping every worker thread busy with one task, and no more, so that no task queues behind a slow one."""

import asyncio
import pickle
import queue
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from distributed import Future, KilledWorker

from sdipt.errors import Stopped
from sdipt.logs import log
from sdipt.runners.cache import NoLocks
from sdipt.runners.driver.availability import LOOK_SECONDS, Availability
from sdipt.runners.driver.clusters import Pool
from sdipt.runners.executor.blame import NeverUndisturbed
from sdipt.runners.executor.scratch import DiskFull, NoExec
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.runners.worker.task import TooFewCores, run_task
from sdipt.timeouts import scaled

_STALL_SECONDS, _FETCH_SECONDS = scaled(40.0), scaled(300.0)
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
    at: float


class Dispatcher(Generic[Task, Result]):
    def __init__(self, pool: Pool, work: Work[Task, Result]) -> None:
        self._client, self._work = pool.client, work
        self._workers = Availability(pool)
        self._sent: dict[Future[Any], _Sent[Task]] = {}
        self._finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._resends: Counter[str] = Counter()
        self._last_report, self._stall_seconds = time.monotonic(), _STALL_SECONDS

    def results(self) -> Iterator[Result | None]:
        """Yield reports as they come, and ``None`` about once a second while none do."""
        while self._sent or not self._work.empty():
            if not self._fill(None):
                yield None
                continue
            try:
                future = self._finished.get(timeout=LOOK_SECONDS if self._sent else 0.1)
            except queue.Empty:
                self._name_stall()
                yield None
                continue
            worker, report = self._take(future)
            try:
                self._fill(worker)  # before the caller spends time on storing
            finally:
                yield report

    def last_results(self, seconds: float) -> Iterator[Result | None]:
        """Send nothing more, and yield the reports of the tasks under way that come within so long."""
        deadline = time.monotonic() + seconds
        with suppress(queue.Empty):
            while self._sent and (left := deadline - time.monotonic()) > 0:
                yield self._take(self._finished.get(timeout=left))[1]

    def _take(self, future: "Future[Any]") -> tuple[str, Result | None]:
        sent = self._sent.pop(future)
        report = self._outcome(future, sent)
        future.release()
        self._work.settle(sent.task, report)
        if report is not None:
            self._last_report, self._stall_seconds = time.monotonic(), _STALL_SECONDS
        return sent.worker, report

    def _name_stall(self) -> None:
        """It may be a long solve, so this is said ever more rarely."""
        if self._sent and time.monotonic() - self._last_report > self._stall_seconds:
            self._stall_seconds = 2 * (time.monotonic() - self._last_report)
            oldest, others = next(iter(self._sent.values())), len(self._sent) - 1
            log.warning(
                f"waiting for worker {oldest.worker}, which has had {self._work.name(oldest.task)} for "
                f"{time.monotonic() - oldest.at:.0f} s{f', and for {others} more' * bool(others)}."
            )

    def _fill(self, first: str | None) -> bool:
        """Send to idle threads, and tell whether the scheduler answers.

        The worker that just reported goes first, since it may still hold its instance.
        """
        if not self._workers.look(busy=bool(self._sent)):
            return False
        # Dask would not move these to a worker that joins later, even if they were allowed other workers.
        for future in [future for future, sent in self._sent.items() if sent.worker not in self._workers.answering]:
            future.cancel()
        if not self._sent:
            self._last_report, self._stall_seconds = time.monotonic(), _STALL_SECONDS
        solves = self._workers.solves
        idle = list((Counter(solves) - Counter(sent.worker for sent in self._sent.values())).elements())
        idle.sort(key=lambda worker: worker != first)
        for worker, task in zip(idle, self._work.tasks(len(idle), sum(solves.values())), strict=False):
            payload = pickle.dumps(task)
            try:
                future = self._client.submit(run_task, CODE_DIGEST, payload, workers=[worker], pure=False)
            except Exception as error:  # Dask raises a bare Exception on a closed client
                raise Stopped(f"lost the Dask scheduler ({error})") from None
            self._sent[future] = _Sent(worker, task, time.monotonic())
            future.add_done_callback(self._finished.put)
        return True

    def _fetch(self, future: "Future[Any]", worker: str) -> Any:
        """The result lies on its worker, which may freeze before it has sent it. So the watch goes on meanwhile."""
        loop: Any = self._client.loop
        fetching = asyncio.run_coroutine_threadsafe(self._gather(future), loop.asyncio_loop)
        began, told = time.monotonic(), False
        while not wait([fetching], LOOK_SECONDS).done:
            if not told and (told := time.monotonic() - began > _STALL_SECONDS):
                log.warning(f"waiting for worker {worker} to send its results.")
            answers = self._workers.look(busy=True)
            if (answers and worker not in self._workers.answering) or time.monotonic() - began > _FETCH_SECONDS:
                fetching.cancel()
                raise TimeoutError(f"worker {worker} did not send its results")
        return fetching.result()

    async def _gather(self, future: "Future[Any]") -> Any:
        return await future

    def _outcome(self, future: "Future[Any]", sent: _Sent[Task]) -> Result | None:
        """Give the task's report, or ``None`` if it must be sent again."""
        if future.status != "finished":
            self._workers.look_soon()
        try:
            result = self._fetch(future, sent.worker)
        except (KilledWorker, CancelledError, asyncio.CancelledError, OSError) as error:
            name = self._work.name(sent.task)
            self._resends[name] += 1
            if self._resends[name] > _MOST_RESENDS:
                raise Stopped(f"{name} was lost again and again ({error})") from None
            return None
        except DiskFull as error:
            self._workers.set_aside(sent.worker, str(error))
            return None
        except (NoExec, NoLocks) as error:
            self._workers.refuse(sent.worker, str(error), "Then start it again.")
            return None
        except TooFewCores as error:
            self._workers.refuse(sent.worker, str(error), "Give it more cores, or lower that limit.")
            return None
        except Exception as error:
            if isinstance(error, NeverUndisturbed) or future.status != "error":
                raise
            self._workers.refuse(sent.worker, f"it cannot run sdipt: {error}")
            return None
        if isinstance(result, str):
            self._workers.refuse(sent.worker, f"its sdipt code ({result}) differs from the driver's ({CODE_DIGEST})")
            return None
        report: Result = pickle.loads(result)
        return report
