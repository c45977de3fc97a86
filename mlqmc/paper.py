"""The method of Irrgeher and Leobacher for their Asian call, untuned and in their notation.

The paper is "Fast orthogonal transforms for multi-level quasi-Monte Carlo integration". This file
is for reading: `mlqmc.estimate` gives the same replicates, faster and for any option and model.
Each row of X is one sample of the normals.

>>> prices = replicates(S0=100, K=100, r=0.04, sigma=0.3, T=1, L=10, N_L=8)
>>> round(float(prices.mean()), 1)
7.7
"""

import numpy as np

from mlqmc.arrays import Array
from mlqmc.points import Sampler


def replicates(
    *,
    S0: float,
    K: float,
    r: float,
    sigma: float,
    T: float,
    L: int,
    N_L: int,
    m: int = 2,
    runs: int = 16,
    seed: int = 0,
) -> Array:
    """Independent estimates of the price on m^L steps. Their spread gives the error."""

    def f(X: Array) -> Array:
        """The payoff g(h(X)) on as many steps as X has columns: equation (8)."""
        n = X.shape[1]
        t = np.arange(1, n + 1) * T / n
        S = S0 * np.exp((r - sigma**2 / 2) * t + sigma * np.sqrt(T / n) * X.cumsum(axis=1))
        h: Array = S.mean(axis=1)
        return np.maximum(h - K, 0)

    def C(X: Array) -> Array:
        """The coarsening matrix of section 4: m fine normals give one coarse normal."""
        return np.asarray(X.reshape(len(X), -1, m).sum(axis=2) / np.sqrt(m))

    def a(n: int) -> Array:
        """The regression vector a_j = E[X_j h(X)] of equation (4), as section 5 works it out."""
        mean_S = S0 * np.exp(r * np.arange(1, n + 1) * T / n)
        return np.asarray(sigma * np.sqrt(T / n) / n * mean_S[::-1].cumsum()[::-1])

    sobol = Sampler("sobol", "shift", seed)
    totals = np.zeros(runs)
    for level in range(L + 1):  # the telescoping sum, equation (7)
        n, N = m**level, N_L * 2 ** (L - level)
        # The coarse average is h(CX), so its vector is C^T times that of the coarse grid.
        V = householder_vectors([a(n), a(n // m).repeat(m) / np.sqrt(m)] if level else [a(n)])
        for run in range(runs):
            X = sobol.normals(level, n, N, range(run, run + 1))(0, N)
            for v in reversed(V):  # UX = U_1 U_2 X
                X = reflect(X, v)
            totals[run] += np.mean(f(X) - f(C(X)) if level else f(X))
    return np.asarray(np.exp(-r * T) * totals)


def householder_vectors(vectors: list[Array]) -> list[Array]:
    """Algorithm 3.1: reflections U_1, U_2, ... that give the vectors a_k the first coordinates."""
    V: list[Array] = []
    for a_k in vectors:
        length = np.linalg.norm(a_k)
        for v in V:  # step 2: E[X h_k(UX)] is U^T a_k
            a_k = reflect(a_k, v)
        # Step 3. The paper splits at k, but after a skip it must be at l, the next free axis.
        free = np.arange(len(a_k)) - len(V)
        a_k = np.where(free < 0, 0, a_k)
        if np.linalg.norm(a_k) > 1e-10 * length:  # step 4, allowing for rounding
            V.append((free == 0) - a_k / np.linalg.norm(a_k))  # step 5: swap e_l and a_k / |a_k|
    return V


def reflect(X: Array, v: Array) -> Array:
    """Definition 2.1: x - 2 v (v . x) / (v . v), in O(n) operations. A zero v changes nothing."""
    return X - 2 * np.multiply.outer(X @ v, v) / (v @ v) if v.any() else X
