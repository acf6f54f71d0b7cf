"""From an instance's description to its tree."""

from typing import Any

from sdipt.generators.catalogue import GENERATORS, Maker, build
from sdipt.runners.messages import Instance
from sdipt.trees.tree import Tree, with_limits


def make(instance: Instance, own: Maker | None) -> Tree:
    source = instance.source
    if instance.content is not None:
        return parse(instance.content, str(source.path), source.params)
    maker, seed = own or GENERATORS[source.generator], instance.seed or 0
    return build(maker, instance.n, seed, source.params, source.weights or "", source.weight_params)


def parse(content: bytes, name: str, options: dict[str, Any]) -> Tree:
    from sdipt.formats.options import ReadOptions
    from sdipt.formats.reading import read_bytes

    reading = {key: value for key, value in options.items() if key not in ("budget", "target")}
    tree = read_bytes(content, name, ReadOptions.of(reading))
    return with_limits(tree, options.get("budget", tree.budget), options.get("target", tree.target))
