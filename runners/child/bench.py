"""What a child keeps between messages: the instance in hand, and the code that it has loaded."""

import gc
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from sdipt.generators.files import fingerprint
from sdipt.numbers.scalars import Exact
from sdipt.problems.family import family_named
from sdipt.problems.registry import PROBLEMS
from sdipt.runners.instances import make
from sdipt.runners.messages import Instance
from sdipt.runners.plugins import Plugin
from sdipt.storage.records import OWN_LIMIT, InstanceRecord, RunKey
from sdipt.trees.tree import Tree

T = TypeVar("T")


@dataclass
class Current:
    """The instance in hand, kept between batches in case its remaining runs come back."""

    identity: tuple[object, ...]
    tree: Tree
    record: InstanceRecord
    seconds: float
    limits: dict[tuple[str, str], Exact] = field(default_factory=dict)

    def limit(self, key: RunKey) -> Exact:
        problem = PROBLEMS[key.problem]
        if key.budget == OWN_LIMIT:
            return (self.tree.target if problem.covering else self.tree.budget) or 0
        if key[:2] not in self.limits:
            self.limits[key.problem, key.budget] = family_named(problem.family).limit_at(
                self.tree, problem, Fraction(key.budget)
            )
        return self.limits[key.problem, key.budget]


class Bench:
    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.current: Current | None = None
        self.code: dict[object, Any] = {}

    def holds(self, instance: Instance) -> bool:
        return self.current is not None and self.current.identity == _identity(instance)

    def instance(self, instance: Instance, generator: Plugin | None) -> Current:
        if self.current is None or not self.holds(instance):
            self.current, started = None, time.monotonic()
            own = self.loaded(generator.digest, partial(generator.load, self.scratch)) if generator else None
            tree = make(instance, own)
            record = replace(instance.record(), n=tree.n_edges, digest=fingerprint(tree))
            self.current = Current(_identity(instance), tree, record, time.monotonic() - started)
        return self.current

    def loaded(self, identity: object, load: Callable[[], T]) -> T:
        if identity not in self.code:
            self.code[identity] = load()
            gc.collect()
            gc.freeze()  # a collection during a solve then has only that solve's objects to visit
        found: T = self.code[identity]
        return found


def _identity(instance: Instance) -> tuple[object, ...]:
    return instance.name, instance.source.digest, instance.source.with_upper
