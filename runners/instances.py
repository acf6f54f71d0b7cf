"""From an instance's description to its tree."""

import hashlib
import pickle
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sdipt.errors import Stopped
from sdipt.formats.files.unpacking import load
from sdipt.generators.catalogue import GENERATORS, Maker, build
from sdipt.runners.messages import Instance
from sdipt.trees.tree import Tree, mirrored, with_limits, without_upper

if TYPE_CHECKING:
    from sdipt.formats.opening import File

_LIMITS = ("budget", "target")


def make(instance: Instance, own: Maker | None) -> Tree:
    source = instance.source
    if instance.content is None:
        maker, seed = own or GENERATORS[source.generator], instance.seed or 0
        tree = build(maker, instance.n, seed, source.params, source.weights or "", source.weight_params)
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
