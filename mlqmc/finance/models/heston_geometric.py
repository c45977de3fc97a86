"""The put on a geometric average under Heston: the known mean of the Asian's control variate.

The log average is a sum of log returns, so its moments follow from one Riccati equation a step.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import log1p, roots_legendre

Complex = NDArray[np.complex128]

# Of the strike. Where the integral does not show this accuracy, the control variate is not used.
ACCURACY = 1e-9
# Panels that double in width, with two Gauss rules on each. Their difference shows the error.
PANELS = 13
ORDERS = 28, 40


def _rule(order: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    edges = np.append(0.0, 2.0 ** np.arange(PANELS))
    nodes, weights = roots_legendre(order)
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel()


_RULES = [_rule(order) for order in ORDERS]


@lru_cache(maxsize=64)
def geometric_put(
    process: tuple[float, float, float, float],
    rho: float,
    steps: tuple[tuple[float, float], ...],
    log_moneyness: float,
) -> float | None:
    """E max(1 - G, 0) for log G = log_moneyness + the sum of share * log return over the `steps`.

    `process` is v0, kappa, theta and xi. A step is its duration and its share, from 0 to 1, and its
    return has no drift. By Lewis's formula, E min(G, 1) is the integral over u > 0 of
    Re E G^(1/2 + iu) / (pi (u^2 + 1/4)).
    """
    (rough_u, rough_weights), (u, weights) = _RULES
    both = np.concatenate([rough_u, u])
    z = np.asarray(0.5 + 1j * both, dtype=complex)
    with np.errstate(all="ignore"):
        values = np.exp(z * log_moneyness + _log_moments(z, process, rho, steps)) / (both**2 + 0.25)
    rough = rough_weights @ values[: len(rough_u)].real / np.pi
    fine = weights @ values[len(rough_u) :].real / np.pi
    tail = abs(values[-1]) * u[-1]
    return float(1 - fine) if abs(fine - rough) + tail < ACCURACY else None


def _log_moments(
    z: Complex,
    process: tuple[float, float, float, float],
    rho: float,
    steps: tuple[tuple[float, float], ...],
) -> Complex:
    """A + B v0, where B' = (s^2 - s) / 2 + (rho xi s - kappa) B + xi^2 B^2 / 2 and
    A' = kappa theta B run back from the last date, with s = z times the step's share.
    """
    v0, kappa, theta, xi = process
    xi = max(xi, 1e-14)
    a, b = np.zeros_like(z), np.zeros_like(z)
    for duration, share in reversed(steps):
        s = z * share
        beta = kappa - rho * xi * s
        d = np.sqrt(beta**2 - xi**2 * (s**2 - s))
        settled = (s**2 - s) / (beta + d)
        decay = np.expm1(-d * duration)
        bend = xi**2 / 2 * (b - settled) * decay / d
        a += kappa * theta * (settled * duration - 2 / xi**2 * log1p(bend))
        b = b + (b - settled) * (decay - bend) / (1 + bend)
    moments: Complex = a + b * v0
    return moments
