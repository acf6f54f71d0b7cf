"""What the report's sentences are made of."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from sdipt.analysis.formatting import in_words, ratio
from sdipt.analysis.tables import Study


class Sentence(NamedTuple):
    """A sentence with the table behind it, and the pair of solvers that the page should then show."""

    text: str
    table: str = ""
    pair: tuple[str, str] | None = None


class Scope:
    """The part of a study that ran on one kind of hardware."""

    def __init__(self, study: Study, hardware: str) -> None:
        self.study, self.hardware, self.name = study, hardware, study.spoken
        self.contests = [contest for contest in study.contests if contest.hardware == hardware]
        #: The sets of solvers whose speeds a sentence has compared.
        self.told: set[frozenset[str]] = set()
        self.has_told_reversal = False

    def rows(self, table: str) -> pd.DataFrame:
        rows = self.study.without_doubles(self.study[table])
        return rows[rows["hardware"] == self.hardware]

    def names(self, titles: Iterable[str]) -> str:
        return in_words(self.name[title] for title in titles)

    def times(self, ratios: Iterable[float], solvers: Iterable[str]) -> str:
        """Where a time is known only within a range, a ratio is the least that it can be."""
        is_least = self.study.ranged["solver"].isin(list(solvers)).any()
        return f"{'at least ' if is_least else ''}{span(ratios, ratio)} times"


def on_problems(problems: Sequence[str], total: int, which: str) -> str:
    """Say on which problems something holds, out of those on which it could have."""
    if len(problems) <= 2:
        return f" on {' and '.join(problems)}"
    return f" on {f'{len(problems)} of the' if len(problems) < total else 'all'} {total} problems {which}"


def span(values: Iterable[float], show: Callable[[float], str]) -> str:
    """Give two values in their order, as a reader will match them to two names. Of more, give the range."""
    given = list(values)
    ends, word = (given, " and ") if len(given) == 2 else ([min(given), max(given)], " to ")
    return word.join(dict.fromkeys(map(show, ends)))


def instances(counts: Iterable[int]) -> str:
    """Give the number of instances behind each of several claims."""
    numbers = [int(count) for count in counts]
    each = len(numbers) > 2 or (len(numbers) == 2 and len(set(numbers)) == 1)
    return f"{span(numbers, '{:,.0f}'.format)} instance{'s' * (max(numbers) != 1)}{' each' * each}"
