"""From a stored run back to its instance and its solver, by way of the sweep's config, and to its stored solution."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from sdipt.errors import InputError, WrongAnswer, unknown
from sdipt.logs import log, muted
from sdipt.numbers.scalars import Exact
from sdipt.problems.plans import score, unpack
from sdipt.problems.registry import PROBLEMS, SOLVERS
from sdipt.problems.solve import verify
from sdipt.runners.config import Config, Limits
from sdipt.runners.instances import InstanceCache, MadeInstance, with_content
from sdipt.runners.messages import Instance, OwnSolver, Source
from sdipt.runners.planning.building import run_build
from sdipt.runners.planning.entries import Entry, read_entry
from sdipt.runners.planning.own_code import NO_FILE, Places
from sdipt.runners.planning.problem_entries import configured_problems, functions_of
from sdipt.runners.planning.sources import configured_sources
from sdipt.runners.planning.stored_source import StoredSource
from sdipt.runners.planning.tracing.python_objects import AS_OBJECT
from sdipt.runners.planning.tracing.tracer import trace
from sdipt.runners.plugins import Plugin
from sdipt.runners.posed_problems import OwnProblem, PosedProblem
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.runners.replay.references import BuiltInReference, OwnReference, Reference
from sdipt.runners.replay.replayer import OwnQuestion, Replayer
from sdipt.runners.solver_process.meter import Question
from sdipt.runners.solver_process.own_problems import OwnJudge
from sdipt.storage.entries import HOOKS
from sdipt.storage.lookup import StoredRun
from sdipt.storage.records import InstanceRecord, RunKey, RunRecord, split_problem, ties
from sdipt.storage.sweeps import Sweep
from sdipt.trees.tree import Tree

_NAMING_CODE = ("function", "command", "library", "server", "files", "build", *HOOKS)


class RunLoader:
    """Loads the runs of one sweep. ``folders`` are further places in which to look for the user's code.

    With ``stored``, the code is that which the sweep kept, and not today's.
    """

    def __init__(
        self, sweep: Sweep, folders: Sequence[Path], scratch: Path, stored: StoredSource | None = None
    ) -> None:
        self._sweep, self._instances, self._is_stored = sweep, InstanceCache(scratch), stored is not None
        self._places = Places([Path.cwd()], [*folders, *map(Path, sweep.config.get("config_dirs", []))])
        self._config = sweep.config
        if stored:
            self._places = stored.places()
            groups = (group for group in ("solver", "generator", "problem") if isinstance(sweep.config[group], dict))
            self._config = sweep.config | {group: _moved(sweep.config[group], stored) for group in groups}
        self._sources: dict[str, dict[str, Source]] = {}
        self._generators: dict[str, Plugin] = {}
        self.limits = Limits(**sweep.config["limits"])

    @cached_property
    def _problems(self) -> dict[str, PosedProblem]:
        for key, function in functions_of({"problem": self._config["problem"]}):
            if function.startswith(NO_FILE) and key not in self._places.given:
                raise InputError(f"{key} was in no file, so it cannot be called again.{self._hint}")
        try:
            return configured_problems(self._config["problem"], self._places)
        except InputError as error:
            raise InputError(f"{error}\n{self._hint.strip()}".rstrip()) from None

    @cached_property
    def _own_problems(self) -> dict[str, OwnProblem]:
        return {name: problem for name, problem in self._problems.items() if isinstance(problem, OwnProblem)}

    def changed_problems(self) -> Iterator[str]:
        """Give a notice for each problem that is no longer that of the sweep."""
        for name, problem in self._own_problems.items():
            if not self._is_stored and problem.version != self._sweep.problem_version(name):
                yield f"The evaluate of {name} differs from the sweep's. This is today's, and so another problem."

    def instance(self, stored: InstanceRecord) -> MadeInstance:
        """Make it again, and refuse it unless its digest is the stored one."""
        made = self._instances.current
        if made is None or made.record.name != stored.name:
            instance = with_content(self._described(stored))
            made = self._instances.get(instance, self._generators.get(instance.source.config_key))
        if stored.digest not in (None, made.record.digest):
            raise InputError(
                f"{stored.name} now has the digest {made.record.digest}, and had {stored.digest} in the sweep. "
                "Its file or generator has changed: put it back as it was."
            )
        return made

    def question(self, run: StoredRun) -> Replayer:
        """Give the run's question, without loading a solver of the user's."""
        key, made = run.record.key, self.instance(run.instance)
        question = Replayer(self._described(run.instance), key, None, made.tree, made.limit(key, self._own_problems))
        if (problem := self._own_problems.get(split_problem(key.problem)[0])) is None:
            return question
        asked = OwnQuestion(problem, self._generators, made.loader)
        instance = question.instance if isinstance(made.tree, Tree) else with_content(question.instance)
        return replace(question, instance=instance, own_question=asked)

    def replayer(self, run: StoredRun, function: str | None) -> Replayer:
        """Take today's code of the solver, so that a fix can be tried. ``function`` says where that now is."""
        question = self.question(run)
        return replace(question, own=self._solver(run.record.key.solver, function), hash_seed=run.record.hash_seed)

    def reference(self, replayer: Replayer) -> Reference:
        """For a user's problem, that is another exact solver of the sweep."""
        key = replayer.key
        if replayer.own_question is None:
            return BuiltInReference(key.problem)
        for other in map(RunKey.from_words, self._sweep.identity.get("runs", ())):
            is_exact = (self._config["solver"].get(other.solver) or {}).get("exact")
            if is_exact and other.problem == key.problem and other.solver != key.solver:
                own = self._solver(other.solver, None)
                return OwnReference(replace(replayer, key=other._replace(budget=key.budget), own=own))
        return OwnReference(None)

    def verify(self, run: StoredRun) -> None:
        """Raise ``WrongAnswer`` unless the stored answer is allowed, and has the figures stored beside it."""
        question, record = self.question(run), run.record
        if (asked := question.own_question) is None:
            _verify_plan(question.tree, question.limit, record)
        else:
            posed = Question(question.tree, record.key.problem, question.limit, "{}", None)
            found = OwnJudge(asked.problem, posed, asked.loader).judged(record.answer, False).objective
            if found is None or not ties(found, record.objective or 0, asked.problem.tolerance_of(found)):
                raise WrongAnswer(f"its answer has the objective {found}, but {record.objective} is stored")

    def _described(self, stored: InstanceRecord) -> Instance:
        name, config = stored.generator, self._config
        if self._is_in_no_file(f"generator.{name}", config["generator"].get(name) or {}):
            raise InputError(f"the generator {name} was in no file, so its instances cannot be made again.{self._hint}")
        if name not in self._sources:
            narrowed = Config(generator={name: config["generator"][name]}, weights=config["weights"])
            with muted("sdipt"):  # the sweep has said how it read its files
                found = configured_sources(narrowed, self._problems, self._places, self._generators)
            self._sources[name] = {source.name: source for source in found}
        parts = None if stored.seed is None else re.fullmatch(r"(.*)/n=(\d+)/seed=\d+", stored.name, re.DOTALL)
        if (source := self._sources[name].get(parts[1] if parts else stored.name)) is None:
            raise InputError(f"the sweep's config no longer leads to {stored.name}. Go to the folder in which it ran.")
        return Instance(source, int(parts[2]) if parts else source.n, stored.seed)

    def _solver(self, name: str, function: str | None) -> OwnSolver | None:
        then, settings = self._sweep.identity["code"], dict(self._config["solver"].get(name) or {})
        kind, _ = self._sweep.own_solver(name) or (None, False)
        if name in SOLVERS and not (function or kind):
            SOLVERS[name].check({})
            if then.get("sdipt") != CODE_DIGEST or self._sweep.revision:
                log.warning(f"The sweep ran {self._sweep.code_version}. This is the installed sdipt's {name}.")
            return None
        if function:
            if kind != "function":
                raise InputError(f"--function is for a solver that is a function of your own, which {name} is not")
            settings["function"] = function
            log.info(f"{function} takes the place of {name}.")
        elif self._is_in_no_file(f"solver.{name}", settings):
            raise InputError(f"{name} was in no file. Save it in one, and pass --function FILE.py:NAME.{self._hint}")
        elif not settings:
            raise unknown("solver", name, SOLVERS)
        entry = read_entry(f"solver.{name}", settings, self._places, list(self._problems))
        try:
            if entry.build:
                log.info(f"building: {entry.build}")
                run_build(entry.build, self._places.working[0], self.limits.setup_seconds)
            own = entry.gathered(self._places)
        except InputError as error:
            raise InputError(f"{error}\n{self._hint.strip()}".rstrip()) from None
        if self._is_stored:
            log.info(f"This is {name} as sweep {self._sweep.id} stored it.")
        elif not function and self._sweep.revision:
            log.warning(
                f"The sweep ran {name} as of {self._sweep.code_version}. This is today's code, from your files."
            )
        elif not function and (changed := self._changes(name, entry, own)):
            log.warning(
                f"{name} differs from the sweep's: {', '.join(changed[:4])} changed. This is today's.{self._hint}"
            )
        elif not function and own.digest != then.get(f"solver {name}"):
            if changed == []:
                log.warning(f"A file of {name} differs from the stored source, in no code that it reaches.{self._hint}")
            else:
                log.warning(f"The code of {name} may have changed since the sweep. This is today's.")
        return own

    def _changes(self, name: str, entry: Entry, own: OwnSolver) -> list[str] | None:
        """Give ``None`` if that is not known. A function that was given as an object was traced in another way."""
        key, provenance = f"solver.{name}", self._sweep.provenance
        if not provenance or not (then := provenance.code.get(key)) or AS_OBJECT in then.parts:
            return None
        now, _ = trace(Config(), self._places, {name: (entry, own)}, {}, [])
        return [part for part in now.code[key].changes_since(then) if part != "sdipt"]

    def _is_in_no_file(self, key: str, settings: Mapping[str, Any]) -> bool:
        return str(settings.get("function")).startswith(NO_FILE) and key not in self._places.given

    @property
    def _hint(self) -> str:
        return " --stored-source runs the source that the sweep kept." * bool(
            self._sweep.provenance and not self._is_stored
        )


def _moved(entries: Mapping[str, Any], stored: StoredSource) -> dict[str, Any]:
    """Make the entries name the stored code. Parameters stay, since they are in the names of instances and runs."""
    moved = {}
    for name, entry in entries.items():
        code = {key: value for key, value in (entry or {}).items() if key in _NAMING_CODE}
        moved[name] = (entry or {}) | stored.relocated(code, lambda path: str(stored.working / path))
    return moved


def _verify_plan(tree: Tree, limit: Exact, record: RunRecord) -> None:
    plan, feasible = unpack(record.solution or b""), record.status != "infeasible"
    solution = score(tree, PROBLEMS[record.key.problem], limit, plan, feasible)
    claims = {name: getattr(record, name) for name in ("distance_before", "distance", "reduction", "cost")}
    if None in claims.values():
        raise WrongAnswer("it has a solution, but not its figures")
    verify(tree, replace(solution, bound=record.bound, **claims))
