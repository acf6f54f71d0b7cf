"""From the profiles of two revisions to the functions whose time changed, and to a differential flame graph."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from sdipt.analysis.formatting import case_title
from sdipt.storage.profiles import CaseProfile, Frame, Profile

# A change is named once it passes this many standard errors of the sampling. Sampling also slows short calls more than
# long ones, which shifts all shares a little. So a change must be this share of the greatest too.
_LEAST_ERRORS, _LEAST_SHARE = 3.0, 0.3
_MOST_NAMED = 5
_NARROWEST_BOX = 0.003

_Key = tuple[str, str]


class Change(NamedTuple):
    """A function's time in each revision, as a share of the whole of the base's solve."""

    function: Frame
    base: float
    new: float

    def __str__(self) -> str:
        return f"{self.new - self.base:+.1%} {self.function}"


@dataclass(frozen=True)
class Cause:
    """``changes`` has the greatest rise first. If it is empty, ``missing`` says why."""

    profile: CaseProfile
    changes: tuple[Change, ...]
    missing: str | None

    @property
    def title(self) -> str:
        return case_title(*self.profile.case)


def function_samples(profile: Profile) -> Counter[Frame]:
    """Give each function's samples. Those in an installed package count for the solver's function that called it."""
    samples: Counter[Frame] = Counter()
    for stack, count in profile.stacks:
        samples[next((frame for frame in reversed(stack) if frame.own), stack[-1])] += count
    return samples


def cause_of(profile: CaseProfile) -> Cause:
    """Profiling slows a solve, so only the shares are taken from it, and the ratio comes from the timed rounds."""
    if missing := profile.base.missing or profile.new.missing:
        return Cause(profile, (), missing)
    keys = _matched(profile)
    functions = {key: frame for frame, key in keys.items()}
    base, new = (_by_key(function_samples(side), keys) for side in (profile.base, profile.new))
    changes = []
    for key in base.keys() | new.keys():
        change = Change(functions[key], base[key] / base.total(), profile.ratio * new[key] / new.total())
        error = math.hypot(_error(base[key], profile.base), profile.ratio * _error(new[key], profile.new))
        changes += [change] * (abs(change.new - change.base) > _LEAST_ERRORS * error)
    changes.sort(key=lambda change: change.base - change.new)
    if not changes or (greatest := changes[0].new - changes[0].base) < 0:
        return Cause(profile, (), f"no function's time rose beyond the noise of {base.total() + new.total():,} samples")
    named = [change for change in changes if abs(change.new - change.base) >= _LEAST_SHARE * greatest]
    return Cause(profile, tuple(named[:_MOST_NAMED]), None)


def _error(count: int, profile: Profile) -> float:
    """Give the standard error of a share, with Agresti and Coull's correction for one near 0 or 1."""
    independent = profile.samples / profile.clustering + 4
    share = (count / profile.clustering + 2) / independent
    return math.sqrt(share * (1 - share) / independent)


def _matched(profile: CaseProfile) -> dict[Frame, _Key]:
    """Match functions by name, since lines shift and files move. The file counts only where a name is in several."""
    sides = [{frame for stack, _ in side.stacks for frame in stack} for side in (profile.base, profile.new)]
    shared = {name for side in sides for name, count in Counter(frame.name for frame in side).items() if count > 1}
    return {frame: (frame.name, frame.file * (frame.name in shared)) for side in sides for frame in side}


def _by_key(samples: Mapping[Frame, int], keys: Mapping[Frame, _Key]) -> Counter[_Key]:
    total: Counter[_Key] = Counter()
    for frame, count in samples.items():
        total[keys[frame]] += count
    return total


def flame_boxes(causes: Sequence[Cause]) -> pd.DataFrame:
    """Give a box for each path of calls in the new revision. All times are shares of the base's solve.

    ``change`` is that of the function's own time on that path, as in Gregg's differential flame graphs.
    """
    columns = ["case", "depth", "start", "end", "function", "place", "time", "base_time", "change"]
    drawn = [cause for cause in causes if cause.profile.base.stacks and cause.profile.new.stacks]
    return pd.DataFrame([(cause.title, *box) for cause in drawn for box in _boxes(cause.profile)], columns=columns)


def _boxes(profile: CaseProfile) -> Iterator[tuple[object, ...]]:
    keys = _matched(profile)
    functions = {key: frame for frame, key in keys.items()}
    base, new, change = (defaultdict[tuple[_Key, ...], float](float) for _ in range(3))
    for side, times, scale, sign in ((profile.base, base, 1.0, -1), (profile.new, new, profile.ratio, 1)):
        for stack, count in side.stacks:
            path, time = tuple(keys[frame] for frame in stack), scale * count / side.samples
            change[path] += sign * time
            for depth in range(len(path)):
                times[path[: depth + 1]] += time
    free: dict[tuple[_Key, ...], float] = {(): 0.0}
    for path in sorted(new):
        start = free[path] = free[path[:-1]]
        free[path[:-1]] += new[path]
        if new[path] >= _NARROWEST_BOX * profile.ratio:
            frame = functions[path[-1]]
            yield len(path) - 1, start, start + new[path], frame.name, frame.place, new[path], base[path], change[path]
