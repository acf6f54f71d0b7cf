"""Estimates with their confidence intervals."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

TRIMMED = 0.2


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
