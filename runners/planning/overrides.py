"""``sdipt run`` as a Hydra application."""

import argparse
import copy
import json
import os
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any, cast

import hydra
import yaml
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra.conf import RuntimeConf
from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.core.singleton import Singleton
from hydra.errors import HydraException, MissingConfigException
from hydra.plugins.config_source import ConfigResult
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import ConfigAttributeError, ConfigKeyError, OmegaConfBaseException

from sdipt.errors import InputError, unknown
from sdipt.logs import log
from sdipt.problems.registry import SOLVERS
from sdipt.runners.config import JOB_ENGINES, Config, Storage
from sdipt.runners.planning.problem_files import hide_the_folder, redirected, with_own_problems
from sdipt.runners.planning.quoting import as_typed, quoted, yaml_as_typed
from sdipt.storage.urls import default_url, hide_passwords

_URL = re.compile(r"\+{0,2}storage\.url=(['\"]?)(?!\$\{)(.*)\1", re.DOTALL)


def compose(arguments: Sequence[str], usual_url: str | None = None) -> list[tuple[Config, list[Path]]]:
    """Give the config that Hydra's flags and overrides describe, with its config folders.

    There are several under ``--multirun``, and none where Hydra only prints, as for ``--cfg``. ``usual_url`` is
    the database where the config names none.
    """
    usual_url = usual_url or default_url()
    stand_in = re.sub(r"(\\*)\$\{", r"\1\1\\${", hide_passwords(usual_url))  # Hydra prints and saves its config
    words, folder, url = _prepare(arguments)
    jobs: list[tuple[Any, Any, RuntimeConf]] = []

    def application(given: DictConfig) -> None:
        runtime = HydraConfig.get().runtime
        try:
            given = with_own_problems(given, _folders(runtime), _problem_without_override)
            plain: Any = OmegaConf.to_container(given, resolve=True, throw_on_missing=True)
        except (OmegaConfBaseException, yaml.YAMLError) as error:  # Hydra would print it as a failed job too
            plain = _explained(error)
        except InputError as error:
            plain = error
        jobs.append((plain, OmegaConf.to_container(given), runtime))

    def checked(plain: Any, unresolved: Any, runtime: RuntimeConf) -> tuple[Config, list[Path]]:
        if isinstance(plain, InputError):
            raise plain
        # Merging plain values checks them afresh, also the keys that "+key=value" slipped past the schema.
        config = cast(Config, OmegaConf.to_object(OmegaConf.merge(OmegaConf.structured(Config), plain)))
        config.from_environment = dict(_from_environment(unresolved))
        is_usual = unresolved["storage"]["url"] == stand_in
        config.storage.url = url or (usual_url if is_usual else config.storage.url)
        config.sweep.name = config.sweep.name or runtime.choices.get("experiment") or "default"
        return config, _folders(runtime)

    with _own_hydra(words, Config(storage=Storage(url=stand_in))), yaml_as_typed(), _help_unchecked():
        hide_the_folder()
        if folder is not None:
            _prefer_own_files(folder)
        try:
            hydra.main(config_path="pkg://sdipt.conf", config_name="config", version_base="1.3")(application)()
            composed = [checked(*job) for job in jobs]
        except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
            raise _explained(error) from None
    _number_reports([config for config, _ in composed])
    return composed


def _folders(runtime: RuntimeConf) -> list[Path]:
    return [Path(source.path) for source in runtime.config_sources if source.schema == "file"]


def _problem_without_override() -> Any:
    """An experiment may define several problems, of which ``problem=NAME`` then chooses one."""
    overrides = [word for word in HydraConfig.get().overrides.task if not re.match(r"\+*problem=", word)]
    plain: Any = OmegaConf.to_container(hydra.compose("config", overrides))
    return plain["problem"]


