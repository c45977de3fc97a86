"""The ratchet, by conditioning each term on the price before it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr

from mlqmc.arrays import Array, nonzero
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import LinearPaths, Paths
from mlqmc.finance.models.black_scholes import BlackScholesPaths, expected_rises
from mlqmc.finance.options.payoff import Payoff, Vanilla, identity
from mlqmc.finance.options.ratchet import MeanOfRises
from mlqmc.finance.options.statistics import WeightedSum, log
from mlqmc.finance.smoothing.base import Final, Plan, Rule, Smoothed
from mlqmc.finance.smoothing.crossing import Exponentials
from mlqmc.finance.smoothing.heavy_tails import anchors_for
from mlqmc.finance.smoothing.sums import PreintegratedSum

STILL = 1e-6


@dataclass(frozen=True)
class _Conditioned(WeightedSum):
    """Given the price before it, each term's expectation is a multiple of that price."""

    rises: MeanOfRises
    name = "average"
    signed = False

    def dates(self, maturity: float) -> Array | None:
        return self.rises.dates(maturity)

    def terms(self, paths: Paths, maturity: float) -> tuple[float, Array]:
        model, weights = paths.model, self.rises.weights(paths, maturity)
        multiples = weights * expected_rises(model.growth, model.largest_vol, paths.grid.times)
        return multiples[0] * model.underlying, np.append(multiples[1:], 0.0)


class ConditionedRatchet(PreintegratedSum):
    """Under Black-Scholes, what is left is a weighted sum of prices: a call with strike 0."""

    @classmethod
    def match(cls, f: PathIntegrand[Paths]) -> Self | None:
        match f.payoff, f.paths:
            case Payoff(g, (MeanOfRises() as h,)), BlackScholesPaths() if g is identity:
                return cls(Vanilla(0.0, 1), _Conditioned(h))
        return None


@dataclass(frozen=True)
class PreintegratedRatchet(Rule[LinearPaths]):
    """Elsewhere, each term has one normal of its own move integrated out, which takes its jump."""

    h: MeanOfRises

    @classmethod
    def match(cls, f: PathIntegrand[Paths]) -> Self | None:
        match f.payoff, f.paths:
            case Payoff(g, (MeanOfRises() as h,)), LinearPaths() as paths if g is identity:
                # With no noise, the last bit would decide whether a price has risen.
                if paths.model.largest_vol > STILL and paths.moves(slice(None)):
                    return cls(h)
        return None

    def plan(self, f: PathIntegrand[LinearPaths], control: bool) -> Plan:
        return Plan(anchors=anchors_for(f.paths))

    def smooth(self, f: PathIntegrand[LinearPaths], plan: Plan) -> Smoothed:
        weights = self.h.weights(f.paths, f.maturity)
        if (moves := f.paths.moves(dates := nonzero(weights))) is None:
            return Smoothed(f.payment)

        def observed(normals: Array) -> tuple[Array, Final]:
            prices, units, centres, slopes = moves(normals)
            before = np.insert(prices[:, :-1], 0, f.paths.model.underlying, axis=1).ravel()
            slopes = np.broadcast_to(slopes, centres.shape).reshape(len(before), -1)
            terms = Exponentials(units, centres.reshape(slopes.shape), slopes, before)
            z = terms.crossing()
            rises = terms.beyond(z, 1) + before * ndtr(-z)
            return rises.reshape(prices.shape) @ weights[dates], Final(log(prices[:, -1]))

        return Smoothed.observing(observed)
