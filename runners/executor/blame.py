"""Whether a failed run is its solver's fault, or is done again: after a signal, a full disk or a warm-up."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from sdipt.errors import Stopped
from sdipt.runners.executor import scratch
from sdipt.runners.executor.outcome import Outcome, Result
from sdipt.runners.executor.process_tree import Lost
from sdipt.runners.executor.turns import Group, Owner
from sdipt.runners.messages import Batch
from sdipt.runners.protocol import Fault
from sdipt.storage.records import UNJUDGED, RunKey

# A run is blamed once its process was killed this often while it solved or verified, or was lost this often in all.
_KILLS_AT_WORK, _TRIES_IN_ALL = 3, 10
_MOST_JOB_SIGNALS = 20
_TRIES_WITHOUT_ROOM = 3
_AT_WORK = ("solving", "verifying", "evaluating")


class NeverUndisturbed(Stopped):
    """A run cannot be finished, because its job is suspended again and again."""


@dataclass
class WarmUpFaults:
    """What is known of the solvers' warm-ups, which holds while the limits and the code stay the same."""

    conditions: object
    #: The solvers and settings that crashed or passed a limit in a warm-up. It is not tried again.
    unwarmable: set[tuple[str, str]] = field(default_factory=set)
    _ended: set[tuple[str, str]] = field(default_factory=set)

    def may_explain(self, batch: Batch, key: RunKey, fault: Fault) -> bool:
        """A solver may have fitted itself to the first instance that it met, so its first crash is tried without."""
        is_first = key[2:4] not in self._ended and key[2:4] not in self.unwarmable
        return is_first and key.solver in batch.own_solvers and batch.warm_up and fault.status == "crashed"

    def note_ended(self, key: RunKey, fault: Fault | None) -> None:
        if key[2:4] not in self._ended and fault and fault.status == "crashed":  # so no warm-up was to blame
            self.unwarmable.discard(key[2:4])
        self._ended.add(key[2:4])


def checked_for_room(outcome: Outcome) -> Result:
    """Give a run's result, unless the disk may be to blame for it."""
    result = outcome.result()
    if result.record.status == "crashed":
        scratch.check_exec(f"{result.record.message} {result.record.output}")
    if scratch.may_have_lacked_room(result.record, not outcome.solves_in_process):
        lost = Lost(outcome.fault or Fault("crashed", "its files filled the disk"), "no room")
        lost.doing = "solving"
        raise lost
    return result


def check_room(lost: Lost, tries: list[Lost]) -> None:
    """A run that lacks room is tried again. It is blamed only if it always does, on a disk that has plenty."""
    last = sum(each.how == "no room" for each in tries) + 1 >= _TRIES_WITHOUT_ROOM
    if scratch.is_full() or (last and scratch.free_bytes() < scratch.AMPLE_BYTES):
        raise scratch.DiskFull.here()
    if last:
        lost.how = "failed"


def deserves_another_try(lost: Lost, tries: list[Lost]) -> bool:
    """Add a lost try to those of one run. What was done to the whole job is never held against the solver."""
    if lost.how == "failed":
        return False
    tries.append(lost)
    counted = [each for each in tries if each.how != "job"]
    if len(tries) - len(counted) == _MOST_JOB_SIGNALS:
        raise NeverUndisturbed(
            f"a run was begun {_MOST_JOB_SIGNALS} times, and each time its job was suspended or signalled. "
            "Use a queue that lets a solve finish"
        )
    at_work = sum(each.how == "killed" and each.doing in _AT_WORK for each in counted)
    if at_work < _KILLS_AT_WORK and len(counted) < _TRIES_IN_ALL:
        return True
    lost.fault = lost.fault._replace(cause=f"{lost.fault.cause}, in each of {len(counted)} tries")
    return False


def blamed(outcome: Outcome, lost: Lost, group: Group, owner: Owner) -> Iterator[Result]:
    """Fail the run in progress, or all runs of an instance that could not be made."""
    fault = lost.fault if lost.doing == "solving" else lost.fault._replace(cause=f"{lost.doing}: {lost.fault.cause}")
    if lost.doing == "evaluating" or outcome.is_fault_of_evaluate(fault):
        fault = Fault(UNJUDGED, f"in the problem's own code: {lost.fault.cause}", fault.traceback)
    outcome.take_output(lost.printed)
    outcome.take(fault)
    place, _ = group.waiting[owner].popleft()
    yield outcome.result()
    for waiting in group.waiting.values() if lost.doing == "making the instance" else ():
        for run in [run for run in waiting if run[0] == place]:
            waiting.remove(run)
            (outcome := group.begun(*run)).take(fault)
            yield outcome.result()
