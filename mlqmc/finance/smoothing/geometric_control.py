"""The control variate for a sum of prices whose volatility is random: the same put on their
geometric mean. It moves with the sum, and shares most of the time steps' bias too.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mlqmc.arrays import Array, tail_sums
from mlqmc.finance.models.base import Line
from mlqmc.finance.smoothing.crossing import Exponentials


@dataclass(frozen=True)
class GeometricControl:
    """`preintegrated` takes a line's logs and slopes, and gives the put's expectation over z."""

    preintegrated: Callable[[Array, Array], Array]
    mean: float


def geometric_control(line: Line, weights: Array, strike: float) -> GeometricControl | None:
    """None where its mean is not known, or where it would be the option itself."""
    if line.geometric_put is None or len(weights) < 2 or strike <= 0:
        return None
    forwards = line.forwards[:, 0]
    mean = weights @ forwards
    powers = weights * forwards / mean
    # The scale that gives the two averages about the same mean.
    shares, variances = tail_sums(powers), np.diff(line.variances[:, 0], prepend=0.0)
    log_scale = np.log(mean) + (shares - shares**2) @ variances / 2
    put = line.geometric_put(shares, float(log_scale - np.log(strike)))
    if put is None:
        return None
    scale = np.exp([log_scale - powers @ np.log(forwards)])

    def preintegrated(logs: Array, slopes: Array) -> Array:
        product = Exponentials(scale, np.exp(powers @ logs), powers @ slopes, strike)
        return product.beyond(product.crossing(), side=-1)

    return GeometricControl(preintegrated, strike * put)
