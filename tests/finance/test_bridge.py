import numpy as np
import pytest
from scipy import stats

import mlqmc
from cases import ROUGH, assert_agrees, example, sampled_price
from mlqmc.arrays import unit
from mlqmc.finance.smoothing.bridge import BridgeCoarsening, bridge_ends, bridge_maximum
from mlqmc.finance.smoothing.contract import SmoothedContract
from mlqmc.transforms.grid import Grid

COUNT = 20_000


def test_the_maximum_of_a_brownian_motion_is_half_normal():
    ends, normals = np.random.default_rng(0).standard_normal((2, COUNT))
    assert stats.kstest(bridge_maximum(2 * ends, 4.0, normals), "halfnorm", (0, 2)).pvalue > 1e-4


def test_coarse_bridges_have_independent_standard_normals_and_the_same_maximum():
    durations = np.array([0.1, 0.3, 0.2, 0.4])
    fine = np.random.default_rng(0).standard_normal((COUNT, 8))
    coarse = BridgeCoarsening(Grid(durations.cumsum(), (1.0, 0.01)), unit(np.eye(2)[0]))(fine)
    assert min(stats.kstest(column, "norm").pvalue for column in coarse.T) > 1e-4
    assert np.abs(np.corrcoef(coarse.T) - np.eye(4)).max() < 4.5 / COUNT**0.5

    def maximum(normals, durations):
        rises = normals[:, ::2] * np.sqrt(durations)
        peaks = bridge_maximum(rises, durations, normals[:, 1::2])
        return (rises.cumsum(axis=1) - rises + peaks).max(axis=1)

    np.testing.assert_allclose(maximum(coarse, np.array([0.4, 0.6])), maximum(fine, durations))


@pytest.mark.parametrize("weights", [None, (1, -0.5, -0.2)])
def test_a_baskets_bridge_has_the_variance_of_a_short_step(weights):
    basket = example(mlqmc.Basket, weights=weights)
    paths = basket.paths(np.array([1e-8]), "exact")
    prices, variances = paths.with_variances(np.vstack([np.zeros(3), np.eye(3)]))
    moves = bridge_ends(paths, prices)[:, 1]
    assert variances[0, 0] == pytest.approx(((moves[1:] - moves[0]) ** 2).sum(), rel=1e-3)


@pytest.mark.parametrize("weights", [None, (1, -0.5, -0.2)])
def test_a_baskets_skew_is_the_slope_of_its_variance(weights):
    paths = example(mlqmc.Basket, weights=weights).paths(np.array([1e-8]), "exact")
    prices, variances = paths.with_variances(np.vstack([np.zeros(3), np.eye(3)]))
    ends = bridge_ends(paths, prices)[:, 1]
    # A step's variance is the mean of its two ends, and only one of them has moved.
    moves, rises = ends[1:] - ends[0], 2e8 * (variances[1:, 0] - variances[0, 0])
    assert paths.skew == pytest.approx(moves @ rises / (moves @ moves), rel=1e-2)


KNOCK_OUT = mlqmc.Barrier(strike=100, maturity=1, barrier=90, style="down-out")
# QuantLib's FdHestonBarrierEngine on 200 x 400 x 200 nodes. Half as many give 6.2779.
KNOCK_OUT_PRICE = 6.2784


@pytest.mark.parametrize(
    "option", [KNOCK_OUT, mlqmc.Formula("max(last(S) - 100, 0) * (lowest(S) > 90)", 1)]
)
def test_sixteen_steps_are_close_to_a_continuous_barrier_under_heston(option):
    """A bridge that takes no account of the skew is 0.15 too high."""
    level = SmoothedContract(option, ROUGH).level(4, coarsest=True)
    values = level.pair(np.random.default_rng(0).standard_normal((2**17, level.dim)))[0]
    noise = values.std() / len(values) ** 0.5
    assert abs(values.mean() - KNOCK_OUT_PRICE) < 4 * noise < 0.08


def test_a_continuous_barrier_under_heston_matches_finite_differences():
    assert_agrees(sampled_price(KNOCK_OUT, ROUGH, tol=0.08), KNOCK_OUT_PRICE, slack=5e-4)
