"""The grid of a sweep: every instance, and the runs on each. It is never held whole."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from sdipt.errors import InputError, unknown
from sdipt.formats.saving import check_not_an_input
from sdipt.generators.catalogue import check_whole
from sdipt.logs import log
from sdipt.problems.guarantees import check_guarantee
from sdipt.problems.registry import PROBLEMS, SOLVERS, solver_for
from sdipt.runners.config import MOST_TRIALS, Config
from sdipt.runners.messages import Instance, OwnSolver, Source, canonical
from sdipt.runners.planning.axes import axis, combinations, parameters_of, settings_of, whole
from sdipt.runners.planning.building import run_build
from sdipt.runners.planning.entries import Entry, is_randomised, read_entry
from sdipt.runners.planning.own_code import Places, declared_files
from sdipt.runners.planning.problem_entries import configured_problems, hooks_of, mistyped_keys
from sdipt.runners.planning.sources import configured_sources
from sdipt.runners.planning.tracing.tracer import trace
from sdipt.runners.plugins import Plugin
from sdipt.runners.posed_problems import OwnProblem, PosedProblem
from sdipt.storage.entries import PARAMS
from sdipt.storage.provenance import Provenance, SweepFile
from sdipt.storage.records import OWN_LIMIT, RunKey, kind_of, solver_title
from sdipt.trees.tree import MOST_NODES

_QUICK_SOLVE_SECONDS, _LONG_DAYS = 0.001, 30
#: What decides the runs on an instance.
_Kind = tuple[bool, bool, tuple[str, ...] | None]


@dataclass(frozen=True)
class Variant:
    """A solver with one setting of its parameters, and the chosen problems that it supports."""

    solver: str
    params: str
    problems: tuple[str, ...]
    trials: int = 1

    @property
    def title(self) -> str:
        return solver_title(self.solver, self.params)


@dataclass(frozen=True)
class Grid:
    """All axes are sorted, so nothing depends on the order in which the config lists them."""

    problems: dict[str, PosedProblem]
    sources: list[Source]
    sizes: list[int]
    seeds: Sequence[int]
    #: Fractions as text and ``OWN_LIMIT``, or ``None`` for an instance's own limit, else two fractions.
    budgets: list[str] | None
    variants: list[Variant]
    entries: dict[str, Entry]
    own_solvers: dict[str, OwnSolver]
    own_generators: dict[str, Plugin]
    #: The user's config folders, in and beside which their code was looked for.
    folders: Sequence[Path]
    #: What its code depends on, and the files that it uses. Only a grid whose solvers are built has these.
    provenance: Provenance | None = None
    files: Sequence[SweepFile] = ()

    def instances(self) -> Iterator[Instance]:
        """Go seed by seed, so that an unfinished sweep covers the grid evenly."""
        generated = [source for source in self.sources if source.path is None]
        yield from (Instance(source, source.n, None) for source in self.sources if source.path)
        for seed in self.seeds if generated else ():
            yield from (Instance(source, n, seed) for n in reversed(self.sizes) for source in generated)

    def runs(self, source: Source, trials: range = range(1)) -> list[RunKey]:
        """Give the runs on one instance in some of the trials, of which there may be too many to list."""
        first = self._first_trials[_kind(source)]
        if trials == range(1):
            return first
        counts = self.trials
        return [run._replace(trial=trial) for run in first for trial in trials if trial < counts[run.solver]]

    @cached_property
    def trials(self) -> dict[str, int]:
        """Give each solver's number of trials."""
        return {variant.solver: variant.trials for variant in self.variants}

    def input_files(self, places: Places) -> Iterator[Path]:
        """Give the files that it is known to read, also before its solvers are built."""
        yield from (Path(file.path) for file in self.files)
        yield from (source.path for source in self.sources if source.path)
        for entry in self.entries.values():
            with suppress(InputError):  # its build may be yet to make them
                yield from declared_files(entry.code, places).values()

    def count_instances(self) -> int:
        return sum(map(self._copies, self.sources))

    def count_runs(self) -> int:
        return self.count_by_variant().total()

    def count_by_variant(self) -> Counter[tuple[str, str]]:
        """Count the runs by solver and parameters."""
        copies, counts = Counter[_Kind](), Counter[tuple[str, str]]()
        for source in self.sources:
            copies[_kind(source)] += self._copies(source)
        for kind, instances in copies.items():
            for run in self._first_trials[kind]:
                counts[run.solver, run.solver_params] += instances * self.trials[run.solver]
        return counts

    def runs_on_one(self, source: Source, trials: range = range(MOST_TRIALS)) -> int:
        counts = (min(self.trials[run.solver], trials.stop) - trials.start for run in self.runs(source))
        return sum(count for count in counts if count > 0)

    def _copies(self, source: Source) -> int:
        return 1 if source.path else len(self.sizes) * len(self.seeds)

    @cached_property
    def _first_trials(self) -> dict[_Kind, list[RunKey]]:
        return {
            (has_budget, has_target, only_for): [
                RunKey(key, budget, variant.solver, variant.params)
                for variant in self.variants
                for name in variant.problems
                if only_for is None or name in only_for
                for key in self.problems[name].keys
                for budget in self.problems[name].budgets(self.budgets, has_budget, has_target)
            ]
            for has_budget, has_target, only_for in set(map(_kind, self.sources))
        }

    @cached_property
    def own_problems(self) -> dict[str, OwnProblem]:
        return {name: problem for name, problem in self.problems.items() if isinstance(problem, OwnProblem)}


