"""Papageorgiou's payoff: each price counts only if it is above the one before."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from mlqmc.arrays import Array
from mlqmc.finance.models.base import Paths
from mlqmc.finance.models.black_scholes import BlackScholes
from mlqmc.finance.payoffs.average import SumPayoff
from mlqmc.finance.payoffs.base import Payoff, Plan, Smoothed


@dataclass(frozen=True, eq=False)
class RatchetPayoff(Payoff):
    """The sum of w_k S_k 1{S_k > S_(k-1)}. Its inner function is the plain average."""

    model: BlackScholes
    times: Array
    weights: Array

    def __call__(self, prices: Array) -> Array:
        rose = np.diff(prices, axis=1, prepend=self.model.spot) > 0
        return (prices * rose) @ self.weights

    def inner(self, prices: Array) -> Array:
        return (prices @ self.weights)[:, None]

    def sensitivities(self) -> Array:
        return self.weights[None]

    def plan(self, paths: Paths, control: bool) -> Plan:
        return self._conditioned.plan(paths, control)

    def smoothed(self, paths: Paths, plan: Plan) -> Smoothed:
        return self._conditioned.smoothed(paths, plan)

    @cached_property
    def _conditioned(self) -> SumPayoff:
        """Each term's expectation given the price before it, which is a multiple of that price."""
        multiples = self.weights * expected_rises(self.model, self.times)
        return SumPayoff(np.append(multiples[1:], 0.0), -multiples[0] * self.model.spot, side=1)


def expected_rises(model: BlackScholes, times: Array) -> Array:
    """E[R 1{R > 1}] for the return R of each step."""
    durations = np.diff(times, prepend=0.0)
    if model.vol == 0:
        return np.exp(model.growth * durations) * (model.growth > 0)
    d = (model.growth + model.vol**2 / 2) * np.sqrt(durations) / max(model.vol, 1e-300)
    rises: Array = np.exp(model.growth * durations) * ndtr(d)
    return rises
