"""Running batches in solver processes, under limits that are enforced from outside them."""

import contextlib
import math
import threading
import time
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Any

from sdipt.errors import Stopped
from sdipt.problems.registry import PROBLEMS
from sdipt.runners.config import Limits
from sdipt.runners.executor import scratch
from sdipt.runners.executor.blame import WarmUpFaults, blamed, check_room, checked_for_room, deserves_another_try
from sdipt.runners.executor.cores import claimed_cores, turn_to_start
from sdipt.runners.executor.fork_server import ForkServer
from sdipt.runners.executor.outcome import Outcome, Result
from sdipt.runners.executor.process_tree import Lost, ProcessTree, Setup
from sdipt.runners.executor.turns import Group, Owner, groups
from sdipt.runners.messages import PROCESSES_PER_SOLVER, SLICES_PER_MAKING, Batch
from sdipt.runners.processes import was_signalled
from sdipt.runners.protocol import (
    PROFILED_BY,
    Answer,
    Debugging,
    Done,
    Evaluate,
    Fault,
    Imported,
    Kernels,
    Made,
    Make,
    Message,
    Phase,
    Repeat,
    Reply,
    Run,
    RunRevision,
    Sample,
    Seen,
    Unverified,
)
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.storage.records import RunKey

_CROWDED_SHARE = 0.25
_SHORT_TURN_SECONDS = 0.005
_LONGEST_WARM_UP_SECONDS = 30.0
_SOLVING = ("solving", "warming up")
_COVERING = {name for name, problem in PROBLEMS.items() if problem.covering}


class CodeChanged(Stopped):
    """A new solver process has loaded other code than this process did."""

    def __init__(self, digest: str) -> None:
        super().__init__("sdipt's code has changed since the command began")
        self.digest = digest


