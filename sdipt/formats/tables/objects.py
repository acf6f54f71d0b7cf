"""pandas DataFrames and NetworkX graphs. Neither library is imported here."""

from typing import Any

from sdipt.errors import InputError
from sdipt.formats.assembly import NUMBER_COLUMNS
from sdipt.formats.options import ReadOptions
from sdipt.formats.tables.table import Table


def _text(value: object) -> str:
    """Undo what a blank does to a column of ids: 7.0 is 7."""
    text = "" if value is None else str(value)
    return text if isinstance(value, str) else text.removesuffix(".0")


def open_frame(frame: Any) -> Table:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    columns = []
    for _, column in frame.items():
        narrow = column.dtype.kind == "f" and column.dtype.itemsize < 8
        values = column.to_numpy() if narrow else column.tolist()  # as text, float32(0.1) is 0.1
        columns.append(["" if blank else _text(v) for v, blank in zip(values, column.isna().tolist(), strict=True)])
    return Table([str(name) for name in frame.columns], map(list, zip(*columns, strict=True)), first_row=1)


def open_graph(graph: Any, options: ReadOptions) -> Table:
    """Make a row of each edge, from parent to child, and of each root. Attributes are the columns."""
    if len({_text(node).strip() for node in graph}) < len(graph):
        raise InputError("two nodes of the graph have the same name as text, such as 1 and '1'")
    if graph.is_directed() and options.root is not None:
        raise InputError("root applies to undirected graphs only; a directed graph's edges go from parent to child")
    edges = list(graph.edges(data=True)) if graph.is_directed() else _oriented(graph, options.root)
    children = {child for _, child, _ in edges}
    edges += [(None, node, {}) for node in graph if node not in children]
    asked = {getattr(options, f"{role}_column") for role in NUMBER_COLUMNS}
    keys = {key for _, child, data in edges for key in (*data, *graph.nodes[child])}
    wanted = sorted((key for key in keys if key in asked or str(key).casefold() in NUMBER_COLUMNS), key=str)
    rows = (
        [_text(parent), _text(child), *(_text(data.get(key, graph.nodes[child].get(key))) for key in wanted)]
        for parent, child, data in edges
    )
    return Table(["parent", "child", *map(str, wanted)], rows, first_row=1)


def _oriented(graph: Any, root: object) -> list[tuple[Any, Any, dict[Any, Any]]]:
    """Point each edge away from the root. Edges that close a cycle stay, to be refused or repaired."""
    if root is None or root not in graph:
        raise InputError("an undirected graph needs root=, one of its nodes")
    order, rank = [root], {root: 0}
    for node in order:
        for neighbour in graph[node]:
            if neighbour not in rank:
                rank[neighbour] = len(order)
                order.append(neighbour)
    if len(order) < len(graph):
        raise InputError("the graph is not connected. Pass a forest as a directed graph.")
    edges = [(*sorted((a, b), key=rank.__getitem__), data) for a, b, data in graph.edges(data=True)]
    return sorted(edges, key=lambda edge: rank[edge[0]])
