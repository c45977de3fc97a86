"""Importance sampling that spreads the leading coordinates further into their tails.

An integrand that is small at the centre and grows like a polynomial owes its mean to the few most
distant points. Its replicates are skewed, so intervals from them are too narrow. Sampling x s in
place of x, with the weight s exp(-(s^2 - 1) x^2 / 2), makes it fade at the edges of the cube.
"""

from collections.abc import Sequence

import numpy as np

from mlqmc.arrays import Array


def widen(normals: Array, scales: Sequence[float]) -> Array:
    """Stretch the first coordinates in place, and return the weight of each sample."""
    factors = np.array(scales[: normals.shape[1]])
    leading = normals[:, : len(factors)]
    weights: Array = factors.prod() * np.exp(leading**2 @ ((1 - factors**2) / 2))
    leading *= factors
    return weights
