"""``sweep.reuse``: which runs of an earlier sweep a new one takes over, and why it does the others again."""

import json
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import cache

from sdipt.analysis.formatting import counted, in_words
from sdipt.errors import InputError
from sdipt.logs import log
from sdipt.runners.config import Config, Limits
from sdipt.runners.driver.recorder import taken_over
from sdipt.runners.messages import Source
from sdipt.runners.planning.grid import Grid
from sdipt.runners.worker.machine import this_hardware
from sdipt.storage.database import Database
from sdipt.storage.liveness import this_driver
from sdipt.storage.records import UNJUDGED, InstanceRecord, Measured, RunKey, RunRecord, solver_title, split_problem
from sdipt.storage.reusable import for_reuse
from sdipt.storage.runs import Stored, write_runs
from sdipt.storage.sweeps import Heartbeat, Sweep, choose_sweep, launch_configs, list_sweeps

_GENERATED = re.compile(r"(.*)/n=(\d+)/seed=\d+", re.DOTALL)
_REUSED = ""


def sweep_to_reuse(database: Database, config: Config, new: int | None = None) -> Sweep:
    """``latest``, a tag or a name means a sweep from before the ``new`` one, also when that is resumed."""
    reference = str(config.sweep.reuse)
    others = [s for s in list_sweeps(database) if new is None or s.id < new or str(s.id) == reference != str(new)]
    old = choose_sweep(others, reference, database.shown)
    if old.revision is not None:
        raise InputError(f"sweep {old.id} is one side of a paired comparison, so its runs cannot be reused")
    return old


