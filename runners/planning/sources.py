"""Where a sweep's instances come from: the ``generator`` and ``weights`` groups of the config."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from sdipt.errors import InputError, unknown
from sdipt.generators.catalogue import GENERATORS, KNAPSACKS, WEIGHTS, changed_params
from sdipt.generators.files import find_files
from sdipt.problems.registry import PROBLEMS, named_problems
from sdipt.runners.config import Config
from sdipt.runners.instances import parse
from sdipt.runners.messages import Source
from sdipt.runners.names import titled
from sdipt.runners.planning.axes import axis, combinations, settings_of, whole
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
            sources += _files(settings, raising, notify)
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


def _files(settings: dict[str, Any], raising: list[str], notify: Callable[[str], None]) -> Iterator[Source]:
    """Read every file once here, so that a bad one stops the sweep before it starts."""
    from sdipt.formats.reading import load

    if (patterns := settings.pop("path", None)) is None:
        raise InputError("the file generator needs generator.file.path, such as 'trees/*.csv'")
    for name, path in find_files([str(pattern) for pattern in axis("generator.file.path", patterns)]).items():
        content = load(path)
        for options in combinations("generator.file", settings):
            options = {key: value for key, value in options.items() if value is not None and value is not False}
            tree = parse(content, str(path), options)
            for notice in tree.notices:
                if not notice.startswith("read as a knapsack"):
                    notify(f"{name}: {notice}")
            if raising and tree.upper is None:
                raise InputError(
                    f"{name} has no upper bounds, which {raising[0]} needs. Give it a column named upper, or set "
                    "generator.file.upper_column or generator.file.upper_ratio."
                )
            yield Source(
                titled(name, options),
                "file",
                options,
                path=path,
                n=tree.n_edges,
                digest=hashlib.sha256(content).hexdigest(),
                has_budget=tree.budget is not None,
                has_target=tree.target is not None,
            )
