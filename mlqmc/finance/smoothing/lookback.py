"""Floating-strike lookbacks on one Black-Scholes asset, whose extreme has a known law."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import erfcx, ndtr

from mlqmc.arrays import Array
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Paths
from mlqmc.finance.models.black_scholes import BlackScholesPaths
from mlqmc.finance.options.extremes import Extreme
from mlqmc.finance.options.payoff import FloatingStrike, Payoff
from mlqmc.finance.options.statistics import FinalPrice
from mlqmc.finance.smoothing.base import NO_BIAS, UNKNOWN_BIAS, Bias, Plan, Rule, Smoothed
from mlqmc.finance.smoothing.heavy_tails import ONE_STEP, WIDER_FIRST, anchors_for

# Above this variance of the last log price, the maximum has too heavy a tail for the control.
HEAVY = 0.5
# Above this one, the minimum's mean comes from rare paths.
COLLAPSING = 4.0


def _extreme(f: PathIntegrand[Paths]) -> Extreme | None:
    match f.payoff, f.paths:
        case Payoff(FloatingStrike(), (FinalPrice(), Extreme() as h)), BlackScholesPaths():
            return h
    return None


@dataclass(frozen=True)
class DiscreteLookback(Rule[BlackScholesPaths]):
    """The mean of S_T is known, so only the extreme is sampled, with a control variate."""

    h: Extreme

    @classmethod
    def match(cls, f: PathIntegrand[Paths]) -> Self | None:
        h = _extreme(f)
        dates = h.dates(f.maturity) if h else None
        return cls(h) if h and dates is not None and f.maturity in dates[-1:] else None

    def bias(self, f: PathIntegrand[BlackScholesPaths]) -> Bias:
        return UNKNOWN_BIAS  # it matches no continuous payoff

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


@dataclass(frozen=True)
class BridgedLookback(Rule[BlackScholesPaths]):
    """The continuous payoff's expectation given the last price, which is exact on any grid.

    A bridge of variance v from 0 to x passes m beyond both ends with the chance
    exp(-2m(m - x) / v). Integrating e^m against that gives the complementary error function.
    """

    upward: int

    @classmethod
    def match(cls, f: PathIntegrand[Paths]) -> Self | None:
        h = _extreme(f)
        return cls(h.upward) if h and h.fixings is None else None

    def bias(self, f: PathIntegrand[BlackScholesPaths]) -> Bias:
        return NO_BIAS

    def may_jump(self, f: PathIntegrand[BlackScholesPaths]) -> bool:
        return False

    def may_kink(self, f: PathIntegrand[BlackScholesPaths]) -> bool:
        return False  # it is proportional to the spot

    def plan(self, f: PathIntegrand[BlackScholesPaths], control: bool) -> Plan:
        return ONE_STEP

    def smooth(self, f: PathIntegrand[BlackScholesPaths], plan: Plan) -> Smoothed:
        up, spot = self.upward, f.paths.model.spot
        v = max(f.paths.model.vol**2 * f.maturity, 1e-100)

        def remainder(normals: Array) -> Array:
            x = f.paths.logs(normals)[:, -1] - math.log(spot)
            beyond = erfcx(np.abs(x) / math.sqrt(2 * v) - up * math.sqrt(v / 8))
            further_end = np.exp(up * np.maximum(up * x, 0))
            extreme = further_end * (1 + up * math.sqrt(math.pi * v / 8) * beyond)
            value: Array = up * spot * (extreme - np.exp(x))
            return value

        return Smoothed(remainder)
