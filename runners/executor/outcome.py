"""From what a solver process has said of a run to the row that is stored."""

import json
import math
import re
import statistics
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from sdipt.numbers.scalars import Exact, plain, to_exact
from sdipt.problems.definitions import minimised
from sdipt.problems.registry import PROBLEMS
from sdipt.runners.messages import Job
from sdipt.runners.posed_problems import OwnProblem, problem_of
from sdipt.runners.protocol import Answer, Done, Evaluating, Fault, Made, Message, Phase, Remark, Sample
from sdipt.storage.records import OVER_SHARE, OWN_LIMIT, TOOK_TURNS, InstanceRecord, RunKey, RunRecord, SolverKind

#: Of what one run prints, this much of the end is stored.
TAIL_BYTES = 8000
# A solve is over its share if its CPU time passes that of its cores by this factor, and by these seconds. The second
# figure is for processes that outlive a solve, since Linux counts some of their time in ticks.
_OVER_SHARE, _LEAST_EXCESS, _LEAST_EXCESS_IN_TICKS = 1.25, 0.001, 0.02
# A solve has waited for its core if its wall time passes its own time by this factor.
_WAITED = 1.01
# The last words of Java, of C++ and of Python, when an allocation has failed and nothing has caught the error.
_NO_MEMORY = re.compile(
    r'" java\.lang\.OutOfMemoryError|terminat\w+ .*std::bad_alloc|^[\w.]*MemoryError\b', re.MULTILINE
)


class Printed(NamedTuple):
    """The end of some output, and the number of bytes before it."""

    tail: bytes = b""
    skipped: int = 0


@dataclass(frozen=True, slots=True)
class Result:
    """A finished run."""

    job: Job
    instance: InstanceRecord
    record: RunRecord
    #: The worst answer that the solver returned, even if it is wrong, or else the best that it reported.
    answer: Answer | None
    #: The mean of the bounded figure of its solves, signed so that less is better, and whether they differed.
    mean_value: float | None = None
    varied: bool = False
    #: The mean of each counter over its solves, and whether they differed in any.
    mean_counts: Mapping[str, float] | None = None
    counts_varied: bool = False


