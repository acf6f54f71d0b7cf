"""jplace (Matsen, Hoffman, Gallagher and Stamatakis, PLoS ONE 7, 2012): its reference tree."""

import re

from sdipt.errors import InputError
from sdipt.formats.assembly import Part
from sdipt.formats.files import deep_json
from sdipt.formats.options import ReadOptions
from sdipt.formats.phylogenies.newick import newick_parts

_EDGE_NUMBER = re.compile(r"\{\d+\}(?=\s*(?:[,);\[]|\Z))")


def jplace_parts(text: str, options: ReadOptions, notices: list[str]) -> list[Part]:
    document = deep_json.parse(text)
    if not isinstance(tree := document.get("tree"), str):
        raise InputError("a jplace file needs the key tree, with a Newick tree as text")
    if document.get("placements"):
        notices.append("only the reference tree was read; the placements were passed over.")
    return newick_parts(_EDGE_NUMBER.sub("", tree), options)
