"""The Dask task: take a core's warm child, and do a batch or a paired round with it."""

import pickle
import queue

from distributed import get_worker

from sdipt.errors import Stopped
from sdipt.runners.messages import Batch
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.runners.rounds import Round
from sdipt.runners.worker.alternation import play
from sdipt.runners.worker.child_handle import Child, Lost
from sdipt.runners.worker.machine import this_worker, usable_cores
from sdipt.runners.worker.supervisor import supervise

# One place per core, each holding a warm child or None. A worker with more threads than cores waits here.
_children: "queue.LifoQueue[Child | None]" = queue.LifoQueue()
for _ in range(usable_cores()):
    _children.put(None)


def run_task(code_digest: str, payload: bytes) -> bytes | str:
    """Give a pickled report, or this worker's digest if it is not the driver's.

    Both directions are bytes, so that the check comes before anything that other code might misread.
    """
    if code_digest != CODE_DIGEST:
        return CODE_DIGEST
    task: Batch | Round = pickle.loads(payload)
    child = _children.get()
    try:
        if child is None or not child.alive():
            if child is not None:
                child.kill()
            child = Child("sdipt.runners.child.server")
            try:
                digest = str(child.reply(task.limits.setup_breach))
            except Lost as lost:
                raise Stopped(f"on starting, {lost.args[1]}") from None
            if digest != code_digest:
                child.kill()
                return digest
        worker = this_worker(get_worker().address)
        return pickle.dumps(play(task, child, worker) if isinstance(task, Round) else supervise(task, child, worker))
    except BaseException:
        if child is not None:
            child.kill()
        raise
    finally:
        _children.put(child)