class Executor:
    """Runs solves in process trees of its own. ``start`` it, ``run`` batches, and ``stop`` it.

    One process makes the instances, and runs the built-in solvers, which keep nothing between solves. Each user's
    solver has its own, which is stopped between its turns. A process stays warm between batches. It is started anew
    after a crash or a limit, and for an input that it has seen. A run that was killed or suspended from outside is done
    again.

    An executor for another revision's library needs a ``verifier``, which is an executor of the installed one.
    ``shared`` is a fork server of the caller's, which it uses until it is first stopped.
    """

    def __init__(
        self, setup: Setup | None = None, verifier: "Executor | None" = None, shared: ForkServer | None = None
    ) -> None:
        self.setup, self._verifier, self._shared = setup or Setup(), verifier, shared
        self._server = shared
        #: The one that was used last comes last.
        self._trees: dict[Owner, ProcessTree] = {}
        self._warm_ups = WarmUpFaults(None)
        self._latest: ProcessTree | None = None
        #: Two executors that are profiled at once share their verifier.
        self.verifying = threading.Lock()
        self._crowded = self._took_turns = False
        #: The CPUs to which its processes are held, if any.
        self.cores: list[int] | None = None
        #: Whether the solver has opened a debugger on the terminal.
        self.debugging = False
        #: What its processes have said in ``Imported`` and in ``Kernels``.
        self.imported: dict[str, str] = {}
        self.kernels: list[tuple[int, str, str]] = []

    @property
    def latest(self) -> ProcessTree:
        """Give the tree that was last started or sent a request."""
        assert self._latest is not None
        return self._latest

    def start(self, limits: Limits, owner: Owner = None) -> None:
        """Start the shared solver process, or that of a user's solver, unless it is running."""
        self._started(owner, limits)

    def run(self, batch: Batch) -> Iterator[Result | Sample]:
        """Give the results as they come: of all the runs, unless the batch's slice of time ends sooner.

        A paced run also gives each sample, and then waits for ``repeat``. If it has to begin again, the next sample is
        a first solve.
        """
        current = {(name, solver.digest) for name, solver in batch.own_solvers.items()}
        for stale in [owner for owner in self._trees if owner and owner[:2] not in current]:
            self._trees.pop(stale).close()
        if self._warm_ups.conditions != (batch.limits, current):
            self._warm_ups = WarmUpFaults((batch.limits, current))
        end = time.monotonic() + batch.slice_seconds
        for jobs in groups(batch):
            group, began = Group(replace(batch, jobs=jobs)), time.monotonic()
            made = self._made(group)
            end = max(end, began + SLICES_PER_MAKING * (time.monotonic() - began))
            for owner in group.waiting:
                yield from self._take_turns(owner, group, made, end)
                if time.monotonic() > end:
                    return

    def _made(self, group: Group) -> list[Made | None]:
        """Make each instance once for all users' solvers. Where that fails, the run that needs it finds out why."""
        batch = group.batch
        if any(group.waiting) and not batch.jobs[0].given:
            with contextlib.suppress(Lost):
                made: list[Made | None] = self.call(Make(replace(batch, own_solvers={})), batch.limits)
                group.records = {at: batch.jobs[at].record(each) for at, each in enumerate(made) if each}
                return made
        return [None] * len(batch.jobs)

    def _take_turns(self, owner: Owner, group: Group, made: list[Made | None], end: float) -> Iterator[Result | Sample]:
        batch, waiting, tries = group.batch, group.waiting[owner], list[Lost]()
        jobs = [job.ready_made(each, owner is None) for job, each in zip(batch.jobs, made, strict=True)]
        own_solvers = {owner[0]: batch.own_solvers[owner[0]]} if owner else {}
        while waiting:
            left, seconds = len(waiting), end - time.monotonic()
            sent = replace(batch, jobs=jobs, own_solvers=own_solvers, slice_seconds=seconds)
            outcome, lost = yield from self._run_in(owner, group, sent)
            tries = tries if len(waiting) == left else []
            if lost and outcome and lost.how == "no room":
                self.stop()  # which removes the solvers' own files
                check_room(lost, tries)
            if lost and outcome and not deserves_another_try(lost, tries):
                may_be_spoilt = lost.how == "failed" and self._warm_ups.may_explain(batch, outcome.key, lost.fault)
                if outcome.is_warming_up or may_be_spoilt:
                    self._warm_ups.unwarmable.add(outcome.key[2:4])
                else:
                    self._warm_ups.note_ended(outcome.key, lost.fault)
                    yield from blamed(outcome, lost, group, owner)
                tries = []
            if not tries and len(waiting) < left and time.monotonic() > end:
                return

    def repeat(self, solves: int) -> None:
        """Let the paced run that is waiting time this many more solves together, or with 0 end it."""
        self.latest.send(Repeat(solves))

    def call(self, request: Message, limits: Limits, owner: Owner = None) -> Any:
        """Give the reply to a request that solves nothing, under ``limits.setup_seconds``. Raises ``Lost``."""
        tries: list[Lost] = []
        while True:
            tree = self._started(owner, limits)
            tree.pin(self.cores)
            try:
                tree.send(request)
                reply = self._reply(tree, limits)
            except Lost as lost:
                self._end(owner, lost)
                if not deserves_another_try(lost, tries):
                    raise
            else:
                self._pause(owner)
                return reply

    @contextlib.contextmanager
    def on_free_cores(self, limits: Limits) -> Iterator[None]:
        """Hold the processes to ``limits.threads`` free physical cores, by preference where the kernel last put them.

        Claims do not reach into other containers, or to other programs. So a process that had to wait for its core
        is let loose the next time, and the kernel then moves it to a quieter one. One that waited for its own threads
        is not.
        """
        last = self._started(None, limits).last_core()
        with contextlib.nullcontext() if self._crowded else claimed_cores(limits.threads, last) as self.cores:
            started, self._took_turns = time.monotonic(), False
            queued = {tree: tree.queued_seconds() for tree in self._trees.values()}
            try:
                yield
            finally:
                waited = sum(max(0, tree.queued_seconds() - before) for tree, before in queued.items())
                was_held, self.cores = self.cores is not None and not self._took_turns, None
                self._crowded = was_held and waited > _CROWDED_SHARE * max(1, time.monotonic() - started)

    def stop(self) -> None:
        """End all its processes, and remove their files. It may be used again."""
        while self._trees:
            self._trees.popitem()[1].close()
        server, self._server = self._server, None
        if server and server is not self._shared:
            server.close()

    def _started(self, owner: Owner, limits: Limits) -> ProcessTree:
        """Give a tree whose solver process is ready for a request."""
        tries: list[Lost] = []
        while True:
            tree = self._tree_of(owner, limits.threads)
            try:
                if not tree.running():
                    with turn_to_start() if len(self._trees) == 1 else contextlib.nullcontext():
                        tree.start(is_shared=owner is None)
                        tree.digest = self._reply(tree, limits)
            except Lost as lost:
                self.stop()
                if not deserves_another_try(lost, tries):
                    raise Stopped(f"on starting, {lost.fault.cause}") from None
                continue
            if (digest := tree.digest) != CODE_DIGEST and self.setup.library is None:
                self.stop()
                raise CodeChanged(digest)
            tree.log.clear()
            self._latest = tree
            return tree

    def _tree_of(self, owner: Owner, threads: int) -> ProcessTree:
        """A signal to the job may have woken the solvers that were stopped, so after one, all begin anew."""
        known, server = self._trees.get(owner), self._server
        is_sound = known.reusable() if known else server and server.alive and not was_signalled(server.pid)
        if not (is_sound and server and server.threads == threads):
            self.stop()
        if self._server is None:
            self._server = self.setup.fork_server(threads)
        tree = self._trees[owner] = (
            self._trees.pop(owner) if owner in self._trees else ProcessTree(self.setup, self._server)
        )
        of_solver = [other for other in self._trees if owner and other and other[0] == owner[0]]
        for oldest in of_solver[:-PROCESSES_PER_SOLVER]:
            self._trees.pop(oldest).close()
        return tree

    def _pause(self, owner: Owner) -> None:
        if owner and PROFILED_BY not in self.setup.env:  # a profiler has stops of its own
            self._trees[owner].pause()

    def _end(self, owner: Owner, lost: Lost) -> None:
        if lost.how == "job":
            self.stop()
        else:
            self._trees[owner].kill()

    def _reply(self, tree: ProcessTree, limits: Limits) -> Any:
        for message in self._watch(tree, limits, None):
            if isinstance(message, Fault):
                raise Lost(message)
        return message[0]

    def _run_in(
        self, owner: Owner, group: Group, batch: Batch
    ) -> Generator[Result | Sample, None, tuple[Outcome | None, Lost | None]]:
        """Send a process its runs, and take each off the group's as it ends.

        If the process is lost, also give what is known of the run that it was at.
        """
        tree, waiting = self._started(owner, batch.limits), group.waiting[owner]
        tree.pin(self.cores)
        if self.setup.library is None:
            sent = replace(batch, own_solvers={}) if tree.has_solver else batch
            tree.send(Run(sent, list(waiting), self._warm_ups.unwarmable))
            tree.has_solver = True
        else:
            given = batch.jobs[0].given
            assert given and given.tree
            tree.send(RunRevision(given.tree, given.limit, plain_solver(waiting[0][1])))
        outcomes = [group.begun(*waiting[0])]  # of the run in progress, while there is one
        try:
            for message in self._watch(tree, batch.limits, outcomes):
                if not outcomes:
                    continue
                outcome = outcomes[0]
                if isinstance(message, Reply) and outcome.fault:  # the batch itself has failed, and no run has ended
                    raise Lost(outcome.fault)
                if isinstance(message, Phase | Sample | Done) and message.printed > tree.log.taken:
                    outcome.take_output(tree.log.take(message.printed))
                outcome.take(message)
                if isinstance(message, Phase) and message.doing == "waiting":
                    if outcome.fault:
                        self.repeat(0)
                        continue
                    # Stopping and waking would disturb the shortest turns, and a process with one thread is asleep.
                    if owner and tree.has_threads():
                        self._pause(owner)
                    yield outcome.samples[-1]
                elif isinstance(message, Made) and outcome.instance:
                    group.records[waiting[0][0]] = outcome.instance
                elif isinstance(message, Unverified):
                    tree.send(self._verdict(batch, outcome, message))
                elif isinstance(message, Seen):
                    tree.kill()
                    return None, None
                elif isinstance(message, Done):
                    result = checked_for_room(outcome)
                    if outcome.fault and self._warm_ups.may_explain(batch, outcome.key, outcome.fault):
                        raise Lost(outcome.fault)
                    self._warm_ups.note_ended(outcome.key, outcome.fault)
                    waiting.popleft()
                    outcomes[:] = [group.begun(*waiting[0])] if waiting else []
                    yield result
                    if owner and result.record.status == "out_of_memory":  # what it still holds would fail the next
                        tree.kill()
                        return None, None
        except Lost as lost:
            if lost.how == "failed" and lost.fault.status == "crashed" and scratch.lacked_room(lost.fault.cause):
                lost.how = "no room"
            self._end(owner, lost)
            return (outcomes[0] if outcomes else None), lost
        self._pause(owner)
        return None, None

    def _verdict(self, batch: Batch, outcome: Outcome, unverified: Unverified) -> Answer:
        assert self._verifier is not None
        instance = outcome.job.instance
        generator = batch.own_generators.get(instance.source.config_key)
        try:
            with self._verifier.verifying:
                request = Evaluate(instance, generator, outcome.key, unverified.solution)
                return Answer(*self._verifier.call(request, batch.limits))
        except Lost as lost:
            lost.how, lost.doing = "failed", "verifying"
            raise

    def _watch(self, tree: ProcessTree, limits: Limits, outcomes: list[Outcome] | None) -> Iterator[Message]:
        """Give the process's messages up to its reply, and enforce the limits. Raises ``Lost``.

        It looks first and reads after, so a breach counts only if no message shows that the process had moved on.
        A solve that passes a limit and ends between two looks gets a ``Fault`` after its sample.
        """
        phase = Phase("loading the solver" if tree.digest else "starting", time.monotonic())
        breach: Fault | None = None
        try:
            while True:
                tree.wait()
                ended, printed, seconds = tree.has_ended(), tree.log.size(), time.monotonic() - phase.since
                solving = phase.doing in _SOLVING
                rise_mb = (tree.memory(phase.whole_tree) - phase.baseline_bytes) / 2**20 if solving else 0.0
                watched = outcomes[0] if outcomes and phase.doing == "solving" and phase.whole_tree else None
                runnable = tree.runnable_threads(watched.solves_in_process) if watched else 0
                messages, looked_at = tree.receive(), phase
                if watched and not any(isinstance(message, Done) for message in messages):
                    watched.runnable.append(runnable)
                    self._took_turns |= runnable > limits.threads
                self.debugging |= any(isinstance(message, Debugging) for message in messages)
                if not (self.debugging or _is_short_turn(messages)) and (interruption := tree.interruption()):
                    raise interruption
                for message in messages:
                    yield message
                    if isinstance(message, Reply):
                        return
                    if isinstance(message, Phase):
                        # While it waited, the time was the caller's.
                        phase = message._replace(since=time.monotonic()) if message.doing == "waiting" else message
                    elif isinstance(message, Sample):
                        phase = Phase("verifying", message.ended)
                        if not self.debugging and (found := _breach(limits, message.elapsed, message.peak_mb)):
                            yield (breach := found)
                    elif isinstance(message, Done):
                        phase, breach = Phase("loading the solver", time.monotonic()), None
                    elif isinstance(message, Imported):
                        self.imported |= message.files
                    elif isinstance(message, Kernels):
                        self.kernels += message.functions
                if ended:
                    raise tree.death()
                if breach and phase.doing in _SOLVING:
                    raise Lost(breach)
                if phase is looked_at and not self.debugging:
                    if outcomes and phase.doing == "solving":
                        outcomes[0].sampled_mb = max(outcomes[0].sampled_mb, rise_mb)
                    applied = _for_warm_up(limits) if phase.doing == "warming up" else limits
                    if found := _breach(applied, seconds / phase.solves, rise_mb if solving else None):
                        raise Lost(found)
                tree.log.free_before(printed)
        except Lost as lost:
            lost.doing = phase.doing
            if not lost.printed.tail:
                lost.printed = tree.log.take(tree.log.size())
            raise


