"""Where a sweep's instances come from: generators with their parameters and weights, and files."""

import hashlib
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sdipt.errors import InputError, unknown
from sdipt.formats.files.unpacking import load
from sdipt.generators.catalogue import GENERATORS, KNAPSACKS, WEIGHTS, changed_params
from sdipt.generators.files import find_files
from sdipt.logs import log
from sdipt.runners.config import Config
from sdipt.runners.instances import InstanceCache, open_file, with_given_limits
from sdipt.runners.messages import Instance, Source, titled
from sdipt.runners.planning.axes import axis, combinations, settings_of, whole
from sdipt.runners.planning.own_code import Places, check_call, describe_generator, gather
from sdipt.runners.plugins import Plugin, forget_modules
from sdipt.runners.posed_problems import OwnProblem, PosedProblem, ProblemFault
from sdipt.trees.tree import Tree

if TYPE_CHECKING:
    from sdipt.formats.opening import File

_FOR_MORE = "Set generator.file.tree to another's number, or to all."
_MOST_NOTICES = 20  # of each file's trees; a posterior sample has thousands
#: With any of these, the question is no longer the one whose optimum the file states.
_ALTERING = ("budget", "target", "lower_ratio")
_FLAGS = ("repair", "complement", "as_read")


def configured_sources(
    config: Config,
    problems: Mapping[str, PosedProblem],
    places: Places,
    plugins: dict[str, Plugin],
) -> list[Source]:
    """Expand the ``generator`` and ``weights`` groups. A user's generators are added to ``plugins``."""
    raising = [name for name, problem in problems.items() if problem.needs_upper_bounds]
    own = [problem for problem in problems.values() if isinstance(problem, OwnProblem)]
    describing = min(own, key=lambda problem: "to_json" not in problem.hooks, default=None)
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
            sources += _files_by_reader(settings, problems, raising)
            continue
        if name not in GENERATORS:
            if "function" not in settings:
                raise unknown("generator", name, [*GENERATORS, "file"])
            plugins[key] = gather(describe_generator(key, settings), places)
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
    if describing:
        sources = [s if s.path else replace(s, problem=describing.for_instances()) for s in sources]
    named = {source.name: replace(source, with_upper=bool(raising)) for source in sources}
    return [named[name] for name in sorted(named)]


def _files_by_reader(
    settings: dict[str, Any], problems: Mapping[str, PosedProblem], raising: list[str]
) -> Iterator[Source]:
    """Problems that read files in different ways each get the files in their own way."""
    groups: dict[str, list[PosedProblem]] = defaultdict(list)
    for problem in problems.values():
        groups[
            problem.hooks["read"].digest if isinstance(problem, OwnProblem) and "read" in problem.hooks else ""
        ].append(problem)
    for reader, group in groups.items():
        own = next((problem.for_instances() for problem in group if isinstance(problem, OwnProblem)), None)
        only_for = tuple(problem.name for problem in group) if len(groups) > 1 else None
        for source in _read_by(own, dict(settings)) if own and reader else file_sources(dict(settings), raising):
            name = f"{source.name} for {group[0].name}" if only_for and reader else source.name
            yield replace(source, name=name, problem=own, only_for=only_for)


def _read_by(problem: OwnProblem, settings: dict[str, Any]) -> Iterator[Source]:
    """Read each file now, so that a bad one stops the sweep before it starts. Other settings go to ``read``."""
    with tempfile.TemporaryDirectory(prefix="sdipt-") as scratch:
        instances = InstanceCache(Path(scratch))
        try:
            for name, path in _files(settings).items():
                content = load(path)
                for given in map(_given, combinations("generator.file", settings)):
                    digest = hashlib.sha256(content).hexdigest()
                    source = Source(titled(name, given), "file", given, path=path, digest=digest, problem=problem)
                    made = instances.get(Instance(source, 0, None, content), None)
                    has_budget = isinstance(made.tree, Tree) and made.tree.budget is not None
                    yield replace(source, n=made.record.n, has_budget=has_budget)
        except ProblemFault as fault:
            raise InputError(f"{path}: {fault}") from None
        finally:
            forget_modules(Path(scratch))


def _given(settings: dict[str, Any]) -> dict[str, Any]:
    """Leave out the settings that are not set."""
    return {key: v for key, v in settings.items() if v is not None and not (v is False and key in _FLAGS)}


def _files(settings: dict[str, Any]) -> dict[str, Path]:
    """Also take ``path`` out of the settings."""
    if (patterns := settings.pop("path", None)) is None:
        raise InputError("the file generator needs generator.file.path, such as 'trees/*.csv'")
    return find_files([str(pattern) for pattern in axis("generator.file.path", patterns)])


def file_sources(settings: dict[str, Any], raising: list[str]) -> Iterator[Source]:
    """Read each file now, so that a bad one stops the sweep before it starts. ``raising`` need upper bounds."""
    formats: Counter[str] = Counter()
    for name, path in _files(settings).items():
        content, kinds = load(path), set()
        whole = Source(name, "file", {}, path=path, digest=hashlib.sha256(content).hexdigest())
        for given in map(_given, combinations("generator.file", settings)):
            file = open_file(content, str(path), {**given, "tree": 1} if given.get("tree") == "all" else given)
            kinds.add(file.format)
            yield from _trees(file, replace(whole, params=given, one_of_many=file.count > 1), raising)
        formats.update(kinds)
    counts = (f"{kind} ({count:,} file{'s' * (count > 1)})" for kind, count in formats.items())
    log.info(f"format: {'; '.join(counts)}.")


def _trees(file: "File", whole: Source, raising: list[str]) -> Iterator[Source]:
    """Give a source for each wanted tree of a file, and tell each distinct notice once."""
    every, told = whole.params.get("tree") == "all", set[str]()
    for options in [{**whole.params, "tree": at + 1} for at in range(file.count)] if every else [whole.params]:
        read = file.read(options.get("tree"), _FOR_MORE)
        tree = with_given_limits(read.tree, options)
        for notice in (new for new in tree.notices if new not in told and not new.startswith("read as a knapsack")):
            told.add(notice)
            if not every or len(told) <= _MOST_NOTICES:
                log.warning(f"{whole.name}: {notice}")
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
        more = len(told) - _MOST_NOTICES
        log.warning(f"{whole.name}: {more:,} more notices. 'sdipt solve --tree N' shows each tree's.")
