"""One round: two new processes take turns on one core, so that whatever the machine does, it does to both.

The design is that of randomised interleaved trials (Abedi and Brecht, ICPE 2017). Processes are renewed because
they are the top level of repetition at which times vary (Kalibera and Jones, ISMM 2013).
"""

import random
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Literal, NamedTuple

from sdipt.runners.config import WARM_ENOUGH_SECONDS, Timing
from sdipt.runners.executor.cores import any_cores, claimed_cores, running_on
from sdipt.runners.executor.executor import Executor, plain_solver
from sdipt.runners.executor.outcome import Outcome, Result
from sdipt.runners.executor.process_tree import Lost, Setup
from sdipt.runners.messages import Batch, Given, Job
from sdipt.runners.protocol import Export, Fault, Load, Sample
from sdipt.runners.rounds import ArmResult, BrokenRevision, PairedResult, PairedRun, Round, RoundReport, Version
from sdipt.runners.worker.libraries import library_folder
from sdipt.storage.records import InstanceRecord, RunKey, WorkerRecord

# Shorter solves are timed in batches of about this length. A shared core changes speed within milliseconds, so
# longer batches would part the two samples of a pair, and add more noise than they average away.
_SAMPLE_SECONDS = 0.0002


def measure_round(round: Round, verifier: Executor, worker: WorkerRecord) -> RoundReport:
    """``verifier`` makes the instances, and verifies the answers of another revision's library."""
    results: list[PairedResult] = []
    try:
        with ExitStack() as stack:
            arms = _Arms(round, verifier, stack)
            started = time.monotonic()
            for paired_run in round.paired_runs:
                results.append(arms.measure(paired_run))
                if time.monotonic() - started > round.seconds:
                    break
    except BrokenRevision as broken:
        return RoundReport(worker, [], str(broken))
    return RoundReport(worker, results)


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

    def take(self, solves: int) -> None:
        """Time some solves, or with 0 end the run. The first turn is always one solve."""
        if self.result:
            return
        if self.sample and self._executor:
            self._executor.repeat(solves)
        self.sample = None
        for event in self._events:
            if isinstance(event, Sample):
                self.sample = event
                return
            self.result = event

    def finish(self, times: list[float]) -> ArmResult:
        while self.result is None:
            self.take(0)
        return ArmResult(self.result.record, tuple(times), self.result.mean_value, self.result.varied)


