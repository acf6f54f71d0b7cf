"""Profiling a solver with py-spy, which samples the solver process from outside through ptrace."""

import json
import math
import os
import select
import shutil
import signal
import subprocess
import sysconfig
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import sdipt
from sdipt.runners.executor.executor import Executor
from sdipt.runners.executor.outcome import Result
from sdipt.runners.executor.process_tree import Setup
from sdipt.runners.executor.stacks import StackReader
from sdipt.runners.executor.turns import owner_of
from sdipt.runners.messages import Batch, OwnSolver
from sdipt.runners.protocol import PROFILED_BY, Sample
from sdipt.storage.profiles import Profile

# A sample stops the solver for about 2 ms. At a higher rate, on a busy machine, it would hardly move between two of
# them, and hundreds would be of one moment.
_SAMPLES_PER_SECOND = 100
_SLOWED = 4  # the most by which sampling slows a solve, and by which waiting for a core draws a profile out
_TURN_SECONDS, _MOST_SOLVES_IN_A_TURN = 0.02, 200
_ANSWER_SECONDS = 60.0
_FEWEST_SAMPLES = 20


class _NoProfile(Exception):
    """The message says why."""


def profiled(setup: Setup) -> Setup:
    """Give the setup of an executor whose processes this one may profile. They must load each kernel themselves."""
    return replace(setup, env={**setup.env, PROFILED_BY: str(os.getpid())}, preloaded=())


def _cannot_profile(own: OwnSolver | None) -> str | None:
    if own and own.kind in ("command", "server"):
        return f"a {own.kind} runs in a process of its own, and only functions and libraries are profiled"
    return None if _py_spy() else "py-spy is not installed where the solver runs (pip install py-spy)"


def profile(executor: Executor, batches: Sequence[Batch], seconds: float, from_start: bool = False) -> Profile:
    """Solve the one run of each paced batch again and again, all with one solver, for about these seconds in all.

    With no ``warm_up``, they are all done in one process. The first solve may compile, so it is sampled only if
    ``from_start``. A solve that fails ends the profile.
    """
    own = batches[0].own_solvers.get(batches[0].jobs[0].runs[0].solver)
    if reason := _cannot_profile(own):
        return Profile([], reason)
    with tempfile.TemporaryDirectory(prefix="sdipt-") as scratch:
        output = Path(scratch, "samples")
        try:
            samples, failure = _solve_sampled(executor, batches, seconds, from_start, output)
        except _NoProfile as error:
            executor.stop()
            return Profile([], str(error))
        reader = StackReader(_roots(executor, own), own.plugin.files if own else {}, executor.kernels)
        longest = max((sample.own for sample in samples), default=math.inf)
        recorded = output.read_text(errors="replace") if output.exists() else ""
        found = Profile(reader.stacks(json.loads(recorded), longest * _SAMPLES_PER_SECOND) if recorded else [])
    if found.samples < _FEWEST_SAMPLES:
        return Profile([], f"py-spy caught only {found.samples} samples of a solve" + f" ({failure})" * bool(failure))
    return found._replace(clustering=sum(s.wall for s in samples) / sum(s.own for s in samples) if samples else 1.0)


def _solve_sampled(
    executor: Executor, batches: Sequence[Batch], seconds: float, from_start: bool, output: Path
) -> tuple[list[Sample], str | None]:
    """Give the times of the solves that py-spy saw, and the cause of the failure that ended them, if one did."""
    limits, samples = batches[0].limits, list[Sample]()
    with ExitStack() as stack:
        if sampling := from_start:  # the run may never end, so its limit stays
            executor.start(limits, owner_of(batches[0].jobs[0].runs[0], batches[0].own_solvers, False))
            stack.enter_context(_sampling(executor.latest.pid, output))
        else:
            limits = replace(limits, seconds=limits.seconds and limits.seconds * _SLOWED)
        for batch in batches:
            for step in _turns(executor, replace(batch, limits=limits), seconds / len(batches), from_start):
                if isinstance(step, Result):
                    failure = step.record.message if step.mean_value is None else None
                elif sampling:
                    samples.append(step)
                else:
                    stack.enter_context(_sampling(executor.latest.pid, output))
                    sampling = True
            if failure:
                break
    return samples, failure


def _turns(executor: Executor, batch: Batch, seconds: float, from_start: bool) -> Iterator[Result | Sample]:
    """Unless ``from_start``, the clock starts after the first solve, and at least one more follows.

    Time that the solver spends waiting for a core is made up for.
    """
    start, solves, waited = time.monotonic() if from_start else None, 1, 0.0
    for step in executor.run(batch):
        yield step
        if isinstance(step, Sample):
            is_first, start = start is None, start or time.monotonic()
            waited += 0 if is_first else solves * (step.wall - step.own)
            solves = min(max(1, round(_TURN_SECONDS / max(step.own, 1e-9))), _MOST_SOLVES_IN_A_TURN)
            is_over = time.monotonic() - start > min(seconds + waited, _SLOWED * seconds)
            executor.repeat(solves if is_first or not is_over else 0)


def _roots(executor: Executor, own: OwnSolver | None) -> list[Path]:
    if own is None:
        return [executor.setup.library or Path(sdipt.__file__).parents[1]]
    code = executor.latest.code
    roots = [code / own.plugin.digest, *code.glob("*")]  # a package may come from the folder of another solver
    if own.plugin.installed and (spec := find_spec(str(own.plugin.function).partition(":")[0].partition(".")[0])):
        roots += map(Path, spec.submodule_search_locations or ())
    return roots


def _py_spy() -> str | None:
    return shutil.which("py-spy", path=sysconfig.get_path("scripts")) or shutil.which("py-spy")


@contextmanager
def _sampling(pid: int, output: Path) -> Iterator[None]:
    """Sample a process, asleep or not, from when py-spy says that it has begun."""
    words = [str(_py_spy()), "record", "--pid", str(pid), "--rate", str(_SAMPLES_PER_SECOND), "--output", str(output)]
    words += ["--format", "speedscope", "--native", "--idle", "--function", "--full-filenames"]
    try:
        spy = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    except OSError as error:
        raise _NoProfile(f"py-spy could not be started ({error})") from None
    with spy:
        assert spy.stdout is not None
        try:
            said = b""
            while b"Sampling process" not in said:
                ready = select.select([spy.stdout], [], [], _ANSWER_SECONDS)[0]
                if not (more := ready and os.read(spy.stdout.fileno(), 4096)):
                    raise _NoProfile(_failure(said))
                said += more
            yield
            spy.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                said += spy.communicate(timeout=_ANSWER_SECONDS)[0]
            if not (output.exists() and output.stat().st_size) and (spy.poll() or b"Errors: 0" not in said):
                raise _NoProfile(_failure(said.partition(b"\n")[2]))
        finally:
            spy.kill()


def _failure(said: bytes) -> str:
    words = " ".join(said.decode(errors="replace").split())
    if any(sign in words.lower() for sign in ("permission denied", "not permitted", "eperm")):
        return "this machine denies ptrace, through which py-spy reads the solver's stacks"
    return f"py-spy failed: {words[:300] or 'it gave no answer'}"
