"""The ratchet under Black-Scholes, by conditioning each term on the price before it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mlqmc.arrays import Array
from mlqmc.finance.integrand import PathIntegrand
from mlqmc.finance.models.base import Paths
from mlqmc.finance.models.black_scholes import BlackScholesPaths, expected_rises
from mlqmc.finance.options.payoff import Payoff, Vanilla, identity
from mlqmc.finance.options.ratchet import MeanOfRises
from mlqmc.finance.options.statistics import WeightedSum
from mlqmc.finance.smoothing.sums import PreintegratedSum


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
    """What is left is a weighted sum of prices, which is a call with strike 0."""

    @classmethod
    def match(cls, f: PathIntegrand[Paths]) -> Self | None:
        match f.payoff, f.paths:
            case Payoff(g, (MeanOfRises() as h,)), BlackScholesPaths() if g is identity:
                return cls(Vanilla(0.0, 1), _Conditioned(h))
        return None
