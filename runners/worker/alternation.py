"""One round: two new processes take turns on one core, so that whatever the machine does, it does to both.

The design is that of randomised interleaved trials (Abedi and Brecht, ICPE 2017). Processes are renewed because
they are the top level of repetition at which times vary (Kalibera and Jones, ISMM 2013).
"""

import random
import time
from contextlib import ExitStack
from dataclasses import dataclass, field

from sdipt.runners.config import WARM_ENOUGH_SECONDS
from sdipt.runners.rounds import Bout, BrokenRevision, Judge, Outcome, Pose, Posed, Round, RoundReport, Side
from sdipt.runners.worker.child_handle import Failed
from sdipt.runners.worker.contestants import Contestant, Sample
from sdipt.runners.worker.cores import any_core, claimed_core, running_on
from sdipt.runners.worker.resident import Resident
from sdipt.storage.records import RunKey, RunRecord, WorkerRecord, storable, with_times

# Shorter solves are timed in batches of about this length. A shared core changes speed within milliseconds, so
# longer batches would part the two samples of a pair, and add more noise than they average away.
_SAMPLE_SECONDS = 0.0002
_TRIES = 3


def play(round: Round, referee: Resident, worker: WorkerRecord) -> RoundReport:
    outcomes: list[Outcome] = []
    try:
        with ExitStack() as stack:
            ring = _Ring(round, referee, stack)
            started = time.monotonic()
            for bout in round.bouts:
                outcomes.append(ring.bout(bout))
                if time.monotonic() - started > round.seconds:
                    break
    except BrokenRevision as broken:
        return RoundReport(worker, [], str(broken))
    return RoundReport(worker, outcomes)


@dataclass
class _Corner:
    """One version during one bout. It takes no further turn once it has a ``failure``."""

    contestant: Contestant | None
    failure: Failed | None
    samples: list[Sample] = field(default_factory=list)

    def turn(self, count: int, question: tuple[RunKey, Posed] | None = None) -> None:
        if self.contestant is None or self.failure:
            return
        try:
            if question:
                self.contestant.pose(*question)
            self.samples.append(self.contestant.sample(count))
        except Failed as failed:
            self.failure = failed


class _Ring:
    def __init__(self, round: Round, referee: Resident, stack: ExitStack) -> None:
        self._round, self._resident, self._rng = round, referee, random.Random(round.seed)
        self._referee = referee.ready(round.limits)
        self._killed = False
        self._posed: Posed | None = None
        # Both get one hash seed: it is a draw of luck that they can share, unlike the layout of their memory.
        core, hash_seed = stack.enter_context(claimed_core()), self._rng.randrange(1, 2**32)
        core = any_core() if core is None else core
        self._contestants: dict[tuple[int, str], Contestant] = {}
        started = []
        for side in self._rng.sample(range(2), 2):
            version = round.versions[side]
            keys = [key for key in round.load if key.solver not in version.lacking]
            # A user's solvers run on the running sdipt, and the built-in ones on the revision's.
            own = [key for key in keys if key.solver in version.own_solvers]
            for group in filter(None, [own, [key for key in keys if key not in own]] if version.library else [keys]):
                started.append(Contestant(version, group, round.limits, core, hash_seed))
                stack.callback(started[-1].close)
                self._contestants |= {(side, key.solver): started[-1] for key in group}
        for contestant in started:
            contestant.await_loading()
        # Waking a process on another core takes longer than a short solve, and would part the two of a pair.
        stack.enter_context(running_on(core))

    def bout(self, bout: Bout) -> Outcome:
        """Start again, twice at most, if a process is killed from outside."""
        for _ in range(_TRIES):
            if not self._referee.alive():
                self._referee, self._posed = self._resident.ready(self._round.limits), None
            self._killed = False
            outcome = self._attempt(bout)
            if not self._killed:
                break
        return outcome

    def _failed(self, key: RunKey, failed: Failed, context: str = "") -> RunRecord:
        self._killed |= failed.killed
        return storable(RunRecord(key, failed.status, context + failed.cause))

    def _attempt(self, bout: Bout) -> Outcome:
        posed = self._pose(bout)
        if isinstance(posed, RunRecord):
            return Outcome(bout.instance.record(), Side(storable(posed)), Side(storable(posed)))
        base, new = corners = [self._corner(side, bout.key.solver) for side in range(2)]
        for corner in self._rng.sample(corners, 2):
            corner.turn(1, (bout.key, posed))
        warm_ups = self._alternate(corners, bout)
        return Outcome(posed.instance, self._judge(bout.key, base, warm_ups), self._judge(bout.key, new, warm_ups))

    def _corner(self, side: int, solver: str) -> _Corner:
        lacking = self._round.versions[side].lacking.get(solver)
        return _Corner(self._contestants.get((side, solver)), Failed("skipped", lacking) if lacking else None)

    def _alternate(self, corners: list[_Corner], bout: Bout) -> int:
        """Take pairs of samples, each pair in random order. Gives the number of warm-up samples, 0 or 1."""
        if any(corner.failure for corner in corners):
            return 0
        built_in = bout.key.solver not in self._round.versions[1].own_solvers
        if built_in and min(corner.samples[0].own for corner in corners) > WARM_ENOUGH_SECONDS:
            return 0
        end = time.monotonic() + bout.seconds
        while True:
            count = max(1, round(_SAMPLE_SECONDS / max(corner.samples[-1].own for corner in corners)))
            for corner in self._rng.sample(corners, 2):
                corner.turn(count)
            if time.monotonic() > end or any(corner.failure for corner in corners):
                return 1

    def _pose(self, bout: Bout) -> Posed | RunRecord:
        held = self._posed if self._posed and self._posed.instance.name == bout.instance.name else None
        generator = self._round.own_generators.get(f"generator.{bout.instance.source.generator}")
        self._referee.send(Pose(bout.instance, bout.key, generator, with_tree=held is None))
        try:
            posed: Posed | RunRecord = self._referee.reply(self._round.limits.setup_breach)
        except Failed as failed:
            return self._failed(bout.key, failed, "making the instance: ")
        if isinstance(posed, Posed):
            posed = self._posed = posed._replace(tree=held.tree) if held else posed
        return posed

    def _judge(self, key: RunKey, corner: _Corner, warm_ups: int) -> Side:
        if corner.failure or corner.contestant is None:
            return Side(self._failed(key, corner.failure) if corner.failure else RunRecord(key, "skipped"))
        try:
            self._referee.send(Judge(key, corner.contestant.answers()))
            side: Side = self._referee.reply(self._round.limits.setup_breach)
        except Failed as failed:
            return Side(self._failed(key, failed, "verifying: "))
        if side.value is None:
            return Side(storable(side.record))
        kept = corner.samples[warm_ups:]
        wall, cpu = [sample.wall for sample in kept], [sample.cpu for sample in kept]
        record = with_times(side.record, wall, cpu, corner.samples[0].rise_mb)
        return side._replace(record=record, times=tuple(sample.own for sample in kept))
