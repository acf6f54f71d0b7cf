"""The Dask task: take a core's warm executor, and do a batch or a paired round with it."""

import contextlib
import pickle
import queue
import time

from distributed import get_worker

from sdipt.errors import Stopped
from sdipt.runners.executor import scratch
from sdipt.runners.executor.executor import CodeChanged, Executor
from sdipt.runners.executor.outcome import Result
from sdipt.runners.messages import Batch, Report
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.runners.rounds import Round
from sdipt.runners.worker.machine import this_worker, usable_cores
from sdipt.runners.worker.paired_round import measure_round
from sdipt.storage.records import Measured, WorkerRecord

# One for each core. A worker with more threads than cores waits here.
_executors: "queue.LifoQueue[Executor]" = queue.LifoQueue()
for _ in range(usable_cores()):
    _executors.put(Executor())


class TooFewCores(Stopped):
    """This worker cannot give a solve its share."""


def run_task(code_digest: str, payload: bytes) -> bytes | str:
    """Give a pickled report, or this worker's digest if it is not the driver's.

    Both directions are bytes, so that the check comes before anything that other code might misread.
    """
    if code_digest != CODE_DIGEST:
        return CODE_DIGEST
    task: Batch | Round = pickle.loads(payload)
    if task.limits.threads > usable_cores():
        raise TooFewCores(f"limits.threads is {task.limits.threads}, but it may use only {usable_cores()} of the cores")
    worker, executor = this_worker(get_worker().address), _executors.get()
    try:
        if isinstance(task, Round):
            return pickle.dumps(measure_round(task, executor, worker))
        return pickle.dumps(_measure_batch(task, executor, worker))
    except CodeChanged as changed:
        return changed.digest
    except BaseException as error:
        lacked_room = isinstance(error, OSError | Stopped) and scratch.lacked_room(str(error))
        executor.stop()
        if lacked_room:
            raise scratch.DiskFull.here() from None
        raise
    finally:
        _executors.put(executor)


def _measure_batch(batch: Batch, executor: Executor, worker: WorkerRecord) -> Report:
    report, places = Report({}, {}), {id(job): place for place, job in enumerate(batch.jobs)}
    executor.start(batch.limits)  # which is no part of the first job's time
    with executor.on_free_cores(batch.limits) if batch.pin else contextlib.nullcontext():
        last = time.monotonic()
        for result in executor.run(batch):
            assert isinstance(result, Result)
            if (place := places[id(result.job)]) not in report.measured:
                report.measured[place], report.seconds[place] = Measured(worker, result.instance, []), 0.0
            report.measured[place].runs.append(result.record)
            now = time.monotonic()
            report.seconds[place], last = report.seconds[place] + now - last, now
    return report
