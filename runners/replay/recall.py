"""From a stored run back to its instance and its solver, by way of the sweep's config."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from sdipt.errors import InputError, unknown
from sdipt.numbers.scalars import Exact
from sdipt.problems.registry import SOLVERS
from sdipt.runners.child.bench import Bench, Current
from sdipt.runners.child.posing import Loaded
from sdipt.runners.config import Config, Limits
from sdipt.runners.instances import with_content
from sdipt.runners.messages import Instance, Source
from sdipt.runners.planning.building import run_build
from sdipt.runners.planning.entries import read_entry
from sdipt.runners.planning.own_code import NO_FILE, Places
from sdipt.runners.planning.sources import configured_sources
from sdipt.runners.plugins import Plugin
from sdipt.runners.provenance import CODE_DIGEST
from sdipt.storage.records import InstanceRecord
from sdipt.storage.sweeps import Sweep


class Recall:
    def __init__(self, sweep: Sweep, folders: Sequence[Path], scratch: Path) -> None:
        self._sweep, self._bench = sweep, Bench(scratch)
        self._places = Places([Path.cwd()], [*folders, *map(Path, sweep.config.get("config_dirs", []))])
        self._sources: dict[str, dict[str, Source]] = {}
        self._generators: dict[str, Plugin] = {}
        #: What the file of the latest instance states to be its optimum.
        self.optimum: Exact | None = None
        self.limits = Limits(**sweep.config["limits"])

    def instance(self, stored: InstanceRecord) -> Current:
        """Make it again, and refuse it unless its digest is the stored one."""
        if self._bench.current is None or self._bench.current.record.name != stored.name:
            self._make(stored)
        current = self._bench.current
        assert current is not None
        if stored.digest not in (None, current.record.digest):
            raise InputError(
                f"{stored.name} now has the digest {current.record.digest}, and had {stored.digest} in the sweep. "
                "Its file or generator has changed: put it back as it was."
            )
        return current

    def _make(self, stored: InstanceRecord) -> None:
        name, config = stored.generator, self._sweep.config
        if str((config["generator"].get(name) or {}).get("function")).startswith(NO_FILE):
            raise InputError(f"the generator {name} was in no file, so its instances cannot be made again")
        if name not in self._sources:
            narrowed = Config(
                generator={name: config["generator"][name]}, weights=config["weights"], problem=config["problem"]
            )
            found = configured_sources(narrowed, self._places, self._generators, lambda _: None)
            self._sources[name] = {source.name: source for source in found}
        parts = None if stored.seed is None else re.fullmatch(r"(.*)/n=(\d+)/seed=\d+", stored.name, re.DOTALL)
        if (source := self._sources[name].get(parts[1] if parts else stored.name)) is None:
            raise InputError(f"the sweep's config no longer leads to {stored.name}. Go to the folder in which it ran.")
        self.optimum = source.optimum
        instance = with_content(Instance(source, int(parts[2]) if parts else source.n, stored.seed))
        self._bench.instance(instance, self._generators.get(f"generator.{name}"))

    def solver(self, name: str, problem: str, function: str | None, notify: Callable[[str], None]) -> Loaded:
        """Load today's code, so that a fix can be tried. ``function`` says where that now is."""
        then, settings = self._sweep.identity["code"], dict(self._sweep.config["solver"].get(name) or {})
        if name in SOLVERS and not (function or "function" in settings or "command" in settings):
            SOLVERS[name].check({})
            if then.get("sdipt") != CODE_DIGEST or self._sweep.revision:
                notify(f"The sweep ran {self._sweep.code_version}. This is the installed sdipt's {name}.")
            return Loaded(name, None, problem, self._bench.scratch)
        if function:
            if "function" not in settings:
                raise InputError(f"--function is for a solver that is a function of your own, which {name} is not")
            settings["function"] = function
        elif str(settings.get("function")).startswith(NO_FILE):
            raise InputError(f"{name} was in no file. Save it in one, and pass --function FILE.py:NAME.")
        elif not settings:
            raise unknown("solver", name, SOLVERS)
        entry = read_entry(f"solver.{name}", settings)
        if entry.code.build:
            notify(f"building: {entry.code.build}")
            run_build(entry.code.build, Path.cwd(), self.limits.setup_seconds)
        own = entry.gathered(self._places)
        if not function and own.digest != then.get(f"solver {name}"):
            notify(f"The code of {name} may have changed since the sweep. This is today's.")
        return Loaded(name, own, problem, self._bench.scratch, in_place=True)