def _kind(source: Source) -> _Kind:
    return source.has_budget, source.has_target, source.only_for


def build_grid(config: Config, places: Places) -> Grid:
    """Give the grid, with the user's solvers built and read from the working folder."""
    grid = bare_grid(config, places)
    for command in dict.fromkeys(entry.build for entry in grid.entries.values() if entry.build):
        run_build(command, Path.cwd(), config.limits.setup_seconds)
    own = {name: entry.gathered(places) for name, entry in grid.entries.items()}
    randomised = {name for name in own if config.trials > 1 and is_randomised(grid.entries[name], own[name])}
    if config.trials > 1 and not randomised:
        log.warning(f"trials={config.trials} changes nothing, since no solver takes rng.")
    variants = [replace(v, trials=config.trials) if v.solver in randomised else v for v in grid.variants]
    solvers = {name: (grid.entries[name], own[name]) if name in own else None for name in config.solver}
    hooks = [
        (code, problem.hooks[hook])
        for name, problem in grid.own_problems.items()
        for hook, code in hooks_of(name, config.problem[name])
    ]
    provenance, files = trace(config, places, solvers, grid.own_generators, grid.sources, hooks)
    grid = replace(grid, own_solvers=own, variants=variants, provenance=provenance, files=files)
    check_size(grid, config)
    if config.report is not None:
        check_not_an_input(config.report, (file.path for file in files))
    return grid


def check_size(grid: Grid, config: Config) -> None:
    """Refuse a grid that cannot be stored, and warn of one that cannot be finished."""
    if (runs := grid.count_runs()) >= 2**63:
        raise InputError(f"{runs:.3g} runs are more than a database can number. Lower seeds or trials.")
    workers = config.cluster.workers or os.cpu_count() or 1
    if (days := runs * config.timing.repeats * _QUICK_SOLVE_SECONDS / workers / 86400) > _LONG_DAYS:
        span = f"{days / 365:,.0f} years" if days > 2 * 365 else f"{days:.0f} days"
        cluster = f"{workers} worker{'s' * (workers > 1)}"
        log.warning(f"{runs:,} runs would take {span} on {cluster}, even at 1 ms a solve. Lower seeds or trials.")


