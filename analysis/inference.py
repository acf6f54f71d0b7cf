"""The statistics, as pure functions."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

TRIMMED = 0.2
_CHANGE_IN_ERRORS = 4.0


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float


def trimmed_mean(values: ArrayLike, alpha: float) -> Interval:
    """Give the 20% trimmed mean, with Tukey and McLaughlin's interval at level 1 - alpha.

    The standard error comes from the winsorised sample. Fewer than three values give an unbounded interval.
    """
    sample = np.sort(np.asarray(values, dtype=float))
    n = len(sample)
    cut = int(TRIMMED * n)
    kept = sample[cut : n - cut]
    mean = float(kept.mean()) if n else math.nan
    if n < 3:
        return Interval(mean, -math.inf, math.inf)
    squares = float(sample.clip(kept[0], kept[-1]).var()) * n
    half = float(stdtrit(len(kept) - 1, 1 - alpha / 2)) * math.sqrt(squares / (len(kept) * (len(kept) - 1)))
    return Interval(mean, mean - half, mean + half)


def common_slope(x: ArrayLike, y: ArrayLike, groups: ArrayLike) -> Interval:
    """Fit one least-squares slope, with an intercept for each group, and give its 95% interval.

    Where x varies within no group, all is NaN. With no degree of freedom left, the interval is.
    """
    labels, names = pd.factorize(np.asarray(groups))
    sizes = np.bincount(labels)
    dx, dy = (v - (np.bincount(labels, v) / sizes)[labels] for v in (np.asarray(x, float), np.asarray(y, float)))
    spread, freedom = float(dx @ dx), len(dx) - len(names) - 1
    if spread < 1e-12:
        return Interval(math.nan, math.nan, math.nan)
    slope = float(dx @ dy) / spread
    if freedom < 1:
        return Interval(slope, math.nan, math.nan)
    half = float(stdtrit(freedom, 0.975)) * math.sqrt(float(np.sum((dy - slope * dx) ** 2)) / freedom / spread)
    return Interval(slope, slope - half, slope + half)


def change_points(values: ArrayLike, error: float, least_step: float) -> list[int]:
    """Give the positions at which a series moves to a new level, by binary segmentation.

    A step counts if the medians on its two sides differ by ``least_step`` and by four standard errors. The noise
    is the larger of ``error`` and what successive differences show. A lone outlier inside the series is no step.
    """
    series = np.array(values, dtype=float)
    if len(series) > 3:
        error = max(error, float(np.median(np.abs(np.diff(series)))) / (0.6745 * math.sqrt(2)))
        series[1:-1] = np.median([series[:-2], series[1:-1], series[2:]], axis=0)
    found, pending = [], [(0, len(series))]
    while pending:
        low, high = pending.pop()
        if high - low < 2:
            continue
        misfit = [_misfit(series[low:at]) + _misfit(series[at:high]) for at in range(low + 1, high)]
        at = low + 1 + int(np.argmin(misfit))
        step = abs(np.median(series[at:high]) - np.median(series[low:at]))
        if step > max(least_step, _CHANGE_IN_ERRORS * error * math.sqrt(1 / (at - low) + 1 / (high - at))):
            found.append(at)
            pending += [(low, at), (at, high)]
    return sorted(found)


def _misfit(segment: np.ndarray) -> float:
    return float(np.sum((segment - segment.mean()) ** 2))
