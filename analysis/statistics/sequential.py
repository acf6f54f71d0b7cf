"""Intervals that may be looked at after every observation, and the verdict that stops at the first clear look."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdipt.analysis.statistics.intervals import Interval

ALPHA = 0.05
#: No verdict rests on fewer observations, however alike they are.
LEAST_ROUNDS = 5
# The prior's weight, in observations. Any value is valid; this one is near the narrowest from 5 to 50 of them.
_PRIOR = 0.5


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
