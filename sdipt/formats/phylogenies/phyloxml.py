"""PhyloXML (Han and Zmasek, BMC Bioinformatics 10, 2009)."""

from functools import partial

from sdipt.errors import InputError
from sdipt.formats.assembly import Draft, Part
from sdipt.formats.files.xml_events import walk
from sdipt.formats.options import ReadOptions
from sdipt.formats.phylogenies.clades import UNROOTED, Clades

#: Where a clade's name may stand, the best first.
_NAMES = [
    ["clade", "name"],
    ["clade", "sequence", "name"],
    ["clade", "taxonomy", "scientific_name"],
    ["clade", "taxonomy", "code"],
    ["clade", "taxonomy", "common_name"],
    ["clade", "node_id"],
]


def phyloxml_parts(data: bytes, options: ReadOptions) -> list[Part]:
    trees: list[tuple[Clades, bool]] = []
    path: list[list[int]] = []  # each open clade, and the rank of its best name so far

    def opened(names: list[str], attributes: dict[str, str]) -> None:
        if names[-1] == "phylogeny":
            if path:
                raise InputError("a phylogeny stands inside a clade")
            trees.append((Clades(), attributes.get("rooted", "true").lower() in ("false", "0")))
        elif names[-1] == "clade":
            if names[-2:-1] not in (["phylogeny"], ["clade"]):
                raise InputError("a clade stands outside a phylogeny")
            nodes = trees[-1][0]
            path.append([nodes.add(path[-1][0] if path else -1), len(_NAMES)])
            nodes.length[-1] = attributes.get("branch_length", "").strip() or None

    def closed(names: list[str], text: str) -> None:
        if names[-1] == "clade":
            path.pop()
        elif text and path:
            (v, best), nodes = path[-1], trees[-1][0]
            if names[-2:] == ["clade", "branch_length"]:
                nodes.length[v] = text
            for rank, place in enumerate(_NAMES[:best]):
                if names[-len(place) :] == place:
                    nodes.label[v], path[-1][1] = " ".join(text.split()), rank

    def read(nodes: Clades, unrooted: bool, notices: list[str]) -> Draft:
        notices += [UNROOTED] * unrooted
        return nodes.draft(options, notices)

    walk(data, opened, closed)
    if not (parts := [partial(read, *tree) for tree in trees if tree[0].parent]):
        raise InputError("this PhyloXML file holds no tree")
    return list(parts)