class Reuse:
    def __init__(self, database: Database, old: Sweep, config: Config, grid: Grid) -> None:
        self._database, self._old, self._config, self._grid = database, old, config, grid
        self._old_limits = [Limits(**each["limits"]) for each in launch_configs(database, old.id) if "limits" in each]
        self._sources = {source.name: source for source in grid.sources}
        self._seeds = grid.seeds if isinstance(grid.seeds, range) else set(grid.seeds)
        self._hardware = this_hardware() if config.cluster.engine == "local" else None
        self._first_trials = cache(lambda name: set(grid.runs(self._sources[name])))
        self._why_not_solver, self._why_not_source = cache(self._solver_change), cache(self._source_change)
        self._why_not_problem = cache(self._problem_change)
        #: By solver and parameters, the number of earlier runs for each reason to do them again.
        self._reasons: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)

    def explain(self) -> str:
        for _ in self._reusable():
            pass
        return self._summary()

    def copy_into(self, sweep: int) -> None:
        """Store the reusable runs that the sweep lacks."""
        stored = Stored(self._database, sweep)
        is_empty = not stored.count()
        for measured in self._reusable():
            have = {} if is_empty else stored.of(list({entry.instance.name for entry in measured}))
            lacking = [
                replace(m, runs=[r for r in m.runs if r.key not in have.get(m.instance.name, ())]) for m in measured
            ]
            if not write_runs(self._database, sweep, this_driver(), [m for m in lacking if m.runs], Heartbeat()):
                raise taken_over(sweep)
        log.info(self._summary())

    def _reusable(self) -> Iterator[list[Measured]]:
        self._reasons.clear()
        for measured in for_reuse(self._database, self._old):
            yield [replace(entry, runs=list(self._kept(entry))) for entry in measured]

    def _kept(self, entry: Measured) -> Iterator[RunRecord]:
        if (source := self._source_of(entry.instance)) is None:
            return
        wanted, trials = self._first_trials(source.name), self._grid.trials
        shared = self._why_not_source(source.name)
        if self._hardware not in (None, entry.worker.hardware):
            shared = shared or f"the earlier runs were on another kind of machine ({entry.worker.hardware})"
        for run in entry.runs:
            key = run.key
            if RunKey(*key[:4]) in wanted and key.trial < trials[key.solver]:
                reason = self._why_not_solver(key.solver) or shared or self._why_not_problem(key.problem)
                reason = reason or self._why_not_run(run) or _REUSED
                self._reasons[key[2:4]][reason] += 1
                if reason == _REUSED:
                    yield run

    def _source_of(self, instance: InstanceRecord) -> Source | None:
        """Give ``None`` if the new grid lacks the instance."""
        if instance.seed is None:
            return self._sources.get(instance.name)
        parts = _GENERATED.fullmatch(instance.name)
        is_wanted = parts and int(parts[2]) in self._grid.sizes and instance.seed in self._seeds
        return self._sources.get(parts[1]) if parts and is_wanted else None

    def _solver_change(self, name: str) -> str | None:
        old, config, own = self._old, self._config, self._grid.own_solvers.get(name)
        if old.provenance is None:
            return f"sweep {old.id} ran an earlier version of sdipt"
        settings = {
            f"timing.{key}": (old.identity["timing"].get(key), new) for key, new in asdict(config.timing).items()
        }
        settings["limits.threads"] = old.threads, config.limits.threads
        settings["cluster.pin"] = old.config["cluster"]["pin"], config.cluster.pin
        for key, (then, now) in settings.items():
            if then != now:
                return f"{key} went from {json.dumps(then)} to {json.dumps(now)}"
        if any(limits.setup_seconds > config.limits.setup_seconds for limits in self._old_limits):
            return "limits.setup_seconds is shorter"
        if own and own.kind == "server" and any(old.seconds != config.limits.seconds for old in self._old_limits):
            return "a server is told limits.seconds, which changed"
        change = self._code_change(f"solver.{name}")
        is_built = own and own.kind != "function" and self._grid.entries[name].build
        if (
            own
            and is_built
            and "the file " in (change or "")
            and old.identity["code"].get(f"solver {name}") == own.digest
        ):
            return f"{change}, though its build gave the same program as before"
        return change

    def _source_change(self, name: str) -> str | None:
        source, old = self._sources[name], self._old
        if source.path:
            is_same = old.identity["code"].get(f"instance source {name}") == source.digest
            return None if is_same else "the instance's file changed"
        change = self._code_change(source.config_key)
        return change and f"in the generator {source.generator}, {change}"

    def _problem_change(self, key: str) -> str | None:
        name = split_problem(key)[0]
        if (problem := self._grid.own_problems.get(name)) is None:
            return None
        start, code = f"problem.{name}.", self._old.provenance.code if self._old.provenance else {}
        hooks = sorted({*problem.hooks, *(hook.removeprefix(start) for hook in code if hook.startswith(start))})
        changes = (self._code_change(start + hook) if hook in problem.hooks else f"{hook} is gone" for hook in hooks)
        change = next(filter(None, changes), None)
        if change is None and problem.version != self._old.problem_version(name):
            change = "sense or tolerance changed"
        return change and f"in the problem {name}, {change}"

    def _code_change(self, key: str) -> str | None:
        if not (self._old.provenance and self._grid.provenance and (then := self._old.provenance.code.get(key))):
            return f"sweep {self._old.id} has no record of its code"
        now = self._grid.provenance.code[key]
        if changed := now.changes_since(then):
            return f"{in_words(changed)} changed"
        return now.doubt or then.doubt

    def _why_not_run(self, run: RunRecord) -> str | None:
        """A run is kept only if it would end in the same way under the new limits."""
        limits = self._config.limits
        if run.status in ("crashed", "wrong", UNJUDGED):
            return "the earlier run crashed" if run.status == "crashed" else f"the earlier run was {run.status}"
        if run.status in ("timeout", "out_of_memory"):
            if run.passed_limit is None or run.passed_value is None:
                return f"the earlier run ended as {run.status} for a cause other than the limits"
            then, now = run.passed_value, getattr(limits, run.passed_limit) or math.inf
            if now > then:
                return f"the earlier run passed limits.{run.passed_limit}, which is now higher"
            if now < then and run.objective is not None:
                return f"the earlier run was cut off at a higher limits.{run.passed_limit}"
        may_be_late = self._is_lower("seconds") and run.status not in ("timeout", "skipped")
        longest = max(json.loads(run.wall_times or "[]"), default=math.inf)
        if may_be_late and max(longest, run.first_seconds or 0) > (limits.seconds or 0):
            return "the earlier run does not fit the new limits.seconds"
        may_be_large = self._is_lower("memory_mb") and run.status not in ("out_of_memory", "skipped")
        if may_be_large and (run.peak_memory_mb is None or run.peak_memory_mb > (limits.memory_mb or 0)):
            return "the earlier run does not fit the new limits.memory_mb"
        if self._config.storage.solutions and (run.solution, run.answer) == (None, None) and run.objective is not None:
            return "the earlier run kept no solution"
        return None

    def _is_lower(self, limit: str) -> bool:
        now = getattr(self._config.limits, limit) or math.inf
        return any((getattr(old, limit) or math.inf) > now for old in self._old_limits)

    def _summary(self) -> str:
        planned, lines, reused = self._grid.count_by_variant(), [], 0
        earlier_variants = {RunKey.from_words(run)[2:4] for run in self._old.identity.get("runs", ())}
        earlier = {solver for solver, _ in earlier_variants}
        for variant, runs in planned.items():
            reasons = self._reasons[variant].copy()
            kept, new = reasons.pop(_REUSED, 0), runs - self._reasons[variant].total()
            why = f"sweep {self._old.id} lacks them"
            if variant not in earlier_variants:
                why = "its parameters are new" if variant[0] in earlier else "the solver is new"
            parts = [
                f"{count:,} to run, since {reason}" for reason, count in (+(reasons + Counter({why: new}))).items()
            ]
            lines.append(f"  {solver_title(*variant)}: {'; '.join([f'{kept:,} reused'] * bool(kept) + parts)}.")
            reused += kept
        total = sum(planned.values())
        head = f"{reused:,} of {counted(total, 'run')} reused from sweep {self._old.id}, and {total - reused:,} to run:"
        return "\n".join([head, *lines])


def explain_reuse(config: Config, grid: Grid) -> str:
    """Say for a dry run what would be reused and what would run."""
    with Database(config.storage.url) as database:
        return Reuse(database, sweep_to_reuse(database, config), config, grid).explain()
