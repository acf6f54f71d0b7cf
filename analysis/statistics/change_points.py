"""Where a series moves to a new level: bottom-up segmentation (Keogh, Chu, Hart and Pazzani, ICDM 2001)."""

import math

import numpy as np
from numpy.typing import ArrayLike

_CHANGE_IN_ERRORS = 4.0


def change_points(values: ArrayLike, error: float, least_step: float) -> list[int]:
    """Give the positions at which a series moves to a new level, by merging neighbouring stretches.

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
