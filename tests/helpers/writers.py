"""A tree in each format, written as the field's programs write it, and with no code of the product's.

Each writer takes parents that precede their children, with node 0 the only root, and a weight and a name for each node.
"""

import csv
import io
import json
from datetime import date, timedelta
from xml.sax.saxutils import escape, quoteattr

import pandas as pd


def nested(parent, opening, closing, between=""):
    """Write each node around its children, without recursion."""
    children = [[] for _ in parent]
    for v in range(1, len(parent)):
        children[parent[v]].append(v)
    parts, pending = [], [0]
    while pending:
        if isinstance(v := pending.pop(), str):
            parts.append(v)
            continue
        parts.append(opening(v, bool(children[v])))
        pending.append(closing(v, bool(children[v])))
        for child in reversed(children[v]):
            pending += [child, between * (child != children[v][0])]
    return "".join(parts)


def depths(parent, weight):
    found = [0]
    for v in range(1, len(parent)):
        found.append(found[parent[v]] + weight[v])
    return found


def quoted(name):
    return "'" + name.replace("'", "''") + "'"


def brackets(parent, node):
    return nested(parent, lambda v, inner: "(" * inner, lambda v, inner: ")" * inner + node(v, inner), ",") + ";"


def newick(parent, weight, names):
    return brackets(parent, lambda v, _: f"{quoted(names[v])}:{weight[v]}")


def paml(parent, weight, names):
    return f" {len(parent) - len(set(parent)) + 1}  1\n\n{newick(parent, weight, names)}\n\nNotes (on it); more\n"


def nexus(parent, weight, names):
    def node(v, inner):
        return f'{quoted(names[v]) if inner else v}[&height_95%_HPD={{0.5,1}},set="a;b"]:[&rate=1]{weight[v]}'

    table = ",\n".join(f"\t\t{v} {quoted(name)}" for v, name in enumerate(names))
    tree = brackets(parent, node)
    return f"#NEXUS\n[ID: 1; it's]\nBegin trees;\n\tTranslate\n{table}\n;\ntree S_0 [&lnP=-1] = [&R] {tree}\nEnd;\n"


def jplace(parent, weight, names):
    tree = brackets(parent, lambda v, _: f"{quoted(names[v])}:{weight[v]}{{{v}}}")
    return json.dumps({"placements": [], "tree": tree, "version": 3, "fields": ["edge_num"]})


def auspice(parent, weight, names):
    div = depths(parent, weight)

    def opening(v, inner):
        return f'{{"name": {json.dumps(names[v])}, "node_attrs": {{"div": {div[v]}}}' + ', "children": [' * inner

    return f'{{"version": "v2", "meta": {{}}, "tree": {nested(parent, opening, lambda v, i: "]" * i + "}", ", ")}}}'


def phyloxml(parent, weight, names):
    def opening(v, _):
        return f"<clade><name>{escape(names[v])}</name><branch_length>{weight[v]}</branch_length>"

    clades = nested(parent, opening, lambda *_: "</clade>\n")
    return f'<phyloxml xmlns="http://www.phyloxml.org"><phylogeny><name>x</name>{clades}</phylogeny></phyloxml>'


def graphml(parent, weight, names):
    ids = [quoteattr(name) for name in names]
    lines = [f"<node id={own}/>" for own in ids]
    lines += [
        f'<edge source={ids[p]} target={ids[v]}><data key="d0">{weight[v]}</data></edge>'
        for v, p in enumerate(parent)
        if v
    ]
    key = '<?xml version="1.0"?>\n<graphml><key id="d0" for="edge" attr.name="weight"/>'
    return "\n".join([key, '<graph edgedefault="directed">', *lines, "</graph></graphml>"])


def delimited(rows, **style):
    csv.writer(text := io.StringIO(), lineterminator="\n", **style).writerows(rows)
    return text.getvalue()


def links(parent, values, names, root=None):
    return [(names[p] if v else root, names[v], values[v]) for v, p in enumerate(parent) if v or root is not None]


def table(parent, weight, names):
    return delimited([("from", "to", "length"), *links(parent, weight, names)])


def edge_list(parent, weight, names):
    return delimited(links(parent, weight, names), delimiter="\t")


def favites(parent, weight, names):
    times = [5 + depth for depth in depths(parent, weight)]
    return delimited([*links(parent, times, names, "None"), (names[1], names[1], times[1] + 1)], delimiter="\t")


def r_table(parent, weight, names):
    rows = [(number, *row) for number, row in enumerate(links(parent, weight, names, "NA"), 1)]
    return delimited([("infector", "id", "weight"), *rows], delimiter=" ", quoting=csv.QUOTE_ALL)


def ggtree(parent, weight, names):
    rows = [(max(p, 0) + 1, v + 1, weight[v] if v else "NA", names[v]) for v, p in enumerate(parent)]
    return delimited([("parent", "node", "branch.length", "label"), *rows])


def dated(parent, weight, names):
    """The weights must be whole. Read it with the date column ``onset``."""
    days = [date(2020, 2, 20) + timedelta(int(depth)) for depth in depths(parent, weight)]
    return delimited([("infector", "id", "onset"), *links(parent, [f"{day:%d %b %Y}" for day in days], names, "")])


def parquet(parent, weight, names):
    return pd.DataFrame(links(parent, list(map(float, weight)), names), columns=["from", "to", "weight"]).to_parquet()


WRITERS = [newick, paml, nexus, jplace, auspice, phyloxml, graphml]
WRITERS += [table, edge_list, favites, r_table, ggtree, dated, parquet]
