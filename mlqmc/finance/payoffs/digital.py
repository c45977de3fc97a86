"""The payoff of 1 if a weighted sum of prices ends beyond the strike."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from mlqmc.arrays import Array
from mlqmc.finance.models.base import Paths
from mlqmc.finance.payoffs.average import SumPayoff
from mlqmc.finance.payoffs.base import Plan
from mlqmc.finance.payoffs.crossing import Exponentials


@dataclass(frozen=True, eq=False)
class DigitalPayoff(SumPayoff):
    """The call pays if the sum is above the strike, and the put if it is not."""

    def __call__(self, prices: Array) -> Array:
        return np.where((prices @ self.weights > self.strike) == (self.side > 0), 1.0, 0.0)

    def plan(self, paths: Paths, control: bool) -> Plan:
        # Both sides are bounded, so parity has nothing to offer.
        return replace(super().plan(paths, control), side=self.side)

    @staticmethod
    def given_rest(total: Exponentials, crossing: Array, side: Array) -> Array:
        return ndtr(-side * crossing)

    @staticmethod
    def control(total: Exponentials, mean_path: Exponentials, fixed: Array, side: Array) -> Array:
        """The tangent of Phi(-z*) at the mean path, where z* moves by -(F - K) / F'."""
        at = np.where(np.isinf(fixed), 0.0, fixed)[..., None]
        terms = mean_path.weights[:, None] * np.exp(mean_path.slopes * at)
        rate = (terms * mean_path.slopes * mean_path.sizes).sum(axis=-1)
        # Where F hardly moves, its rounding would swamp the tangent.
        rate[rate <= 1e-8 * np.abs(mean_path.strike)] = np.inf
        moves = ((total.sizes - mean_path.sizes) @ terms.transpose(0, 2, 1))[..., 0] / rate
        tangent: Array = (
            ndtr(-side * fixed) + side * np.exp(-(fixed**2) / 2) / np.sqrt(2 * np.pi) * moves
        )
        return tangent
