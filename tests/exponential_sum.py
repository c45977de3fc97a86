"""The regression of a weighted sum of exponentials, in closed form."""

from dataclasses import dataclass

import numpy as np

from mlqmc.arrays import Array


@dataclass(frozen=True, eq=False)
class ExponentialSum:
    """h(x) = sum over k of w_k exp(c_k . x + d_k), with the c_k as the rows of `slopes`.

    This is the paper's general example. Models use the same formulas without forming the slopes.
    """

    weights: Array
    slopes: Array
    intercepts: Array

    def __call__(self, normals: Array) -> Array:
        return np.exp(normals @ self.slopes.T + self.intercepts) @ self.weights

    def term_means(self) -> Array:
        """m_k = w_k exp(|c_k|^2 / 2 + d_k)."""
        means: Array = self.weights * np.exp((self.slopes**2).sum(axis=1) / 2 + self.intercepts)
        return means

    def regression_vector(self) -> Array:
        """E[X h(X)] = sum over k of m_k c_k."""
        return self.term_means() @ self.slopes

    def variance(self) -> float:
        """The sum over j and k of m_j m_k (exp(c_j . c_k) - 1)."""
        means = self.term_means()
        return float(means @ np.expm1(self.slopes @ self.slopes.T) @ means)
