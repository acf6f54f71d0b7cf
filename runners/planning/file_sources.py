"""The instances of the ``file`` generator. Each is read here, so that a bad one stops the sweep before it starts."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sdipt.errors import InputError
from sdipt.formats.files.unpacking import load
from sdipt.generators.files import find_files
from sdipt.runners.instances import open_file, with_given_limits
from sdipt.runners.messages import Source, titled
from sdipt.runners.planning.axes import axis, combinations

if TYPE_CHECKING:
    from sdipt.formats.opening import File

_FOR_MORE = "Set generator.file.tree to another's number, or to all."
_MOST_NOTICES = 20  # of each file's trees; a posterior sample has thousands
#: With any of these, the question is no longer the one whose optimum the file states.
_ALTERING = ("budget", "target", "lower_ratio")


def file_sources(settings: dict[str, Any], raising: list[str], notify: Callable[[str], None]) -> Iterator[Source]:
    """``raising`` names the sweep's problems that need upper bounds."""
    if (patterns := settings.pop("path", None)) is None:
        raise InputError("the file generator needs generator.file.path, such as 'trees/*.csv'")
    formats: Counter[str] = Counter()
    for name, path in find_files([str(pattern) for pattern in axis("generator.file.path", patterns)]).items():
        content, kinds = load(path), set()
        whole = Source(name, "file", {}, path=path, digest=hashlib.sha256(content).hexdigest())
        for given in combinations("generator.file", settings):
            given = {key: value for key, value in given.items() if value is not None and value is not False}
            file = open_file(content, str(path), {**given, "tree": 1} if given.get("tree") == "all" else given)
            kinds.add(file.format)
            yield from _trees(file, replace(whole, params=given, one_of_many=file.count > 1), raising, notify)
        formats.update(kinds)
    counts = (f"{kind} ({count:,} file{'s' * (count > 1)})" for kind, count in formats.items())
    notify(f"format: {'; '.join(counts)}.")


def _trees(file: "File", whole: Source, raising: list[str], notify: Callable[[str], None]) -> Iterator[Source]:
    """Give a source for each wanted tree of a file, and tell each distinct notice once."""
    every, told = whole.params.get("tree") == "all", set[str]()
    for options in [{**whole.params, "tree": at + 1} for at in range(file.count)] if every else [whole.params]:
        read = file.read(options.get("tree"), _FOR_MORE)
        tree = with_given_limits(read.tree, options)
        for notice in (new for new in tree.notices if new not in told and not new.startswith("read as a knapsack")):
            told.add(notice)
            if not every or len(told) <= _MOST_NOTICES:
                notify(f"{whole.name}: {notice}")
        if raising and tree.upper is None:
            raise InputError(
                f"{whole.name} has no upper bounds, which {raising[0]} needs. Give it a column named upper, or set "
                "generator.file.upper_column or generator.file.upper_ratio."
            )
        yield replace(
            whole,
            name=titled(whole.name, options),
            params=options,
            n=tree.n_edges,
            has_budget=tree.budget is not None,
            has_target=tree.target is not None,
            optimum=None if any(key in options for key in _ALTERING) else read.optimum,
        )
    if every and len(told) > _MOST_NOTICES:
        notify(f"{whole.name}: {len(told) - _MOST_NOTICES:,} more notices. 'sdipt solve --tree N' shows each tree's.")
