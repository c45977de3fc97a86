import numpy as np
import pytest
from scipy import stats

import mlqmc
from cases import example
from mlqmc.arrays import unit
from mlqmc.finance.smoothing.bridge import BridgeCoarsening, bridge_ends, bridge_maximum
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
