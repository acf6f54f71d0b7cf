"""``sdipt run`` as a Hydra application."""

import argparse
import os
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any, cast

import hydra
import yaml
from hydra.conf import RuntimeConf
from hydra.core.config_store import ConfigStore
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import ConfigAttributeError, ConfigKeyError, OmegaConfBaseException

from sdipt.errors import InputError, unknown
from sdipt.problems.registry import SOLVERS
from sdipt.runners.config import JOB_ENGINES, Config
from sdipt.storage.urls import hide_passwords

_URL = re.compile(r"\+{0,2}storage\.url=(['\"]?)(?!\$\{)(.*)\1", re.DOTALL)
_BARE_PATH = re.compile(r"(generator\.file\.path=)([^\['\"].*)")


def compose(arguments: Sequence[str]) -> list[tuple[Config, list[Path]]]:
    """Give the config that Hydra's flags and overrides describe, with its config folders.

    There are several under ``--multirun``, and none where Hydra only prints, as for ``--cfg``.
    """
    ConfigStore.instance().store(name="schema", node=Config)
    for name, solver in SOLVERS.items():  # so that a family needs no file in conf/
        if not (files("sdipt.conf") / "solver" / f"{name}.yaml").is_file():
            ConfigStore.instance().store(group="solver", name=name, node={name: dict(solver.defaults)})
    overrides, url = _prepare(arguments)

    jobs: list[tuple[Any, RuntimeConf]] = []

    @hydra.main(config_path="pkg://sdipt.conf", config_name="config", version_base="1.3")
    def application(given: DictConfig) -> None:
        jobs.append((OmegaConf.to_container(given, resolve=True, throw_on_missing=True), HydraConfig.get().runtime))

    def checked(plain: Any, runtime: RuntimeConf) -> tuple[Config, list[Path]]:
        # Merging plain values checks them afresh, also the keys that "+key=value" slipped past the schema.
        config = cast(Config, OmegaConf.to_object(OmegaConf.merge(OmegaConf.structured(Config), plain)))
        config.storage.url = url or config.storage.url
        config.sweep.name = config.sweep.name or runtime.choices.get("experiment") or "default"
        return config, [Path(source.path) for source in runtime.config_sources if source.schema == "file"]

    saved, sys.argv = sys.argv, ["sdipt run", *overrides]
    # With --multirun Hydra insists on saving the config. It goes to a private folder that does not last.
    with tempfile.TemporaryDirectory() as scratch, _times_as_text(), _help_unchecked():
        os.environ.update(HYDRA_FULL_ERROR="1", SDIPT_HYDRA_SCRATCH=scratch)  # errors come to us, not to sys.exit
        try:
            application()
            return [checked(*job) for job in jobs]
        except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
            raise _explained(error) from None
        finally:
            sys.argv = saved


@contextmanager
def _times_as_text() -> Iterator[None]:
    """YAML 1.1 reads 12:00:00 as a number in base 60, which Slurm would take for 43,200 minutes.

    The loader that OmegaConf makes for each file starts from these constructors.
    """
    constructors = yaml.SafeLoader.yaml_constructors
    usual = {tag: constructors[tag] for tag in ("tag:yaml.org,2002:int", "tag:yaml.org,2002:float")}

    def construct(loader: yaml.SafeLoader, node: yaml.ScalarNode) -> Any:
        return node.value if ":" in node.value else usual[node.tag](loader, node)

    constructors.update(dict.fromkeys(usual, construct))
    try:
        yield
    finally:
        constructors.update(usual)


@contextmanager
def _help_unchecked() -> Iterator[None]:
    """From Python 3.14, argparse refuses a help text that is no string, and Hydra 1.3 has one (its issue 3121)."""
    parser: Any = argparse.ArgumentParser
    parser._check_help = lambda *_: None  # noqa: SLF001  (this hides the method of a base class)
    try:
        yield
    finally:
        del parser._check_help  # noqa: SLF001


def _prepare(arguments: Sequence[str]) -> tuple[list[str], str | None]:
    """Keep the password from Hydra, which prints and saves overrides, and quote what its grammar would refuse."""
    flags: list[str] = []
    overrides: list[str] = []
    url = None
    for argument in arguments:
        if given := _URL.fullmatch(argument):
            url = given[2]
            argument = f"storage.url={_quoted(hide_passwords(url))}"
        elif path := _BARE_PATH.fullmatch(argument):
            argument = path[1] + _quoted(path[2])
        elif argument == "--dry-run":
            argument = "sweep.dry_run=true"
        # Hydra's parser takes overrides only as one unbroken run.
        is_override = not argument.startswith("-") and ("=" in argument or argument.startswith("~"))
        (overrides if is_override else flags).append(argument)
    return overrides + flags, url


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "\\'") + "'"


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