class _Arms:
    """The processes of the base and of the new version."""

    def __init__(self, round: Round, verifier: Executor, stack: ExitStack) -> None:
        self._round, self._verifier, self._rng = round, verifier, random.Random(round.seed)
        self._trees: dict[tuple[str, str], bytes] = {}
        self._processes: dict[tuple[int, str], _Process] = {}
        verifier.start(round.limits)
        cores = stack.enter_context(claimed_cores(round.limits.threads)) or any_cores(round.limits.threads)
        # Both get one hash seed: it is a draw of luck that they can share, unlike the layout of their memory.
        env, processes = {"PYTHONHASHSEED": str(self._rng.randrange(1, 2**32))}, []
        for arm in self._rng.sample(range(2), 2):
            version = round.versions[arm]
            keys = [key for key in round.load if key.solver not in version.lacking]
            theirs = [key for key in keys if version.library and key.solver not in version.own_solvers]
            if ours := [key for key in keys if key not in theirs]:
                processes.append(_Process(Executor(Setup(env=env)), version, ours, "tree"))
            if theirs and version.library:
                executor = Executor(Setup(library_folder(version.library), env), verifier)
                processes.append(_Process(executor, version, theirs, "arguments"))
            self._processes |= {(arm, key.solver): p for p in processes if p.version is version for key in p.keys}
        for process in processes:
            stack.callback(process.executor.stop)
        with ThreadPoolExecutor(4) as threads:
            list(threads.map(self._load, processes))
        for process in processes:
            process.executor.cores = cores
        # Waking a process on another core takes longer than a short solve, and would part the two of a pair.
        stack.enter_context(running_on(cores))

    def _load(self, process: _Process) -> None:
        """Import and compile all that the round needs, so that a version which cannot be imported is found now."""
        limits, own = self._round.limits, process.version.own_solvers if process.form == "tree" else {}
        solvers = [plain_solver(key) for key in process.keys]
        shared = [solver for solver in solvers if not (solver[0] in own and own[solver[0]].is_isolated)]
        for name in {solver[0] for solver in solvers if solver not in shared}:
            process.executor.start(limits, (name, own[name].digest))
        try:
            error = process.executor.call(Load(shared, own), limits) if shared else None
        except Lost as lost:
            error = lost.fault.cause
            if not own:  # it may have died in a solve, which is for the runs to find. Import the library alone
                try:
                    error = process.executor.call(Load([], {}), limits)
                except Lost as again:
                    error = again.fault.cause
        if error is not None:
            raise BrokenRevision(f"{process.version.title} cannot be imported:\n{error.rstrip()}")

    def measure(self, paired_run: PairedRun) -> PairedResult:
        try:
            (instance, base), (_, new) = (self._turns(arm, paired_run) for arm in range(2))
        except Lost as lost:
            fault = lost.fault._replace(cause=f"making the instance: {lost.fault.cause}")
            instance, base, new = None, _not_run(paired_run, fault), _not_run(paired_run, fault)
        times = self._alternate([base, new], paired_run)
        instance = instance or paired_run.instance.record()
        return PairedResult(instance, base.finish([pair[0] for pair in times]), new.finish([pair[1] for pair in times]))

    def _turns(self, arm: int, paired_run: PairedRun) -> tuple[InstanceRecord | None, _Turns]:
        round, (instance, key, _) = self._round, paired_run
        process = self._processes.get((arm, key.solver))
        held = (instance.name, process.form if process else "none")
        generator = round.own_generators.get(instance.source.config_key)
        form = process.form if process and held not in self._trees else "none"
        record, limit, tree = self._verifier.call(Export(instance, generator, key, form), round.limits)
        if process is None:
            return record, _not_run(paired_run, Fault("skipped", round.versions[arm].lacking[key.solver]))
        if tree:
            self._trees = {name: kept for name, kept in self._trees.items() if name[0] == instance.name} | {held: tree}
        # The comparison is of means over many solves, so a randomised solver gets a new seed for each.
        job = Job(
            instance if process.form == "arguments" else instance.described(), [key], Given(self._trees[held], limit)
        )
        batch = Batch([job], Timing(), round.limits, process.version.own_solvers, round.own_generators, paced=True)
        return record, _Turns(process.executor.run(batch), process.executor)

    def _alternate(self, arms: list[_Turns], paired_run: PairedRun) -> list[list[float]]:
        """Take pairs of samples, each pair in random order, and give their own seconds.

        A pair with a warm-up in it is left out. That is the first, and the next after a process was started again.
        """
        pairs: list[list[float]] = []
        solves, end = 1, None
        built_in = paired_run.key.solver not in self._round.versions[1].own_solvers
        while True:
            for arm in self._rng.sample(arms, 2):
                arm.take(solves)
            if len(samples := [arm.sample for arm in arms if arm.sample]) < 2:
                return []
            seconds = [sample.own for sample in samples]
            if end is None and built_in and min(seconds) > WARM_ENOUGH_SECONDS:
                return [seconds]
            if not any(sample.warm_up for sample in samples):
                pairs.append(seconds)
            end = end or time.monotonic() + paired_run.seconds
            if pairs and time.monotonic() > end:
                return pairs
            solves = max(1, round(_SAMPLE_SECONDS / max(seconds)))


def _not_run(paired_run: PairedRun, fault: Fault) -> _Turns:
    outcome = Outcome(Job(paired_run.instance, [paired_run.key]), paired_run.key)
    outcome.take(fault)
    return _Turns(iter([outcome.result()]))
