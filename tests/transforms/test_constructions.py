from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import grids
from mlqmc.runtime.blas import serial_blas
from mlqmc.transforms import CONSTRUCTIONS
from mlqmc.transforms.base import columns
from mlqmc.transforms.bridge import Bridge
from mlqmc.transforms.grid import ForwardSum, Grid
from mlqmc.transforms.pca import ChirpPca, pca
from mlqmc.transforms.regression_pca import regression_pca


@dataclass
class TwoForms:
    grid: Grid
    is_path = True

    def pair(self, normals):
        return self.inner(normals).max(axis=1), 0.0

    def regression_vectors(self):
        return np.random.default_rng(0).standard_normal((2, self.grid.dim))

    def inner(self, normals):
        return np.exp(normals @ self.regression_vectors().T / self.grid.dim)


def covariance(grid):
    return np.minimum.outer(grid.times, grid.times)


def basis_paths(transform, grid):
    return grid.brownian(columns(transform, grid.dim)).reshape(grid.dim, grid.dim)


@pytest.mark.parametrize("name", CONSTRUCTIONS)
@given(grid=grids())
def test_u_is_orthogonal_and_gives_the_brownian_covariance(name, grid):
    transform = CONSTRUCTIONS[name].build(TwoForms(grid))
    matrix, paths = columns(transform, grid.dim), basis_paths(transform, grid)
    np.testing.assert_allclose(matrix @ matrix.T, np.eye(grid.dim), atol=1e-11)
    expected = np.kron(covariance(grid), np.eye(grid.factors))
    np.testing.assert_allclose(paths.T @ paths, expected, atol=1e-11)


@pytest.mark.parametrize("name", CONSTRUCTIONS)
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("steps", [1, 12, 100, 729])
def test_a_block_is_mapped_by_the_matrix_and_left_unchanged(name, order, steps):
    transform = CONSTRUCTIONS[name].build(TwoForms(Grid.even(steps)))
    normals = np.random.default_rng(0).standard_normal((5, steps))
    block = normals.copy(order=order)
    np.testing.assert_allclose(transform(block), normals @ columns(transform, steps), atol=1e-11)
    np.testing.assert_array_equal(block, normals)


@given(grid=grids(most_steps=300, factors=[1]), order=st.sampled_from("CF"))
def test_the_forward_sum_is_the_cumulative_sum(grid, order):
    normals = np.random.default_rng(0).standard_normal((3, grid.dim)).copy(order=order)
    expected = 0.3 * np.cumsum(normals * np.sqrt(np.diff(grid.times, prepend=0)), axis=1)
    np.testing.assert_allclose(ForwardSum(grid, 0.3)(normals), expected, atol=1e-12)


@given(steps=st.integers(1, 200))
def test_the_fft_form_of_pca_equals_the_dense_one(steps):
    expected = columns(pca(Grid.even(steps)), steps)
    np.testing.assert_allclose(columns(ChirpPca(steps), steps), expected, atol=1e-12)


@given(grid=grids(factors=[1]))
def test_pca_paths_are_the_scaled_eigenvectors_in_order(grid):
    paths = basis_paths(pca(grid), grid)
    eigenvalues = np.linalg.eigvalsh(covariance(grid))[::-1]
    np.testing.assert_allclose(paths @ paths.T, np.diag(eigenvalues), atol=1e-10)


def test_pca_on_a_long_uneven_path_finds_the_leading_components():
    grid = Grid(np.cumsum(np.tile([1.0, 1, 1, 1, 3], 140)) / 980)
    with serial_blas():
        variances = (basis_paths(pca(grid), grid) ** 2).sum(axis=1)
        eigenvalues = np.linalg.eigvalsh(covariance(grid))[::-1]
    np.testing.assert_allclose(variances[:10], eigenvalues[:10], rtol=1e-3)


def test_the_bridge_on_a_power_of_two_is_the_inverse_haar_transform():
    haar = np.ones((1, 1))
    for _ in range(5):
        haar = np.vstack([np.kron(haar, [1, 1]), np.kron(np.eye(len(haar)), [1, -1])]) / np.sqrt(2)
    np.testing.assert_allclose(columns(Bridge(Grid.even(32)), 32), haar, atol=1e-14)


@given(grid=grids(factors=[1]))
def test_each_normal_of_the_bridge_fixes_one_more_date_the_last_first(grid):
    moved = np.abs(basis_paths(Bridge(grid), grid)) > 1e-12
    fixed_by = [np.flatnonzero(date).max() for date in moved.T]
    assert fixed_by[-1] == 0
    assert sorted(fixed_by) == list(range(grid.steps))


@given(grid=grids(factors=[1]))
def test_the_bridge_has_an_inverse(grid):
    bridge = Bridge(grid)
    np.testing.assert_allclose(
        bridge.inverse(columns(bridge, grid.dim)), np.eye(grid.dim), atol=1e-12
    )


@given(grid=grids())
def test_regression_pca_starts_with_the_regression_directions(grid):
    vectors = TwoForms(grid).regression_vectors()
    seen = columns(regression_pca(vectors, grid), grid.dim) @ vectors.T
    assert seen[0, 0] == pytest.approx(np.linalg.norm(vectors[0]))
    np.testing.assert_allclose(seen[2:], 0, atol=1e-10)


def test_regression_pca_agrees_with_a_dense_factorisation():
    grid = Grid.even(256)
    vectors = np.array([1 - grid.times, (1 - grid.times)[::2].repeat(2)])
    directions = np.linalg.qr(vectors.T).Q
    rest = grid.brownian(np.eye(256) - directions @ directions.T)[:, :, 0]
    expected = np.linalg.svd(rest, compute_uv=False) ** 2
    variances = (basis_paths(regression_pca(vectors, grid), grid) ** 2).sum(axis=1)
    np.testing.assert_allclose(variances[2:22], expected[:20], rtol=1e-3)