class Outcome:
    """All that is known of one run so far. A user's solver, which has a ``kind``, is held to its ``threads``."""

    def __init__(
        self,
        job: Job,
        key: RunKey,
        instance: InstanceRecord | None = None,
        kind: SolverKind | None = None,
        threads: int = 1,
        own_problems: Mapping[str, OwnProblem] | None = None,
    ) -> None:
        self.own_problems = own_problems or {}
        self.job, self.key, self.instance, self._kind, self._threads = job, key, instance, kind, threads
        self.solves_in_process = kind not in ("command", "server")
        #: At each look from outside, the number of the solver's threads that wanted a core.
        self.runnable: list[int] = []
        self.samples: list[Sample] = []
        self.fault: Fault | None = None
        #: The greatest rise in memory that the executor has seen from outside.
        self.sampled_mb = 0.0
        self._returned: list[Answer] = []
        self._reported: Answer | None = None
        self._done = Done(0)
        self._output = Printed()
        self._last_printed, self._remark = b"", ""
        #: Nothing that the solver says or does in a warm-up belongs to the run.
        self.is_warming_up = self._calibrating = self._evaluating = False

    def take(self, message: Message) -> None:
        if isinstance(message, Phase):
            self.is_warming_up = message.doing == "warming up" or (self.is_warming_up and message.doing != "preparing")
            self._calibrating = message.doing == "calibrating"
        elif self.is_warming_up:
            return
        elif isinstance(message, Sample):
            self.samples.append(message)
            self._calibrating, self._remark = False, ""
        elif isinstance(message, Answer):
            self._take_answer(message)
        elif isinstance(message, Evaluating):
            self._evaluating = message.begun
        elif isinstance(message, Remark):
            self._remark = message.text
        elif isinstance(message, Done):
            self._done = message
        elif isinstance(message, Made):
            self.instance = self.job.record(message)
        elif isinstance(message, Fault):
            self.fault, self._calibrating = self.fault or message, False

    def is_fault_of_evaluate(self, fault: Fault) -> bool:
        """A solver that reports often may well reach a limit while one of its later answers is checked."""
        return self._evaluating and (fault.status == "crashed" or self._reported is None)

    def _take_answer(self, answer: Answer) -> None:
        if self.fault:
            return
        if answer.solves:
            self._returned.append(answer)
            self.fault = Fault("wrong", answer.fault) if answer.fault else None
        elif self._reported is None or _minimised(answer) <= _minimised(self._reported):
            self._reported = answer

    def take_output(self, printed: Printed) -> None:
        """Add what one step has printed, unless that only repeats the step before.

        So the log does not depend on how often the solver was called.
        """
        last, tail = self._last_printed, printed.tail
        repeats = last and not printed.skipped and tail == last * (len(tail) // len(last))
        if self.is_warming_up or self._calibrating or not tail or repeats:
            return
        self._last_printed = b"" if printed.skipped else tail
        whole = self._output.tail + tail
        self._output = Printed(
            whole[-TAIL_BYTES:], self._output.skipped + printed.skipped + max(0, len(whole) - TAIL_BYTES)
        )

    def result(self) -> Result:
        job, fault, answers = self.job, self.fault, self._returned
        instance = self.instance or job.instance.record()
        if fault:
            wrong = answers[-1] if answers and answers[-1].fault else None
            return Result(job, instance, self._with_output(self._failed(fault)), wrong or self._reported)
        # The answers differ only for a random or time-limited solver. Of equals, the last is kept.
        worst = max(reversed(answers), key=lambda answer: (_minimised(answer), answer.status != "optimal"))
        record = _against_stated(self._with_output(self._timed(worst)), job.instance.source.optimum)
        if record.status == "wrong":
            return Result(job, instance, record, worst)
        varied = any(answer.objective != worst.objective for answer in answers)
        solves = sum(answer.solves for answer in answers)
        mean = sum(answer.signed * answer.solves for answer in answers) / solves if varied else float(worst.signed)
        if not (self._kind and worst.work):
            return Result(job, instance, record, worst, mean, varied)
        counts = {name: sum(a.work.get(name, 0) * a.solves for a in answers) / solves for name in worst.work}
        counts_varied = any(answer.work != worst.work for answer in answers)
        return Result(job, instance, record, worst, mean, varied, counts, counts_varied)

    def _timed(self, answer: Answer) -> RunRecord:
        first, kept = self.samples[0], [sample for sample in self.samples if sample.is_repeat] or self.samples
        wall, cpu = [sample.wall for sample in kept], [sample.cpu for sample in kept]
        over_share = self._over_share(kept) if self._kind else None
        took_turns = self._took_turns() if self._kind and not over_share else None
        notice = " ".join(filter(None, [answer.notice, over_share, took_turns])) or None
        return _answered(
            self.key,
            answer.status,
            notice,
            answer,
            seconds=statistics.median(wall),
            cpu_seconds=statistics.median(cpu),
            reference_seconds=self._done.reference_seconds,
            wall_times=repr(wall),
            cpu_times=repr(cpu),
            own_times=repr([s.own for s in kept]) if any(s.wall > _WAITED * s.own for s in kept) else None,
            peak_memory_mb=self._peak_mb(),
            first_seconds=first.wall,
            solver_seconds=first.solver,
            overhead_seconds=first.overhead,
            cold=self._done.cold,
            over_share=bool(over_share),
            took_turns=bool(took_turns),
        )

    def _over_share(self, kept: list[Sample]) -> str | None:
        """Give the notice for a solver that kept too many cores busy in most of its solves."""
        threads, least = self._threads, _LEAST_EXCESS_IN_TICKS if self._done.keeps_processes else _LEAST_EXCESS
        over = [s.cpu / s.elapsed for s in kept if s.cpu > _OVER_SHARE * threads * s.elapsed + least]
        if 2 * len(over) > len(kept):
            return f"{OVER_SHARE} It kept {statistics.median(over):.1f} busy, and may have {threads}."
        return None

    def _took_turns(self) -> str | None:
        """Give the notice for a solver that had too many threads at work at a third of the looks."""
        crowded = [count for count in self.runnable if count > self._threads]
        if len(crowded) > max(1, len(self.runnable) / 3):
            return f"{TOOK_TURNS} It ran {statistics.median_low(crowded)}, and may have {self._threads}."
        return None

    def _failed(self, fault: Fault) -> RunRecord:
        if self._remark and fault.status == "timeout":
            fault = fault._replace(cause=f"{fault.cause}: {self._remark}")
        elif fault.status == "crashed" and _NO_MEMORY.search(self._output.tail.decode(errors="replace")):
            fault = fault._replace(status="out_of_memory")
        if self._reported and fault.status == "timeout":
            record = _answered(self.key, "timeout", f"cut off, with its best answer: {fault.cause}", self._reported)
        else:
            sense = problem_of(self.key.problem, self.own_problems).sense
            record = RunRecord(self.key, fault.status, fault.cause, sense=sense, traceback=fault.traceback)
        limit, value = fault.passed or (None, None)
        return record._replace(peak_memory_mb=self._peak_mb(), passed_limit=limit, passed_value=value)

    def _peak_mb(self) -> float | None:
        """The solver process's own reading is exact, so a sample from outside counts only if it is clearly higher."""
        peaks = [sample.peak_mb for sample in self.samples]
        peak = max(peaks + ([] if self._done.peak_mb is None else [self._done.peak_mb]), default=None)
        peak = self.sampled_mb if self.sampled_mb > (peak or 0) + 1 else peak
        return peak and round(peak, 3)

    def _with_output(self, record: RunRecord) -> RunRecord:
        """PostgreSQL stores neither a NUL nor half a surrogate pair."""
        tail, skipped = self._output
        if not (tail or record.message):
            return record
        printed = f"[{skipped:,} earlier bytes are not kept]\n" * bool(skipped) + tail.decode(errors="replace")
        message, output, traceback = (
            text.replace("\0", " ").encode(errors="replace").decode() if text else None
            for text in (record.message, printed, record.traceback)
        )
        return record._replace(message=message, output=output, traceback=traceback)


def _minimised(answer: Answer) -> float:
    return math.inf if answer.objective is None else minimised(answer.objective, answer.sense)


def _answered(key: RunKey, status: str, message: str | None, answer: Answer, **measured: object) -> RunRecord:
    return RunRecord(
        key,
        status,
        message,
        answer.limit_value,
        answer.distance_before,
        answer.distance,
        answer.reduction,
        answer.cost,
        answer.bound,
        work=sum(answer.work.values()) if answer.work else None,
        work_counts=json.dumps(answer.work) if answer.work else None,
        progress=answer.progress,
        solution=answer.plan,
        objective=answer.objective,
        sense=answer.sense,
        answer=answer.answer,
        tolerance=answer.tolerance,
        **measured,  # type: ignore[arg-type]
    )


def _against_stated(record: RunRecord, optimum: Exact | None) -> RunRecord:
    """Mark as wrong an answer, or a bound, that contradicts the optimum which a knapsack's file states."""
    if optimum is None or record.key.budget != OWN_LIMIT or record.status not in ("optimal", "feasible"):
        return record
    if not ((problem := PROBLEMS.get(record.key.problem)) and problem.is_knapsack) or problem.costs != "weighted":
        return record
    figures = (record.objective, record.distance_before, record.bound or 0)
    value, before, bound = (to_exact(figure, "a figure") for figure in figures)
    sign, bound = (-1, bound) if problem.covering else (1, before - bound)
    stated = f"the file states the optimum {plain(optimum)}, but"
    if sign * value > sign * optimum:
        return record._replace(status="wrong", message=f"{stated} {plain(value)} was verified, so the file is at fault")
    if sign * bound < sign * optimum:
        return record._replace(status="wrong", message=f"{stated} the solver claims that none beats {plain(bound)}")
    return record
