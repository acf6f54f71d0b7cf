"""The statistics, against SciPy and against what was planted."""

import numpy as np
import pytest
from scipy import stats

from sdipt.analysis.statistics import change_points, common_slope, least_sample, signed_rank, trimmed_mean


def test_the_trimmed_mean_and_its_interval_by_hand():
    # Trimmed: 2 4 9. Winsorised: 2 2 4 9 9, whose squared deviations add to 50.8. t(2, 0.975) is 4.3027.
    half = 4.302653 * (50.8 / (3 * 2)) ** 0.5
    assert trimmed_mean([100, 2, 9, -7, 4], 0.05) == pytest.approx((5, 5 - half, 5 + half))


def test_the_interval_covers_the_centre_of_heavy_tailed_noise_95_times_in_100():
    samples = np.random.default_rng(0).standard_t(2, (3000, 24))
    found = np.array([trimmed_mean(sample, 0.05) for sample in samples])
    assert found[:, 0] == pytest.approx(stats.trim_mean(samples, 0.2, axis=1))
    assert 0.935 < np.mean((found[:, 1] < 0) & (found[:, 2] > 0)) < 0.965


def test_two_values_bound_nothing():
    assert trimmed_mean([1, 3], 0.05) == (2, -np.inf, np.inf)


@pytest.mark.parametrize("seed", range(40))
def test_the_signed_rank_test_is_that_of_trying_every_choice_of_signs(seed):
    rng = np.random.default_rng(seed)
    values = rng.integers(-2, 5, rng.integers(1, 16))
    kept = values[values != 0]
    ranks = stats.rankdata(np.abs(kept))
    sums = ((np.arange(2 ** len(kept))[:, None] >> np.arange(len(kept)) & 1) * 2 - 1) @ ranks
    observed = np.sign(kept) @ ranks
    assert signed_rank(values) == (pytest.approx(np.mean(np.abs(sums) >= abs(observed))), np.sign(observed))


def test_it_is_exact_up_to_fifty_differences_and_normal_beyond():
    values = np.random.default_rng(3).normal(0.3, 1, 50)
    assert signed_rank(values).p == pytest.approx(stats.wilcoxon(values, method="exact").pvalue)
    alike = [1] * 35 + [-1] * 15 + [0] * 99  # where all ranks are shared, it is the sign test
    assert signed_rank(alike).p == pytest.approx(stats.binomtest(35, 50).pvalue)
    tied = np.random.default_rng(4).integers(-3, 5, 200)
    assert signed_rank(tied).p == pytest.approx(stats.wilcoxon(tied, method="asymptotic").pvalue)


@pytest.mark.parametrize("alpha", [0.05, 0.0625, 0.001])
def test_the_least_sample_is_the_first_that_can_be_significant(alpha):
    least = least_sample(alpha)
    assert signed_rank([1] * least).p < alpha <= signed_rank([1] * (least - 1)).p


def test_one_group_is_plain_regression():
    x, y = np.random.default_rng(1).normal(size=(2, 15))
    fit = stats.linregress(x, y)
    half = stats.t.ppf(0.975, 13) * fit.stderr
    assert common_slope(x, y, [0] * 15) == pytest.approx((fit.slope, fit.slope - half, fit.slope + half))


def test_groups_at_different_levels_do_not_tilt_the_slope():
    assert common_slope([1, 2, 3, 7, 8], [2, 4, 6, -50, -48], list("aaabb")) == pytest.approx((2, 2, 2))


@pytest.mark.parametrize("seed", range(10))
def test_planted_steps_are_found_and_noise_and_a_spike_are_not(seed):
    noise = np.random.default_rng(seed).normal(0, 0.02, 40)
    noise[30] += 0.5
    assert change_points(noise, 0.02, 0.1) == []
    assert change_points(noise + np.repeat([0, 0.2, -0.1], [12, 9, 19]), 0.02, 0.1) == [12, 21]
