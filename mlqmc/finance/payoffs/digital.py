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

    def given_rest(self, total: Exponentials, crossing: Array, side: int) -> Array:
        return ndtr(-side * crossing)

    def control(
        self, total: Exponentials, mean_path: Exponentials, fixed: float, side: int
    ) -> Array:
        """The tangent of Phi(-z*) at the mean path, where z* moves by -(F - K) / F'."""
        chance = np.full(len(total.sizes), ndtr(-side * fixed))
        if np.isinf(fixed):
            return chance
        terms = mean_path.weights * np.exp(mean_path.slopes * fixed)
        slope = (terms * mean_path.slopes) @ mean_path.sizes[0]
        if slope < 1e-8 * self.strike:  # rounding in F would swamp the move
            return chance
        density = np.exp(-(fixed**2) / 2) / np.sqrt(2 * np.pi)
        tangent: Array = chance + side * density / slope * ((total.sizes - mean_path.sizes) @ terms)
        return tangent
