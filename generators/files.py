"""Files as instances."""

import glob
import hashlib
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from sdipt.database_files import is_plain_file
from sdipt.errors import InputError
from sdipt.trees.tree import Tree, scaled


def find_files(patterns: Sequence[str]) -> dict[str, Path]:
    """Expand globs and folders. Each file is named by as much of its path's end as tells it from the rest."""
    found: dict[Path, None] = {}
    for pattern in patterns:
        given = Path(pattern).expanduser()
        matches = (
            [given] if given.is_file() else glob.glob(str(given / "*" if given.is_dir() else given), recursive=True)
        )
        if not (files := sorted(Path(match).absolute() for match in matches if is_plain_file(match))):
            raise InputError(f"generator.file.path: no file matches {pattern}")
        found.update(dict.fromkeys(files))
    depth = dict.fromkeys(found, 1)
    while True:
        ends = {path: Path(*path.parts[-depth[path] :]).as_posix() for path in found}
        # No database takes bytes that are not UTF-8 as text, so they are written as \xff.
        names = {path: os.fsencode(end).decode(errors="backslashreplace") for path, end in ends.items()}
        uses = Counter(names.values())
        if len(uses) == len(names):
            return {name: path for path, name in names.items()}
        if clash := [path for path in found if uses[names[path]] > 1 and depth[path] > len(path.parts)]:
            raise InputError(f"generator.file.path: two files would both be named {names[clash[0]]}. Rename one.")
        depth = {path: depth[path] + (uses[names[path]] > 1) for path in found}


def fingerprint(tree: Tree) -> str:
    """Digest a tree's structure and numbers, so that sweeps can tell whether they met the same instance."""
    digest = hashlib.sha256(tree.parent.data)
    numbers = scaled(tree)
    for column in (numbers.weight, numbers.lower, numbers.cost, numbers.node_cost):
        digest.update(column.units.data)
        digest.update(str(column.places).encode())
    upper = numbers.upper  # bounds that mirror the lower ones follow from what is digested already
    if upper and (
        upper.places != numbers.weight.places or (upper.units + numbers.lower.units != 2 * numbers.weight.units).any()
    ):
        digest.update(upper.units.tobytes() + str(upper.places).encode())
    digest.update(f"{tree.budget} {tree.target}".encode())
    return digest.hexdigest()[:16]
