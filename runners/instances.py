"""From an instance's description to its tree, and the cache of the instance in hand."""

import copy
import gc
import hashlib
import pickle
import time
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sdipt.errors import Stopped
from sdipt.formats.files.unpacking import load
from sdipt.generators.catalogue import GENERATORS, Maker, build
from sdipt.generators.files import fingerprint
from sdipt.numbers.scalars import Exact
from sdipt.problems.family import family_named
from sdipt.problems.registry import PROBLEMS
from sdipt.runners.messages import Instance
from sdipt.runners.plugins import Plugin
from sdipt.storage.records import OWN_LIMIT, InstanceRecord, RunKey
from sdipt.trees.tree import Tree, mirrored, with_limits, without_upper

if TYPE_CHECKING:
    from sdipt.formats.opening import File

_LIMITS = ("budget", "target")


@dataclass
class MadeInstance:
    identity: tuple[object, ...]
    tree: Tree
    record: InstanceRecord
    #: How long it took to make.
    seconds: float
    _limits: dict[tuple[str, str], Exact] = field(default_factory=dict)

    def limit(self, key: RunKey) -> Exact:
        """Give a run's budget or target."""
        problem = PROBLEMS[key.problem]
        if key.budget == OWN_LIMIT:
            return (self.tree.target if problem.covering else self.tree.budget) or 0
        if key[:2] not in self._limits:
            self._limits[key[:2]] = family_named(problem.family).limit_at(self.tree, problem, Fraction(key.budget))
        return self._limits[key[:2]]


class InstanceCache:
    """Holds the latest instance, in case more of its runs come, and the users' generators that it has loaded."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._generators: dict[str, Maker] = {}
        self.current: MadeInstance | None = None

    def holds(self, instance: Instance) -> bool:
        return self.current is not None and self.current.identity == _identity(instance)

    def get(self, instance: Instance, generator: Plugin | None) -> MadeInstance:
        if self.current is None or not self.holds(instance):
            self.current, started = None, time.monotonic()
            if generator and generator.digest not in self._generators:
                self._generators[generator.digest] = generator.load(self._scratch)
                gc.collect()
                gc.freeze()  # a collection during a solve then has only that solve's objects to visit
            tree = _make(instance, self._generators[generator.digest] if generator else None)
            record = replace(instance.record(), n=tree.n_edges, digest=fingerprint(tree))
            self.current = MadeInstance(_identity(instance), tree, record, time.monotonic() - started)
        return self.current


def _identity(instance: Instance) -> tuple[object, ...]:
    return instance.name, instance.source.digest, instance.source.with_upper


def _make(instance: Instance, own: Maker | None) -> Tree:
    source = instance.source
    if instance.content is None:
        maker, seed = own or GENERATORS[source.generator], instance.seed or 0
        params = copy.deepcopy(source.params) if own else source.params  # a user's generator may change them
        tree = build(maker, instance.n, seed, params, source.weights or "", source.weight_params)
    elif source.one_of_many:
        tree = pickle.loads(instance.content)
    else:
        tree = open_file(instance.content, str(source.path), source.params).read(source.params.get("tree")).tree
    tree = with_given_limits(tree, source.params) if source.path else tree
    return mirrored(tree) if source.with_upper else tree if tree.upper is None else without_upper(tree)


def open_file(content: bytes, name: str, settings: dict[str, Any]) -> "File":
    from sdipt.formats.opening import File
    from sdipt.formats.options import ReadOptions

    return File(lambda: content, name, ReadOptions.of({k: v for k, v in settings.items() if k not in _LIMITS}))


def with_given_limits(tree: Tree, settings: dict[str, Any]) -> Tree:
    return with_limits(tree, settings.get("budget", tree.budget), settings.get("target", tree.target))


def with_content(instance: Instance) -> Instance:
    """Attach a file's bytes, which must still be those that the sweep began with, or the one tree that is wanted."""
    source = instance.source
    if source.path is None or instance.content is not None:
        return instance
    if not source.one_of_many:
        return replace(instance, content=_unchanged(source.path, source.digest))
    number = source.params.get("tree")
    file = _opened(source.path, source.digest, tuple({**source.params, "tree": number and 1}.items()))
    return replace(instance, content=pickle.dumps(file.read(number).tree, 5))  # 5 keeps arrays read-only


@lru_cache(1)
def _opened(path: Path, digest: str, settings: tuple[tuple[str, Any], ...]) -> "File":
    return open_file(_unchanged(path, digest), str(path), dict(settings))


def _unchanged(path: Path, digest: str) -> bytes:
    if hashlib.sha256(content := load(path)).hexdigest() != digest:
        raise Stopped(f"{path} changed during the sweep. Put it back as it was")
    return content
