"""Running batches in a solver process, under limits that are enforced from outside it."""

import contextlib
import threading
import time
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import groupby, takewhile
from typing import Any

from sdipt.errors import Stopped
from sdipt.problems.registry import PROBLEMS
from sdipt.runners.config import Limits
from sdipt.runners.executor import scratch
from sdipt.runners.executor.cores import claimed_cores, turn_to_start
from sdipt.runners.executor.outcome import Outcome, Result
from sdipt.runners.executor.process_tree import Lost, ProcessTree, Setup
from sdipt.runners.messages import Batch, Job
from sdipt.runners.protocol import (
    Answer,
    Debugging,
    Done,
    Evaluate,
    Fault,
    Imported,
    Kernels,
    Message,
    Phase,
    Repeat,
    Reply,
    Run,
    RunRevision,
    Sample,
    Unverified,
)
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.storage.records import UNJUDGED, InstanceRecord, RunKey

# A run is blamed once its process was killed this often while it solved or verified, or was lost this often in all.
_KILLS_AT_WORK, _TRIES_IN_ALL = 3, 10
_MOST_JOB_SIGNALS = 20
_TRIES_WITHOUT_ROOM = 3
_CROWDED_SHARE = 0.25
_SHORT_TURN_SECONDS = 0.005
_SOLVING = ("solving", "looping", "probing")
_AT_WORK = ("solving", "looping", "verifying", "evaluating")
_COVERING = {name for name, problem in PROBLEMS.items() if problem.covering}


class CodeChanged(Stopped):
    """A new solver process has loaded other code than this process did."""

    def __init__(self, digest: str) -> None:
        super().__init__("sdipt's code has changed since the command began")
        self.digest = digest


class NeverUndisturbed(Stopped):
    """A run cannot be finished, because its job is suspended again and again."""


