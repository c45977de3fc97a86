import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cases import grids
from mlqmc.engine.coarsening import Coarsening
from mlqmc.transforms.grid import Grid


@given(m=st.integers(2, 6), level=st.integers(1, 3))
def test_on_even_steps_it_is_the_papers_matrix(m, level):
    expected = np.kron(np.eye(m ** (level - 1)), np.ones(m)) / np.sqrt(m)
    coarsen = Coarsening(Grid.even(m**level), m)
    np.testing.assert_allclose(coarsen(np.eye(m**level)).T, expected, atol=1e-13)


@given(grid=grids(), m=st.integers(2, 7))
def test_coarsened_normals_are_standard_and_follow_the_same_path(grid, m):
    coarsen = Coarsening(grid, m)
    coarse = Grid(grid.times[coarsen.dates], grid.factor_variances)
    fine_normals = np.eye(grid.dim)
    matrix = coarsen(fine_normals).T
    # C X is normal with covariance C C^T.
    np.testing.assert_allclose(matrix @ matrix.T, np.eye(coarse.dim), atol=1e-12)
    np.testing.assert_allclose(
        coarse.brownian(matrix.T), grid.brownian(fine_normals)[:, coarsen.dates], atol=1e-12
    )
    np.testing.assert_allclose(coarsen.lift(np.eye(coarse.dim)), matrix, atol=1e-13)
    assert coarse.times[-1] == grid.times[-1]