def bare_grid(config: Config, places: Places) -> Grid:
    """Check every name and value, and raise ``InputError`` for the first that is wrong. No solver is built."""
    problems = configured_problems(config.problem, places)
    sizes = [whole(n) for n in axis("sizes", config.sizes)]
    for n in sizes:
        check_whole("each of sizes", n, 1, MOST_NODES // 2)
    entries: dict[str, Entry] = {}
    variants = _variants(config, list(problems), entries, places)
    generators: dict[str, Plugin] = {}
    seeds, budgets = _seeds(config.seeds), _budgets(config.budgets)
    sources = configured_sources(config, problems, places, generators)
    grid = Grid(problems, sources, sorted(set(sizes)), seeds, budgets, variants, entries, {}, generators, places.config)
    if not grid.count_runs():
        raise InputError("there is nothing to run: budgets=own needs instances that have a budget or a target")
    for notice in (notice for entry in entries.values() for notice in entry.notices()):
        log.warning(notice)
    for notice in (notice for name in grid.own_problems for notice in mistyped_keys(name, config.problem[name])):
        log.warning(notice)
    for problem in set(problems).difference(*(variant.problems for variant in variants)):
        log.warning(f"none of the chosen solvers supports {problem}.")
    for name in (name for name, own in grid.own_problems.items() if budgets and "total" not in own.hooks):
        log.warning(f"budgets does not apply to {name}, since it has no total.")
    return grid


def _seeds(seeds: Any) -> Sequence[int]:
    if not isinstance(seeds, list):
        check_whole("seeds", whole(seeds), 1, 2**62)
        return range(whole(seeds))
    for seed in axis("seeds", seeds):
        check_whole("each of seeds", seed, 0, 2**62)
    return sorted(set(seeds))


def _budgets(budgets: Any) -> list[str] | None:
    if budgets == "auto":
        return None
    for budget in axis("budgets", budgets):
        if budget != OWN_LIMIT and (type(budget) not in (int, float) or not 0 <= budget <= 1):
            raise InputError(f"each of budgets must be a fraction from 0 to 1, or {OWN_LIMIT}, not {budget!r}")
    return sorted({budget if budget == OWN_LIMIT else repr(abs(float(budget))) for budget in axis("budgets", budgets)})


def _variants(config: Config, problems: list[str], entries: dict[str, Entry], places: Places) -> list[Variant]:
    variants = set()
    for name, entry in config.solver.items():
        key = f"solver.{name}"
        settings = settings_of(key, entry)
        # A user's solver keeps its name, even if a later sdipt has a solver of that name.
        built_in = name in SOLVERS and not kind_of(settings)
        if built_in:
            supported = [problem for problem in problems if problem in PROBLEMS and solver_for(name, PROBLEMS[problem])]
            guarantee = settings.get("guarantee")
            settings = {**SOLVERS[name].defaults, **parameters_of(key, settings, ("guarantee", PARAMS))}
        elif settings:
            own = entries[name] = read_entry(key, settings, places, problems)
            supported, settings = [problem for problem in problems if problem in own.problems], own.params
            guarantee = own.guarantee
            if any(map(own.unable, supported)) or all(map(own.unable, problems)):
                raise InputError(next(filter(None, map(own.unable, supported or problems))))
        else:
            raise unknown("solver", name, SOLVERS)
        for params in combinations(key, settings):
            check_guarantee(key, guarantee, params)
            if built_in:
                SOLVERS[name].check(params)
                params = {param: whole(value) for param, value in params.items() if value is not None}
            if supported:
                variants.add(Variant(name, canonical(params), tuple(supported)))
    if not variants:
        own_problems = [name for name in problems if name not in PROBLEMS]
        remedy = f". Choose one of your own, whose entry has problems: [{', '.join(own_problems)}]" * bool(own_problems)
        raise InputError(f"none of the solvers ({', '.join(config.solver)}) supports {', '.join(problems)}{remedy}")
    return sorted(variants, key=lambda variant: (variant.solver, variant.params))