def _from_environment(unresolved: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(unresolved, dict):
        for name, value in unresolved.items():
            yield from _from_environment(value, f"{key}.{name}".lstrip("."))
    elif "${oc.env:" in str(unresolved):
        yield key, unresolved if isinstance(unresolved, str) else json.dumps(unresolved)


@contextmanager
def _own_hydra(words: list[str], schema: Config) -> Iterator[None]:
    """Hydra keeps its state in singletons, so those of the calling program are put aside meanwhile."""
    Plugins.instance()  # importing them stores Hydra's own configs
    built_in = copy.deepcopy(ConfigStore.instance().repo["hydra"])
    names = ("HYDRA_FULL_ERROR", "SDIPT_HYDRA_SCRATCH")
    theirs, argv, variables = Singleton._instances, sys.argv, {name: os.getenv(name) for name in names}  # noqa: SLF001
    # With --multirun Hydra insists on saving the config. It goes to a private folder that does not last.
    with tempfile.TemporaryDirectory() as scratch:
        try:
            Singleton._instances, sys.argv = {}, ["sdipt run", *words]  # noqa: SLF001
            os.environ.update(HYDRA_FULL_ERROR="1", SDIPT_HYDRA_SCRATCH=scratch)  # errors come to us, not to sys.exit
            store = ConfigStore.instance()
            store.repo["hydra"] = built_in
            store.store(name="schema", node=schema)
            for name, solver in SOLVERS.items():  # so that a family needs no file in conf/
                if not (files("sdipt.conf") / "solver" / f"{name}.yaml").is_file():
                    store.store(group="solver", name=name, node={name: dict(solver.defaults)})
            yield
        finally:
            Singleton._instances, sys.argv = theirs, argv  # noqa: SLF001
            for name, value in variables.items():
                os.environ.pop(name, None)
                os.environ.update({} if value is None else {name: value})


def _prefer_own_files(folder: str) -> None:
    """Let a user's file in a config group go before a built-in of its name, which Hydra would find first."""
    told: set[str] = set()

    class SameNames(FileConfigSource):
        @staticmethod
        def scheme() -> str:
            return "own"

        def is_group(self, config_path: str) -> bool:
            return False

        def is_config(self, config_path: str) -> bool:
            name = self._normalize_file_name(config_path)
            return "/" in name and (files("sdipt.conf") / name).is_file() and super().is_config(config_path)

        def load_config(self, config_path: str) -> ConfigResult:
            if (name := self._normalize_file_name(config_path)) not in told:
                told.add(name)
                built_in = name.removesuffix(".yaml").replace("/", " ")
                log.warning(f"using {os.path.join(folder, name)} in place of the built-in {built_in}.")
            return super().load_config(config_path)

    class OwnFirst(SearchPathPlugin):
        def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
            search_path.prepend("own", f"own://{os.path.abspath(folder)}", SearchPathQuery(provider="main"))

    Plugins.instance().register(SameNames)
    Plugins.instance().register(OwnFirst)


def _number_reports(configs: list[Config]) -> None:
    """Give the sweeps of one ``--multirun`` the reports ``out-1.html``, ``out-2.html`` and so on."""
    uses = Counter(config.report for config in configs)
    for number, config in enumerate(configs, 1):
        if config.report is not None and uses[config.report] > 1:
            stem, suffix = os.path.splitext(config.report)
            config.report = f"{stem}-{number}{suffix}"


@contextmanager
def _help_unchecked() -> Iterator[None]:
    """From Python 3.14, argparse refuses a help text that is no string, and Hydra 1.3 has one (its issue 3121)."""
    parser: Any = argparse.ArgumentParser
    parser._check_help = lambda *_: None  # noqa: SLF001  (this hides the method of a base class)
    try:
        yield
    finally:
        del parser._check_help  # noqa: SLF001


def _prepare(arguments: Sequence[str]) -> tuple[list[str], str | None, str | None]:
    """Give the words for Hydra, the config folder and the database's URL.

    The URL's password is kept from Hydra, which prints and saves overrides.
    """
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    parser.add_argument("--multirun", "-m", action="store_true")
    parser.add_argument("--config-dir", "-cd")
    parser.add_argument("--cfg", "-c")  # so that -c is not taken for the start of -cd
    try:
        known, rest = parser.parse_known_args(arguments)
    except argparse.ArgumentError as error:
        raise InputError(str(error)) from None
    flags = ["--multirun"] * known.multirun + [f"--cfg={known.cfg}"] * bool(known.cfg)
    flags += [] if known.config_dir is None else [f"--config-dir={known.config_dir}"]
    overrides: list[str] = []
    url = None
    for word in rest:
        if given := _URL.fullmatch(word):
            url = given[2]
            overrides.append(f"storage.url={quoted(hide_passwords(url))}")
        elif word == "--dry-run":
            overrides.append("sweep.dry_run=true")
        elif not word.startswith("-") and ("=" in word or word.startswith("~")):
            overrides.append(redirected(as_typed(word, known.multirun)))
        else:
            flags.append(word)
    # Hydra's parser takes overrides only as one unbroken run.
    return overrides + flags, known.config_dir, url


def _explained(error: BaseException) -> InputError:
    if isinstance(error, MissingConfigException) and "/" in (error.missing_cfg_file or ""):
        group, _, name = str(error.missing_cfg_file).rpartition("/")
        if (folder := files("sdipt.conf") / group).is_dir():
            built_in = sorted(file.name.removesuffix(".yaml") for file in folder.iterdir())
            built_in = list(SOLVERS) if group == "solver" else built_in
            return InputError(f"{unknown(group, name, error.options or built_in)} For your own, pass --config-dir.")
    causes = [error, error.__cause__] if error.__cause__ else [error]
    if isinstance(fault := causes[-1], ConfigAttributeError | ConfigKeyError) and fault.full_key:
        return _no_such_key(fault.full_key, cast(Any, fault).parent_node)
    if unset := re.search(r"Environment variable '(\w+)' not found", str(error)):
        return InputError(f"the config reads the environment variable {unset[1]}, which is not set")
    lines = [line.strip() for cause in causes for line in str(cause).splitlines()]
    noise = ("reference_type", "object_type", "To append to your config", "Config search path", "provider=")
    kept = dict.fromkeys(line for line in lines if line and not line.startswith(noise))
    return InputError(hide_passwords("\n  ".join(kept)))


def _no_such_key(key: str, siblings: DictConfig) -> InputError:
    section, _, name = key.rpartition(".")
    known, engine = [str(other) for other in siblings if other != "hydra"], section.removeprefix("cluster.")
    if section in ("generator", "weights", "solver"):
        chosen = ", ".join(known) or "none"
        return InputError(f"{key} is not in this sweep, which has {chosen}. Correct that, or pass {section}={name}.")
    if engine != section and not known:
        return InputError(f"{key} needs a job scheduler. Pass cluster={engine if engine in JOB_ENGINES else 'slurm'}.")
    mistyped = unknown(f"{section} key", name, known) if section else unknown("key", name, [*known, "experiment"])
    if engine in JOB_ENGINES:
        return InputError(f"{mistyped} For another option of dask-jobqueue, write +{key}.")
    return mistyped
