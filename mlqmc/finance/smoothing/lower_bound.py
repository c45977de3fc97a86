"""The control variate for a sum of prices A whose volatility is random.

It is the same payoff, but exercised where the mean log price Y is below a level, and not where A is
below the strike: the lower bound of Fusai and Kyriakou. Its mean is a Fourier integral. The two
events differ on few paths, and A is near the strike on those, so little noise or bias is left.
"""

from dataclasses import dataclass

import numpy as np

from mlqmc.arrays import Array, tail_sums
from mlqmc.finance.models.base import Line


@dataclass(frozen=True)
class LowerBound:
    """Y is `powers` times the log prices. P(Y < level) is `chance`, and the bound is `put`."""

    powers: Array
    level: float
    chance: float
    put: float

    def crossing(self, logs: Array, slopes: Array) -> Array:
        """The z at which Y reaches the level."""
        z: Array = (self.level - logs @ self.powers) / np.maximum(slopes @ self.powers, 1e-100)
        return z


def lower_bound(line: Line, weights: Array, strike: float) -> LowerBound | None:
    """None where its mean is not known, or where it would be the option itself."""
    terms = weights * line.forwards[:, 0]
    size = terms.clip(min=0).sum()
    if line.below is None or len(weights) < 2 or size <= 0 or (strike <= 0 <= terms.min()):
        return None
    powers = terms / size
    shares, variances = tail_sums(powers), np.diff(line.variances[:, 0], prepend=0.0)
    # The search starts from the level at which a geometric average with A's mean meets the strike.
    unit = strike if terms.min() >= 0 else size
    distance = np.log(strike / size) if terms.min() >= 0 else (strike - terms.sum()) / size
    guess = distance - (shares - shares**2) @ variances / 2
    if (found := line.below(shares, terms / unit, strike / unit, float(guess))) is None:
        return None
    level, chance, mean = found
    level += float(powers @ np.log(line.forwards[:, 0]))
    return LowerBound(powers, level, chance, strike * chance - unit * mean)
