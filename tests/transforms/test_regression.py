import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exponential_sum import ExponentialSum
from mlqmc.transforms.base import columns
from mlqmc.transforms.grid import Grid
from mlqmc.transforms.householder import Reflections, householder_vector
from mlqmc.transforms.regression import regression_transform, variance_captured
from mlqmc.transforms.regression_pca import regression_pca

generators = st.integers(0, 2**32).map(np.random.default_rng)


@pytest.mark.parametrize(
    "direction", [[1, 0, 0], [-1, 0, 0], [1, 1e-9, 0], [1, 1e-200, 0], [3, 4, 12]]
)
def test_a_reflection_maps_the_axis_to_the_direction(direction):
    direction = np.array(direction) / np.linalg.norm(direction)
    reflection = Reflections(householder_vector(direction, 0)[None])
    np.testing.assert_allclose(columns(reflection, 3)[0], direction, atol=1e-15)


@given(rng=generators, count=st.integers(0, 5), dim=st.integers(1, 12))
def test_the_low_rank_update_equals_the_product_of_the_matrices(rng, count, dim):
    vectors = rng.standard_normal((count, dim))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    dense = np.eye(dim)
    for v in vectors:
        dense = dense @ (np.eye(dim) - 2 * np.outer(v, v))
    np.testing.assert_allclose(columns(Reflections(vectors), dim), dense.T, atol=1e-13)
    np.testing.assert_allclose(Reflections(vectors).inverse(np.eye(dim)), dense, atol=1e-13)


@given(rng=generators, forms=st.integers(1, 6), dim=st.integers(1, 60))
def test_a_function_of_m_linear_forms_depends_on_m_coordinates(rng, forms, dim):
    vectors = rng.standard_normal((forms, dim))
    transform = regression_transform(vectors)

    def f(x):
        return np.cos(transform(x) @ vectors.T).prod(axis=1)

    x, y = rng.standard_normal((2, 10, dim))
    y[:, :forms] = x[:, :forms]
    np.testing.assert_allclose(f(x), f(y), atol=1e-11)


@given(rng=generators, scale=st.sampled_from([1e-200, 1e-8, 1.0, 1e150]))
def test_dependent_vectors_are_skipped_at_any_scale(rng, scale):
    a, b, c = rng.standard_normal((3, 9))
    transform = regression_transform(scale * np.array([0 * a, a, -3 * a, b, a - 2 * b, c]))
    q, r = np.linalg.qr(np.array([a, b, c]).T)
    assert len(transform) == 3
    np.testing.assert_allclose(columns(transform, 9, 3), (q * np.sign(np.diag(r))).T, atol=1e-12)


def test_a_nearly_parallel_vector_is_kept():
    a = np.ones(1000)
    assert len(regression_transform(np.array([a, a + 1e-6 * (-1) ** np.arange(1000)]))) == 2


@given(rng=generators, terms=st.integers(1, 5))
def test_the_closed_forms_agree_with_gauss_hermite_quadrature(rng, terms):
    h = ExponentialSum(
        rng.standard_normal(terms), rng.uniform(-0.7, 0.7, (terms, 3)), rng.standard_normal(terms)
    )
    nodes, weights = np.polynomial.hermite_e.hermegauss(16)
    x = np.array(list(itertools.product(nodes, repeat=3)))
    w = np.prod(list(itertools.product(weights / weights.sum(), repeat=3)), axis=1)
    vector, variance = (w * h(x)) @ x, w @ (h(x) - w @ h(x)) ** 2
    left = w @ (h(x) - w @ h(x) - x @ vector) ** 2
    np.testing.assert_allclose(h.regression_vector(), vector, atol=1e-9)
    assert h.variance() == pytest.approx(variance)
    assert variance_captured(h.regression_vector(), h.variance()) == pytest.approx(
        1 - left / variance
    )


def test_rounding_does_not_choose_the_signs_of_regression_pca():
    """With the final price as a vector, the other components all end at zero."""
    grid, rng = Grid.even(12), np.random.default_rng(0)
    vectors = np.array([np.ones(12), np.linspace(1, 0, 12) ** 2])
    first, *others = (
        regression_pca(vectors + 1e-15 * rng.standard_normal((2, 12)), grid)(np.eye(12))
        for _ in range(5)
    )
    np.testing.assert_allclose(others, [first] * 4, atol=1e-9)
