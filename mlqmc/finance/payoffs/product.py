"""Payoffs on a geometric average: a weighted sum of log prices."""

from dataclasses import dataclass

import numpy as np

from mlqmc.arrays import Array, nonzero
from mlqmc.finance.models.base import Paths
from mlqmc.finance.payoffs.base import Payoff, Plan, Smoothed
from mlqmc.finance.payoffs.crossing import Exponentials


@dataclass(frozen=True, eq=False)
class ProductPayoff(Payoff):
    """max(side * (scale * the product of S_k^w_k - strike), 0), for one asset."""

    weights: Array
    scale: float
    strike: float
    side: int
    forwards: Array

    def __call__(self, prices: Array) -> Array:
        mean = self.scale * np.exp(np.log(prices) @ self.weights)
        return np.maximum(self.side * (mean - self.strike), 0.0)

    def inner(self, prices: Array) -> Array:
        return (np.log(prices) @ self.weights)[:, None]

    def sensitivities(self) -> Array:
        return (self.weights / self.forwards)[None]

    def plan(self, paths: Paths, control: bool) -> Plan:
        return Plan(paths.rising_direction(self.weights / self.forwards))

    def smoothed(self, paths: Paths, plan: Plan) -> Smoothed:
        if plan.direction is None:
            return super().smoothed(paths, plan)
        dates = nonzero(self.weights)
        line = paths.along(plan.direction, dates)

        def rest(normals: Array) -> Array:
            logs, slopes = (self.weights[dates] @ part for part in line.at(normals))
            mean = Exponentials(np.array([self.scale]), np.exp(logs), slopes, self.strike)
            return mean.beyond(mean.crossing(), self.side)

        return Smoothed(rest)
