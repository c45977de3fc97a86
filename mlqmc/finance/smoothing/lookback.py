"""Floating-strike lookbacks on fixings of one Black-Scholes asset."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr

from mlqmc.arrays import Array
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Paths
from mlqmc.finance.models.black_scholes import BlackScholesPaths
from mlqmc.finance.options.extremes import Extreme
from mlqmc.finance.options.payoff import FloatingStrike, Payoff
from mlqmc.finance.options.statistics import FinalPrice
from mlqmc.finance.smoothing.base import Plan, Rule, Smoothed
from mlqmc.finance.smoothing.heavy_tails import WIDER_FIRST, anchors_for

# Above this variance of the last log price, the maximum has too heavy a tail for the control.
HEAVY = 0.5
# Above this one, the minimum's mean comes from rare paths.
COLLAPSING = 4.0


@dataclass(frozen=True)
class DiscreteLookback(Rule[BlackScholesPaths]):
    """The mean of S_T is known, so only the extreme is sampled, with a control variate."""

    h: Extreme

    @classmethod
    def match(cls, f: PathIntegrand[Paths]) -> Self | None:
        match f.payoff, f.paths:
            case Payoff(FloatingStrike(), (FinalPrice(), Extreme() as h)), BlackScholesPaths():
                dates = h.dates(f.maturity)
                return cls(h) if dates is not None and f.maturity in dates[-1:] else None
        return None

    def may_jump(self, f: PathIntegrand[BlackScholesPaths]) -> bool:
        return False

    def may_kink(self, f: PathIntegrand[BlackScholesPaths]) -> bool:
        return False  # it is proportional to the spot

    def plan(self, f: PathIntegrand[BlackScholesPaths], control: bool) -> Plan:
        anchors = anchors_for(f.paths, HEAVY) if self.h.upward > 0 else 0
        rare = self.h.upward < 0 and anchors_for(f.paths, COLLAPSING) > 0
        control = control and f.grid.is_even and not anchors and not rare
        return Plan(control=control, anchors=anchors, rare=rare, scales=WIDER_FIRST)

    def smooth(self, f: PathIntegrand[BlackScholesPaths], plan: Plan) -> Smoothed:
        today, up = math.log(f.paths.model.spot), self.h.upward
        # The tangent at the log extreme's mean has mean zero, and takes out most of the noise.
        centre = today + up * self._mean_excursion(f.paths)
        slope = math.exp(centre) if plan.control and f.grid.is_even else 0.0

        def remainder(normals: Array) -> Array:
            extreme = self.h.of(f.paths.logs(normals), today)
            return up * (np.exp(extreme) - slope * (extreme - centre))

        # A very volatile price nearly always collapses. The minimum then owes its mean to the few
        # paths whose logarithm does not drift down.
        level = f.paths.model.vol / 2 * np.sqrt(f.grid.durations)[None]
        return Smoothed(
            remainder, -up * f.paths.forwards()[-1], shifts=level if plan.rare else None
        )

    def _mean_excursion(self, paths: BlackScholesPaths) -> float:
        """Kac's formula: on even steps, E max(0, W_1, ..., W_n) is the sum of E max(W_k, 0) / k."""
        model, times = paths.model, paths.grid.times
        means = self.h.upward * (model.growth - model.vol**2 / 2) * times
        deviations = np.maximum(model.vol * np.sqrt(times), 1e-100)
        d = means / deviations
        positive = means * ndtr(d) + deviations * np.exp(-(d**2) / 2) / math.sqrt(2 * math.pi)
        return float(positive @ (1 / np.arange(1, len(means) + 1)))
