"""The distance between the last price and the path's extreme."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, ndtr

from mlqmc.arrays import Array
from mlqmc.finance.models.base import Paths
from mlqmc.finance.models.black_scholes import BlackScholesPaths
from mlqmc.finance.payoffs.base import Plan, Smoothed
from mlqmc.finance.payoffs.extremes import ExtremePayoff, on_one_step, tilted

# Above this variance of the last log price, the maximum has too heavy a tail to sample plainly.
HEAVY = 0.5
VARIANCE_PER_ANCHOR = 2.0


@dataclass(frozen=True, eq=False)
class LookbackPayoff(ExtremePayoff):
    """The put pays maximum - S_T, and the call S_T - minimum."""

    def __call__(self, prices: Array) -> Array:
        return self.upward * (self.extreme(prices, self.model.spot) - prices[:, -1])

    def plan(self, paths: Paths, control: bool) -> Plan:
        variance = self.model.vol**2 * self.times[-1]
        heavy = self.upward > 0 and variance > HEAVY
        return Plan(anchors=math.ceil(variance / VARIANCE_PER_ANCHOR) if heavy else 0)

    def smoothed(self, paths: Paths, plan: Plan) -> Smoothed:
        """The mean of S_T is known, so only the extreme is sampled."""
        assert isinstance(paths, BlackScholesPaths)
        today, up = math.log(self.model.spot), self.upward
        known = -up * paths.forwards()[-1]
        if plan.anchors:
            return Smoothed(
                tilted(lambda x: np.exp(self.extreme(x, today)), paths, plan.anchors), known
            )
        # The tangent at the log extreme's mean has mean zero, and takes out most of the noise.
        centre = today + up * self._mean_excursion()
        slope = math.exp(centre) if paths.grid.is_even else 0.0

        def rest(normals: Array) -> Array:
            extreme = self.extreme(paths.logs(normals), today)
            return up * (np.exp(extreme) - slope * (extreme - centre))

        return Smoothed(rest, known)

    def _mean_excursion(self) -> float:
        """Kac's formula: on even steps, E max(0, W_1, ..., W_n) is the sum of E max(W_k, 0) / k."""
        means = self.drift * self.times
        deviations = np.maximum(self.model.vol * np.sqrt(self.times), 1e-100)
        d = means / deviations
        positive = means * ndtr(d) + deviations * np.exp(-(d**2) / 2) / math.sqrt(2 * math.pi)
        return float(positive @ (1 / np.arange(1, len(means) + 1)))


@dataclass(frozen=True, eq=False)
class BridgedLookbackPayoff(ExtremePayoff):
    """The continuous payoff's expectation given the last price, which is exact on any grid.

    A bridge of variance v from 0 to x passes m beyond both ends with the chance
    exp(-2m(m - x) / v). Integrating e^m against that gives the complementary error function.
    """

    def __call__(self, prices: Array) -> Array:
        return self._of_logs(np.log(prices))

    def _of_logs(self, logs: Array) -> Array:
        up, x = self.upward, logs[:, -1] - math.log(self.model.spot)
        v = max(self.model.vol**2 * self.times[-1], 1e-100)
        beyond = erfcx(np.abs(x) / math.sqrt(2 * v) - up * math.sqrt(v / 8))
        extreme = np.exp(up * np.maximum(up * x, 0)) * (
            1 + up * math.sqrt(math.pi * v / 8) * beyond
        )
        value: Array = up * self.model.spot * (extreme - np.exp(x))
        return value

    def smoothed(self, paths: Paths, plan: Plan) -> Smoothed:
        return on_one_step(self._of_logs, paths)
