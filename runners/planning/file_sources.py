"""The instances of the ``file`` generator. Each is read here, so that a bad one stops the sweep before it starts."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from sdipt.errors import InputError
from sdipt.formats.files.unpacking import load
from sdipt.generators.files import find_files
from sdipt.runners.instances import open_file, with_given_limits
from sdipt.runners.messages import Source
from sdipt.runners.names import titled
from sdipt.runners.planning.axes import axis, combinations

_FOR_MORE = "Set generator.file.tree to another's number, or to all"
_MOST_NOTICES = 20  # of each file's trees; a posterior sample has thousands
#: With any of these, the question is no longer the one whose optimum the file states.
_ALTERING = ("budget", "target", "lower_ratio")


def file_sources(settings: dict[str, Any], raising: list[str], notify: Callable[[str], None]) -> Iterator[Source]:
    """``raising`` names the sweep's problems that need upper bounds."""
    if (patterns := settings.pop("path", None)) is None:
        raise InputError("the file generator needs generator.file.path, such as 'trees/*.csv'")
    formats: Counter[str] = Counter()
    for name, path in find_files([str(pattern) for pattern in axis("generator.file.path", patterns)]).items():
        content = load(path)
        digest, kinds = hashlib.sha256(content).hexdigest(), set()
        for given in combinations("generator.file", settings):
            given = {key: value for key, value in given.items() if value is not None and value is not False}
            every, told = given.get("tree") == "all", set[str]()
            file = open_file(content, str(path), {**given, "tree": 1} if every else given)
            kinds.add(file.format)
            for number in range(1, file.count + 1) if every else [given.get("tree")]:
                options, read = {**given, "tree": number} if every else given, file.read(number)
                tree = with_given_limits(read.tree, options)
                for notice in tree.notices:
                    if notice not in told and not notice.startswith("read as a knapsack"):
                        told.add(notice)
                        if not every or len(told) <= _MOST_NOTICES:
                            notify(f"{name}: {notice.replace('Pass --tree N for another', _FOR_MORE)}")
                if raising and tree.upper is None:
                    raise InputError(
                        f"{name} has no upper bounds, which {raising[0]} needs. Give it a column named upper, or set "
                        "generator.file.upper_column or generator.file.upper_ratio."
                    )
                yield Source(
                    titled(name, options),
                    "file",
                    options,
                    path=path,
                    n=tree.n_edges,
                    digest=digest,
                    has_budget=tree.budget is not None,
                    has_target=tree.target is not None,
                    optimum=None if any(key in options for key in _ALTERING) else read.optimum,
                    one_of_many=file.count > 1,
                )
            if every and len(told) > _MOST_NOTICES:
                notify(f"{name}: {len(told) - _MOST_NOTICES:,} more notices. 'sdipt solve --tree N' shows each tree's.")
        formats.update(kinds)
    notify(
        "format: " + "; ".join(f"{kind} ({count:,} file{'s' * (count > 1)})" for kind, count in formats.items()) + "."
    )
