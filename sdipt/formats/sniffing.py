"""Telling a file's format by its content."""

import re

from sdipt.errors import InputError
from sdipt.formats.files.content import Content
from sdipt.formats.files.foreign import not_read, other_xml, refuse_text
from sdipt.formats.files.markup import root_of
from sdipt.formats.knapsacks.layouts import announced_items, looks_like_archive
from sdipt.formats.options import ReadOptions
from sdipt.formats.phylogenies.newick import looks_like_newick
from sdipt.formats.phylogenies.nexus import looks_like_nexus
from sdipt.formats.tables.delimited import find_header, first_lines
from sdipt.formats.tables.edge_lists import kind_of_list

NEWICK_SUFFIXES = (".nwk", ".newick", ".tree", ".tre")
#: Lines of numbers, which may be a knapsack or edges.
NUMBERS = "numbers"
_XML = re.compile(r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:graphml|phyloxml|nexml|gexf|beast)\b|[\w:]+[^>]*xmlns)")
_JSON = [
    ("jplace", rb'"tree"\s*:\s*"'),
    ("auspice", rb'"tree"\s*:\s*[\[{]|"node_attrs"\s*:|"attr"\s*:\s*\{'),
]
_OTHER_JSON = [
    (rb'"(?:links|edges)"\s*:\s*\[', "a graph in node-link JSON", "Save it as GraphML or as a list of edges."),
    (
        rb'"pivots"\s*:|"nuc"\s*:|"nodes"\s*:\s*\{',
        "a side file of Nextstrain's",
        "Give the dataset that holds the tree.",
    ),
    (rb'"children"\s*:\s*\[', "JSON of nested children, but not Auspice's", "Save the tree as Newick."),
]


def sniff(content: Content, options: ReadOptions) -> str:
    start, end = content.head.lstrip(), content.data[-1000:].rstrip()[-2:]
    if looks_like_nexus(start):
        return "nexus"
    refuse_text(start)
    if _XML.match(start):
        if (root := root_of(content.data)).lower() not in ("graphml", "phyloxml"):
            raise other_xml(root)
        return root.lower()
    table_by_name = content.suffix in (".csv", ".tsv") and not end.endswith((b"}", b");"))
    if start.startswith("{") and not table_by_name:
        return _kind_of_json(content.data)
    if (looks_like_newick(start) and not table_by_name) or (content.suffix in NEWICK_SUFFIXES and end[-1:] == b";"):
        return "newick"
    if looks_like_archive(start):
        return "knapsack"
    if announced_items(start) is not None:
        return NUMBERS
    if start.startswith("[") and (content.suffix == ".json" or re.match(r"\[\s*[\[{]", start)):
        raise InputError("expected a JSON object with the keys parent and weight, not a list")
    if content.suffix == ".json" and "{" in start:
        raise InputError("line 1: not valid JSON: there is text before the opening brace")
    if end == b");" and find_header(first_lines(content), options).marks < 2:
        raise InputError("line 1: the file ends as Newick does, but there is text before the tree. Remove it.")
    return kind_of_list(content, options) or "table"


def _kind_of_json(data: bytes) -> str:
    """A key cannot be mistaken for part of a string, in which every quote is escaped."""
    if kind := next((kind for kind, mark in _JSON if re.search(mark, data)), None):
        return kind
    for mark, what, advice in _OTHER_JSON:
        if re.search(mark, data):
            raise not_read(what, advice)
    return "json"
