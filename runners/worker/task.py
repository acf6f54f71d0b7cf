"""The Dask task: take a core's warm child, and do a batch or a paired round with it."""

import pickle
import queue

from distributed import get_worker

from sdipt.runners.messages import Batch
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.runners.rounds import Round
from sdipt.runners.worker.alternation import play
from sdipt.runners.worker.machine import this_worker, usable_cores
from sdipt.runners.worker.resident import Resident
from sdipt.runners.worker.supervisor import supervise

# One for each core. A worker with more threads than cores waits here.
_residents: "queue.LifoQueue[Resident]" = queue.LifoQueue()
for _ in range(usable_cores()):
    _residents.put(Resident())


def run_task(code_digest: str, payload: bytes) -> bytes | str:
    """Give a pickled report, or this worker's digest if it is not the driver's.

    Both directions are bytes, so that the check comes before anything that other code might misread.
    """
    if code_digest != CODE_DIGEST:
        return CODE_DIGEST
    task: Batch | Round = pickle.loads(payload)
    resident = _residents.get()
    try:
        child = resident.ready(task.limits)
        if resident.digest != code_digest:
            resident.kill()
            return resident.digest
        worker = this_worker(get_worker().address)
        with resident.pinned(child, isinstance(task, Batch) and task.pin):
            report = play(task, resident, worker) if isinstance(task, Round) else supervise(task, child, worker)
        return pickle.dumps(report)
    except BaseException:
        resident.kill()
        raise
    finally:
        _residents.put(resident)