class Executor:
    """Runs solves in a process tree of its own. ``start`` it, ``run`` batches, and ``stop`` it.

    The process stays warm between batches, and is started anew after a crash or a limit. A run
    that was killed or suspended from outside is done again. A library or a server has a solver process to itself. So
    has any solver once it has kept processes between its solves, so that they can be stopped while other solvers run.

    An executor for another revision's library needs a ``verifier``, which is an executor of the installed one.
    """

    def __init__(self, setup: Setup | None = None, verifier: "Executor | None" = None) -> None:
        self.setup, self._verifier = setup or Setup(), verifier
        #: By the name and digest of the solver that has it to itself. All others share the one under ``None``.
        self._trees: dict[tuple[str, str] | None, ProcessTree] = {}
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

    def start(self, limits: Limits, owner: tuple[str, str] | None = None) -> None:
        """Start the shared solver process, or that of the solver with this name and digest, unless it is running."""
        self._started(owner, limits)

    def run(self, batch: Batch) -> Iterator[Result | Sample]:
        """Give the results of the batch's first runs as they come: of all, unless its slice of time ends sooner.

        A paced run also gives each sample, and then waits for ``repeat``. If it has to begin again, the next sample is
        a warm-up.
        """
        owners = {name: (name, solver.digest) for name, solver in batch.own_solvers.items()}
        for owner in self._trees.keys() - {None, *owners.values()}:
            self._trees.pop(owner).close()
        waiting = deque((job, key) for job in batch.jobs for key in job.runs)
        end, tries = time.monotonic() + batch.slice_seconds, list[Lost]()

        def owner_of(run: tuple[Job, RunKey]) -> tuple[str, str] | None:
            owner = owners.get(run[1].solver)
            return owner if owner and (owner in self._trees or batch.own_solvers[owner[0]].is_isolated) else None

        while waiting:
            owner, left = owner_of(waiting[0]), len(waiting)
            count = sum(1 for _ in takewhile(lambda run: owner_of(run) == owner, waiting))  # noqa: B023
            outcome, lost = yield from self._run_in(owner, batch, waiting, count)
            tries = tries if len(waiting) == left else []
            if lost and outcome and lost.how == "no room":
                self.stop()  # which removes the solvers' own files
                _check_room(lost, tries)
            if lost and outcome and not _deserves_another_try(lost, tries):
                yield from _blamed(outcome, lost, waiting)
                tries = []
            if not tries and time.monotonic() > end:
                return

    def repeat(self, solves: int) -> None:
        """Let the paced run that is waiting time this many more solves together, or with 0 end it."""
        self.latest.send(Repeat(solves))

    def call(self, request: Message, limits: Limits) -> Any:
        """Give the reply to a request that solves nothing, under ``limits.setup_seconds``. Raises ``Lost``."""
        tries: list[Lost] = []
        while True:
            tree = self._started(None, limits)
            try:
                tree.send(request)
                return self._reply(tree, limits)
            except Lost as lost:
                self._end(None, lost)
                if not _deserves_another_try(lost, tries):
                    raise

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

    def _started(self, owner: tuple[str, str] | None, limits: Limits) -> ProcessTree:
        """Give a tree whose solver process is ready for a request."""
        tries: list[Lost] = []
        while True:
            if (known := self._trees.get(owner)) and not (known.reusable() and known.threads == limits.threads):
                self._trees.pop(owner).close()
            tree = self._trees[owner] = self._trees.get(owner) or ProcessTree(self.setup, limits.threads)
            try:
                if not tree.running():
                    with turn_to_start():
                        tree.start()
                        tree.digest = self._reply(tree, limits)
            except Lost as lost:
                self._end(owner, lost)
                if not _deserves_another_try(lost, tries):
                    raise Stopped(f"on starting, {lost.fault.cause}") from None
                continue
            if (digest := tree.digest) != CODE_DIGEST and self.setup.library is None:
                tree.kill()
                raise CodeChanged(digest)
            tree.log.clear()
            self._latest = tree
            return tree

    def _end(self, owner: tuple[str, str] | None, lost: Lost) -> None:
        if lost.how == "job":
            self._trees.pop(owner).close()
        else:
            self._trees[owner].kill()

    def _reply(self, tree: ProcessTree, limits: Limits) -> Any:
        for message in self._watch(tree, limits, None):
            if isinstance(message, Fault):
                raise Lost(message)
        return message[0]

    def _run_in(
        self, owner: tuple[str, str] | None, batch: Batch, waiting: deque[tuple[Job, RunKey]], count: int
    ) -> Generator[Result | Sample, None, tuple[Outcome | None, Lost | None]]:
        """Send the next runs to one process, and take each off ``waiting`` as it ends.

        If the process is lost, also give what is known of the run that it was at.
        """
        tree = self._started(owner, batch.limits)
        tree.pin(self.cores)
        tree.send(self._request(tree, batch, waiting, count))
        outcomes = [_begun(batch, *waiting[0])]  # of the run in progress, while there is one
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
                    else:
                        yield outcome.samples[-1]
                elif isinstance(message, Unverified):
                    tree.send(self._verdict(batch, outcome, message))
                elif isinstance(message, Done):
                    result, own = outcome.result(), batch.own_solvers.get(outcome.key.solver)
                    if result.record.status == "crashed":
                        scratch.check_exec(f"{result.record.message} {result.record.output}")
                    if scratch.may_have_lacked_room(result.record, not outcome.solves_in_process):
                        lost = Lost(outcome.fault or Fault("crashed", "its files filled the disk"), "no room")
                        lost.doing = "solving"
                        raise lost
                    waiting.popleft()
                    count -= 1
                    same_instance = count and waiting[0][0] is outcome.job
                    instance = outcome.instance if same_instance else None
                    outcomes[:] = [_begun(batch, *waiting[0], instance)] if count else []
                    if own and message.keeps_processes and owner is None:
                        owner = outcome.key.solver, own.digest
                        self._trees[owner] = self._trees.pop(None)
                    yield result
                    if outcome.fault:
                        tree.given = None
                        # Linux keeps one peak for all the children that have ended, which would hide the next.
                        if own and outcome.fault.status == "out_of_memory":
                            tree.kill()
                            break
        except Lost as lost:
            if lost.how == "failed" and lost.fault.status == "crashed" and scratch.lacked_room(lost.fault.cause):
                lost.how = "no room"
            self._end(owner, lost)
            return (outcomes[0] if outcomes else None), lost
        return None, None

    def _request(self, tree: ProcessTree, batch: Batch, waiting: deque[tuple[Job, RunKey]], count: int) -> Message:
        """A tree that was given with the run before is not sent again."""
        runs, jobs = iter(waiting), []
        for _, group in groupby((next(runs) for _ in range(count)), key=lambda run: id(run[0])):
            (job, *_), keys = zip(*group, strict=True)
            if (given := job.given) and given.tree is not None:
                job = replace(job, given=given._replace(tree=b"" if given.tree is tree.given else given.tree))
                tree.given = given.tree
            whole = len(keys) == len(job.runs)
            jobs.append(job if whole else replace(job, runs=list(keys), has_more=keys[-1] != job.runs[-1]))
        if self.setup.library is None:
            needed = {key.solver for job in jobs for key in job.runs} & batch.own_solvers.keys()
            return Run(replace(batch, jobs=jobs, own_solvers={name: batch.own_solvers[name] for name in needed}))
        [job] = jobs
        assert job.given is not None
        return RunRevision(job.given.tree or b"", job.given.limit, plain_solver(*job.runs))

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
                    if found := _breach(limits, seconds / phase.solves, rise_mb if solving else None):
                        raise Lost(found)
                tree.log.free_before(printed)
        except Lost as lost:
            lost.doing = phase.doing
            if not lost.printed.tail:
                lost.printed = tree.log.take(tree.log.size())
            raise


