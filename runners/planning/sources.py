"""Where a sweep's instances come from: the ``generator`` and ``weights`` groups of the config."""

from collections.abc import Callable
from dataclasses import replace

from sdipt.errors import InputError, unknown
from sdipt.generators.catalogue import GENERATORS, KNAPSACKS, WEIGHTS, changed_params
from sdipt.problems.registry import PROBLEMS, named_problems
from sdipt.runners.config import Config
from sdipt.runners.messages import Source, titled
from sdipt.runners.planning.axes import axis, combinations, settings_of, whole
from sdipt.runners.planning.file_sources import file_sources
from sdipt.runners.planning.own_code import Places, check_call, describe, gather
from sdipt.runners.plugins import Plugin


def configured_sources(
    config: Config, places: Places, plugins: dict[str, Plugin], notify: Callable[[str], None]
) -> list[Source]:
    """Expand the ``generator`` and ``weights`` groups. A user's generators are added to ``plugins``."""
    raising = [name for name in named_problems(axis("problem", config.problem)) if PROBLEMS[name].raises]
    weights = [
        (name, changed_params("weights", name, WEIGHTS, {key: whole(value) for key, value in params.items()}))
        for name, entry in config.weights.items()
        for params in combinations(f"weights.{name}", settings_of(f"weights.{name}", entry))
    ]
    if not config.generator or not weights:
        raise InputError("a sweep needs at least one generator and one kind of weights")
    sources: list[Source] = []
    for name, entry in config.generator.items():
        key = f"generator.{name}"
        settings = settings_of(key, entry)
        if name == "file":
            sources += file_sources(settings, raising, notify)
            continue
        if name not in GENERATORS:
            if "function" not in settings:
                raise unknown("generator", name, [*GENERATORS, "file"])
            plugins[key] = gather(describe(key, settings), places)
            check_call(key, plugins[key], 2, settings)
        for params in combinations(key, settings):
            if name in GENERATORS:
                params = changed_params("generator", name, GENERATORS, {k: whole(v) for k, v in params.items()})
            if name in KNAPSACKS:
                sources.append(Source(titled(name, params), name, params, has_budget=True, has_target=KNAPSACKS[name]))
                continue
            digest = plugins[key].digest if key in plugins else ""
            sources += (
                Source(f"{titled(name, params)}/{titled(*chosen)}", name, params, *chosen, digest=digest)
                for chosen in weights
            )
    named = {source.name: replace(source, with_upper=bool(raising)) for source in sources}
    return [named[name] for name in sorted(named)]
