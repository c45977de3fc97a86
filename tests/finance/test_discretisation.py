from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import MARKET, PAPER_OPTION
from exponential_sum import ExponentialSum
from mlqmc.finance.discretisation import Discretisation

UNEVEN = replace(PAPER_OPTION, fixings=[0, 0.1, 0.15, 0.4, 0.41, 0.7, 0.9], past=[90])


@given(m=st.integers(2, 4), level=st.integers(1, 4))
def test_the_vectors_are_the_papers(m, level):
    n = m**level
    scale = 100 * 0.3 * np.sqrt(1 / n)
    a1 = [scale / n * np.exp(0.04 * np.arange(j, n + 1) / n).sum() for j in range(1, n + 1)]
    a2 = [
        scale * m / n * np.exp(0.04 * np.arange((j - 1) // m + 1, n // m + 1) * m / n).sum()
        for j in range(1, n + 1)
    ]
    vectors = Discretisation(PAPER_OPTION, MARKET, m).correction(level).regression_vectors()
    np.testing.assert_allclose(vectors, [a1, a2], rtol=1e-11)


@pytest.mark.parametrize("average", ["arithmetic", "geometric"])
def test_the_vectors_agree_with_numerical_integration(average):
    option = replace(PAPER_OPTION, fixings=[0.1, 0.5, 0.6], average=average)
    term = Discretisation(option, replace(MARKET, dividend=0.1)).correction(2)
    nodes, weights = np.polynomial.hermite_e.hermegauss(10)
    x = np.stack(np.meshgrid(nodes, nodes, nodes), axis=-1).reshape(-1, 3)
    w = np.einsum("i,j,k", *[weights / weights.sum()] * 3).ravel()
    np.testing.assert_allclose(term.regression_vectors(), (w * term.inner(x).T) @ x, atol=1e-10)


def test_the_model_agrees_with_the_general_sum_of_exponentials():
    f = Discretisation(UNEVEN, MARKET).integrand(3)
    times, weights = f.grid.times, f.payoff.h[0].weights(f.paths, 1)
    slopes = 0.3 * np.tri(6) * np.sqrt(f.grid.durations)
    h = ExponentialSum(100 * weights, slopes, (0.04 - 0.3**2 / 2) * times)
    x = np.random.default_rng(0).standard_normal((4, 6))
    np.testing.assert_allclose(f.inner(x)[:, 0], (100 + 90) / 8 + h(x))
    np.testing.assert_allclose(f.regression_vectors()[0], h.regression_vector())
    assert f.paths.variance(weights) == pytest.approx(h.variance())


@pytest.mark.parametrize("option", [PAPER_OPTION, UNEVEN])
@pytest.mark.parametrize("m", [2, 3])
def test_with_exact_steps_the_coarse_path_is_the_fine_one_on_fewer_dates(option, m):
    term = Discretisation(option, MARKET, m).correction(2)
    x = np.random.default_rng(0).standard_normal((50, term.grid.dim))
    on_fewer_dates = term.fine.paths(x)[:, term.coarsen.dates]
    np.testing.assert_allclose(term.coarse.paths(term.coarsen(x)), on_fewer_dates, rtol=1e-13)