def _begun(batch: Batch, job: Job, key: RunKey, instance: InstanceRecord | None = None) -> Outcome:
    own = batch.own_solvers.get(key.solver)
    return Outcome(job, key, instance, own.kind if own else None, batch.limits.threads, batch.own_problems)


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
    if memory_mb is None:
        late = seconds > limits.setup_seconds
        return Fault("timeout", f"ran past limits.setup_seconds={limits.setup_seconds:g}") if late else None
    if limits.memory_mb and memory_mb > limits.memory_mb:
        return Fault("out_of_memory", f"used more than limits.memory_mb={limits.memory_mb:g}")
    if limits.seconds and seconds > limits.seconds:
        return Fault("timeout", f"ran past limits.seconds={limits.seconds:g}")
    return None


def _check_room(lost: Lost, tries: list[Lost]) -> None:
    """A run that lacks room is tried again. It is blamed only if it always does, on a disk that has plenty."""
    last = sum(each.how == "no room" for each in tries) + 1 >= _TRIES_WITHOUT_ROOM
    if scratch.is_full() or (last and scratch.free_bytes() < scratch.AMPLE_BYTES):
        raise scratch.DiskFull.here()
    if last:
        lost.how = "failed"


def _deserves_another_try(lost: Lost, tries: list[Lost]) -> bool:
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


def _blamed(outcome: Outcome, lost: Lost, waiting: deque[tuple[Job, RunKey]]) -> Iterator[Result]:
    """Fail the run in progress, or all runs of an instance that could not be made."""
    at_work = lost.doing in ("solving", "looping")
    fault = lost.fault if at_work else lost.fault._replace(cause=f"{lost.doing}: {lost.fault.cause}")
    if lost.doing == "evaluating" or outcome.is_fault_of_evaluate(fault):
        fault = Fault(UNJUDGED, f"in the problem's own code: {lost.fault.cause}", fault.traceback)
    outcome.take_output(lost.printed)
    while True:
        outcome.take(fault)
        waiting.popleft()
        yield outcome.result()
        if lost.doing != "making the instance" or not waiting or waiting[0][0] is not outcome.job:
            return
        outcome = Outcome(*waiting[0], own_problems=outcome.own_problems)
