"""Profiles, as plain values that travel from workers without SQLAlchemy, and are stored as JSON."""

from typing import Any, NamedTuple


class Frame(NamedTuple):
    """A function by its name in the source. ``own`` says that it is the solver's, and not an installed package's."""

    name: str
    file: str
    #: 0 where the symbols do not say.
    line: int
    own: bool

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file

    def __str__(self) -> str:
        return f"{self.name} ({self.place})" if self.file else self.name


class Profile(NamedTuple):
    """Each stack of calls, the outermost first, with its samples. If there is none, ``missing`` says why."""

    stacks: list[tuple[tuple[Frame, ...], int]]
    missing: str | None = None
    #: How many samples are worth one. A solver that waits for a core is seen again and again at the same place.
    clustering: float = 1.0

    @property
    def samples(self) -> int:
        return sum(count for _, count in self.stacks)


class CaseProfile(NamedTuple):
    """Both revisions on one case, which is a problem, a solver and a size. ``ratio`` is that of their mean times."""

    case: tuple[str, str, int]
    ratio: float
    base: Profile
    new: Profile


def read_case_profile(stored: list[Any]) -> CaseProfile:
    case, ratio, *sides = stored
    base, new = (
        Profile([(tuple(Frame(*frame) for frame in stack), count) for stack, count in stacks], *rest)
        for stacks, *rest in sides
    )
    return CaseProfile(tuple(case), ratio, base, new)
