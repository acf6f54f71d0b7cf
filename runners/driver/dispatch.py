"""Keeping every worker thread busy with one batch, and no more, so that no batch queues behind a slow one."""

import pickle
import queue
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass, replace
from typing import Any

from distributed import Client, Future, KilledWorker

from sdipt.errors import InputError, Stopped
from sdipt.runners.driver.backlog import Backlog
from sdipt.runners.messages import Batch, Job, Report
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.runners.worker.supervisor import run_batch
from sdipt.storage.records import Measured

_BATCH_SECONDS = 0.75
_DRIVER_SECONDS_PER_BATCH = 0.02  # with room to spare: batches grow with the cluster, so the driver keeps up
_LOOK_SECONDS = 1.0
_MOST_LOSSES = 5


@dataclass(frozen=True)
class _Sent:
    worker: str
    jobs: list[Job]


class Dispatcher:
    def __init__(
        self, client: Client, backlog: Backlog, empty: Batch, wait_seconds: float | None, notify: Callable[[str], None]
    ) -> None:
        self._client, self._backlog, self._empty = client, backlog, empty
        self._wait_seconds, self._notify = wait_seconds, notify
        self._sent: dict[Future[Any], _Sent] = {}
        self._finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._threads: dict[str, int] = {}
        self._refused: dict[str, str] = {}
        self._losses: Counter[str] = Counter()
        self._looked = 0.0
        self._alone_since: float | None = None

    def results(self) -> Iterator[list[Measured]]:
        """Yield records as they come, and an empty list about once a second while none do."""
        while self._sent or not self._backlog.empty():
            self._look()
            self._fill(None)
            try:
                future = self._finished.get(timeout=_LOOK_SECONDS if self._sent else 0.2)
            except queue.Empty:
                yield []
                continue
            sent = self._sent.pop(future)
            report = self._outcome(future, sent)
            future.release()
            self._backlog.settle(sent.jobs, report)
            try:
                self._look()
                self._fill(sent.worker)  # before the caller spends time on storing
            finally:
                yield [measured for measured in report.measured if measured.runs] if report else []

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
        # Dask would not move these to a worker that joins later, even if they were allowed other workers.
        for future in [future for future, sent in self._sent.items() if sent.worker not in present]:
            future.cancel()
        self._threads = {worker: count for worker, count in present.items() if worker not in self._refused}
        if self._threads:
            self._alone_since = None
        elif present and not self._sent and self._alone_since is None:
            raise InputError(f"every worker was refused. {self._refused[next(iter(present))]}")
        elif self._alone_since is None:
            self._alone_since = self._looked
            self._notify("waiting for workers.")
        elif self._wait_seconds and self._looked - self._alone_since > self._wait_seconds:
            raise Stopped(f"no usable worker for cluster.wait_seconds={self._wait_seconds:g}")

    def _fill(self, first: str | None) -> None:
        """Send to idle threads. The worker that just reported goes first, since it may still hold its instance."""
        idle = list((Counter(self._threads) - Counter(sent.worker for sent in self._sent.values())).elements())
        idle.sort(key=lambda worker: worker != first)
        self._backlog.spread(len(idle))
        seconds = max(_BATCH_SECONDS, sum(self._threads.values()) * _DRIVER_SECONDS_PER_BATCH)
        for worker in idle:
            if not (jobs := self._backlog.take(seconds)):
                return
            payload = pickle.dumps(replace(self._empty, jobs=jobs, slice_seconds=4 * seconds))
            try:
                future = self._client.submit(run_batch, CODE_DIGEST, payload, workers=[worker], pure=False)
            except Exception as error:  # Dask raises a bare Exception on a closed client
                raise Stopped(f"lost the Dask scheduler ({error})") from None
            self._sent[future] = _Sent(worker, jobs)
            future.add_done_callback(self._finished.put)

    def _outcome(self, future: "Future[Any]", sent: _Sent) -> Report | None:
        """Give the batch's report, or ``None`` if it must be sent again."""
        if future.status != "finished":
            self._looked = 0.0
        try:
            result = future.result(timeout=30)
        except (KilledWorker, CancelledError, OSError) as error:
            name = sent.jobs[0].instance.name
            self._losses[name] += 1
            if self._losses[name] > _MOST_LOSSES:
                raise Stopped(f"the batch that starts with {name} was lost again and again ({error})") from None
            return None
        except Exception as error:
            self._refuse(sent.worker, f"it cannot run sdipt: {error}")
            return None
        if isinstance(result, str):
            self._refuse(sent.worker, f"its sdipt code ({result}) differs from the driver's ({CODE_DIGEST})")
            return None
        report: Report = pickle.loads(result)
        return report

    def _refuse(self, worker: str, cause: str) -> None:
        if worker not in self._refused:
            self._refused[worker] = f"Worker {worker} is refused: {cause}. Install the same version and restart it."
            self._notify(self._refused[worker])
        self._threads.pop(worker, None)
