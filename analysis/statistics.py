"""Statistics as small pure functions, each with its source. It imports nothing of sdipt.

In order: intervals, tests of paired differences, intervals that may be looked at after every observation, and change
points.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtrc, stdtrit

TRIMMED = 0.2
ALPHA = 0.05
#: No verdict rests on fewer observations, however alike they are.
LEAST_ROUNDS = 5
# The prior's weight, in observations. Any value is valid; this one is near the narrowest from 5 to 50 of them.
_PRIOR = 0.5
_CHANGE_IN_ERRORS = 4.0
_MOST_EXACT = 50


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


def mean_interval(values: ArrayLike) -> Interval:
    """Give the mean with Student's 95% interval, which is NaN for a single value."""
    sample = np.asarray(values, dtype=float)
    mean, n = float(sample.mean()), len(sample)
    half = float(stdtrit(n - 1, 0.975)) * float(sample.std(ddof=1)) / math.sqrt(n) if n > 1 else math.nan
    return Interval(mean, mean - half, mean + half)


class RankTest(NamedTuple):
    """``side`` is the sign of the differences that have the greater sum of ranks."""

    p: float
    side: int


def signed_rank(differences: ArrayLike) -> RankTest:
    """Give Wilcoxon's two-sided test (Biometrics Bulletin 1, 1945). Zeros are dropped, and equal sizes share a rank.

    Up to 50 differences the p-value is exact, also with ties: the ways to reach each sum of ranks are counted, as by
    Streitberg and Röhmel (Stat. Softw. Newsl. 12, 1986). Beyond that it is from the normal distribution.
    """
    sample = np.asarray(differences, dtype=float)
    sample = sample[sample != 0]
    _, group, equals = np.unique(np.abs(sample), return_inverse=True, return_counts=True)
    ranks = (2 * equals.cumsum() - equals + 1)[group]  # doubled, so that shared ranks are whole
    above, total = int(ranks[sample > 0].sum()), int(ranks.sum())
    side = int(np.sign(2 * above - total))
    if len(sample) > _MOST_EXACT:
        return RankTest(math.erfc(abs(2 * above - total) / math.sqrt(2 * np.sum(ranks.astype(float) ** 2))), side)
    ways = np.zeros(min(above, total - above) + 1)
    ways[0] = 1
    for rank in ranks[ranks < len(ways)]:
        ways[rank:] += ways[:-rank].copy()
    return RankTest(min(1.0, 2 * float(ways.sum()) / 2 ** len(sample)), side)


def mostly_rose(rises: int, falls: int, alpha: float) -> bool:
    """Tell whether paired values rose. If none fell they count as free of noise. Otherwise a sign test decides."""
    return rises > 0 and (falls == 0 or bool(bdtrc(rises - 1, rises + falls, 0.5) < alpha))


def least_sample(alpha: float) -> int:
    """Give the fewest differences from which ``signed_rank`` can give a p-value below alpha."""
    return math.floor(math.log2(2 / alpha)) + 1


def holm(p_values: ArrayLike) -> NDArray[np.float64]:
    """Adjust p-values so that the chance of any false finding is at most the level (Holm, Scand. J. Stat. 6, 1979)."""
    raw = np.asarray(p_values, dtype=float)
    order, adjusted = raw.argsort(), np.empty_like(raw)
    adjusted[order] = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1)).clip(max=1)
    return adjusted


class Decision(NamedTuple):
    """``verdict`` is slower, faster, unchanged or inconclusive, and rests on the first ``rounds`` observations."""

    verdict: str
    interval: Interval
    rounds: int


def running_mean(values: Sequence[float], alpha: float) -> Interval:
    """Give the mean, with an interval that holds at every sample size at once with probability 1 - alpha.

    This is the confidence sequence for normal values of unknown variance that comes from Lai's scale-invariant
    mixture martingale (Ann. Statist. 4, 1976), as in Wang and Ramdas, "Anytime-valid t-tests and confidence
    sequences for Gaussian means with unknown variance" (arXiv 2310.03722). Too few values give an unbounded one.
    """
    n = len(values)
    if n == 0:
        return Interval(math.nan, -math.inf, math.inf)
    mean, spread, weight = float(np.mean(values)), float(np.std(values)), n + _PRIOR
    root = (alpha**2 * _PRIOR / weight) ** (1 / n)
    if root * weight <= _PRIOR:
        return Interval(mean, -math.inf, math.inf)
    half = spread * math.sqrt(weight * (1 - root) / (root * weight - _PRIOR))
    return Interval(mean, mean - half, mean + half)


def decide(log_ratios: Sequence[float], min_effect: float, cases: int, looked: int = 0) -> Decision:
    """Give the verdict at the first look that yields one. The first ``looked`` looks are known to yield none.

    A change must be estimated at the minimum effect or more, and be surely half of it. It must also differ from
    nothing at Bonferroni's level, so that unchanged code raises an alarm in any of the ``cases`` with probability
    at most ``ALPHA``, whenever the sampling stops.
    """
    effect = math.log1p(min_effect)
    for rounds in range(max(LEAST_ROUNDS, looked + 1), len(log_ratios) + 1):
        found, strict = (running_mean(log_ratios[:rounds], alpha) for alpha in (ALPHA, ALPHA / cases))
        if found.estimate > effect and found.low > effect / 2 and strict.low > 0:
            return Decision("slower", found, rounds)
        if found.estimate < -effect and found.high < -effect / 2 and strict.high < 0:
            return Decision("faster", found, rounds)
        if -effect <= found.low and found.high <= effect:
            return Decision("unchanged", found, rounds)
    return Decision("inconclusive", running_mean(log_ratios, ALPHA), len(log_ratios))


def change_points(values: ArrayLike, error: float, least_step: float) -> list[int]:
    """Give the positions at which a series moves to a new level, by merging neighbouring stretches.

    This is bottom-up segmentation (Keogh, Chu, Hart and Pazzani, ICDM 2001).
    A step counts if the means on its two sides differ by ``least_step`` and by four standard errors. The noise
    is the larger of ``error`` and what successive differences show. A lone outlier inside the series is no step.
    """
    series = np.array(values, dtype=float)
    if len(series) > 3:
        error = max(error, float(np.median(np.abs(np.diff(series)))) / (0.6745 * math.sqrt(2)))
        series[1:-1] = np.median([series[:-2], series[1:-1], series[2:]], axis=0)
    starts = list(range(len(series)))
    while len(starts) > 1:
        sizes = np.diff([*starts, len(series)])
        steps = np.abs(np.diff(np.add.reduceat(series, starts) / sizes))
        scores = steps / np.sqrt(1 / sizes[:-1] + 1 / sizes[1:])
        doubtful = (steps <= least_step) | (scores <= _CHANGE_IN_ERRORS * error)
        if not doubtful.any():
            break
        del starts[1 + int(np.argmin(np.where(doubtful, scores, np.inf)))]
    return starts[1:]
