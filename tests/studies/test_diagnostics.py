"""The diagnostics, on levels whose moments and rates are known."""

import numpy as np
import pytest

from mlqmc.engine.levels import Level
from mlqmc.points import Sampler
from mlqmc.studies.levels import diagnostics, forecast


def hierarchy(alpha=1.0, beta=2.0, offset=0.0, size=1.0, flaw=0.0):
    """Level l adds h^alpha + h^(beta / 2) X_l to the one below, with h = 2^-l."""

    def level(index):
        h = 2.0 ** -np.arange(index + 1)

        def pair(normals):
            terms = size * (h**alpha + h ** (beta / 2) * normals[:, : index + 1])
            fine = offset + terms.sum(axis=1)
            return fine, fine - terms[:, -1] + flaw * (index == 3) if index else 0.0

        return Level(index, 2**index, 2**index, pair)

    return [level(index) for index in range(6)]


def survey(levels, points="random", size=1.0):
    return diagnostics.survey(levels, 256, Sampler(points), 32, 1, size)


@pytest.mark.parametrize(("offset", "size"), [(0, 1), (1e8, 1), (0, 1e60), (0, 1e-60)])
def test_moments_are_those_of_a_normal_at_any_scale(offset, size):
    for level in survey(hierarchy(offset=offset, size=size), size=size + offset)[1:]:
        term, h = level.term, size / level.steps
        assert abs(term.mean - h) < 4.5 * term.mean_error
        assert abs(term.variance - h**2) < 4.5 * term.variance_error
        assert term.variance_error / h**2 == pytest.approx((2 / 8192) ** 0.5, rel=0.5)
        for moments in (term, level.fine):
            assert moments.kurtosis == pytest.approx(3, abs=4.5 * (24 / 8192) ** 0.5)


@pytest.mark.parametrize(("alpha", "beta"), [(1, 2), (0.5, 0.5), (2, 3)])
def test_fitted_rates_are_the_true_ones(alpha, beta):
    corrections = survey(hierarchy(alpha, beta))[1:]
    fits = diagnostics.mean_rate(corrections), diagnostics.variance_rate(corrections)
    for fit, truth in zip(fits, (alpha, beta), strict=True):
        assert abs(fit.value - truth) < 4.5 * fit.std_error < 0.3
    assert diagnostics.cost_rate(corrections).value == pytest.approx(1)


def test_means_that_are_lost_in_noise_give_no_rate():
    assert diagnostics.mean_rate(survey(hierarchy(alpha=12))[1:]) is None


def test_the_consistency_check_finds_the_level_with_a_wrong_coarse_half():
    ratios = diagnostics.consistency(survey(hierarchy(flaw=0.3)))
    assert [ratio > 1 for ratio in ratios] == [False, False, True, False, False]


def test_the_bias_is_the_sum_of_all_later_corrections():
    levels = survey(hierarchy(), "sobol")
    steps = 2.0 ** -np.arange(6)
    assert forecast.biases(levels, False) == pytest.approx(steps, rel=0.02)
    assert forecast.biases(levels, True) == pytest.approx(steps - steps[-1], rel=0.02)


def test_monte_carlo_samples_spend_half_the_squared_error_at_least_cost():
    levels = survey(hierarchy())
    budget = forecast.budget(levels, 1e-3, multilevel=True, quasi=False)
    variances = np.array([level.term.variance for level in levels])
    assert (variances / budget.samples).sum() == pytest.approx(1e-6 / 2, rel=1e-3)
    assert budget.work == pytest.approx(2e6 * sum(2 ** (-k / 2) for k in range(6)) ** 2, rel=0.05)
