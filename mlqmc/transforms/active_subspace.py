"""The active subspace: the eigenvectors of E[grad f grad f^T], largest first, from a pilot.

See Constantine, Active Subspaces, and for quasi-Monte Carlo, Liu and Owen. Unlike regression, it
finds directions in which f has no linear part. Differences are taken along the leading columns of
regression-PCA only, so a long path needs no large factorisation.
"""

from collections.abc import Callable

import numpy as np

from mlqmc import progress
from mlqmc.arrays import Array, product
from mlqmc.transforms.base import Construction, Target, Transform, columns
from mlqmc.transforms.regression_pca import regression_pca

POINTS, DIRECTIONS = 128, 16
# A user's function has no leading components that we know of, so it gets many more.
DIRECTIONS_OFF_A_PATH = 512
# A tiny step would miss the jumps.
STEP = 0.5
# The pilot's own seed, which no estimate's stream has.
SEED = 2**64 + 1
BLOCK = 2**19


def active_subspace(
    f: Callable[[Array], Array], basis: Transform, dim: int, directions: int = DIRECTIONS
) -> Transform:
    """`basis`, with its first columns turned among themselves."""
    count = min(dim, directions)
    moves = STEP * columns(basis, dim, count)
    moves = np.vstack([moves, -moves])
    rng, together = np.random.default_rng(SEED), max(1, BLOCK // moves.size)
    gradients = []
    for start in range(0, POINTS, together):
        points = rng.standard_normal((min(together, POINTS - start), 1, dim))
        values = f((points + moves).reshape(-1, dim)).reshape(len(points), 2, count, -1)
        gradients.append(values[:, 0] - values[:, 1])
        progress.report(0.0)  # lets a watcher abandon the work
    # Where f has several columns, each gives its own gradients.
    slopes = np.vstack(gradients).transpose(0, 2, 1).reshape(-1, count)
    slopes /= np.abs(slopes).max() or 1.0
    # A slight tilt keeps the basis's own order among directions that the pilot cannot tell apart.
    tilt = 1e-8 * np.diag(np.arange(count, 0, -1.0))
    rotation = np.linalg.eigh(slopes.T @ slopes / POINTS + tilt).eigenvectors.T[::-1]
    # LAPACK's signs are arbitrary. Fix them, so that a small change of input moves U a little.
    rotation = rotation * np.where(rotation @ np.exp(-np.arange(count) / 3) < 0, -1.0, 1.0)[:, None]

    def transform(normals: Array) -> Array:
        turned = normals.copy(order="K")
        turned[:, :count] = product(normals[:, :count], rotation)
        return basis(turned)

    return transform


def _build(target: Target) -> Transform:
    basis = regression_pca(target.regression_vectors(), target.grid)
    directions = DIRECTIONS if target.is_path else DIRECTIONS_OFF_A_PATH
    return active_subspace(
        lambda x: np.subtract(*target.pair(x)), basis, target.grid.dim, directions
    )


ACTIVE_SUBSPACE = Construction(
    label="Active subspace",
    summary="A pilot finds the directions in which the payoff changes most, linear or not.",
    build=_build,
    pilot_paths=lambda dim: 2 * POINTS * min(dim, DIRECTIONS),
)
