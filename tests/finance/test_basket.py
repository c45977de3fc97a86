from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import mlqmc
from cases import MARKET, MONTHLY, PAPER_OPTION, assert_agrees, known_prices, sampled_price
from exponential_sum import ExponentialSum
from mlqmc.finance.discretisation import Discretisation
from mlqmc.finance.reference.black import black
from mlqmc.transforms import CONSTRUCTIONS

MATRIX = [[1, -0.6, 0.3], [-0.6, 1, 0.1], [0.3, 0.1, 1]]
THREE = mlqmc.Basket(
    spots=[100, 60, 80], rate=0.04, vols=[0.3, 0.5, 0.1], correlation=MATRIX, weights=[1, -0.5, 0.4]
)


@pytest.mark.parametrize("known", known_prices("Basket"))
def test_known_prices(known):
    assert_agrees(sampled_price(known.option, known.model, tol=1e-3), known.price, known.accuracy)


def two_asset_call(model, strike):
    """Black's formula for the first asset, integrated over the second."""
    (s1, s2), (v1, v2), (w1, w2), rho = model.spots, model.vols, model.weights, model.correlation

    def given(z):
        second = w2 * s2 * np.exp(0.04 - v2**2 / 2 + v2 * z)
        forward = w1 * s1 * np.exp(0.04 - (rho * v1) ** 2 / 2 + rho * v1 * z)
        deviation = v1 * np.sqrt(1 - rho**2)
        value = black(forward=forward, strike=strike - second, deviation=deviation, kind="call")
        return value * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)

    return np.exp(-0.04) * integrate.quad(given, -10, 10, limit=200, epsabs=1e-7)[0]


@pytest.mark.parametrize("correlation", [-1, -0.95, -0.5, 0, 0.9, 1])
@pytest.mark.parametrize(("weights", "strike"), [((0.5, 0.5), 100), ((1, -1), 5), ((1, -1), 0)])
def test_spreads_and_any_correlation(correlation, weights, strike):
    model = mlqmc.Basket(
        spots=[100, 95], rate=0.04, vols=[0.3, 0.4], correlation=correlation, weights=weights
    )
    call = two_asset_call(model, strike)
    put = call - np.dot(weights, model.spots) + strike * np.exp(-0.04)
    for kind, expected in (("call", call), ("put", put)):
        option = mlqmc.European(strike=strike, maturity=1, kind=kind)
        assert_agrees(sampled_price(option, model), expected, 1e-6)


@pytest.mark.parametrize("option", [MONTHLY, PAPER_OPTION])
def test_perfectly_correlated_copies_are_one_asset(option):
    copies = mlqmc.Basket(spots=[50, 100, 150], rate=0.04, vols=[0.3] * 3, correlation=1)
    assert copies.factors == 1
    assert_agrees(sampled_price(option, copies, tol=1e-4), mlqmc.reference_price(option, MARKET))


def test_assets_that_do_not_move_or_are_not_held():
    model = replace(THREE, vols=[0.3, 0, 0.4], weights=[1, 0, 0])
    assert_agrees(sampled_price(MONTHLY, model), 8.2384265944)
    still = sampled_price(mlqmc.European(strike=50, maturity=1), replace(THREE, vols=[0, 0, 0]))
    assert still.value == pytest.approx(102 - 50 * np.exp(-0.04))


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
def test_every_construction_prices_an_asian_spread(construction):
    quote = sampled_price(MONTHLY, THREE, tol=5e-3)
    run = mlqmc.estimate(MONTHLY, THREE, levels=2, samples=256, construction=construction)
    assert_agrees(run, quote.value, quote.error, within=0.02 * quote.value)


def test_the_vector_is_that_of_the_papers_sum_of_exponentials():
    f = Discretisation(replace(PAPER_OPTION, fixings=[0.2, 0.5, 0.6, 1]), THREE).integrand(2)
    times, vols = f.grid.times, np.array(THREE.vols)
    direction = np.eye(12)[0]
    logs = f.paths.along(direction, slice(None)).at(np.vstack([np.zeros(12), np.eye(12)]))[0]
    slopes = (logs[1:] - logs[0]).reshape(12, 12).T
    covariance = np.kron(np.minimum.outer(times, times), np.outer(vols, vols) * MATRIX)
    np.testing.assert_allclose(slopes @ slopes.T, covariance, atol=1e-14)
    drifts = np.outer(times, 0.04 - vols**2 / 2).ravel()
    h = ExponentialSum(np.tile([100, -30, 32], 4) / 4, slopes, drifts)
    x = stats.norm.rvs(size=(5, 12), random_state=0)
    np.testing.assert_allclose(f.inner(x)[:, 0], h(x))
    np.testing.assert_allclose(f.regression_vectors()[0], h.regression_vector(), atol=1e-12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"correlation": -0.6}, "correlation.*-0.5 to 1"),
        ({"correlation": [[1, 0], [0, 1]]}, "3 by 3"),
        ({"correlation": [[1, 0, 0], [0, 0.9, 0], [0, 0, 1]]}, r"\[1\]\[1\].*diagonal"),
        ({"correlation": [[1, 0.2, 0], [0.3, 1, 0], [0, 0, 1]]}, "symmetric"),
        ({"correlation": [[1, 2, 0], [2, 1, 0], [0, 0, 1]]}, r"\[0\]\[1\].*-1 to 1"),
        ({"correlation": [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]}, "semidefinite"),
        ({"vols": [0.3]}, "vols.*3 numbers"),
        ({"weights": [1, 2]}, "weights.*3 numbers"),
        ({"spots": []}, "spots.*at least one"),
    ],
)
def test_a_bad_basket_is_refused_with_the_reason(change, message):
    with pytest.raises(mlqmc.InputError, match=message):
        replace(THREE, **change)


def test_a_spread_has_no_geometric_average():
    for pricer in (mlqmc.price, mlqmc.reference_price):
        with pytest.raises(mlqmc.InputError, match=r"geometric.*zero or less") as refusal:
            pricer(replace(PAPER_OPTION, average="geometric"), THREE)
        assert refusal.value.field == "average"


def test_too_long_a_path_is_refused():
    with pytest.raises(mlqmc.InputError, match=r"21,201.*lower the fixings"):
        sampled_price(replace(PAPER_OPTION, fixings=8000), THREE)


def test_a_correlation_may_be_a_data_frame_with_its_rows_in_any_order():
    matrix = ((1, 0.2, 0.5), (0.2, 1, -0.1), (0.5, -0.1, 1))
    named = pd.DataFrame(matrix, index=list("abc"), columns=list("abc"))
    for table in (named, named.iloc[::-1], pd.DataFrame(matrix, columns=list("abc"))):
        model = mlqmc.Basket(spots=[100] * 3, rate=0, vols=[0.2] * 3, correlation=table)
        assert model.correlation == matrix
    spots = pd.Series({"c": 3, "a": 1, "b": 2})
    model = mlqmc.Basket(spots=spots, rate=0, vols=spots.sort_index() / 10, correlation=named)
    assert (model.vols, model.correlation[0]) == ((0.3, 0.1, 0.2), (1, 0.5, -0.1))
