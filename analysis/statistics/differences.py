"""Whether paired measurements differ, when many such questions are asked at once."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from sdipt.analysis.statistics.intervals import Interval


def mean_interval(values: ArrayLike) -> Interval:
    """Give the mean with Student's 95% interval, which is NaN for a single value."""
    sample = np.asarray(values, dtype=float)
    mean, n = float(sample.mean()), len(sample)
    half = float(stdtrit(n - 1, 0.975)) * float(sample.std(ddof=1)) / math.sqrt(n) if n > 1 else math.nan
    return Interval(mean, mean - half, mean + half)


def signed_rank(differences: ArrayLike) -> float:
    """Give the two-sided p-value of Wilcoxon's test (Biometrics Bulletin 1, 1945). With no difference, it is 1."""
    from scipy.stats import wilcoxon  # which takes most of a second to import

    sample = np.asarray(differences, dtype=float)
    return float(wilcoxon(sample).pvalue) if sample.any() and len(sample) > 1 else 1.0


def holm(p_values: ArrayLike) -> NDArray[np.float64]:
    """Adjust p-values so that the chance of any false finding is at most the level (Holm, Scand. J. Stat. 6, 1979)."""
    raw = np.asarray(p_values, dtype=float)
    order, adjusted = raw.argsort(), np.empty_like(raw)
    adjusted[order] = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1)).clip(max=1)
    return adjusted
