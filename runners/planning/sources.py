"""Where a sweep's instances come from: generators with their parameters and weights, and files."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sdipt.errors import InputError, unknown
from sdipt.formats.files.unpacking import load
from sdipt.generators.catalogue import GENERATORS, KNAPSACKS, WEIGHTS, changed_params
from sdipt.generators.files import find_files
from sdipt.problems.registry import PROBLEMS, named_problems
from sdipt.runners.config import Config
from sdipt.runners.instances import open_file, with_given_limits
from sdipt.runners.messages import Source, titled
from sdipt.runners.planning.axes import axis, combinations, settings_of, whole
from sdipt.runners.planning.own_code import Places, check_call, describe, gather
from sdipt.runners.plugins import Plugin

if TYPE_CHECKING:
    from sdipt.formats.opening import File

_FOR_MORE = "Set generator.file.tree to another's number, or to all."
_MOST_NOTICES = 20  # of each file's trees; a posterior sample has thousands
#: With any of these, the question is no longer the one whose optimum the file states.
_ALTERING = ("budget", "target", "lower_ratio")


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


def file_sources(settings: dict[str, Any], raising: list[str], notify: Callable[[str], None]) -> Iterator[Source]:
    """Read each file now, so that a bad one stops the sweep before it starts. ``raising`` need upper bounds."""
    if (patterns := settings.pop("path", None)) is None:
        raise InputError("the file generator needs generator.file.path, such as 'trees/*.csv'")
    formats: Counter[str] = Counter()
    for name, path in find_files([str(pattern) for pattern in axis("generator.file.path", patterns)]).items():
        content, kinds = load(path), set()
        whole = Source(name, "file", {}, path=path, digest=hashlib.sha256(content).hexdigest())
        for given in combinations("generator.file", settings):
            given = {key: value for key, value in given.items() if value is not None and value is not False}
            file = open_file(content, str(path), {**given, "tree": 1} if given.get("tree") == "all" else given)
            kinds.add(file.format)
            yield from _trees(file, replace(whole, params=given, one_of_many=file.count > 1), raising, notify)
        formats.update(kinds)
    counts = (f"{kind} ({count:,} file{'s' * (count > 1)})" for kind, count in formats.items())
    notify(f"format: {'; '.join(counts)}.")


def _trees(file: "File", whole: Source, raising: list[str], notify: Callable[[str], None]) -> Iterator[Source]:
    """Give a source for each wanted tree of a file, and tell each distinct notice once."""
    every, told = whole.params.get("tree") == "all", set[str]()
    for options in [{**whole.params, "tree": at + 1} for at in range(file.count)] if every else [whole.params]:
        read = file.read(options.get("tree"), _FOR_MORE)
        tree = with_given_limits(read.tree, options)
        for notice in (new for new in tree.notices if new not in told and not new.startswith("read as a knapsack")):
            told.add(notice)
            if not every or len(told) <= _MOST_NOTICES:
                notify(f"{whole.name}: {notice}")
        if raising and tree.upper is None:
            raise InputError(
                f"{whole.name} has no upper bounds, which {raising[0]} needs. Give it a column named upper, or set "
                "generator.file.upper_column or generator.file.upper_ratio."
            )
        yield replace(
            whole,
            name=titled(whole.name, options),
            params=options,
            n=tree.n_edges,
            has_budget=tree.budget is not None,
            has_target=tree.target is not None,
            optimum=None if any(key in options for key in _ALTERING) else read.optimum,
        )
    if every and len(told) > _MOST_NOTICES:
        notify(f"{whole.name}: {len(told) - _MOST_NOTICES:,} more notices. 'sdipt solve --tree N' shows each tree's.")
