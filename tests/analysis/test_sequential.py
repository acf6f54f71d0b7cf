"""The stopping rule, against its definition and against seeded noise."""

import math

import numpy as np
import pytest
from scipy import integrate

from sdipt.analysis.statistics import decide, running_mean


def test_the_interval_ends_where_the_mixture_of_likelihood_ratios_reaches_one_over_alpha():
    values = np.array([0.3, -0.1, 0.25, 0.4, 0.05, 0.2, 0.15, -0.05])
    x = values - running_mean(values.tolist(), 0.05).low

    def likelihood(effect):
        """Of a mean of ``effect`` deviations, with the deviation integrated out under the measure ds / s."""
        return integrate.quad(lambda s: s ** (-len(x) - 1) * np.exp(-((x / s - effect) ** 2).sum() / 2), 0.01, 20)[0]

    def prior(effect):
        return math.exp(-0.5 * effect**2 / 2) * math.sqrt(0.5 / (2 * math.pi))

    mixture = integrate.quad(lambda effect: likelihood(effect) * prior(effect), -10, 10)[0]
    assert mixture / likelihood(0) == pytest.approx(20, rel=1e-3)


@pytest.mark.parametrize("noise", ["normal", "heavy-tailed"])
def test_looking_after_every_observation_keeps_the_level(noise):
    rng, misses = np.random.RandomState(0), 0
    for _ in range(400):
        values = (rng.normal(size=60) if noise == "normal" else rng.standard_t(2, 60)).tolist()
        misses += any(not (found := running_mean(values[:n], 0.05)).low <= 0 <= found.high for n in range(1, 61))
    assert 0 < misses <= 0.05 * 400


def test_unchanged_code_is_cleared_and_five_percent_is_caught():
    rng = np.random.RandomState(1)
    verdicts = [
        [decide(rng.normal(mean, 0.02, 60).tolist(), 0.03, 12) for _ in range(200)] for mean in (0, 0.05, -0.05)
    ]
    assert [{found.verdict for found in some} for some in verdicts] == [{"unchanged"}, {"slower"}, {"faster"}]


def test_few_rounds_decide_nothing_however_alike():
    assert decide([0.5, 0.501, 0.5, 0.499], 0.03, 1).verdict == "inconclusive"
    assert decide([], 0.03, 1).interval[1:] == (-math.inf, math.inf)
