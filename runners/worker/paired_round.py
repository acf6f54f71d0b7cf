"""One round: two new processes take turns on one core, so that whatever the machine does, it does to both.

The design is that of randomised interleaved trials (Abedi and Brecht, ICPE 2017). Processes are renewed because
they are the top level of repetition at which times vary (Kalibera and Jones, ISMM 2013).
"""

import math
import random
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from sdipt.runners.config import Timing
from sdipt.runners.executor.cores import any_cores, claimed_cores, running_on
from sdipt.runners.executor.executor import Executor, plain_solver
from sdipt.runners.executor.fork_server import ForkServer
from sdipt.runners.executor.outcome import Outcome, Result
from sdipt.runners.executor.process_tree import Lost, Setup
from sdipt.runners.executor.profiler import profile, profiled
from sdipt.runners.executor.scratch import check_exec
from sdipt.runners.executor.turns import owner_of
from sdipt.runners.messages import Batch, Given, Job
from sdipt.runners.protocol import WORKING_COPY, Export, Fault, Load, Sample
from sdipt.runners.rounds import ArmResult, BrokenRevision, PairedResult, PairedRun, Round, RoundReport, Version
from sdipt.runners.worker.libraries import library_folder
from sdipt.storage.profiles import Profile
from sdipt.storage.records import WARM_ENOUGH_SECONDS, InstanceRecord, RunKey, WorkerRecord

# Shorter solves are timed in batches of about this length. A shared core changes speed within milliseconds, so
# longer batches would part the two samples of a pair, and add more noise than they average away.
_SAMPLE_SECONDS = 0.0002
# A hypervisor stalls a machine for tens of milliseconds, unseen. If that ended a run, the median of its few pairs could
# be far out, and widen the case's interval for good. So a run gets this many, or as many as fill half its time.
_ENOUGH_PAIRS = 25


def measure_round(round: Round, verifier: Executor, worker: WorkerRecord) -> RoundReport:
    """``verifier`` makes the instances, and verifies the answers of another revision's library."""
    if round.profiles:
        return RoundReport(worker, [], profiles=_profiles(round, verifier))
    results: list[PairedResult | None] = []
    with ExitStack() as stack:
        arms = _Arms(round, verifier, stack)
        try:
            arms.load(stack)
        except BrokenRevision as broken:
            return RoundReport(worker, [], str(broken), arms.imported())
        started = time.monotonic()
        for paired_run in round.paired_runs:
            is_due = paired_run.is_needed or time.monotonic() - started < round.seconds
            results.append(arms.measure(paired_run) if is_due else None)
        return RoundReport(worker, results, imported=arms.imported())


def _profiles(round: Round, verifier: Executor) -> tuple[Profile, ...]:
    """The verdict is already known, and no failure here may take it from the user."""
    try:
        with ExitStack() as stack:
            (arms := _Arms(round, verifier, stack)).load(stack)
            return arms.profiles()
    except Exception as error:
        cause = error.fault.cause if isinstance(error, Lost) else str(error)
        return (Profile([], f"profiling failed: {' '.join(cause.split())[-300:]}"),) * 2


class _Process(NamedTuple):
    """The executor for some of a version's solvers."""

    executor: Executor
    version: Version
    keys: list[RunKey]
    #: A user's solvers run on the installed library, and the built-in ones on the revision's if it has one.
    form: Literal["tree", "arguments"]


class _Turns:
    """One arm's part in a paired run. It has a ``sample`` until it has a ``result``."""

    def __init__(self, events: Iterator[Result | Sample], executor: Executor | None = None) -> None:
        self._events, self._executor = events, executor
        self.sample: Sample | None = None
        self.result: Result | None = None
        self.first_seconds = math.nan

    def take(self, solves: int) -> None:
        """Time some solves, or with 0 end the run. The first turn is always one solve."""
        if self.result:
            return
        if self.sample and self._executor:
            self._executor.repeat(solves)
        self.sample = None
        for event in self._events:
            if isinstance(event, Sample):
                self.sample, self.first_seconds = event, self.first_seconds if event.is_repeat else event.own
                return
            self.result = event

    def finish(self, times: tuple[float, ...], hash_seed: int) -> ArmResult:
        while self.result is None:
            self.take(0)
        ended, record = self.result, self.result.record._replace(hash_seed=hash_seed)
        return ArmResult(record, times, ended.mean_value, ended.varied, ended.mean_counts, ended.counts_varied)


