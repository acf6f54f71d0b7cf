"""From an instance's description to its tree, and the cache of the instance in hand."""

import copy
import gc
import hashlib
import io
import pickle
import sys
import tempfile
import time
from collections.abc import Hashable, Mapping, Sized
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path
from types import FunctionType
from typing import TYPE_CHECKING, Any

from sdipt.errors import Stopped
from sdipt.formats.files.unpacking import load
from sdipt.generators.catalogue import GENERATORS, build
from sdipt.generators.files import fingerprint
from sdipt.runners.json_forms import instance_digest
from sdipt.runners.messages import Instance
from sdipt.runners.plugins import Plugin, is_installed
from sdipt.runners.posed_problems import Loader, OwnProblem, ProblemFault, problem_of
from sdipt.storage.records import InstanceRecord, RunKey, split_problem
from sdipt.trees.tree import Tree, mirrored, with_limits, without_upper

if TYPE_CHECKING:
    from sdipt.formats.opening import File

_LIMITS = ("budget", "target")


@dataclass
class HeldInstance:
    #: A ``Tree``, or for a user's problem any object.
    tree: Any
    digest: Hashable
    loader: Loader
    #: How long it took to make.
    seconds: float = 0.0
    limits: dict[tuple[object, ...], Any] = field(default_factory=dict)

    def limit(self, key: RunKey, own_problems: Mapping[str, OwnProblem]) -> Any:
        """Give a run's budget or target."""
        own = own_problems.get(split_problem(key.problem)[0]) if own_problems else None
        if (asked := (key.problem, key.budget, own and own.digest)) not in self.limits:
            self.limits[asked] = problem_of(key.problem, own_problems).limit(self.tree, key, self.loader)
        return self.limits[asked]


@dataclass(kw_only=True)
class MadeInstance(HeldInstance):
    identity: tuple[object, ...]
    record: InstanceRecord


class InstanceCache:
    """Holds the latest instance, in case more of its runs come, and the users' code that it has loaded."""

    def __init__(self, scratch: Path) -> None:
        self._scratch, self.loader = scratch, Loader(scratch)
        self.current: MadeInstance | None = None

    def get(self, instance: Instance, generator: Plugin | None) -> MadeInstance:
        if self.current is None or self.current.identity != identity_of(instance):
            self.current = None
            self.current = self.made(instance, generator)
        return self.current

    def made(self, instance: Instance, generator: Plugin | None) -> MadeInstance:
        """Make one that is not held."""
        started = time.monotonic()
        record = self._described(instance, made := self._make(instance, generator))
        seconds = time.monotonic() - started
        return MadeInstance(made, record.digest, self.loader, seconds, identity=identity_of(instance), record=record)

    def _make(self, instance: Instance, generator: Plugin | None) -> Any:
        source, problem = instance.source, instance.source.problem
        if instance.content is None:
            made = self._generated(instance, generator)
        elif problem and "read" in problem.hooks:
            with tempfile.TemporaryDirectory(dir=self._scratch) as folder:
                (copied := Path(folder, Path(str(source.path)).name)).write_bytes(instance.content)
                return problem.call("read", self.loader, copied, **copy.deepcopy(source.params))
        elif source.one_of_many:
            made = with_given_limits(pickle.loads(instance.content), source.params)
        else:
            file = open_file(instance.content, str(source.path), source.params)
            made = with_given_limits(file.read(source.params.get("tree")).tree, source.params)
        if not isinstance(made, Tree) or (problem and not source.with_upper):
            return made
        return mirrored(made) if source.with_upper else made if made.upper is None else without_upper(made)

    def _generated(self, instance: Instance, generator: Plugin | None) -> Any:
        source = instance.source
        if generator and not self.loader.has(generator):
            self.loader.function(generator)
            gc.collect()
            gc.freeze()  # a collection during a solve then has only that solve's objects to visit
        maker = self.loader.function(generator) if generator else GENERATORS[source.generator]
        params = copy.deepcopy(source.params) if generator else source.params  # a user's generator may change them
        weights = source.weights or "", source.weight_params
        return build(maker, instance.n, instance.seed or 0, params, *weights, only_trees=source.problem is None)

    def _described(self, instance: Instance, made: Any) -> InstanceRecord:
        record, problem = instance.record(), instance.source.problem
        if isinstance(made, Tree):
            record = replace(record, n=made.n_edges, digest=fingerprint(made))
        else:
            assert problem is not None
            record = replace(record, weights=None, digest=instance_digest(made, problem, self.loader))
        return replace(record, n=self._size(made, problem)) if problem and instance.seed is None else record

    def _size(self, made: Any, problem: OwnProblem) -> int:
        if "instance_size" not in problem.hooks:
            if isinstance(made, Tree) or hasattr(made, "number_of_edges"):
                return int(made.n_edges if isinstance(made, Tree) else made.number_of_edges())
            return len(made) if isinstance(made, Sized) and not isinstance(made, Mapping) else 0
        if not (0 <= (n := problem.number("instance_size", self.loader, made)) < 2**62 and n == int(n)):
            raise ProblemFault(f"the instance_size of the problem {problem.name} returned {n}, which is no size")
        return int(n)


class _Portable(pickle.Pickler):
    def reducer_override(self, part: Any) -> Any:
        if isinstance(part, type | FunctionType) and not _is_everywhere(part.__module__):
            raise pickle.PicklingError
        return NotImplemented


@cache
def _is_everywhere(module: str) -> bool:
    file = getattr(sys.modules.get(module), "__file__", None)
    return module.partition(".")[0] in {"sdipt", *sys.stdlib_module_names} or bool(file and is_installed(Path(file)))


def portable(instance: object) -> bytes | None:
    """Pickle an instance for another process, unless it holds a user's own class, which may not be importable there."""
    if isinstance(instance, Tree):
        return pickle.dumps(instance, 5)
    try:
        _Portable(pickled := io.BytesIO(), 5).dump(instance)
    except Exception:  # an object may raise anything
        return None
    return pickled.getvalue()


def identity_of(instance: Instance) -> tuple[object, ...]:
    source = instance.source
    return instance.name, source.digest, source.with_upper, source.problem and source.problem.digest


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
