"""``sdipt.read``. The readers are imported on its first call, while a large file is being loaded."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sdipt.errors import Notice
from sdipt.formats.files.unpacking import start_loading
from sdipt.formats.options import ReadOptions
from sdipt.importing import uncollected

if TYPE_CHECKING:
    from sdipt.trees.tree import Tree

_ROUTINE = ("columns used", "read as a knapsack")
_MOST_WARNINGS = 10


def read(source: Any, **options: Any) -> "Tree":
    """Read a tree from a file, a pandas DataFrame or a NetworkX graph.

    The options are the fields of ``ReadOptions``. Whatever was assumed or changed is listed in the tree's
    ``notices``, and warned of. Raises ``InputError`` naming the file, the row and the cause.
    """
    chosen = ReadOptions.of(options)
    fetch = start_loading(Path(source)) if isinstance(source, str | os.PathLike) else None
    with uncollected():
        from sdipt.formats.opening import File, read_object

    tree = File(fetch, str(source), chosen).read(chosen.tree).tree if fetch else read_object(source, chosen)
    worrying = [notice for notice in tree.notices if not notice.startswith(_ROUTINE)]
    if len(worrying) > _MOST_WARNINGS:
        worrying[_MOST_WARNINGS:] = [f"{len(worrying) - _MOST_WARNINGS:,} more notices are in tree.notices."]
    for notice in worrying:
        warnings.warn(notice, Notice, stacklevel=2)
    return tree
