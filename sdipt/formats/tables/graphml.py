"""GraphML, as NetworkX, igraph, Gephi and Cytoscape write it."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import partial

from sdipt.errors import InputError
from sdipt.formats.assembly import Draft, Part
from sdipt.formats.files.xml_events import walk
from sdipt.formats.options import ReadOptions
from sdipt.formats.tables.objects import Edge, graph_table
from sdipt.formats.tables.to_trees import table_parts
from sdipt.trees.tree import check_size


@dataclass
class _Graph:
    default_direction: bool
    directions: set[bool] = field(default_factory=set)
    nodes: dict[str, dict[str, str]] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)


class _Reader:
    def __init__(self) -> None:
        self.graphs: list[_Graph] = []
        self._titles: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = defaultdict(dict)
        #: The key whose default or value is being read, and the attributes of the node or edge that is open.
        self._key, self._domain, self._values = "", "", dict[str, str]()

    def opened(self, names: list[str], attributes: dict[str, str]) -> None:
        match names[1:5]:
            case ["key"]:
                self._key, self._domain = attributes.get("id", ""), attributes.get("for", "all")
                self._titles[self._key] = attributes.get("attr.name", self._key)
            case ["graph"]:
                self.graphs.append(_Graph(attributes.get("edgedefault") != "undirected"))
            case ["graph", "hyperedge"] | ["graph", _, "graph"]:
                raise InputError("hyperedges and graphs inside nodes are not read")
            case ["graph", "node" | "edge" as kind]:
                self._values = self._defaults["all"] | self._defaults[kind]
                self._add(kind, attributes)
            case ["graph", "node" | "edge", "data"]:
                self._key = attributes.get("key", "")

    def _add(self, kind: str, attributes: dict[str, str]) -> None:
        graph, needed = self.graphs[-1], ["id"] if kind == "node" else ["source", "target"]
        if not all(ids := [attributes.get(key, "") for key in needed]):
            raise InputError(f"<{kind}> needs {' and '.join(needed)}")
        if kind == "node":
            graph.nodes[ids[0]] = self._values
        else:
            graph.edges.append((ids[0], ids[1], self._values))
            graph.directions.add(attributes.get("directed", str(graph.default_direction)).lower() in ("true", "1"))
        check_size(max(len(graph.nodes), len(graph.edges)))

    def closed(self, names: list[str], text: str) -> None:
        match names[1:5]:
            case ["key", "default"]:
                self._defaults[self._domain][self._titles[self._key]] = text
            case ["graph", "node" | "edge", "data"]:
                self._values[self._titles.get(self._key, self._key)] = text


def graphml_parts(data: bytes, options: ReadOptions) -> list[Part]:
    reader = _Reader()
    walk(data, reader.opened, reader.closed)
    if not (graphs := [graph for graph in reader.graphs if graph.nodes or graph.edges]):
        raise InputError("this GraphML file holds no node")
    return [partial(_read, graph, options) for graph in graphs]


def _read(graph: _Graph, options: ReadOptions, notices: list[str]) -> Draft:
    if len(graph.directions) > 1:
        raise InputError("some edges are directed and some are not")
    nodes = {end: dict[str, str]() for edge in graph.edges for end in edge[:2]} | graph.nodes
    name = _names(nodes, notices)
    edges: list[Edge] = [(name[a], name[b], values) for a, b, values in graph.edges]
    neighbours: dict[str, list[str]] | None = None
    if graph.directions == {False} or options.root is not None:
        neighbours = defaultdict(list)
        for a, b, _ in edges:
            neighbours[a].append(b)
            neighbours[b].append(a)
    root = None if options.root is None else str(options.root)
    root = root if root in name.values() else name.get(root or "", root)
    table = graph_table(
        {name[node]: values for node, values in nodes.items()}, edges, neighbours, replace(options, root=root)
    )
    return table_parts(table, replace(options, root=None), notices)[0](notices)


def _names(nodes: dict[str, dict[str, str]], notices: list[str]) -> dict[str, str]:
    """Where the ids only count the nodes, an attribute has their names."""
    if all(re.fullmatch(r"n?\d+", node) for node in nodes):
        for title in ("name", "label", "Label"):
            names = {node: values.get(title, "") for node, values in nodes.items()}
            if len(set(names.values()) - {"", "NA"}) == len(nodes):
                notices.append(f"columns used: names = {title}.")
                return names
    return {node: node for node in nodes}