class _Arms:
    """The processes of the base and of the new version."""

    def __init__(self, round: Round, verifier: Executor, stack: ExitStack) -> None:
        self._round, self._verifier, self._rng = round, verifier, random.Random(round.seed)
        self._trees: dict[tuple[str, str], bytes] = {}
        self._processes: dict[tuple[int, str], _Process] = {}
        self._started: list[_Process] = []
        # Both share the round's draws of luck: the hash seed, and through one fork server the layout of memory.
        self._hash_seed = self._rng.randrange(1, 2**32)
        env = {"PYTHONHASHSEED": str(self._hash_seed)}
        env[WORKING_COPY] = max(version.working_copy for version in round.versions)
        setup = profiled(Setup(env=env)) if round.profiles else Setup(env=env)
        servers: dict[tuple[str, ...], ForkServer] = {}

        def executor_of(setup: Setup) -> Executor:
            if (modules := tuple(setup.preloaded)) not in servers:
                servers[modules] = stack.enter_context(closing(setup.fork_server(round.limits.threads)))
            return Executor(setup, verifier if setup.library else None, servers[modules])

        for arm in self._rng.sample(range(2), 2):
            version = round.versions[arm]
            keys = [key for key in round.load if key.solver not in version.lacking]
            theirs = [key for key in keys if version.library and key.solver not in version.own_solvers]
            processes = []
            if ours := [key for key in keys if key not in theirs]:
                processes.append(_Process(executor_of(setup), version, ours, "tree"))
            if theirs and version.library:
                executor = executor_of(replace(setup, library=library_folder(version.library), preloaded=()))
                processes.append(_Process(executor, version, theirs, "arguments"))
            self._processes |= {(arm, key.solver): process for process in processes for key in process.keys}
            self._started += processes
        for process in self._started:
            stack.callback(process.executor.stop)

    def load(self, stack: ExitStack) -> None:
        """A profile times nothing, and its processes need a core beside the profiler's, so they are held to none."""
        limits = self._round.limits
        self._verifier.start(limits)
        cores = stack.enter_context(claimed_cores(limits.threads)) or any_cores(limits.threads)
        with ThreadPoolExecutor(4) as threads:
            list(threads.map(self._load, self._started))
        if not self._round.profiles:
            for process in self._started:
                process.executor.cores = cores
            # Waking a process on another core takes longer than a short solve, and would part the two of a pair.
            stack.enter_context(running_on(cores))

    def imported(self) -> dict[str, str]:
        of_commits = (process.executor.imported for process in self._started if process.version.working_copy)
        return {name: file for imported in of_commits for name, file in imported.items()}

    def _load(self, process: _Process) -> None:
        """Import and compile all that the round needs, so that a version which cannot be imported is found now."""
        limits, own = self._round.limits, process.version.own_solvers if process.form == "tree" else {}
        owners = {key.solver: owner_of(key, own, not self._round.profiles) for key in process.keys}
        solvers, error = defaultdict(list), None
        for key in process.keys:
            solvers[owners[key.solver]].append(plain_solver(key))
        try:
            for owner, some in solvers.items():
                request = Load(
                    some, {owner[0]: own[owner[0]]} if owner else {}, self._round.own_problems if own else {}
                )
                error = error or process.executor.call(request, limits, owner)
        except Lost as lost:
            error = lost.fault.cause
            if not own:  # it may have died in a solve, which is for the runs to find. Import the library alone
                try:
                    error = process.executor.call(Load([], {}, {}), limits)
                except Lost as again:
                    error = again.fault.cause
        if error is not None:
            check_exec(error)
            raise BrokenRevision(f"{process.version.title} cannot be imported:\n{error.rstrip()}")

    def measure(self, paired_run: PairedRun) -> PairedResult:
        """One stall is no regression, so a run in which only one version timed out is tried again."""
        result = self._measure(paired_run)
        timeouts = sum(arm.record.status == "timeout" for arm in (result.base, result.new))
        return self._measure(paired_run) if timeouts == 1 else result

    def _measure(self, paired_run: PairedRun) -> PairedResult:
        try:
            (instance, base), (_, new) = (self._turns(arm, paired_run) for arm in range(2))
        except Lost as lost:
            fault = lost.fault._replace(cause=f"making the instance: {lost.fault.cause}")
            instance, base, new = None, self._not_run(paired_run, fault), self._not_run(paired_run, fault)
        base_first = self._rng.random() < 0.5
        turns = self._alternate([base, new] if base_first else [new, base], paired_run)
        solves, first, second = zip(*turns, strict=True) if turns else ((), (), ())
        of_base, of_new = (first, second) if base_first else (second, first)
        arms = base.finish(of_base, self._hash_seed), new.finish(of_new, self._hash_seed)
        first_log_ratio = math.log(new.first_seconds / base.first_seconds) if turns else None
        return PairedResult(instance or paired_run.instance.record(), *arms, solves, base_first, first_log_ratio)

    def profiles(self) -> tuple[Profile, ...]:
        paired_runs = self._round.paired_runs
        processes = [self._processes[arm, paired_runs[0].key.solver] for arm in range(2)]
        batches = [[self._batch(process, paired_run)[1] for paired_run in paired_runs] for process in processes]
        seconds = sum(paired_run.seconds for paired_run in paired_runs)
        with ThreadPoolExecutor(2) as threads:
            return tuple(threads.map(profile, [process.executor for process in processes], batches, [seconds] * 2))

    def _turns(self, arm: int, paired_run: PairedRun) -> tuple[InstanceRecord | None, _Turns]:
        if process := self._processes.get((arm, paired_run.key.solver)):
            record, batch = self._batch(process, paired_run)
            return record, _Turns(process.executor.run(batch), process.executor)
        lacking = self._round.versions[arm].lacking[paired_run.key.solver]
        return self._export(paired_run, "none")[0], self._not_run(paired_run, Fault("skipped", lacking))

    def _export(self, paired_run: PairedRun, form: Literal["tree", "arguments", "none"]) -> Any:
        generator = self._round.own_generators.get(paired_run.instance.source.config_key)
        return self._verifier.call(
            Export(paired_run.instance, generator, paired_run.key, form, self._round.own_problems), self._round.limits
        )

    def _batch(self, process: _Process, paired_run: PairedRun) -> tuple[InstanceRecord, Batch]:
        round, instance = self._round, paired_run.instance
        held = (instance.name, process.form)
        record, limit, tree = self._export(paired_run, "none" if held in self._trees else process.form)
        if tree:
            self._trees = {name: kept for name, kept in self._trees.items() if name[0] == instance.name} | {held: tree}
        # The comparison is of means over many solves, so a randomised solver gets a new seed for each.
        given = Given(None if tree is None else self._trees[held], limit, digest=record.digest)
        job = Job(
            instance if process.form == "arguments" or tree is None else instance.described(), [paired_run.key], given
        )
        own_solvers = process.version.own_solvers
        return record, Batch(
            [job],
            Timing(),
            round.limits,
            own_solvers,
            round.own_generators,
            own_problems=round.own_problems,
            paced=True,
            warm_up=not round.profiles,
        )

    def _alternate(self, arms: list[_Turns], paired_run: PairedRun) -> list[tuple[int, float, float]]:
        """Let the two take strict turns, and give for each pair the number of solves and the own seconds of one.

        So each always follows the other. One that followed itself would find warm caches, and be a fifth quicker.
        A pair with a first solve in it is left out. That is the first pair, and any after a new start.
        """
        pairs: list[tuple[int, float, float]] = []
        solves, timed, quickest, end = 1, 0, math.inf, None
        built_in = paired_run.key.solver not in self._round.versions[1].own_solvers
        while True:
            for arm in arms:
                arm.take(solves)
            if len(samples := [arm.sample for arm in arms if arm.sample]) < 2:
                return []
            first, second = (sample.own for sample in samples)
            if end is None and built_in and min(first, second) > WARM_ENOUGH_SECONDS:
                return [(solves, first, second)]
            if all(sample.is_repeat for sample in samples):
                pairs.append((solves, first, second))
                timed, quickest = timed + solves, min(quickest, solves * (first + second))
            end = end or time.monotonic() + paired_run.seconds
            has_enough = len(pairs) >= min(_ENOUGH_PAIRS, paired_run.seconds / 2 / quickest)
            if has_enough and timed >= paired_run.solves and time.monotonic() > end:
                return pairs
            solves = max(1, round(_SAMPLE_SECONDS / max(first, second)))

    def _not_run(self, paired_run: PairedRun, fault: Fault) -> _Turns:
        job = Job(paired_run.instance, [paired_run.key])
        outcome = Outcome(job, paired_run.key, own_problems=self._round.own_problems)
        outcome.take(fault)
        return _Turns(iter([outcome.result()]))
