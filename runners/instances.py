"""From an instance's description to its tree."""

from typing import Any

from sdipt.generators.catalogue import GENERATORS, Maker, build
from sdipt.runners.messages import Instance
from sdipt.trees.tree import Tree, mirrored, with_limits, without_upper


def make(instance: Instance, own: Maker | None) -> Tree:
    source = instance.source
    if instance.content is not None:
        tree = parse(instance.content, str(source.path), source.params)
    else:
        maker, seed = own or GENERATORS[source.generator], instance.seed or 0
        tree = build(maker, instance.n, seed, source.params, source.weights or "", source.weight_params)
    return mirrored(tree) if source.with_upper else tree if tree.upper is None else without_upper(tree)


def parse(content: bytes, name: str, options: dict[str, Any]) -> Tree:
    from sdipt.formats.options import ReadOptions
    from sdipt.formats.reading import read_bytes

    reading = {key: value for key, value in options.items() if key not in ("budget", "target")}
    tree = read_bytes(content, name, ReadOptions.of(reading))
    return with_limits(tree, options.get("budget", tree.budget), options.get("target", tree.target))