def _for_warm_up(limits: Limits) -> Limits:
    return replace(limits, seconds=min(limits.seconds or math.inf, _LONGEST_WARM_UP_SECONDS))


def _is_short_turn(messages: list[Message]) -> bool:
    """Tell whether a paced run has only taken a sample too short to hold a pause. The next look then checks the job."""
    if not messages or not isinstance(last := messages[-1], Phase) or last.doing != "waiting":
        return False
    return any(isinstance(message, Sample) and message.elapsed < _SHORT_TURN_SECONDS for message in messages)


def plain_solver(key: RunKey) -> tuple[str, str, str, str]:
    """Give a run's solver as plain values, with the keyword under which ``sdipt.solve`` takes the limit."""
    return key.solver, key.solver_params, key.problem, "target" if key.problem in _COVERING else "budget"


def _breach(limits: Limits, seconds: float, memory_mb: float | None) -> Fault | None:
    """Say which limit has been passed. The work around a solve has no ``memory_mb``, and a time limit of its own."""
    used = {"setup_seconds": seconds} if memory_mb is None else {"memory_mb": memory_mb, "seconds": seconds}
    for name, amount in used.items():
        if (limit := getattr(limits, name)) and amount > limit:
            status, verb = ("out_of_memory", "used more than") if name == "memory_mb" else ("timeout", "ran past")
            return Fault(status, f"{verb} limits.{name}={limit:g}", passed=(name, limit))
    return None
