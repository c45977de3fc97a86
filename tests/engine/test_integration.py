import numpy as np
import pytest
from scipy import stats

import mlqmc
from cases import assert_agrees
from mlqmc.transforms import CONSTRUCTIONS
from mlqmc.transforms.pilot import pilot_vectors

FORMS = np.linalg.qr(np.random.default_rng(0).standard_normal((1000, 3))).Q


def of_three(y):
    return np.cos(y[:, 0]) * np.exp(y[:, 1] / 2) + y[:, 2] ** 2


def test_three_forms_in_1000_dimensions_converge_as_three_dimensions_do():
    high = mlqmc.integrate(lambda x: of_three(x @ FORMS), 1000, h=lambda x: x @ FORMS, tol=3e-3)
    low = mlqmc.integrate(of_three, 3, construction="forward", tol=3e-3)
    assert_agrees(high, np.exp(-0.5 + 0.125) + 1)
    # Sample counts are powers of two, so chance can put them one apart.
    assert high.levels[0].samples <= 2 * low.levels[0].samples
    assert high.levels[0].estimate_variance < high.levels[0].variance / high.levels[0].samples / 100


@pytest.mark.parametrize("dim", [1, 2, 7, 600])
def test_the_pilot_recovers_a_linear_part_beside_an_even_one(dim):
    vector = np.arange(1.0, dim + 1)

    def inner(x):
        return (x @ vector + x[:, 0] * x[:, -1] + 5)[:, None]

    np.testing.assert_allclose(pilot_vectors(inner, dim, np.random.default_rng(0)), [vector])


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
def test_a_function_with_no_linear_part(construction):
    result = mlqmc.integrate(lambda x: (x**2).mean(axis=1), 10, construction=construction, tol=3e-3)
    assert_agrees(result, 1.0)


@pytest.mark.parametrize("threshold", [1e-5, 3.8])
def test_an_indicator_whose_replicates_agree_does_not_claim_to_be_exact(threshold):
    result = mlqmc.integrate(lambda x: x[:, 0] > threshold, 1, tol=1e-3)
    assert abs(result.value - stats.norm.sf(threshold)) <= result.error <= 1e-3


def test_a_function_may_write_to_its_argument():
    def f(x, level):
        x **= 2
        return x.mean(axis=1)

    assert_agrees(mlqmc.integrate_levels(f, [1, 2, 4], tol=1e-3), 1.0)


def test_levels_of_a_path_reach_their_limit():
    def area(x, level):  # the integral of W^2, by the right end of each step
        return (np.cumsum(x, axis=1) ** 2).sum(axis=1) / x.shape[1] ** 2

    result = mlqmc.integrate_levels(area, [2**k for k in range(12)], tol=0.01, decay=2)
    assert abs(result.value - 0.5) <= result.error <= 0.01
    assert 64 <= result.levels[-1].dim < 2**11


def test_levels_of_a_series_give_the_last():
    def f(x, level):
        return np.exp(x @ (0.5 / np.arange(1, x.shape[1] + 1) ** 2))

    result = mlqmc.integrate_levels(f, [1, 3, 10, 50], coupling="prefix", tol=1e-4)
    assert_agrees(result, np.exp((0.25 / np.arange(1, 51) ** 4).sum() / 2))


@pytest.mark.parametrize(
    ("f", "h", "message"),
    [
        (lambda x: x[:, :, None], None, r"f must return one value or one row.*not \(\d+, 3, 1\)"),
        (lambda x: x.sum(), None, r"f must return one value.*not \(\)"),
        (lambda x: x.sum(axis=0), None, r"not \(3,\)"),
        (lambda x: np.where(x[:, 0] > 1, np.nan, 1.0), None, "f must return finite.*NaN at"),
        (lambda x: x[:, 0] + np.inf, None, "inf"),
        (lambda x: x[:, 0] * 1j, None, "real numbers.*complex"),
        (lambda x: None, None, "NoneType"),
        (lambda x: x[:, 0], lambda x: x[0], "h must return one value or one row"),
        ("x**2", None, "f must be a function"),
    ],
)
def test_a_bad_function_gets_a_clear_error(f, h, message):
    with pytest.raises(mlqmc.InputError, match=message):
        mlqmc.integrate(f, 3, h=h)


@pytest.mark.parametrize(
    "settings",
    [{"dims": []}, {"dims": [4, 2]}, {"dims": [2, 3]}, {"factors": 3}, {"decay": 2}, {"decay": 1}],
)
def test_bad_levels_are_refused(settings):
    with pytest.raises(mlqmc.InputError, match=r"dims|decay"):
        mlqmc.integrate_levels(lambda x, level: x[:, 0], **{"dims": [2, 4]} | settings)


# With decay, the strip also bounds the bias, which is then rightly above the tolerance.
@pytest.mark.filterwarnings("ignore::mlqmc.ConvergenceWarning")
@pytest.mark.parametrize("decay", [None, 2])
def test_a_correction_that_has_not_varied_yet_is_not_taken_for_zero(decay):
    def f(x, level):  # the last level differs on a strip that most pilots miss
        return x[:, 0] > (1.0 if level == 2 else 1.0005)

    settings = {"coupling": "prefix", "construction": "forward", "tol": 4e-5, "decay": decay}
    for seed in range(4):
        result = mlqmc.integrate_levels(f, [1, 2, 32], seed=seed, **settings)
        assert abs(result.value - stats.norm.sf(1)) <= result.error


def test_levels_that_are_all_the_same_cost_no_more_than_the_last_alone():
    def f(x, level=0):
        return np.tanh(x[:, 0] + 1)

    alone = mlqmc.integrate(f, 4, tol=1e-6, construction="forward")
    result = mlqmc.integrate_levels(f, [1, 4], coupling="prefix", tol=1e-6, construction="forward")
    assert sum(level.work for level in result.levels) <= 4 * alone.levels[0].work


@pytest.mark.parametrize("construction", ["regression", "lt", "active-subspace", "forward"])
def test_several_columns_give_an_estimate_each(construction):
    def moments(x):
        return np.stack([np.exp(x.mean(axis=1)), x[:, 0] ** 2, np.ones(len(x))], axis=1)

    results = mlqmc.integrate(moments, 8, tol=5e-3, construction=construction)
    for result, truth in zip(results, (np.exp(1 / 16), 1, 1), strict=True):
        assert_agrees(result, truth)


def test_columns_on_levels_and_a_shape_that_changes():
    first, second = mlqmc.integrate_levels(lambda x, level: x[:, :2] ** 2 + level, [2, 4], tol=0.01)
    assert_agrees(first, 2)
    assert_agrees(second, 2)
    with pytest.raises(mlqmc.InputError, match="same number of columns"):
        mlqmc.integrate_levels(lambda x, level: x**2, [2, 4])
