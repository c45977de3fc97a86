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
    if line.below is None or len(weights) < 2 or strike <= 0:
        return None
    forwards = line.forwards[:, 0]
    mean = weights @ forwards
    powers = weights * forwards / mean
    # The search starts from the level at which a geometric average with A's mean meets the strike.
    shares, variances = tail_sums(powers), np.diff(line.variances[:, 0], prepend=0.0)
    guess = np.log(strike / mean) - (shares - shares**2) @ variances / 2
    if (found := line.below(shares, weights * forwards / strike, float(guess))) is None:
        return None
    level, chance, share = found
    level += float(powers @ np.log(forwards))
    return LowerBound(powers, level, chance, strike * (chance - share))
